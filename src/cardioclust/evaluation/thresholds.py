"""The threshold on a score that a set of training patients supports."""

import numpy as np
from scipy.special import expit, logit

from cardioclust.core.arrays import Bools, Floats

SMALLEST_SCORE = 1e-4
"""Scores are kept this far from 0 and 1, so that their log odds are finite."""
SHOCK_SPECIFICITY = 0.988
"""The specificity required on the training patients.

It is the best published with a patient split (Figuera et al. 2016).
"""


def fit_threshold(truth: Bools, scores: Floats, least_specificity: float = 0.0) -> float:
    """Return the threshold with the best balanced accuracy, raised to reach a specificity.

    Both arrays have shape (cases,), and scores lie in 0-1. With only one class, the result is 0.5.
    """
    if truth.all() or not truth.any():
        return 0.5
    threshold = _balanced_threshold(truth, scores)
    if least_specificity:
        highest_negative = np.quantile(scores[~truth], least_specificity, method="higher")
        threshold = max(threshold, float(highest_negative) + 1e-6)
    return round(threshold, 6)


def _balanced_threshold(truth: Bools, scores: Floats) -> float:
    """Return the score at which a class-balanced logistic calibration gives even odds.

    The sample's own best threshold is much noisier.
    """
    from sklearn.linear_model import LogisticRegression

    log_odds = logit(np.clip(scores, SMALLEST_SCORE, 1 - SMALLEST_SCORE))
    model = LogisticRegression(class_weight="balanced", solver="newton-cholesky", tol=1e-8)
    model.fit(log_odds[:, None], truth)
    slope, intercept = model.coef_[0, 0], model.intercept_[0]
    return float(expit(-intercept / slope)) if slope > 0 else 0.5
