"""Geometric HRV measures, from the histogram of NN intervals in ms. They take no NaN."""

import numpy as np

from cardioclust.core.arrays import Floats

BIN_MS = 1000 / 128
"""The bin width that the Task Force of 1996 gives."""
STRESS_BIN_MS = 50
"""The bin width of Baevsky's stress index."""


def triangular_index(rr_ms: Floats) -> float:
    """Return the number of intervals divided by the height of their histogram."""
    return float(len(rr_ms) / _counts(rr_ms).max())


def tinn(rr_ms: Floats) -> float:
    """Return TINN: the base, in ms, of the triangle that best fits the histogram."""
    counts = _counts(rr_ms)
    peak = counts.argmax()
    return BIN_MS * (_best_foot(counts[peak::-1]) + _best_foot(counts[peak:]))


def stress_index(detrended_ms: Floats) -> float:
    """Return the square root of Baevsky's stress index, with bins centred on the median."""
    median_ms, range_ms = np.median(detrended_ms), np.ptp(detrended_ms)
    if range_ms < 1e-3:
        return np.nan
    bins = np.round((detrended_ms - median_ms) / STRESS_BIN_MS)
    mode_percent = 100 * np.unique(bins, return_counts=True)[1].max() / len(bins)
    return float(np.sqrt(mode_percent / (2 * median_ms / 1000 * range_ms / 1000)))


def _counts(rr_ms: Floats) -> Floats:
    # Without the rounding, the last bit would decide the bin of an interval on an edge.
    bins = (rr_ms.round(6) // BIN_MS).astype(int)
    return np.bincount(bins - bins.min()).astype(float)


def _best_foot(side: Floats) -> int:
    """Return the bins from the peak at which the least-squares line of one side reaches zero."""
    bins = np.arange(len(side))
    feet = bins + 1
    # Sums up to each foot give every line's squared error, less the constant sum of side².
    overlap = np.cumsum(side) - np.cumsum(bins * side) / feet
    squares = (feet + 1) * (2 * feet + 1) / (6 * feet)
    return int(feet[np.argmin(side[0] * squares - 2 * overlap)])
