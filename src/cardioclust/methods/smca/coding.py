"""Fuzzy space-time coding of time series (Loslever and Bouilland 1999), and its smoothing."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cardioclust.core.arrays import Floats
from cardioclust.methods.ragged import Ragged, offsets_of

LEVELS = ("L", "M", "H")
"""The fuzzy categories of each variable: low, medium and high."""
KNOT_PERCENTILES = (2.5, 50.0, 97.5)
"""The percentiles at which a value is wholly low, medium and high."""
SMOOTHING_WEIGHTS = (0.2, 0.1, 0.05)
"""The weights of the windows one, two and three steps away, on either side."""


@dataclass(frozen=True)
class Coded:
    """Fuzzy-coded series, with one row for each time window that holds data.

    A row's time is the window's number in its sequence.
    """

    windows: Ragged
    """Columns are the three levels of each variable in turn. All three are 0 without data."""
    weights: Floats
    """Windows by variables: the summed time memberships of the observations."""


def fit_knots(values: Floats) -> Floats:
    """Return three strictly rising knots for each column of `values`; NaN if it does not vary."""
    return np.array([_knots(column[~np.isnan(column)]) for column in values.T])


def _knots(values: Floats) -> tuple[float, float, float]:
    values = np.sort(values)
    if len(values) == 0 or values[0] == values[-1]:
        return np.nan, np.nan, np.nan
    ranks = np.linspace(0, 100, len(values))
    low, middle, high = np.interp(KNOT_PERCENTILES, ranks, values).tolist()
    if low == high:
        low, high = values[0], values[-1]
    if not low < middle < high:
        # Many equal values, such as zeros: they stay at their end of the scale.
        inner = values[(values > low) & (values < high)]
        middle = float(np.median(inner)) if len(inner) else (low + high) / 2
    return low, middle, high


def memberships(values: Floats, knots: Floats) -> Floats:
    """Return the memberships of one variable's values in low, medium and high.

    The result is values by 3. A row sums to 1, or to 0 for NaN.
    """
    low, middle, high = knots
    # Unlike `clip`, `fmax` turns NaN into 0.
    in_low = np.minimum(np.fmax((middle - values) / (middle - low), 0), 1)
    in_high = np.minimum(np.fmax((values - middle) / (high - middle), 0), 1)
    return np.stack([in_low, ~np.isnan(values) - in_low - in_high, in_high], axis=1)


def code(series: Ragged, knots: Floats, spacing: float) -> Coded:
    """Return the mean memberships in triangular time windows.

    The windows lie `spacing` apart from each sequence's start, in the unit of its times. `knots`
    are from `fit_knots`.
    """
    position = np.round(series.elapsed() / spacing, 9)
    before, after = np.floor(position), np.ceil(position)
    # Numbering only the windows in use keeps a long gap from costing memory.
    stride = int(after.max()) + 1
    keys = series.owner[:, None] * stride + np.stack([before, after], axis=1).astype(np.int64)
    used, window = np.unique(keys.ravel(), return_inverse=True)
    shares = np.stack([1 - (position - before), position - before], axis=1).ravel()
    in_time = sparse.csc_array((shares, window, np.arange(0, len(shares) + 1, 2)))
    sums = np.empty((len(used), len(knots), len(LEVELS)))
    for variable, variable_knots in enumerate(knots):
        sums[:, variable] = in_time @ memberships(series.points[:, variable], variable_knots)
    weights = sums.sum(axis=2)
    sums /= np.where(weights > 0, weights, 1)[:, :, None]
    offsets = offsets_of(np.bincount(used // stride))
    numbers = (used % stride).astype(float)
    return Coded(Ragged(sums.reshape(len(used), -1), numbers, offsets), weights)


def proximity(windows: Ragged) -> sparse.dia_array:
    """Return the paper's smoothing matrix P, windows by windows.

    It links no two sequences, and the diagonal makes each row sum to 1.
    """
    size = len(windows.times)
    by_gap = np.array([0, *SMOOTHING_WEIGHTS, 0])
    bands = {0: np.ones(size)}
    for shift in range(1, min(len(SMOOTHING_WEIGHTS) + 1, size)):
        gaps = (windows.times[shift:] - windows.times[:-shift]).astype(int)
        same = windows.owner[shift:] == windows.owner[:-shift]
        bands[shift] = bands[-shift] = same * by_gap[np.clip(gaps, 0, len(by_gap) - 1)]
        bands[0][shift:] -= bands[shift]
        bands[0][:-shift] -= bands[shift]
    return sparse.diags_array(list(bands.values()), offsets=list(bands), shape=(size, size))


def smooth(coded: Coded, *, by_weight: bool = False) -> Floats:
    """Return the smoothed table P·Z of Benali and Escofier (1989). Missing cells get no weight.

    With `by_weight`, a window counts in proportion to the observations that it holds.
    """
    weights = coded.weights if by_weight else (coded.weights > 0).astype(float)
    matrix = proximity(coded.windows)
    shape = (*weights.shape, len(LEVELS))
    weighted = coded.windows.points.reshape(shape) * weights[:, :, None]
    table = (matrix @ weighted.reshape(len(weights), -1)).reshape(shape)
    totals = matrix @ weights
    table /= np.where(totals > 0, totals, 1)[:, :, None]
    return np.asarray(table.reshape(len(weights), -1))


def mean_memberships(table: Floats) -> Floats:
    """Return each column's mean over the rows that have its variable; medium if none has."""
    sums = table.sum(axis=0).reshape(-1, len(LEVELS))
    sums[sums.sum(axis=1) == 0, 1] = 1
    return np.asarray(sums / sums.sum(axis=1, keepdims=True)).ravel()


def fill_missing(table: Floats, means: Floats) -> Floats:
    """Fill in `means` where a variable is missing, which pulls a row in no direction."""
    missing = sum(table[:, level :: len(LEVELS)] for level in range(len(LEVELS))) == 0
    if not np.any(missing):
        return table
    return np.where(np.repeat(missing, len(LEVELS), axis=1), means, table)
