"""Filtered Derivative with p-Value (Bertrand, Fhima and Guillin 2011), for independent samples."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from cardioclust.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Detection:
    """The change points that `fdpv` found, and the work that it took."""

    changes: Ints
    """The index of the first sample after each change."""
    visits: int
    """How many samples were read: a measure of work that does not depend on the machine."""


def fdpv(values: Floats, window: int, p1: float, p2: float) -> Detection:
    """Detect changes in the mean of a 1-D series that is longer than three windows.

    `window` is in samples. `p1` is the chance that step 1 proposes any change in independent noise,
    and `p2` the level of each candidate's test in step 2.
    """
    if np.ptp(values) == 0:
        return Detection(np.empty(0, int), len(values))
    centred = values - values.mean()
    height = np.abs(filtered_derivative(centred, window))
    threshold = float(centred.std()) * critical_value(len(values), window, p1)
    peaks, visits = highest_peaks(height, threshold, window)
    candidates = peaks + window
    kept = candidates[welch_p_values(centred, candidates) < p2]
    return Detection(kept, 2 * len(values) + visits)


def filtered_derivative(values: Floats, window: int) -> Floats:
    """Return the mean of the next `window` samples less that of the last, from `window` on."""
    sums = np.r_[0.0, np.cumsum(values)]
    means = (sums[window:] - sums[:-window]) / window
    derivative: Floats = means[window:] - means[:-window]
    return derivative


def critical_value(length: int, window: int, p1: float) -> float:
    """Return what the filtered derivative of unit white noise exceeds with probability `p1`.

    That is the probability of exceeding it anywhere in a series of `length` samples.
    """
    log_y = np.log(length / window - 1)
    x = -np.log(-np.log1p(-p1) / 2)
    extreme = (x + 2 * log_y + np.log(log_y / np.pi) / 2) / np.sqrt(2 * log_y)
    return float(np.sqrt(2 / window) * extreme)


def highest_peaks(height: Floats, threshold: float, reach: int) -> tuple[Ints, int]:
    """Take the highest point above the threshold, blank `reach` on both sides, and repeat.

    All points that top their own surroundings are taken in one round, which gives the same peaks
    without a search of the whole series for each. Also returns the number of samples read.
    """
    remaining = np.flatnonzero(height > threshold)
    peaks = [remaining[:0]]
    visits = len(height)
    while len(remaining):
        # Distances beyond the reach do not matter, so they are closed up.
        place = np.cumsum(np.minimum(np.diff(remaining, prepend=remaining[0]), reach + 1))
        packed = np.full(place[-1] + 1, -np.inf)
        packed[place] = height[remaining]
        highest_nearby = ndimage.maximum_filter1d(packed, 2 * reach + 1)[place]
        taken = remaining[height[remaining] == highest_nearby]
        taken = taken[np.r_[True, np.diff(taken) > reach]]  # of tied neighbours, the first
        peaks.append(taken)
        visits += len(packed)
        first_nearby = np.searchsorted(taken, remaining - reach)
        remaining = remaining[first_nearby == np.searchsorted(taken, remaining + reach, "right")]
    return np.sort(np.concatenate(peaks)), visits


def welch_p_values(values: Floats, cuts: Ints) -> Floats:
    """Return the two-sided p-value of Welch's test between the segments beside each cut."""
    starts = np.r_[0, cuts]
    sizes = np.diff(np.r_[starts, len(values)])
    means = np.add.reduceat(values, starts) / sizes
    squares = np.add.reduceat((values - np.repeat(means, sizes)) ** 2, starts)
    errors = np.maximum(squares / (sizes - 1) / sizes, 1e-100)
    pooled = errors[1:] + errors[:-1]
    parts = errors**2 / (sizes - 1)
    freedom = pooled**2 / (parts[1:] + parts[:-1])
    p_values: Floats = 2 * special.stdtr(freedom, -np.abs(np.diff(means)) / np.sqrt(pooled))
    return p_values
