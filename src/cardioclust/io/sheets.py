"""Sample sheets: one row a file, with the options that say how to read it."""

import math
import os
import unicodedata
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.io.file_errors import errors_naming
from cardioclust.io.formats.wfdb.files import record_file, record_name
from cardioclust.io.limits import MIN_FS_HZ
from cardioclust.io.output.safe_text import without_formula_guard
from cardioclust.io.sample import TABLES, Sample
from cardioclust.io.tabular.numbers import to_number
from cardioclust.io.tabular.small_tables import read_rows
from cardioclust.io.tabular.text import key

COLUMNS = tuple(field.name for field in fields(Sample) if field.name != "labels")
LABEL = "label_"
_ALIASES = {"file": "path"}
_CHOICES = {"unit": ("ms", "s"), "dates": ("day-first", "month-first")}


def read_sheet(path: Path) -> list[Sample]:
    """Read the samples of a CSV, TSV or xlsx sheet, and make their paths absolute."""
    with errors_naming(path):
        rows = read_rows(path, {*COLUMNS, *_ALIASES})
        columns = _checked_columns(rows.header)
        folder = path.absolute().parent
        samples: dict[str, Sample] = {}
        lines: dict[str, int] = {}
        for line, cells in rows.cells.items():
            try:
                sample = _parse_sample(columns, cells, folder)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
            if lines.setdefault(sample.record, line) != line:
                raise InputError(
                    f"lines {lines[sample.record]} and {line} are both named '{sample.record}'. "
                    "Give each its own name in a `record` column."
                )
            samples[sample.record] = sample
        if not samples:
            raise InputError("the sample sheet lists no files")
        return _unify_spelling(list(samples.values()))


def _unify_spelling(samples: list[Sample]) -> list[Sample]:
    """Unify the spelling of groups and conditions: of `Control` and `control`, the first wins."""
    first: dict[tuple[str, str], str] = {}

    def spelling(column: str, typed: str) -> str:
        return first.setdefault((column, unicodedata.normalize("NFKC", typed).casefold()), typed)

    return [
        replace(
            sample,
            group=spelling("group", sample.group),
            condition=spelling("condition", sample.condition),
        )
        for sample in samples
    ]


def _checked_columns(header: list[str]) -> list[str]:
    columns = [_ALIASES.get(key(name), key(name)) for name in header]
    for name, column in zip(header, columns, strict=True):
        if column and column not in COLUMNS and not column.startswith(LABEL):
            raise InputError(
                f"unknown column '{name}'. {did_you_mean(column, COLUMNS)} "
                f"Start a column of your own with {LABEL}."
            )
        if column and columns.count(column) > 1:
            raise InputError(f"the column '{column}' appears twice")
    if "path" not in columns:
        raise InputError("a sample sheet needs a `path` column")
    return columns


def _parse_sample(columns: list[str], cells: list[str], folder: Path) -> Sample:
    if any(cells[len(columns) :]):
        raise InputError("more cells than columns. Put quotes around a cell that holds commas.")
    row = dict(zip(columns, cells, strict=False))
    values: dict[str, Any] = {
        name: without_formula_guard(row[name]) for name in COLUMNS if row.get(name)
    }
    if "path" not in values:
        raise InputError("the path is empty")
    for name in {"path", *TABLES} & values.keys():
        values[name] = _absolute(values[name], folder)
    file = record_file(Path(values["path"]))
    values["path"] = str(file)
    values.setdefault("record", record_name(file))
    if "fs" in values:
        values["fs"] = _parse_rate_hz(values["fs"])
    for name, choices in _CHOICES.items():
        if name in values:
            values[name] = key(values[name]).replace("_", "-")
            if values[name] not in choices:
                raise InputError(f"{name} is '{row[name]}'. {did_you_mean(row[name], choices)}")
    labels = {name.removeprefix(LABEL): row[name] for name in row if name.startswith(LABEL)}
    return Sample(**values, labels=labels)


def _absolute(typed: str, folder: Path) -> str:
    path = folder / (Path(typed).expanduser() if typed.startswith("~/") else typed)
    if not os.path.lexists(path):
        # Written on Windows, or the file's accents were stored apart, as macOS does.
        if "\\" in typed:
            path = folder / typed.replace("\\", "/")
        decomposed = Path(unicodedata.normalize("NFD", str(path)))
        path = decomposed if os.path.lexists(decomposed) else path
    return str(path.parent.resolve() / path.name if ".." in path.parts else path)


def _parse_rate_hz(typed: str) -> float:
    number = typed.casefold().removesuffix("hz").strip()
    fs = to_number(number) or math.nan
    if fs < MIN_FS_HZ:  # Then 1,000 is a thousand.
        fs = to_number(number, "," if "," in number else ".") or math.nan
    if not 0 < fs < math.inf:
        raise InputError(f"fs is '{typed}', not a sampling rate in Hz")
    return fs
