"""The time column of a follow-up table or of its events, as numbers."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from cardioclust.core.errors import InputError
from cardioclust.core.units import DAY_S
from cardioclust.io.tabular.dates import days_of, is_date
from cardioclust.io.tabular.numbers import MISSING, to_number
from cardioclust.io.tabular.patient_columns import named_as_date, time_unit

_SPREADSHEET_DAYS = (20_000, 80_000)
"""1954 to 2119, as a spreadsheet counts dates."""
_SPREADSHEET_1970 = 25_569
"""The day number of 1970-01-01 in a spreadsheet."""
_LABELLED = re.compile(
    r"(?P<word>[^\W\d_]+)[ _.-]?(?P<count>\d+)|(?P<first>\d+)[ _-]?(?P<unit>[^\W\d_]+)"
)
_START = re.compile(r"baseline|bl|enrol+ment|inclusion|randomi[sz]ation", re.IGNORECASE)
_ARM = re.compile(r"(_visit|_follow_?up)?_arm_\d+$|[ _](visit|follow[ _-]?up)$", re.IGNORECASE)
"""What REDCap and people put after the name of a visit."""
_DAYS = {"hour": 1 / 24, "day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}
"""The days in each unit of time."""


class TimeAxis(NamedTuple):
    """The unit of a time column, and whether it held dates."""

    unit: str
    dated: bool
    order: str = ""
    """`day-first` or `month-first`, where it mattered."""


def read_times(
    cells: Sequence[str], name: str, order: str = "", usual_order: str = "", thousands: str = ""
) -> tuple[list[float], TimeAxis]:
    """Return the time of each cell, NaN for an empty one, and the axis that they are on.

    Cells may be numbers, visit labels such as `Week 2`, or dates, which become days since 1970.
    """
    filled = [cell for cell in dict.fromkeys(cells) if cell not in MISSING]
    times, axis = _convert(filled, name, order, usual_order, thousands)
    by_cell = dict(zip(filled, times, strict=True))
    return [by_cell.get(cell, math.nan) for cell in cells], axis


def _convert(
    cells: list[str], name: str, order: str, usual_order: str, thousands: str
) -> tuple[list[float], TimeAxis]:
    numbers = [number for cell in cells if (number := to_number(cell, thousands)) is not None]
    are_yyyymmdd = all(len(cell) == 8 and is_date(cell) for cell in cells)
    if len(numbers) == len(cells) and not (are_yyyymmdd and cells):
        return _from_numbers(numbers, name)
    if labelled := _from_labels(cells, name):
        return labelled
    if 2 * len(numbers) > len(cells) and not are_yyyymmdd:
        odd = next(cell for cell in cells if to_number(cell) is None)
        raise InputError(f"the column '{name}' holds '{odd}' among its numbers")
    try:
        days, order = days_of(cells, order, usual_order)
    except InputError as error:
        raise InputError(f"in the column '{name}', {error}") from None
    return days, TimeAxis("day", True, order)


def _from_numbers(numbers: list[float], name: str) -> tuple[list[float], TimeAxis]:
    low, high = min(numbers, default=0), max(numbers, default=0)
    if named_as_date(name):
        if _SPREADSHEET_DAYS[0] < low and high < _SPREADSHEET_DAYS[1]:
            return [number - _SPREADSHEET_1970 for number in numbers], TimeAxis("day", True)
        for per_second in (1, 1000):  # Unix time, 1973 to 2096.
            if low / per_second > 1e8 and high / per_second < 4e9:
                return [number / per_second / DAY_S for number in numbers], TimeAxis("day", True)
    return numbers, TimeAxis(time_unit(name), False)


def visit_of(label: str) -> tuple[float, str] | None:
    """Return the count and the word of a label such as `Week 2`, or None if it is no visit.

    `3 months` and `month_6_arm_1` are visits too, and `Baseline` is 0.
    """
    label = _ARM.sub("", label)
    if _START.fullmatch(label):
        return 0.0, ""
    match = _LABELLED.fullmatch(label)
    if not match or (match["unit"] and time_unit(match["unit"]) == "step"):
        return None
    word = (match["word"] or match["unit"]).casefold()
    unit = time_unit(word)
    return float(match["count"] or match["first"]), word if unit == "step" else unit


def _from_labels(cells: list[str], name: str) -> tuple[list[float], TimeAxis] | None:
    """Convert visit labels to times, in days if their units differ; None if they are no labels."""
    visits = [visit for visit in map(visit_of, cells) if visit]
    words = {word for _, word in visits} - {""}
    if not words or 2 * len(visits) < len(cells):
        return None
    if len(visits) < len(cells) or (len(words) > 1 and not words <= _DAYS.keys()):
        odd = next(cell for cell in cells if (visit_of(cell) or (0, "?"))[1] not in ("", *_DAYS))
        raise InputError(f"in the column '{name}', '{odd}' is no time. Rename it, as in 'Week 2'.")
    if len(words) == 1:
        return [count for count, _ in visits], TimeAxis(time_unit(words.pop()), False)
    return [count * _DAYS.get(word, 0) for count, word in visits], TimeAxis("day", False)
