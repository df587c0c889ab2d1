"""Confidence intervals that take a patient, and not a window, as the unit."""

import numpy as np
from scipy.special import expit, logit
from sklearn.metrics import roc_auc_score

from cardioclust.core.arrays import Bools, Floats, Ints

RESAMPLES = 1000
"""The number of bootstrap resamples."""
Z_95 = 1.96
"""The standard normal quantile for a two-sided 95% interval."""
MIN_FOR_DELONG = 10
"""Patients in each class. With fewer, Newcombe's score interval is used."""
MEASURES = ("se", "sp", "ppv", "balanced_accuracy", "auc")
"""What `accuracy_by_group` returns."""


def resampling_weights(count: int, seed: int) -> Floats:
    """Return bootstrap weights for `count` groups, of shape (1 + RESAMPLES, count).

    The first row is all ones. Each other row says how often a resample draws each group.
    """
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    return np.vstack([np.ones(count), draws])


def resampled_auc(truth: Bools, scores: Floats, groups: Ints, weights: Floats) -> Floats:
    """Return the AUC under each row of `weights`, which has shape (resamples, groups).

    `truth`, `scores` and `groups` have shape (cases,). `groups` indexes the columns of `weights`.
    """
    count = weights.shape[1]
    wins = ((weights @ _wins(truth, scores, groups, count)) * weights).sum(axis=1)
    positives, negatives = (weights @ np.bincount(groups, side, count) for side in (truth, ~truth))
    with np.errstate(invalid="ignore"):
        return np.asarray(wins / (positives * negatives))


def accuracy_by_group(
    truth: Bools, scores: Floats, predicted: Bools, groups: Ints, seed: int
) -> dict[str, float]:
    """Return Se, Sp, PPV, balanced accuracy and AUC (0-1), with 95% bootstrap intervals.

    All arrays have shape (cases,). Whole groups are resampled. The keys are those of MEASURES, each
    also with `_low` and `_high`.
    """
    groups = np.unique(groups, return_inverse=True)[1]
    count = int(groups.max()) + 1
    weights = resampling_weights(count, seed)
    cells = np.bincount(4 * groups + 2 * truth + predicted, minlength=4 * count).reshape(count, 4)
    tn, fp, fn, tp = (weights @ cells).T
    auc = resampled_auc(truth, scores, groups, weights)
    with np.errstate(invalid="ignore"):
        se, sp = tp / (tp + fn), tn / (tn + fp)
        values = (se, sp, tp / (tp + fp), (se + sp) / 2, auc)
    result: dict[str, float] = {}
    for name, value in zip(MEASURES, values, strict=True):
        has_interval = count > 1 and np.isfinite(value[0])
        low, high = np.nanquantile(value[1:], [0.025, 0.975]) if has_interval else (np.nan, np.nan)
        result |= {name: float(value[0]), f"{name}_low": float(low), f"{name}_high": float(high)}
    return result


def _wins(truth: Bools, scores: Floats, groups: Ints, count: int) -> Floats:
    """Count how often a positive of one group (row) outscores a negative of another (column).

    The AUC of any resample follows from this, without sorting the scores a thousand times.
    """
    negatives = (scores[~truth & (groups == group)] for group in range(count))
    below = (_count_below(scores[truth], group_scores) for group_scores in negatives)
    return np.column_stack([np.bincount(groups[truth], beaten, count) for beaten in below])


def auc_with_interval(positive: Bools, scores: Floats) -> dict[str, float]:
    """Return `auc` and its 95% interval, `auc_low` and `auc_high`, from one score a patient.

    Both arrays have shape (patients,). The interval is DeLong's on the logit scale, or Newcombe's
    score interval if a class is small, the AUC is 0 or 1, or all scores are equal.
    """
    area = float(roc_auc_score(positive, scores))
    cases, controls = scores[positive], scores[~positive]
    if area in (0, 1) or min(len(cases), len(controls)) < MIN_FOR_DELONG or not np.ptp(scores):
        low, high = _newcombe_interval(area, len(cases), len(controls))
    else:
        variance = sum(
            np.var(_count_below(side, others) / len(others), ddof=1) / len(side)
            for side, others in ((cases, controls), (controls, cases))
        )
        margin = Z_95 * np.sqrt(variance) / (area * (1 - area))
        low, high = expit([logit(area) - margin, logit(area) + margin])
    return {"auc": area, "auc_low": float(low), "auc_high": float(high)}


def _newcombe_interval(area: float, positives: int, negatives: int) -> tuple[float, float]:
    """Return the AUC's score interval (Newcombe 2006, method 5), corrected for continuity.

    It keeps its width at an AUC of 1.
    """
    true_auc = np.linspace(0, 1, 10_001)
    pairs = positives * negatives
    others = (positives + negatives) / 2 - 1
    factor = 1 + others * ((1 - true_auc) / (2 - true_auc) + true_auc / (1 + true_auc))
    variance = true_auc * (1 - true_auc) * factor / pairs
    possible = true_auc[np.abs(true_auc - area) <= Z_95 * np.sqrt(variance) + 0.5 / pairs]
    return possible.min(initial=area), possible.max(initial=area)


def _count_below(values: Floats, others: Floats) -> Floats:
    """Count the `others` below each value. Ties count half."""
    ordered = np.sort(others)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2
