"""The improved VF/VT detector: a logistic regression on shape features, smoothed over time."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.large_arrays import row_blocks
from cardioclust.ecg.artefacts import coloured_noise
from cardioclust.methods.two_state import posterior_log_odds
from cardioclust.studies.rhythms.features.windowing import FS, WINDOW, cut_block
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.improved.shape import shape_features

CLIP_SD = 4.0
"""Standardised features are clipped at this many standard deviations."""
RIDGE_PENALTY = 1 / 200
"""The ridge penalty, relative to the mean loss of a window."""
MAX_TRAINING_WINDOWS = 40_000
"""Each of the two classes is thinned to at most half this many rows."""
NOISE_SHARE = 0.03
"""The share of simulated noise in the training weight of the class that is not VF/VT."""
EVIDENCE_WEIGHT = 0.3
"""The factor on log odds before smoothing: frames overlap, so they are far from independent."""
SWITCH = 0.01
"""The probability of entering or leaving VF/VT from one window to the next."""
STANDSTILL_LOG_ODDS = -8.0
"""The log odds given to a standstill, which has no shape to judge and is not VF."""


@dataclass(frozen=True)
class Detector:
    """A fitted logistic regression for VF/VT, with the standardisation of its features."""

    centre: Floats
    scale: Floats
    weights: Floats
    """One for each feature, then the intercept."""

    def log_odds(self, shape: pd.DataFrame) -> Floats:
        """Return the log odds of VF/VT for each row of shape features."""
        values, total = shape.to_numpy(), np.full(len(shape), self.weights[-1])
        for rows in row_blocks(values):
            standard = np.clip((values[rows] - self.centre) / self.scale, -CLIP_SD, CLIP_SD)
            total[rows] += np.vecdot(standard, self.weights[:-1])
        return total

    def score(self, windows: Windows) -> pd.DataFrame:
        """Return each window's probability of VF/VT.

        `score` uses the record's other windows too, and `score_alone` only the 5 s around the
        window.
        """
        alone = windows.mean_over_leads("shape", self.log_odds, STANDSTILL_LOG_ODDS)
        smoothed = np.concatenate(
            [with_context(alone[record_rows]) for record_rows in windows.records()]
        )
        scores = {"score": expit(smoothed), "score_alone": expit(alone)}
        return pd.DataFrame(scores, index=windows.rows.index)


def with_context(log_odds: Floats) -> Floats:
    """Smooth one record's log odds of VF/VT with a two-state hidden Markov model.

    The context can raise a window, but never lowers one that looks like VF or VT by itself.
    """
    smoothed = posterior_log_odds(np.nan_to_num(EVIDENCE_WEIGHT * log_odds), SWITCH)
    return np.where(log_odds <= 0, smoothed, np.maximum(smoothed, log_odds))


def fit_detector(windows: Windows) -> Detector:
    """Fit the detector to the scorable windows and to simulated noise.

    VF/VT and the rest get equal total weight.
    """
    from sklearn.linear_model import LogisticRegression

    shape = windows.of_good_leads("shape")
    window_rows = windows.rows.index.get_indexer(shape.index)
    class_rows = [
        np.flatnonzero((windows.scorable & (windows.ventricular == side))[window_rows])
        for side in (0, 1)
    ]
    # Neighbouring frames share most of their signal, so thinning them loses little.
    other, ventricular = (_thinned(side) for side in class_rows)
    noise = _simulated_noise_features()
    features = np.vstack([noise, shape.iloc[np.r_[other, ventricular]].to_numpy(float)])
    truth = np.arange(len(features)) >= len(noise) + len(other)
    noise_weights = np.full(len(noise), NOISE_SHARE / len(noise))
    other_weights = (1 - NOISE_SHARE) * _patient_weights(windows, window_rows[other])
    ventricular_weights = _patient_weights(windows, window_rows[ventricular])
    weight = np.r_[noise_weights, other_weights, ventricular_weights] / 2
    centre = weight @ features
    scale = np.maximum(np.sqrt(weight @ (features - centre) ** 2), 1e-3)
    standard = np.clip((features - centre) / scale, -CLIP_SD, CLIP_SD)
    fitted = LogisticRegression(
        C=1 / (RIDGE_PENALTY * len(truth)), solver="newton-cholesky", tol=1e-6
    )
    fitted.fit(standard, truth, sample_weight=weight * len(truth))
    return Detector(centre, scale, np.r_[fitted.coef_[0], fitted.intercept_])


@cache
def _simulated_noise_features(kinds: int = 12, windows: int = 60) -> Floats:
    """Return the shape features of noise from pink to very slow, as from movement or loose leads.

    Labelled ECG has almost none of this, and a detector that has never met it takes it for VF.
    """
    rng = np.random.default_rng(0)
    leads = [coloured_noise(windows * WINDOW, slope, rng) for slope in np.linspace(1, 3.5, kinds)]
    shapes = [shape_features(cut_block(lead, FS, 0, windows)) for lead in leads]
    return np.vstack(shapes, dtype=float)


def _thinned(rows: Ints) -> Ints:
    """Subsample the rows with an odd step, so that both of two leads are kept."""
    return rows[:: (2 * len(rows) // MAX_TRAINING_WINDOWS + 1) | 1]


def _patient_weights(windows: Windows, rows: Ints) -> Floats:
    """Return row weights that sum to 1; a patient's total grows as the root of their rows."""
    patients = windows.patients[rows]
    weights: Floats = np.bincount(patients)[patients] ** -0.5
    return weights / float(weights.sum())
