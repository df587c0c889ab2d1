"""Numbers as they are typed: decimal commas, grouped thousands, and words for a missing value."""

import math
import re
import unicodedata
from collections.abc import Sequence
from statistics import median

MISSING = frozenset(
    spelling
    for word in (
        "", "-", "--", "---", "–", "—", ".", "?", "NA", "N/A", "n.a.", "NaN", "-nan", "<NA>",
        "null", "None", "nil", "missing", "n.d.", "ND", "unknown", "#N/A", "#NV", "#DIV/0!",
        "#VALUE!", "#NUM!", "#REF!", "#NULL!",
    )
    for spelling in (word, word.lower(), word.upper(), word.title())
)  # fmt: skip
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)
_SPACERS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))|\s*%$|^'")
_UNIT = re.compile(r"(?<=\d)\s?(m?s|sec|min|h|[mµμu]?V|bpm|kg|lbs?|[ck]?m|mmHg|kcal|°C)$", re.I)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_DECIMAL = {mark: re.compile(rf"[-+]?[\d.,]*\{mark}\d+([eE][-+]?\d+)?") for mark in ".,"}


def to_number(cell: str, thousands: str = "") -> float | None:
    """Return a cell's value, NaN if it is missing, or None if it is other text.

    `thousands` is the mark that groups thousands. Any other comma is a decimal mark.
    """
    if cell in MISSING:
        return math.nan
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = _SPACERS.sub("", cell)
    if "," in cell and "." in cell:
        mark = min(",.", key=cell.rindex)
        if not _GROUPED[mark].fullmatch(cell[: max(map(cell.rindex, ",."))]):
            return None
        cell = cell.replace(mark, "")
    elif thousands and _GROUPED[thousands].fullmatch(cell):
        cell = cell.replace(thousands, "")
    cell = cell.replace(",", ".")
    return float(cell) if _NUMBER.fullmatch(cell) else None


def unit_after(cell: str) -> str:
    """Return the unit typed after a number, as in `812 ms`, with its space; else empty."""
    match = _UNIT.search(cell)
    return match[0] if match else ""


def decimal_mark(cells: Sequence[str]) -> str:
    """Return the mark that these cells prove to be decimal, if any. `1,234` proves nothing."""
    proofs = {
        mark: sum(
            bool(_DECIMAL[mark].fullmatch(cell)) and not _GROUPED[mark].fullmatch(cell)
            for cell in cells
            if cell.count(mark) == 1
        )
        for mark in ".,"
    }
    return max(proofs, key=lambda mark: proofs[mark]) if any(proofs.values()) else ""


def thousands_mark(cells: Sequence[str], file_decimal: str, delimiter: str) -> str:
    """Return the mark that groups the thousands of one column, if any."""
    decimal = decimal_mark(cells) or file_decimal
    if decimal == ".":
        return ","
    for mark in ",.":
        grouped = [cell for cell in cells if _GROUPED[mark].fullmatch(cell)]
        if not grouped or mark == decimal:
            continue
        if decimal or mark == delimiter or any(cell.count(mark) > 1 for cell in grouped):
            return mark
        # Beside 975, the cell 1,114 is no fraction.
        bare = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4]
        if bare and median(bare) > 20 * median(abs(int(cell[:-4])) for cell in grouped):
            return mark
    return ""
