"""Statistics in sliding windows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from cardioclust.core.arrays import Floats, Ints

CELLS_AT_ONCE = 2**21
"""The most array elements that are sorted at a time, which bounds the memory."""


def row_medians(values: Floats) -> Floats:
    """Return medians along the last axis, ignoring NaN.

    NumPy's `nanmedian` is slow, and warns of a row that is all NaN.
    """
    count = np.isfinite(values).sum(axis=-1, keepdims=True)
    middle = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2], axis=-1)
    medians: Floats = np.take_along_axis(np.sort(values), middle, axis=-1).mean(axis=-1)
    return medians


@dataclass(frozen=True)
class SlidingWindows:
    """Time windows of one length, and statistics of timed values in each.

    The methods take sorted times in seconds with one value each, and return one result a window.
    NaN values are left out.
    """

    starts_s: Floats
    length_s: float

    @classmethod
    def over(cls, duration_s: float, length_s: float, step_s: float) -> "SlidingWindows":
        """Return the whole windows that fit in `duration_s`, one every `step_s` from 0."""
        count = max(0, int(np.floor((duration_s - length_s) / step_s + 1e-9)) + 1)
        return cls(np.arange(count) * float(step_s), length_s)

    @property
    def centres_s(self) -> Floats:
        return self.starts_s + self.length_s / 2

    def bounds(self, times_s: Floats) -> tuple[Ints, Ints]:
        """Return the start and (exclusive) end index of the times in each window."""
        ends_s = self.starts_s + self.length_s
        return np.searchsorted(times_s, self.starts_s), np.searchsorted(times_s, ends_s)

    def total(self, times_s: Floats, values: Floats) -> Floats:
        """Return the sum of the values in each window."""
        first, last = self.bounds(times_s)
        running = np.append(0.0, np.nancumsum(values, dtype=float))
        totals: Floats = running[last] - running[first]
        return totals

    def mean(self, times_s: Floats, values: Floats) -> Floats:
        """Return the mean of the values in each window, or NaN if it has none."""
        counts = self.total(times_s, np.isfinite(values).astype(float))
        return self.total(times_s, values) / np.where(counts > 0, counts, np.nan)

    def deviation(self, times_s: Floats, values: Floats) -> Floats:
        """Return the standard deviation of the values in each window."""
        mean_square = self.mean(times_s, values**2)
        variance = mean_square - self.mean(times_s, values) ** 2
        return np.sqrt(np.where(variance < 1e-9 * mean_square, 0.0, variance))

    def midmean(self, times_s: Floats, values: Floats) -> Floats:
        """Return the mean of the middle half of the values in each window.

        It is robust like a median, but not tied to the ticks of the recorder's clock.
        """
        known = np.isfinite(values)
        first, last = self.bounds(times_s[known])
        padded = np.append(values[known], np.inf)
        ranks = np.arange(max(1, (last - first).max(initial=0)))
        means = np.full(len(first), np.nan)
        rows = max(1, CELLS_AT_ONCE // len(ranks))
        for row in range(0, len(first), rows):
            block = slice(row, row + rows)
            counts = (last - first)[block, None]
            ordered = np.sort(padded[np.where(ranks < counts, first[block, None] + ranks, -1)])
            middle = (ranks >= counts // 4) & (ranks < counts - counts // 4)
            sums = ordered.sum(axis=1, where=middle)
            np.divide(sums, middle.sum(axis=1), out=means[block], where=counts[:, 0] > 0)
        return means


def running_quantile(values: Floats, size: int, quantile: float) -> Floats:
    """Return the quantile (0 to 1) of the `size` values around each value of a 1-D array."""
    if len(values) <= size:
        return np.sort(values).take(np.full(len(values), int(quantile * len(values))))
    smooth: Floats = ndimage.percentile_filter(values, 100 * quantile, size, mode="mirror")
    return smooth


def shifted(values: NDArray[Any], lag: int) -> NDArray[Any]:
    """Return the value `lag` rows later for each row, repeating the first or last at the ends."""
    return values.take(np.arange(len(values)) + lag, axis=0, mode="clip")
