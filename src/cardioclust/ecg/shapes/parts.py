"""The beats of a long record in parts, so that memory does not grow with their number."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.large_arrays import release_pages
from cardioclust.core.parallel import Result, in_pieces

PART_BEATS = 12_000
"""Two or three hours: longer than the records that the labels were fitted on."""
MARGIN_BEATS = 320
"""More than a running measure of shape or rhythm reaches."""
RUN_BEATS = 100
"""The length of each run of successive beats that `sample_of` takes."""


def over_parts(
    work: Callable[[slice, slice], Result], count: int, activity: str
) -> Iterator[Result]:
    """Apply `work` to `count` beats a part at a time, and yield its results in order.

    `work` takes two slices: the part with its margins, and the part itself within that.
    """

    def with_margins(span: tuple[int, int]) -> Result:
        first = max(span[0] - MARGIN_BEATS, 0)
        return work(slice(first, span[1] + MARGIN_BEATS), slice(span[0] - first, span[1] - first))

    parts = max(math.ceil(count / PART_BEATS), 1)
    edges = np.linspace(0, count, parts + 1).astype(int).tolist()
    return in_pieces(with_margins, pairwise(edges), activity)


def sample_of(waves: Floats, rows: Ints) -> Floats:
    """Return `waves[rows]`, or evenly spaced runs of them if there are over `PART_BEATS`."""
    if len(rows) <= PART_BEATS:
        return take_rows(waves, rows)
    firsts = np.linspace(0, len(rows) - RUN_BEATS, PART_BEATS // RUN_BEATS).astype(int)
    return take_rows(waves, rows[(firsts[:, None] + np.arange(RUN_BEATS)).ravel()])


def take_rows(waves: Floats, rows: Ints) -> Floats:
    """Return `waves[rows]`, without keeping all the pages between those rows in memory."""
    taken = np.empty((len(rows), *waves.shape[1:]), waves.dtype)
    part = rows // PART_BEATS
    for number in np.unique(part):
        taken[part == number] = waves[rows[part == number]]
        release_pages()
    return taken
