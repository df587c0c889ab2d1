"""Open a file as text however it was saved. Standard library only: this runs at start-up."""

import codecs
import gzip
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO, cast

from cardioclust.core.errors import InputError
from cardioclust.io.tabular.data_frames import frame_text, is_data_frame
from cardioclust.io.tabular.workbook import ZIP_MAGIC, read_workbook

HEAD_CHARACTERS = 2**18
"""This much of a file's start is read to tell its format and layout."""
_GZIP_MAGIC = b"\x1f\x8b"
_OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    failed = cast(UnicodeDecodeError, error)
    return failed.object[failed.start : failed.end].decode("cp1252", "replace"), failed.end


# Byte by byte, so that one accent far down a long file needs no second pass.
codecs.register_error("cardioclust-1252", _as_windows_1252)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open a file as text with plain line ends, gzipped or not, and detect its encoding.

    A workbook or a binary table comes as CSV.
    """
    with path.open("rb") as file:
        head = file.read(1024)
    if head.startswith(_OLD_EXCEL_MAGIC):
        raise InputError("an old or password-protected Excel file. Save it as xlsx or CSV.")
    if head.startswith(ZIP_MAGIC):
        yield io.StringIO(read_workbook(path).csv)
        return
    if is_data_frame(path, head):
        yield io.StringIO(frame_text(path, head))
        return
    with gzip.open(path) if head.startswith(_GZIP_MAGIC) else path.open("rb") as stream:
        encoding = _encoding(stream.read(1024))
        stream.seek(0)
        errors = "cardioclust-1252" if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(stream, encoding, errors) as text:
            yield text


def head_lines(path: Path) -> list[str]:
    """Return a file's first lines, or raise InputError if it is empty or not text."""
    with open_text(path) as file:
        head = file.read(HEAD_CHARACTERS)
    if not head.strip("\0\x1a \t\n\ufeff"):
        raise InputError("the file is empty")
    if len(_CONTROL.findall(head[:4096].rstrip("\0"))) > 8:
        raise InputError(
            "not text, and not a binary format that cardioclust reads. Export it as EDF or CSV."
        )
    lines = head.split("\n")
    return lines[:-1] if len(head) == HEAD_CHARACTERS and len(lines) > 1 else lines


def tidy(cell: str) -> str:
    """Strip blanks and invisible marks from around a cell, and compose its accents."""
    return unicodedata.normalize("NFC", cell.strip().strip("\ufeff\u200b\x1a\0").strip())


def padded(cells: list[str], length: int) -> list[str]:
    """Return exactly `length` cells, by cutting off the last or adding empty ones."""
    return (cells + [""] * length)[:length]


def key(name: str) -> str:
    """Normalise a name's case and separators: `Patient ID` gives `patient_id`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"
