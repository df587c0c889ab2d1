"""Put rows that are listed newest first into the order of time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.units import DAY_S
from cardioclust.io.channels.sample_times import known_steps
from cardioclust.io.channels.source import Column, Source
from cardioclust.io.tabular.headings import Role, role_of

_MIN_STEPS = 5
_FALLING_SHARE = 0.95
"""Rows are listed newest first if at least this share of the time steps is negative."""
_SHUFFLED_SHARE = 0.2
"""Rows are in no order if more than this share of the steps go back by over `_JITTER_S`."""
_JITTER_S = 5
"""A clock that steps back by more than this is not merely unsteady."""


def falling_column(source: Source) -> int | None:
    """Return the column of times or row numbers that shows the newest row is first, if any."""
    clocks = [j for j, column in enumerate(source.columns) if _is_clock(column)]
    unnamed = [j for j, name in enumerate(source.names) if not name and len(source.columns) > 1]
    for j in clocks or unnamed:
        steps = known_steps(source.columns[j].head)
        # The rows of a packet may share a stamp, but row numbers never repeat.
        moves = np.count_nonzero(steps) if clocks else len(steps)
        if np.sum(steps < 0) >= max(_MIN_STEPS, _FALLING_SHARE * moves):
            return j
    return None


def in_time_order(source: Source) -> Source:
    """Return the columns with the oldest row first. Rows in no order at all are refused."""
    j = falling_column(source)
    if j is None:
        _refuse_shuffled(source)
        return source

    def load(chosen: Sequence[int], clock: int | None, dtype: type) -> tuple[Floats, Floats | None]:
        rows, times = source.load(chosen, clock, dtype)
        return rows[::-1].copy(), None if times is None else times[::-1].copy()

    start = source.start
    if start is not None and source.columns[j].stamped:
        stamps_s = np.asarray(source.load([], j, np.float64)[1])
        newest_s, oldest_s = stamps_s[np.isfinite(stamps_s)][[0, -1]]
        earlier = timedelta(seconds=(newest_s // 1 - oldest_s // 1) % DAY_S)
        start = (datetime.combine(datetime.max, start) - earlier).time()
    source.notes.append("The rows were listed newest first, and were put in time order.")
    columns = [replace(column, head=column.head[::-1]) for column in source.columns]
    return replace(source, columns=columns, load=load, start=start)


def _is_clock(column: Column) -> bool:
    return column.stamped or role_of(column.name) is Role.TIME


def _refuse_shuffled(source: Source) -> None:
    for j, column in enumerate(source.columns):
        steps = known_steps(column.head)
        if column.stamped and np.sum(steps < -_JITTER_S) > _SHUFFLED_SHARE * len(steps) + 1:
            raise InputError(f"its rows are not in time order. Sort them by column {j + 1}.")
