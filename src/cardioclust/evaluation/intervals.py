"""Confidence intervals that take a patient, and not a window, as the unit."""

import numpy as np

from cardioclust.arrays import Bools, Floats, Ints

RESAMPLES = 1000
MEASURES = ("se", "sp", "ppv", "balanced_accuracy", "auc")


def accuracy_by_group(
    truth: Bools, scores: Floats, predicted: Bools, groups: Ints, seed: int
) -> dict[str, float]:
    """Each of MEASURES with `_low` and `_high`: a 95% interval from resampling whole groups."""
    groups = np.unique(groups, return_inverse=True)[1]
    count = int(groups.max()) + 1
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    weights = np.vstack([np.ones(count), draws])
    cells = np.bincount(4 * groups + 2 * truth + predicted, minlength=4 * count).reshape(count, 4)
    tn, fp, fn, tp = (weights @ cells).T
    wins = ((weights @ _wins(truth, scores, groups, count)) * weights).sum(axis=1)
    with np.errstate(invalid="ignore"):
        se, sp = tp / (tp + fn), tn / (tn + fp)
        values = (se, sp, tp / (tp + fp), (se + sp) / 2, wins / ((tp + fn) * (tn + fp)))
    result: dict[str, float] = {}
    for name, value in zip(MEASURES, values, strict=True):
        known = count > 1 and np.isfinite(value[0])
        low, high = np.nanquantile(value[1:], [0.025, 0.975]) if known else (np.nan, np.nan)
        result |= {name: float(value[0]), f"{name}_low": float(low), f"{name}_high": float(high)}
    return result


def _wins(truth: Bools, scores: Floats, groups: Ints, count: int) -> Floats:
    """How often a positive of one group outscores a negative of another; a tie is half."""
    wins = np.zeros((count, count))
    positives, owners = scores[truth], groups[truth]
    for group in range(count):
        negatives = np.sort(scores[~truth & (groups == group)])
        below = np.searchsorted(negatives, positives) + np.searchsorted(
            negatives, positives, "right"
        )
        wins[:, group] = np.bincount(owners, below / 2, count)
    return wins
