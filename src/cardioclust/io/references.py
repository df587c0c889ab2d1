"""Tables of phases and of events, which divide a recording or a follow-up."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import pandas as pd

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.io.file_errors import errors_naming
from cardioclust.io.output.safe_text import without_formula_guard
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_seconds
from cardioclust.io.tabular.numbers import decimal_mark, thousands_mark, to_number
from cardioclust.io.tabular.patient_columns import id_columns, time_columns
from cardioclust.io.tabular.small_tables import read_rows
from cardioclust.io.tabular.text import key
from cardioclust.io.tabular.visit_times import TimeAxis, read_times

_PHASE_COLUMNS = {
    "record": ("record", "file"),
    "phase": ("phase",),
    "start_s": ("start_s", "start"),
    "end_s": ("end_s", "end"),
}
_EVENT_NAMES = ("event", "events", "event_type", "outcome", "type", "label", "description")
Phase = tuple[str, float, float]


def read_phases(sample: Sample) -> pd.DataFrame | None:
    """Read a record's phases as columns `phase`, `start_s`, `end_s`; None if it has none.

    A table with no `record` column holds for every record.
    """
    path = Path(sample.phases)
    with _errors_naming_table(path, "phases"):
        status = path.stat()
        phases = _phases_by_record(path, status.st_mtime_ns, status.st_size)
    spellings = (sample.record, Path(sample.path).name, sample.record.casefold(), "")
    for name in spellings:
        if name in phases:
            return pd.DataFrame(phases[name], columns=["phase", "start_s", "end_s"])
    return None


def read_events(
    sample: Sample,
    id_name: str,
    time_name: str,
    axis: TimeAxis,
    patients: Collection[str],
    notes: list[str],
) -> pd.DataFrame:
    """Read the events of a patient table as columns `record`, `time` and `event`.

    `id_name`, `time_name` and `axis` are those of the patient table. Events with no time or of
    other patients are left out, and `notes` gains a line that says so.
    """
    path = Path(sample.events)
    with _errors_naming_table(path, "events"):
        known = {key(id_name), key(time_name), "record", "id", "date", "time", *_EVENT_NAMES}
        rows = read_rows(path, known)
        names = rows.header
        keys = [key(name) for name in names]
        columns = [[cells[j] for cells in rows.cells.values()] for j in range(len(names))]
        id_column = _event_column(id_name, keys, id_columns(names))
        time_column = _event_column(time_name, keys, time_columns(names, columns))
        others = [j for j, name in enumerate(keys) if name and j not in (id_column, time_column)]
        name_columns = [j for name in _EVENT_NAMES for j in others if keys[j] == name] or others
        times, event_axis = read_times(
            columns[time_column], names[time_column], sample.dates, axis.order
        )
        if not all(map(math.isnan, times)):
            _check_same_axis(event_axis, axis)
    event_names = columns[name_columns[0]] if name_columns else ["event"] * len(times)
    events = pd.DataFrame(
        {
            "record": pd.array(columns[id_column], dtype="str"),
            "time": pd.array(times, dtype=float),
            "event": pd.array(event_names, dtype="str"),
        }
    )
    usable = events.record.isin(patients) & events.time.notna()
    if not usable.all():
        notes.append(f"Left out {(~usable).sum()} events with no time or of unknown patients.")
    return events[usable].reset_index(drop=True)


@contextmanager
def _errors_naming_table(path: Path, what: str) -> Iterator[None]:
    """Name the table in any error, and leave the recording's path to the caller."""
    try:
        with errors_naming(path):
            yield
    except InputError as error:
        raise InputError(f"its {what} table {error}") from None


@lru_cache(maxsize=8)
def _phases_by_record(path: Path, changed_ns: int, size: int) -> dict[str, list[Phase]]:
    """Parse a table of phases. It is cached until the file changes, as a cohort shares it."""
    rows = read_rows(path, {name for names in _PHASE_COLUMNS.values() for name in names})
    keys = [key(name) for name in rows.header]
    cells = {}
    for column, spellings in _PHASE_COLUMNS.items():
        indices = [keys.index(name) for name in spellings if name in keys]
        if not indices and (column != "record" or sum(map(bool, keys)) > 3):
            raise _no_phase_column(column, rows.header)
        cells[column] = [row[indices[0]] if indices else "" for row in rows.cells.values()]
    time_cells = cells["start_s"] + cells["end_s"]
    thousands = thousands_mark(time_cells, decimal_mark(time_cells), rows.delimiter)
    phases: dict[str, list[Phase]] = {}
    for line, record, phase, start, end in zip(rows.cells, *cells.values(), strict=True):
        if not any(letter.isdigit() for letter in start + end):
            continue  # A row of units, a remark, or a phase that did not take place.
        start_s, end_s = seconds_of(start, thousands, line), seconds_of(end, thousands, line)
        if end_s < start_s:
            raise InputError(f"line {line}: the phase ends before it starts")
        record_phases = phases.setdefault(without_formula_guard(record), [])
        record_phases.append((without_formula_guard(phase), start_s, end_s))
    return {record.casefold(): record_phases for record, record_phases in phases.items()} | phases


def _no_phase_column(column: str, header: Sequence[str]) -> InputError:
    for name in header:
        hint = did_you_mean(key(name), _PHASE_COLUMNS)
        if hint == f"Did you mean '{column}'?":
            return InputError(f"unknown column '{name}'. {hint}")
    return InputError(f"no column '{column}'. It needs {', '.join(_PHASE_COLUMNS)}.")


def seconds_of(cell: str, thousands: str, line: int) -> float:
    """Parse a cell in seconds or as h:mm:ss into seconds, or raise InputError naming `line`."""
    number = cell.removesuffix("s").strip()
    seconds = clock_seconds(cell) if cell.count(":") == 2 else to_number(number, thousands)
    if seconds is None or not math.isfinite(seconds):
        raise InputError(f"line {line}: '{cell}' is not a time in seconds, or as h:mm:ss")
    return seconds


def _event_column(table_name: str, keys: list[str], likely: list[int]) -> int:
    if key(table_name) in keys:
        return keys.index(key(table_name))
    if len(likely) != 1:
        raise InputError(f"no column '{table_name}', as in the table of patients")
    return likely[0]


def _check_same_axis(event_axis: TimeAxis, table_axis: TimeAxis) -> None:
    units = {event_axis.unit, table_axis.unit}
    if event_axis.dated != table_axis.dated or len(units - {"step"}) > 1:
        event_times, table_times = (
            "dates" if axis.dated else f"counted {axis.unit}s" for axis in (event_axis, table_axis)
        )
        raise InputError(
            f"its times are {event_times}, but those of the patients are {table_times}"
        )
