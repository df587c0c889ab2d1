"""Entropy and detrended fluctuation analysis (DFA). NaN is a gap that nothing crosses."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled, compiled_fast

MIN_ENTROPY_BEATS = 100
"""The fewest intervals from which an entropy is given."""
MIN_BOXES = 4
"""The fewest boxes of each size that DFA needs."""
APEN_BLOCK_BEATS = 1000
"""Approximate entropy grows with the length of a series, so Kubios takes it in such blocks."""
ENTROPY_TOLERANCE_SD = 0.2
"""The tolerance r of both entropies, in standard deviations of the intervals."""


def gapless_windows(rr_ms: Floats, length: int) -> Floats:
    """Return every run of `length` successive intervals without NaN, one a row."""
    runs = sliding_window_view(np.append(rr_ms, np.full(length, np.nan)), length)
    return np.asarray(runs[~np.isnan(runs).any(axis=1)])


def sample_entropy(rr_ms: Floats, tolerance: float) -> float:
    """Return the sample entropy with m = 2 (Richman and Moorman 2000).

    `tolerance` is r, in ms. The result is NaN with too few intervals, or if no templates match.
    """
    templates = gapless_windows(rr_ms, 3).astype(np.float32)
    first, second, third = np.ascontiguousarray(templates[np.argsort(templates[:, 0])].T)
    ends = np.searchsorted(first, first + np.float32(tolerance), "right")
    two, three = _count_matches(second, third, ends, np.float32(tolerance))
    return np.log(two / three) if three and len(first) + 2 >= MIN_ENTROPY_BEATS else np.nan


@compiled_fast
def _count_matches(second: Floats, third: Floats, ends: Ints, limit: np.float32) -> tuple[int, int]:
    """Count the pairs of templates that match in two values, and in three.

    Templates are sorted by their first value, and match in it up to their entry in `ends`.
    """
    two = three = 0
    for i in range(len(ends)):
        seconds, thirds = second[i + 1 : ends[i]], third[i + 1 : ends[i]]
        for j in range(len(seconds)):
            near = abs(seconds[j] - second[i]) <= limit
            two += near
            three += near & (abs(thirds[j] - third[i]) <= limit)
    return two, three


def approximate_entropy(rr_ms: Floats) -> float:
    """Return the approximate entropy with m = 2 (Pincus 1991), or NaN with too few intervals.

    It is the mean over whole blocks of `APEN_BLOCK_BEATS`, each with its own tolerance.
    """
    size = min(APEN_BLOCK_BEATS, len(rr_ms))
    values = []
    for block in rr_ms[: len(rr_ms) // size * size].reshape(-1, size):
        pairs, triples = gapless_windows(block, 2), gapless_windows(block, 3)
        if len(triples) + 2 >= MIN_ENTROPY_BEATS:
            limit = ENTROPY_TOLERANCE_SD * np.nanstd(block, ddof=1)
            two, three = (_log_shares(templates.T.copy(), limit) for templates in (pairs, triples))
            values.append(two - three)
    return float(np.mean(values)) if values else np.nan


@compiled_fast
def _log_shares(templates: Floats, limit: float) -> float:
    """Return the mean log share of templates that match each. Each is a column of 2 or 3."""
    first, second, last = templates[0], templates[1], templates[-1]
    total = 0.0
    for i in range(len(first)):
        matches = 0
        for j in range(len(first)):
            near = (abs(first[j] - first[i]) <= limit) & (abs(second[j] - second[i]) <= limit)
            matches += near & (abs(last[j] - last[i]) <= limit)
        total += np.log(matches / len(first))
    return total / len(first)


def dfa_exponent(rr_ms: Floats, smallest: int, largest: int) -> float:
    """Return the DFA exponent for boxes of `smallest` to `largest` beats (Peng et al. 1995)."""
    sizes = np.arange(smallest, largest + 1)
    squares = _mean_fluctuations(rr_ms - np.nanmean(rr_ms), sizes)
    centred = np.log(sizes) - np.log(sizes).mean()
    return float(centred @ np.log(squares) / 2 / (centred @ centred))


@compiled
def box_fluctuations(intervals: Floats, size: int) -> Floats:
    """Return the mean square of the detrended cumulative sum in each box of `size` beats."""
    squares = np.empty(len(intervals) // size)
    middle = (size - 1) / 2
    for box in range(len(squares)):
        level = total = tilt = square = 0.0
        for place in range(size):
            level += intervals[box * size + place]
            total += level
            tilt += level * (place - middle)
            square += level**2
        squares[box] = (square - total**2 / size - tilt**2 * 12 / (size**3 - size)) / size
    return squares


@compiled
def _mean_fluctuations(intervals: Floats, sizes: Ints) -> Floats:
    means = np.full(len(sizes), np.nan)
    for index in range(len(sizes)):
        squares = box_fluctuations(intervals, sizes[index])
        if np.sum(squares > 1e-9) >= MIN_BOXES:
            means[index] = np.nanmean(squares)
    return means
