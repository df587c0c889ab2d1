"""Cut a series where a new response starts, and nowhere along a ramp or a decay.

A response starts where the series begins to move faster than it did. So a step and a turn are
onsets, and the end of a movement is none. Lengths are in shortest episodes.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from cardioclust.core.arrays import Floats, Ints

WINDOW = 0.4
"""Movement is the difference of the means in two adjacent windows of this length."""
LOOK_BACK = 4
"""A movement is compared with the least one up to this many windows back."""
RAMP_STRENGTH = 2.4
"""An onset in the direction of the last, and weaker than this times max(threshold, 1), may be part
of a ramp. It is dropped if one line fits both of its episodes better than two levels do."""
SETTLING = 0.6
"""The start of each episode that this comparison leaves out."""
RAMP_RESIDUAL = 0.33
"""The line may leave at most this share of the variance."""
FIT_BEFORE = 1.3
"""An onset is timed by fitting a line plus a response, from this long before it."""
FIT_AFTER = 0.9
"""That fit ends this long after the onset."""
LATEST = 0.33
"""The fit may delay the onset by at most this."""
TIME_CONSTANTS = (0.1, 0.6)
"""Those of the fast and the slow response that are fitted."""


def find_onsets(series: Floats, shortest: int, threshold: float, blur: float) -> Ints:
    """Return the first row of each episode, where an episode has at least `shortest` rows.

    `series` is rows by columns without NaN, scaled so that 1 is a clear movement in any column.

    `threshold` is the least movement that counts, and `blur` the rows over which a row is a mean.
    """
    onsets = _candidates(series, shortest, threshold)
    edges = [0, *sorted(onsets), len(series)]
    settling = round(SETTLING * shortest)
    while len(edges) > 3:
        ratios = []
        for first in range(len(edges) - 3):
            strength, column = onsets[edges[first + 2]]
            if strength < RAMP_STRENGTH * max(threshold, 1):
                around = edges[first : first + 4]
                ratios.append(_line_over_levels(series[:, column], around, settling))
            else:
                ratios.append(np.inf)
        if min(ratios) >= 1:
            break
        del edges[int(np.argmin(ratios)) + 2]
    for index in range(1, len(edges) - 1):
        edges[index] = _fitted_onset(series, edges[index - 1 : index + 2], shortest, blur)
    return np.array(edges[:-1])


def _candidates(series: Floats, shortest: int, threshold: float) -> dict[int, tuple[float, int]]:
    """Return strength and column, by row, of the strongest onsets that are `shortest` apart."""
    window = max(2, round(WINDOW * shortest))
    rises = [
        (strength, row, column)
        for column, values in enumerate(series.T)
        for sign in (1, -1)
        for strength, row in _rises(sign * values, window, threshold)
    ]
    kept: dict[int, tuple[float, int]] = {}
    for strength, row, column in sorted(rises, reverse=True):
        room = min(row, len(series) - row, *(abs(row - other) for other in kept))
        if room >= shortest:
            kept[row] = strength, column
    return kept


def _rises(values: Floats, window: int, least: float) -> Iterator[tuple[float, int]]:
    """Yield by how much the series rises faster than before, and about where that starts."""
    means = uniform_filter1d(np.pad(values, window, "edge"), window)[window // 2 :]
    move = means[window:][: len(values)] - means[: len(values)]
    for peak in find_peaks(move, least, distance=window)[0].tolist():
        gain = move[peak] - max(move[max(peak - LOOK_BACK * window, 0) : peak].min(), 0)
        if gain >= least:
            yield gain, peak - window // 2


def _line_over_levels(values: Floats, edges: list[int], settling: int) -> float:
    """Return the squared error of a line over that of two levels; infinite if it is no ramp.

    Both are fitted to the last two of the three episodes between `edges`.
    """
    earlier, *parts = (
        np.arange(first + min(settling, (end - first) // 2), end) for first, end in pairwise(edges)
    )
    rows = np.concatenate(parts)
    time, centred = rows - rows.mean(), values[rows] - values[rows].mean()
    line = centred @ centred - (centred @ time) ** 2 / (time @ time)
    levels = sum(len(part) * values[part].var() for part in parts)
    step = values[parts[1]].mean() - values[parts[0][-settling - 1 :]].mean()
    same_direction = step * (values[parts[0]].mean() - values[earlier].mean()) > 0
    is_ramp = same_direction and line <= RAMP_RESIDUAL * centred @ centred
    return float(line / (levels + 1e-12)) if is_ramp else np.inf


def _fitted_onset(series: Floats, edges: list[int], shortest: int, blur: float) -> int:
    """Return the row near the middle edge at which a response fits best."""
    before, cut, after = edges
    first = max(cut - round(FIT_BEFORE * shortest), before + shortest // 2)
    end = min(cut + round(FIT_AFTER * shortest), after)
    latest = min(cut + round(LATEST * shortest), after - shortest, end - 2)
    starts = np.arange(max(first + 2, before + shortest), latest + 1)
    rows = np.arange(first, end)
    if len(starts) < 2:
        return cut
    lags = rows - starts[:, None] + 0.5
    responses = np.concatenate([_response(lags, tau * shortest, blur) for tau in TIME_CONSTANTS])
    line = np.linalg.qr(np.vander(rows - cut, 2))[0]
    responses -= responses @ line @ line.T
    explained = ((responses @ series[rows]) ** 2).sum(axis=1) / ((responses**2).sum(axis=1) + 1e-12)
    return int(starts[explained.argmax() % len(starts)])


def _response(lags: Floats, time_constant: float, blur: float) -> Floats:
    """Return a first-order response to a step, integrated over `blur` rows around each lag."""

    def integral(until: Floats) -> Floats:
        return np.asarray(until + time_constant * np.expm1(-until / time_constant))

    return integral((lags + blur / 2).clip(0)) - integral((lags - blur / 2).clip(0))
