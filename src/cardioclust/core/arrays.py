"""Array aliases for type annotations, and small array helpers."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Strings = NDArray[np.str_]


def nonzero_column_sd(values: Floats) -> Floats:
    """Return each column's standard deviation, or 1 where that is 0, so that it can divide.

    `values` is (rows, columns); the result is (columns,), in each column's unit.
    """
    deviations = values.std(axis=0)
    return np.where(deviations > 0, deviations, 1.0)


def block_means(values: Floats, size: int) -> Floats:
    """Return the mean of each block of `size` consecutive values of a 1-D series.

    An incomplete last block is dropped, so the result is (len(values) // size,).
    """
    return np.asarray(values[: len(values) // size * size].reshape(-1, size).mean(axis=1))


def group_means(values: Floats, groups: Ints, weights: Floats | None = None) -> Floats:
    """Return the weighted mean row of each group, as (groups, columns).

    `values` is (rows, columns). `groups`, numbered from 0, and `weights` are (rows,).
    """
    weights = np.ones(len(groups)) if weights is None else weights
    sums = np.column_stack([np.bincount(groups, weights * column) for column in values.T])
    return sums / np.bincount(groups, weights)[:, None]


def every_nth(count: int, most: int) -> slice:
    """Return the slice with the smallest step that leaves at most `most` of `count` rows."""
    return slice(None, None, max(math.ceil(count / most), 1))


def evenly_spaced(count: int, most: int) -> Ints:
    """Return min(`count`, `most`) row indices, spread evenly from the first row to the last."""
    return np.linspace(0, count - 1, min(count, most)).astype(int)


def random_subset(rows: Ints, most: int) -> Ints:
    """Return at most `most` of the rows, drawn at random with a fixed seed.

    Unlike `every_nth`, it cannot fall in step with a pattern such as bigeminy.
    """
    return rows if len(rows) <= most else np.random.default_rng(0).choice(rows, most, replace=False)
