"""Step 2 of the calibrated FDpV: which candidates to keep, and where exactly they lie.

A segment is a level, or a straight line if that gains as much as one more change would. Its cost
is its weighted sum of squares. With weights of one over the long-run variance, the gain of a cut
is the square of its test statistic, and `penalty` is the square of the critical value.
"""

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled

OPEN_STARTS = 24
"""The search keeps this many possible starts of the last segment, which makes it linear in time."""
PROTECTED_STARTS = 12
"""The newest starts have had no time to prove themselves, so this many are never dropped."""


def moments(times: Floats, values: Floats, weights: Floats) -> Floats:
    """Return cumulative weighted sums of 1, t, t², y and t·y, which give any segment's fit."""
    sums = np.zeros((len(values) + 1, 5))
    timed = weights * times
    terms = weights, timed, timed * times, weights * values, timed * values
    for column, term in enumerate(terms):
        np.cumsum(term, out=sums[1:, column])
    return sums


@compiled
def fit_segment(sums: Floats, start: int, end: int, penalty: float) -> tuple[float, float, float]:
    """Return the cost (less the sum of squared values), intercept and slope of one segment."""
    weight = max(sums[end, 0] - sums[start, 0], 1e-300)
    centre = (sums[end, 1] - sums[start, 1]) / weight
    level = (sums[end, 3] - sums[start, 3]) / weight
    spread = sums[end, 2] - sums[start, 2] - weight * centre * centre
    product = sums[end, 4] - sums[start, 4] - weight * centre * level
    cost = -weight * level * level
    if end - start > 3 and spread > 0 and product * product > penalty * spread:
        slope = product / spread
        return cost - slope * product + penalty, level - slope * centre, slope
    return cost, level, 0.0


@compiled
def best_subset(sums: Floats, edges: Ints, shortest: int, penalty: float) -> Ints:
    """Return, for each edge, the one before it in the partition of least cost that ends there."""
    total = np.zeros(len(edges))
    previous = np.zeros(len(edges), np.int64)
    starts = np.zeros(OPEN_STARTS + 1, np.int64)
    count = 1
    for end in range(1, len(edges)):
        best, worst, worst_slot = np.inf, -np.inf, 0
        for slot in range(count):
            start = starts[slot]
            cost = total[start] + fit_segment(sums, edges[start], edges[end], penalty)[0]
            if edges[end] - edges[start] < shortest:
                continue
            if cost < best:
                best, previous[end] = cost, start
            if cost > worst and slot < count - PROTECTED_STARTS:
                worst, worst_slot = cost, slot
        total[end] = best + penalty
        if best < np.inf:
            starts[count] = end
            count += 1
        if count > OPEN_STARTS:
            count -= 1
            for slot in range(worst_slot, count):
                starts[slot] = starts[slot + 1]
    return previous


@compiled
def relocate(sums: Floats, edges: Ints, shortest: int, penalty: float) -> None:
    """Move each inner edge to the median of its likelihood between its neighbours."""
    likelihood = np.empty(len(sums))
    for index in range(1, len(edges) - 1):
        start, end = edges[index - 1], edges[index + 1]
        places = range(start + shortest, end - shortest + 1)
        least, whole = np.inf, 0.0
        for cut in places:
            left_cost = fit_segment(sums, start, cut, penalty)[0]
            likelihood[cut] = left_cost + fit_segment(sums, cut, end, penalty)[0]
            least = min(least, likelihood[cut])
        for cut in places:
            whole += np.exp(max(least - likelihood[cut], -100.0) / 2)
            likelihood[cut] = whole
        for cut in places:
            if likelihood[cut] >= whole / 2:
                edges[index] = cut
                break


def partition(sums: Floats, candidates: Ints, shortest: int, penalty: float) -> Ints:
    """Return the edges of the best segments, from 0 to the length of the series."""
    edges = np.r_[0, candidates, len(sums) - 1]
    previous = best_subset(sums, edges, shortest, penalty)
    path = [len(edges) - 1]
    while path[-1]:
        path.append(int(previous[path[-1]]))
    chosen: Ints = edges[path[::-1]]
    relocate(sums, chosen, shortest, penalty)
    return chosen


def fitted_curve(sums: Floats, times: Floats, edges: Ints, penalty: float) -> Floats:
    """Return the segments' levels and lines at every sample."""
    bounds = zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
    _, intercepts, slopes = np.array([fit_segment(sums, *pair, penalty) for pair in bounds]).T
    sizes = np.diff(edges)
    curve: Floats = np.repeat(intercepts, sizes) + np.repeat(slopes, sizes) * times
    return curve
