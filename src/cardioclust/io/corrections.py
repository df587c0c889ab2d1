"""Tables of corrections: a user's labels for clusters, beats and stretches of time."""

import math
import re
from dataclasses import replace
from pathlib import Path

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.core.recordings import LABELS, Correction, Corrections
from cardioclust.io.file_errors import errors_naming
from cardioclust.io.references import seconds_of
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.numbers import to_number
from cardioclust.io.tabular.small_tables import read_rows
from cardioclust.io.tabular.text import key

COLUMNS = (
    "record",
    "checksum",
    "cluster",
    "beats",
    "label",
    "merge_into",
    "start_s",
    "end_s",
    "note",
    "action",
    "event",
)
EVENTS = {
    "mark": ("af", "vt", "vf", "unreadable"),
    "clear": ("af", "vt", "vf", "unreadable"),
    "accept": ("af", "vt", "vf", "pause"),
}
"""The events that each action on a stretch of time can name."""


def read_corrections(sample: Sample) -> Corrections:
    """Read the corrections of a sample's record. Raise InputError if the table lacks it."""
    by_record = _corrections_by_record(Path(sample.corrections))
    if sample.record not in by_record:
        raise _wrong_record_error(sample.corrections, next(iter(by_record)), [sample.record])
    return Corrections(sample.corrections, tuple(by_record[sample.record]))


def with_corrections(samples: list[Sample], path: str) -> list[Sample]:
    """Attach a table of corrections, or a folder of them, to the samples that it corrects.

    A table that corrects a record outside `samples` raises InputError.
    """
    if not path:
        return samples
    if Path(path).is_dir():
        return _from_folder(samples, Path(path))
    by_record = _corrections_by_record(Path(path))
    names = [sample.record for sample in samples]
    for record in sorted(by_record.keys() - set(names)):
        if by_record[record] or by_record.keys().isdisjoint(names):
            raise _wrong_record_error(path, record, names)
    return [
        replace(sample, corrections=sample.corrections or path)
        if by_record.get(sample.record)
        else sample
        for sample in samples
    ]


def _from_folder(samples: list[Sample], folder: Path) -> list[Sample]:
    """Attach every table in a folder, so that no correction is missed for its file's name."""
    files = sorted(filter(Path.is_file, folder.glob("[!.]*")))
    if not files:
        raise InputError(f"{folder}: this folder of corrections holds no file")
    table_of: dict[str, Path] = {}
    for file in files:
        for record, corrections in _corrections_by_record(file).items():
            if corrections and table_of.setdefault(record, file) != file:
                raise InputError(f"{table_of[record]} and {file} both correct '{record}': keep one")
        samples = with_corrections(samples, str(file))
    return samples


def _wrong_record_error(path: str, record: str, names: list[str]) -> InputError:
    return InputError(
        f"{path}: these corrections are for another recording, '{record}'. "
        f"{did_you_mean(record, names)}"
    )


def _corrections_by_record(path: Path) -> dict[str, list[Correction]]:
    """Parse a table into each record's corrections.

    A row that changes nothing, as in the template, only names its record.
    """
    with errors_naming(path):
        rows = read_rows(path, COLUMNS)
        columns = [key(name) for name in rows.header]
        if unknown := set(columns) - {"", *COLUMNS}:
            name = min(unknown)
            raise InputError(f"unknown column '{name}'. {did_you_mean(name, COLUMNS)}")
        if "record" not in columns or not rows.cells:
            raise InputError("corrections need a `record` column, and a row under it")
        by_record: dict[str, list[Correction]] = {}
        for line, cells in rows.cells.items():
            row = dict.fromkeys(COLUMNS, "") | dict(zip(columns, cells, strict=False))
            if any(cells[len(columns) :]) or not row["record"]:
                raise InputError(f"line {line}: it needs a record, and no more cells than columns")
            # The template guards a name such as `-1` from spreadsheets with an apostrophe.
            record = re.sub(r"^'(?=[=+@-])", "", row["record"])
            corrections = by_record.setdefault(record, [])
            if any(row[name] for name in ("label", "merge_into", "start_s", "end_s", "action")):
                corrections.append(_correction(row, line))
        return by_record


def _correction(row: dict[str, str], line: int) -> Correction:
    """Parse one row, or raise InputError for its first fault."""
    correction = Correction(
        line=line,
        label=row["label"].upper(),
        cluster=_whole_number(row, "cluster", line),
        merge_into=_whole_number(row, "merge_into", line),
        beats=_whole_number(row, "beats", line),
        start_s=seconds_of(row["start_s"], "", line) if row["start_s"] else math.nan,
        end_s=seconds_of(row["end_s"], "", line) if row["end_s"] else math.nan,
        checksum=row["checksum"].lower(),
        action=row["action"].lower(),
        event=row["event"].lower(),
    )
    if fault := _fault(correction, typed_label=row["label"]):
        raise InputError(f"line {line}: {fault}")
    if (correction.action, correction.event) == ("mark", "unreadable"):
        return correction._replace(label="X", action="", event="")
    return correction


def _fault(row: Correction, typed_label: str) -> str:
    """Return why the cells of a row do not go together; empty if they do."""
    has_start, has_end = not math.isnan(row.start_s), not math.isnan(row.end_s)
    if row.action in EVENTS:
        if row.event not in EVENTS[row.action]:
            return f"`{row.action}` needs an event, one of {', '.join(EVENTS[row.action])}"
        if row.label or not has_end:
            return f"`{row.action}` needs a start_s and an end_s, and no label"
    elif row.action not in ("", "add"):
        return f"the action '{row.action}' is none of add, {', '.join(EVENTS)}"
    elif row.event:
        return f"an event needs an action, one of {', '.join(EVENTS)}"
    if row.action == "add" and (has_end or not has_start):
        return "`add` needs a start_s alone"
    if row.label not in ("", *LABELS):
        return f"the label '{typed_label}' is none of {', '.join(LABELS)}"
    if bool(row.cluster) == has_start:
        return "give either a cluster or a start_s"
    if has_end and not row.end_s > row.start_s:
        return "end_s needs a start_s before it"
    if has_start and (row.merge_into or not (row.label or row.event)):
        return "a time needs a label, and cannot be merged"
    return ""


def _whole_number(row: dict[str, str], name: str, line: int) -> int:
    number = to_number(row[name]) if row[name] else 0
    if number is None or number % 1 or (row[name] and number < 1):
        raise InputError(f"line {line}: {name} is '{row[name]}', not a whole number from 1 up")
    return int(number)
