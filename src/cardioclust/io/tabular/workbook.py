"""An xlsx workbook as CSV text, so that one parser reads every table."""

import csv
import io
import re
import warnings
import zipfile
from datetime import datetime, time
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from cardioclust.core.errors import InputError
from cardioclust.io.limits import MAX_WORKBOOK_BYTES, check_bytes

ZIP_MAGIC = b"PK\x03\x04"


class Sheet(NamedTuple):
    """One sheet as CSV text, with a note if other sheets were passed over."""

    csv: str
    notes: tuple[str, ...]


def read_workbook(path: Path) -> Sheet:
    """Return as CSV text the first visible sheet that is not a mere cover sheet."""
    status = path.stat()
    return _read_workbook(path, status.st_mtime_ns, status.st_size)


def opening_text(path: Path) -> str:
    """Return a workbook's first strings, as a hint of its headings without loading it."""
    text = b""
    with zipfile.ZipFile(path) as archive:
        with_strings = {"xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"}
        for name in sorted(with_strings.intersection(archive.namelist())):
            with archive.open(name) as member:
                text += b" ".join(re.findall(rb"<t[^>]*>([^<]*)</t>", member.read(4096)))
    return text.decode(errors="replace")


@lru_cache(maxsize=1)
def _read_workbook(path: Path, changed_ns: int, size: int) -> Sheet:
    """Convert a workbook, cached until it changes: a reader opens its file several times."""
    import openpyxl

    _check_archive(path)
    text = io.StringIO()
    # It warns of styles and extensions, which do not matter here.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        filled = [_filled_cells(sheet) for sheet in sheets]
        first = next(i for i, count in enumerate(filled) if 3 * count >= max(filled))
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows([_cell_text(cell) for cell in row] for row in sheets[first].iter_rows())
    note = f"Only sheet {first + 1} of the workbook's {len(sheets)} was read."
    return Sheet(text.getvalue(), (note,) if sum(map(bool, filled)) > 1 else ())


def _check_archive(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except zipfile.BadZipFile:
        raise InputError("the workbook is truncated or damaged") from None
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError("an archive, but not an xlsx workbook. Unpack it, or save it as CSV.")
    check_bytes(sum(member.file_size for member in members), MAX_WORKBOOK_BYTES, "a workbook")


def _filled_cells(sheet: Any) -> int:
    sheet.reset_dimensions()  # Some programs write a wrong size.
    rows = sheet.iter_rows(max_row=100, values_only=True)
    return sum(value is not None for row in rows for value in row)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # An id shown as 007.
    return "" if value is None else str(value).replace("\n", " ")
