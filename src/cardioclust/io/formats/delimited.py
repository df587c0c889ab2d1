"""An ECG or intervals in delimited text or a workbook, Polar Sensor Logger's among them."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.errors import InputError
from cardioclust.io.channels.identify import Column, Source
from cardioclust.io.channels.sample_times import past_midnight, stamp_seconds
from cardioclust.io.limits import check_values
from cardioclust.io.tabular.dates import CLOCK, clock_time
from cardioclust.io.tabular.headings import MILLIVOLTS
from cardioclust.io.tabular.large_tables import Block, line_of, read_blocks
from cardioclust.io.tabular.layout import Layout
from cardioclust.io.tabular.patient_columns import person_column
from cardioclust.io.tabular.text import key, tidy

CUT_ROW = "The file ends within a row, which was left out."
_HEAD_CHARACTERS = 2**18
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|\bfs\b|\bsrate|abtast\w+|chantillonnage)"
    r"[\W_]*(?P<before>k?hz|hertz)?[\W_]*(?P<rate>\d+(?:[.,]\d+)?)\s*(?P<after>khz)?",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(\d+(?:[.,]\d+)?) ?msec/sample|interval=\s*(\d+(?:[.,]\d+)?) ?s\b", re.I)
_UNIT = re.compile(r"^\W*(?:units?|einheit|unit[eé])\W+(\w+)", re.IGNORECASE | re.MULTILINE)


def delimited_source(layout: Layout) -> Source:
    """The columns of a file, with any rate and unit that the lines above them state."""
    stamped = {j: cell for j, cells in enumerate(layout.columns) if (cell := _first_stamp(cells))}
    numbers = [j for j in range(len(layout.names)) if j not in stamped]
    head = next(read_blocks(layout, numbers, stamped, _HEAD_CHARACTERS, footer=True))
    columns = [
        Column(name, past_midnight(_seconds(head, j, stamped)), stamped=True)
        if j in stamped
        else Column(name, head.numbers[j])
        for j, name in enumerate(layout.names)
    ]
    while len(columns) > 1 and not columns[-1].name and np.isnan(columns[-1].head).all():
        columns.pop()  # Left by a delimiter at the end of each line.
    above = "\n".join(layout.preamble)
    unit = _UNIT.search(above)
    notes: list[str] = []
    return Source(
        columns=columns,
        load=partial(_load, layout, stamped, notes),
        fs=_stated_rate(above),
        unit=unit[1] if unit and key(unit[1]) in MILLIVOLTS else "",
        start=next((clock_time(cell) for cell in stamped.values() if _is_time_of_day(cell)), None),
        notes=notes,
    )


def _first_stamp(cells: list[str]) -> str:
    filled = [cell for cell in cells[:20] if cell]
    return filled[0] if 2 * sum(bool(CLOCK.search(cell)) for cell in filled) > len(filled) else ""


def _is_time_of_day(stamp: str) -> bool:
    """A stopwatch starts at zero."""
    return not re.match(r"\W*0+:0+\b", stamp)


def _stated_rate(above: str) -> float | None:
    if found := _RATE.search(above):
        kilo = "khz" in f"{found['before']}{found['after']}".lower()
        rate = re.sub(r"^(\d\d?),000$", r"\g<1>000", found["rate"]).replace(",", ".")
        return float(rate) * (1000 if kilo else 1) or None
    if found := _PERIOD.search(above):  # As BIOPAC and LabChart write it.
        period_s = float((found[1] or found[2]).replace(",", ".")) / (1000 if found[1] else 1)
        return round(1 / period_s, 4) if period_s else None
    return None


def _seconds(block: Block, j: int, stamped: dict[int, str]) -> Floats:
    if j not in stamped:
        return block.numbers[j]
    iso = re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?!.*[,mM])", stamped[j])
    return stamp_seconds(block.texts[j], bool(iso))


def _load(
    layout: Layout,
    stamped: dict[int, str],
    notes: list[str],
    chosen: Sequence[int],
    clock: int | None,
    dtype: type,
) -> tuple[Floats, Floats | None]:
    if stamps := [j + 1 for j in chosen if j in stamped]:
        raise InputError(f"column {stamps[0]} holds times. Choose another with --channel.")
    wanted = [*chosen, *([] if clock is None else [clock])]
    numbers, texts = [j for j in wanted if j not in stamped], [j for j in wanted if j in stamped]
    who = [j for j in [person_column(layout)] if j is not None and j not in wanted]
    people: set[str] = set()
    # These grow in place, where joining blocks would need the memory twice.
    values, times, rows = bytearray(), bytearray(), 0
    for block in read_blocks(layout, numbers, texts + who, footer=True):
        people.update(tidy(cell) for j in who for cell in set(block.texts[j]))
        if len(people - {""}) > 1:
            raise InputError(f"column {who[0] + 1} lists several people. Save one file for each.")
        columns = [_seconds(block, j, stamped) for j in wanted]
        _refuse_text(layout, block)
        part: Floats = np.empty((len(columns[0]), len(chosen)), dtype)
        with np.errstate(over="ignore"):
            for lead, column in zip(part.T, columns, strict=False):
                lead[:] = column
        values.extend(part.tobytes())
        if clock is not None:
            times.extend(columns[-1].tobytes())
        rows += len(part)
        check_values(rows * len(chosen))
        notes += [CUT_ROW] * block.cut
    signal: Floats = np.frombuffer(values, dtype).reshape(rows, len(chosen))
    if clock is None:
        return signal, None
    return signal, past_midnight(np.frombuffer(times)) if clock in stamped else np.frombuffer(times)


def _refuse_text(layout: Layout, block: Block) -> None:
    strays = [(int(s.index[0]), j, s.iloc[0]) for j, s in block.strays.items() if len(s)]
    if strays:
        _, j, cell = min(strays)
        # The cell is not quoted: it may be a name.
        raise InputError(f"{line_of(layout, cell)} has text in column {j + 1}, not a number")
