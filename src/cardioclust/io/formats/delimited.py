"""An ECG or intervals in delimited text or a workbook, Polar Sensor Logger's among them."""

import re
from collections.abc import Sequence
from datetime import time
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import GrowingArray
from cardioclust.core.units import DAY_S
from cardioclust.io.channels.sample_times import END_OUTLIER_S, stamp_seconds, unwrap_midnight
from cardioclust.io.channels.source import Column, Source
from cardioclust.io.limits import check_values
from cardioclust.io.tabular.dates import CLOCK, clock_seconds, clock_time
from cardioclust.io.tabular.headings import is_voltage, ticks_per_second
from cardioclust.io.tabular.large_tables import Block, line_of, read_blocks
from cardioclust.io.tabular.layout import Layout
from cardioclust.io.tabular.patient_columns import person_column
from cardioclust.io.tabular.text import HEAD_CHARACTERS, tidy

_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|\bfs\b|\bsrate|abtast\w+|chantillonnage)"
    r"[\W_]*(?P<before>k?hz|hertz)?[\W_]*(?P<rate>\d+(?:[.,]\d+)?)\s*(?P<after>khz)?",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(\d+(?:[.,]\d+)?) ?msec/sample|interval=\s*(\d+(?:[.,]\d+)?) ?s\b", re.I)
_ABOUT_UNITS = re.compile(r"(?:\bunits?\b|resolution|\brr\b|intervals\b).*", re.IGNORECASE)
_UNIT = re.compile(r"^\W*(?:units?|einheit|unit[eé])\W+(\w+)", re.IGNORECASE | re.MULTILINE)


def delimited_source(layout: Layout) -> Source:
    """Return a file's columns, with any rate and unit that the lines above them state."""
    stamped = {j: cell for j, cells in enumerate(layout.columns) if (cell := _first_stamp(cells))}
    numbers = [j for j in range(len(layout.names)) if j not in stamped]
    head = next(read_blocks(layout, numbers, stamped, HEAD_CHARACTERS, footer=True))
    columns = [
        Column(name, _unwrapped(_seconds(head, j, stamped), stamped[j]), stamped=True)
        if j in stamped
        else Column(name, head.numbers[j])
        for j, name in enumerate(layout.names)
    ]
    while len(columns) > 1 and not columns[-1].name and np.isnan(columns[-1].head).all():
        columns.pop()  # Left by a delimiter at the end of each line.
    preamble = "\n".join(layout.preamble)
    unit = _UNIT.search(preamble)
    times_of_day = [layout.columns[j] for j in stamped if _is_time_of_day(stamped[j])]
    notes = []
    if layout.skipped:
        notes.append(f"Lines under the heading that are no data: {layout.skipped}.")
    return Source(
        columns=columns,
        load=partial(_load, layout, stamped, notes),
        fs=_stated_rate(preamble),
        unit=unit[1] if unit and is_voltage(unit[1]) else "",
        start=_start_time(times_of_day[0]) if times_of_day else None,
        notes=notes,
        tick_hz=ticks_per_second(" ".join(_ABOUT_UNITS.findall(preamble))),
    )


def _first_stamp(cells: list[str]) -> str:
    """Return a column's first cell if the column holds clock times; else an empty string."""
    filled = [cell for cell in cells[:20] if cell]
    return filled[0] if 2 * sum(bool(CLOCK.search(cell)) for cell in filled) > len(filled) else ""


def _start_time(cells: list[str]) -> time | None:
    """Return the time of the first stamp, or of the second if the first is an outlier."""
    stamps = [cell for cell in dict.fromkeys(cells) if CLOCK.search(cell)][:4]
    seconds = np.array([clock_seconds(stamp) for stamp in stamps], float)
    apart_s = abs((np.diff(seconds) + DAY_S / 2) % DAY_S - DAY_S / 2)
    is_outlier = len(apart_s) == 3 and apart_s[0] > END_OUTLIER_S > apart_s[1:].max()
    return clock_time(stamps[1] if is_outlier else stamps[0])


def _is_time_of_day(stamp: str) -> bool:
    """Return whether a first stamp is a time of day. A stopwatch starts at zero."""
    return not re.match(r"\W*0+:0+\b", stamp)


def _stated_rate(preamble: str) -> float | None:
    if match := _RATE.search(preamble):
        kilo = "khz" in f"{match['before']}{match['after']}".lower()
        rate = re.sub(r"^(\d\d?),000$", r"\g<1>000", match["rate"]).replace(",", ".")
        return float(rate) * (1000 if kilo else 1) or None
    if match := _PERIOD.search(preamble):  # As BIOPAC and LabChart write it.
        period_s = float((match[1] or match[2]).replace(",", ".")) / (1000 if match[1] else 1)
        return round(1 / period_s, 4) if period_s else None
    return None


def _seconds(block: Block, j: int, stamped: dict[int, str]) -> Floats:
    if j not in stamped:
        return block.numbers[j]
    return stamp_seconds(block.texts[j], _is_iso(stamped[j]))


def _is_iso(stamp: str) -> bool:
    return bool(re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?!.*[,mM])", stamp))


def _unwrapped(seconds: Floats, first_stamp: str, latest_s: ArrayLike = ()) -> Floats:
    """Unwrap times of day past midnight. `latest_s` holds the last stamp of the block before."""
    if _is_iso(first_stamp):
        return seconds
    days, before_s = np.divmod(latest_s, DAY_S)
    return np.asarray(unwrap_midnight(np.r_[before_s, seconds])[len(days) :] + DAY_S * days.sum())


def _load(
    layout: Layout,
    stamped: dict[int, str],
    notes: list[str],
    chosen: Sequence[int],
    clock: int | None,
    dtype: type,
) -> tuple[Floats, Floats | None]:
    """Read the `chosen` columns as (rows, columns), and the time column, if one is given."""
    if stamps := [j + 1 for j in chosen if j in stamped]:
        raise InputError(f"column {stamps[0]} holds times. Choose another with --channel.")
    wanted = [*chosen, *([] if clock is None else [clock])]
    numbers = [j for j in wanted if j not in stamped]
    texts = [j for j in wanted if j in stamped]
    person = person_column(layout)
    id_columns = [] if person is None or person in wanted else [person]
    people: set[str] = set()
    values = GrowingArray(dtype, (len(chosen),))
    times = GrowingArray(float)
    untimed = 0
    latest_s = np.empty(0)
    for block in read_blocks(layout, numbers, texts + id_columns, footer=True):
        people.update(tidy(cell) for j in id_columns for cell in set(block.texts[j]))
        if len(people - {""}) > 1:
            raise InputError(
                f"column {id_columns[0] + 1} lists several people. Save one file for each."
            )
        columns = [_seconds(block, j, stamped) for j in wanted]
        _refuse_text(layout, block, chosen or wanted)
        part: Floats = np.empty((len(columns[0]), len(chosen)), dtype)
        with np.errstate(over="ignore"):
            for lead, column in zip(part.T, columns, strict=False):
                lead[:] = column
        values.append(part)
        if clock is not None:
            clock_s = columns[-1]
            if clock in stamped:
                clock_s = _unwrapped(clock_s, stamped[clock], latest_s)
                latest_s = np.r_[latest_s, clock_s[np.isfinite(clock_s)]][-1:]
            times.append(clock_s)
            untimed += int((~np.isnan(part[np.isnan(clock_s)]).all(axis=1)).sum())
        check_values(values.rows * len(chosen))
        notes += block.notes
    if untimed:
        notes.append(f"Rows with no readable time, kept in their place: {untimed}.")
    return values.finish(), None if clock is None else times.finish()


def _refuse_text(layout: Layout, block: Block, columns: Sequence[int]) -> None:
    firsts = [
        (int(cells.index[0]), j, cells.iloc[0])
        for j, cells in block.text_cells.items()
        if len(cells) and j in columns
    ]
    if firsts:
        _, j, cell = min(firsts)
        # The cell is not quoted: it may be a name.
        raise InputError(f"{line_of(layout, cell)} has text in column {j + 1}, not a number")
