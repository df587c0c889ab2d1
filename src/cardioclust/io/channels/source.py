"""Columns of numbers whose meaning is not yet known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import time

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.io.tabular.headings import (
    SECONDS,
    Role,
    role_of,
    safe_to_quote,
    unit_in,
    without_unit,
)


@dataclass(frozen=True)
class Column:
    """A column's name and its first values."""

    name: str
    head: Floats
    """The first few thousand values; NaN for text."""
    stamped: bool = False
    """Whether it holds clock times, which `head` gives in seconds."""

    @property
    def time_unit_s(self) -> float | None:
        """The seconds in one unit of the column, or None if the file does not say."""
        return 1.0 if self.stamped else SECONDS.get(unit_in(self.name, SECONDS))


@dataclass(frozen=True)
class Source:
    """Columns of a text file or arrays of a MATLAB file, and what the file says of them."""

    columns: list[Column]
    load: Callable[[Sequence[int], int | None, type], tuple[Floats, Floats | None]]
    """`load(chosen, clock, dtype)` reads the chosen columns as (rows, columns), and any times."""
    fs: float | None = None
    unit: str = ""
    start: time | None = None
    notes: list[str] = field(default_factory=list)
    """`load` may add to these."""
    tick_hz: float | None = None
    """What the lines above the columns say of a unit such as 1/1024 s."""

    @property
    def names(self) -> list[str]:
        """The name of each column, as the file gives it."""
        return [column.name for column in self.columns]

    @property
    def labels(self) -> list[str]:
        """The `label` of each column."""
        return [self.label(j) for j in range(len(self.columns))]

    def label(self, j: int) -> str:
        """Return the name of column `j` if it is safe to show, or else one like `column 3`."""
        name = self.columns[j].name
        heading = (
            len(self.columns) > 1
            and role_of(name) is not Role.UNKNOWN
            and " " not in without_unit(name)
        )
        return without_unit(name) if heading or safe_to_quote(name) else f"column {j + 1}"


def without_count_row(
    rows: Floats, times: Floats | None, notes: list[str]
) -> tuple[Floats, Floats | None]:
    """Drop the first row and its time if it only states how many rows follow."""
    if len(rows) < 3 or not rows.size or (rows[0] != len(rows) - 1).any():
        return rows, times
    if np.fmin.reduce(rows[1:], None) <= rows[0, 0] <= np.fmax.reduce(rows[1:], None):
        return rows, times
    notes.append("The first number counts the rest, and was left out.")
    return rows[1:], None if times is None else times[1:]
