"""Work out, from its first lines, how a delimited file is laid out."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, pairwise, zip_longest
from pathlib import Path
from statistics import median

from cardioclust.core.errors import InputError
from cardioclust.io.tabular.dates import CLOCK, is_date
from cardioclust.io.tabular.headings import MILLIVOLTS, SECONDS, Role, role_of, with_units
from cardioclust.io.tabular.numbers import (
    MISSING,
    decimal_mark,
    thousands_mark,
    to_number,
    unit_after,
)
from cardioclust.io.tabular.small_tables import DELIMITERS, split_line
from cardioclust.io.tabular.text import key, padded, tidy

ONE_COLUMN = "\x1f"
"""A delimiter that no file holds."""
COMMENT = r"[ \t\"]*(?:#(?![A-Z/0]+[!?]|N/A|NV|\w+\"?[,;\t|][^,;\t|\n])|//|%)"
"""Starts a comment line; `#N/A` and an id such as `#12` do not."""
_SAMPLE_LINES = 400
"""The layout is judged from this many first filled lines."""
_UNITS = {*MILLIVOLTS, *SECONDS, "bpm", "kg", "mmhg", "h_mm_ss_mmm", "hh_mm_ss_mmm", "hh_mm_ss"}
_LIST = re.compile(r"\[\d[\d., ;]*\]")
_PERSONAL = re.compile(r"(patient_?|last_?|first_?|sur)?name|nom|nombre|.*birth.*|dob")


@dataclass(frozen=True)
class Layout:
    """How a delimited file is laid out: its delimiter, header, columns and number format."""

    path: Path
    delimiter: str
    """A space stands for any run of blanks."""
    names: list[str]
    """One a column; empty where there is none."""
    header_line: str
    preamble: list[str]
    """Every line above the data. It may hold a person's name."""
    columns: list[list[str]]
    """The first cells of each column."""
    decimal: str
    thousands: list[str]
    regular: bool
    """Whether every row seen has a cell for each column."""
    suffixes: dict[int, str] = field(default_factory=dict)
    """The unit that the cells of a column end in."""
    across: str = ""
    """The delimiter of a series that was written as one long row."""
    select: Callable[[str], str] = str
    """Rewrites a block of text before it is parsed. Each row in it follows a line end."""
    skipped: int = 0
    """How many lines with numbers lie between the heading and the data."""


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Return whether a cell is a number, a bracketed list of numbers, a date or a time."""
    if cell in MISSING or not re.search(r"\d", cell):
        return False
    if to_number(cell.removesuffix(unit_after(cell))) is not None or _LIST.fullmatch(cell):
        return True
    return bool(CLOCK.match(cell.lstrip("'["))) or is_date(cell)


def find_layout(path: Path, lines: list[str], one_column: bool = False) -> Layout:
    """Work out a delimited file's layout from `lines`, its first lines.

    With `one_column`, no delimiter is looked for. A file with no numbers raises InputError.
    """
    with_cells = (i for i, line in enumerate(lines) if tidy(line).strip(',;|\t "'))
    filled = list(islice(with_cells, _SAMPLE_LINES))
    uncommented = [i for i in filled if not re.match(COMMENT, lines[i])]
    if not uncommented:
        raise InputError("the file holds no data")
    if across := _as_one_row(path, lines, uncommented):
        return across
    with_numbers = [i for i in uncommented if re.search(r"\d|nan", lines[i], re.IGNORECASE)]
    candidates = with_numbers or uncommented
    body = candidates[len(candidates) // 2 :]  # The later half lies below any titles.
    delimiter = ONE_COLUMN
    if not one_column:
        delimiter = _delimiter([lines[i] for i in body], lines[uncommented[0]])
    rows = {i: split_line(lines[i], delimiter) for i in uncommented}
    typical = _transpose([rows[i] for i in body])
    value_columns = [j for j, cells in enumerate(typical) if _mostly_values(cells)]
    if not value_columns:
        blank = any(cell.lower() in ("nan", "na") for cell in rows[uncommented[-1]])
        raise InputError("every value is missing (NaN)" if blank else "the file holds no numbers")
    used_columns = sum(map(any, typical))
    first = next(
        (i for i in uncommented if _is_data(rows[i], value_columns, used_columns)), body[0]
    )
    header, names = _header(lines, [i for i in filled if i < first], delimiter, used_columns)
    has_header = header >= 0
    for i in reversed([i for i in uncommented if header < i < first]):
        is_sparse = _is_sparse_data(rows[i], value_columns, has_header)
        if not (is_sparse or _lacks_its_time(rows[i], typical, has_header)):
            break
        first = i
    between = [rows[i] for i in uncommented if 0 <= header < i < first]
    data = [
        rows[i] for i in uncommented if (i >= first and lines[i] != lines[header]) or i == first
    ]
    if _has_row_names(names, data):
        names = ["", *names]
    usual_width = Counter(map(len, data)).most_common(1)[0][0]
    width = max(len(names), usual_width)
    columns = _transpose([padded(row, width) for row in data])
    suffixes = _strip_units(columns, value_columns)
    decimal = decimal_mark([cell for cells in columns for cell in cells])
    return Layout(
        path=path,
        delimiter=delimiter,
        names=padded(names, width),
        header_line=lines[header] if has_header else "",
        preamble=lines[:first],
        columns=columns,
        decimal=decimal or ".",
        thousands=[thousands_mark(cells, decimal, delimiter) for cells in columns],
        regular=all(len(row) == width for row in data[:-1]),
        suffixes=suffixes,
        skipped=sum(any(map(is_value, row)) for row in between),
    )


def _transpose(rows: list[list[str]]) -> list[list[str]]:
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


def _strip_units(columns: list[list[str]], value_columns: list[int]) -> dict[int, str]:
    """Remove in place the unit that a column's cells end in, and return those units by column."""
    suffixes = {}
    for j, cells in enumerate(columns):
        if j in value_columns:
            suffixes[j] = unit_after(next(filter(None, cells), ""))
            columns[j] = [cell.removesuffix(suffixes[j]) for cell in cells]
    return suffixes


def _mostly_values(cells: list[str]) -> bool:
    present = [cell for cell in cells[:60] if cell not in MISSING]
    if not present:
        return any(cell.lower() == "nan" for cell in cells)
    return 2 * sum(map(is_value, present)) >= len(present)


def _as_one_row(path: Path, lines: list[str], uncommented: list[int]) -> Layout | None:
    """Return the layout of a series written as one long row; None for any other file."""
    if len(uncommented) > 3 or any(len(lines[i]) > 100 for i in uncommented[:-1]):
        return None
    for delimiter in (*DELIMITERS, " "):
        cells = split_line(lines[uncommented[-1]][:4000].strip("[] "), delimiter)[:-1]
        if len(cells) > 20 and all(to_number(cell) is not None for cell in cells):
            return Layout(
                path=path,
                delimiter=ONE_COLUMN,
                names=[""],
                header_line="",
                preamble=lines[: uncommented[-1]],
                columns=[cells],
                decimal=decimal_mark(cells) or ".",
                thousands=[""],
                regular=True,
                across=delimiter,
            )
    return None


def _heads_intervals(line: str, delimiter: str) -> bool:
    names = split_line(line, delimiter)
    return len(names) > 1 and Role.RR in map(role_of, names)


def _delimiter(lines: list[str], first_line: str) -> str:
    # The heading's delimiter comes first, since another may part the intervals within a cell.
    likeliest_first = sorted(DELIMITERS, key=lambda mark: not _heads_intervals(first_line, mark))
    for delimiter in (*likeliest_first, " "):
        rows = [split_line(line, delimiter) for line in lines[:60]]
        split = [row for row in rows if len(row) > 1]
        rows_with_values = sum(
            any(is_value(cell) or cell.lower() == "nan" for cell in row) for row in split
        )
        if rows_with_values < 0.6 * len(rows):
            continue
        if delimiter == "," and _commas_are_in_numbers(lines, first_line):
            return ONE_COLUMN
        if delimiter == " " and all(is_value(tidy(line)) for line in lines[:60]):
            dated = all(len(row) > 2 for row in split) and CLOCK.search(lines[0])
            return " " if dated or CLOCK.match(lines[0].strip()) else ONE_COLUMN
        return delimiter
    return ONE_COLUMN


def _commas_are_in_numbers(lines: list[str], first_line: str) -> bool:
    """Tell `0,812` and `-145,098`, one number each, from `0,995` and `995,1011`, two columns."""
    pairs = [line.strip().split(",") for line in lines if "," in line]
    numbers = [re.fullmatch(r"\s*[-+−]?\d+,\d+([eE][-+]?\d+)?\s*", ",".join(p)) for p in pairs]
    if sum(map(bool, numbers)) < max(1, len(pairs) - 2):
        return False
    pairs = [pair for pair, number in zip(pairs, numbers, strict=True) if number]
    wholes = [int(whole.replace("−", "-")) for whole, _ in pairs]
    if len(pairs) < len(lines) - 2 or any(re.match(r"0\d", part) for _, part in pairs):
        return True
    if len(wholes) > 2 and all(a < b for a, b in pairwise(wholes)):
        return False
    if not is_value(first_line.strip()) and not re.search(r"\d{3}", first_line):
        return first_line.count(",") != 1
    return max(map(abs, wholes)) < 10 or all(len(part) == 1 for _, part in pairs)


def _is_data(row: list[str], value_columns: list[int], used_columns: int) -> bool:
    cells = [row[j] for j in value_columns if j < len(row) and row[j] not in MISSING]
    values = sum(map(is_value, cells))
    key_and_value = used_columns > 2 and sum(map(bool, row)) <= 2
    return 2 * values > len(cells) and not key_and_value and not _is_heading(row, value_columns)


def _is_heading(row: list[str], value_columns: list[int]) -> bool:
    """Return whether a row with numbers still belongs above the data.

    That is a row such as `Range=`, or a count or a column number with no time beside it.
    """
    return row[0].endswith(("=", ":")) or (value_columns[0] == 0 and not row[0])


def _is_sparse_data(row: list[str], value_columns: list[int], has_header: bool) -> bool:
    """Return whether a row just above the first full one is data with most cells missing."""
    cells = [row[j] for j in value_columns if j < len(row)]
    if all(cell in MISSING for cell in row):
        return any(re.search("[a-z]", cell.lower()) for cell in row)
    if not has_header or _is_heading(row, value_columns):
        return False
    return any(map(is_value, cells)) and all(cell in MISSING or is_value(cell) for cell in cells)


def _lacks_its_time(row: list[str], typical: list[list[str]], has_header: bool) -> bool:
    """Return whether a row is like the data but for an empty or unreadable first cell."""
    if len(row) < 2 or row[0].endswith(("=", ":")) or not (has_header or row[0] in MISSING):
        return False
    if row[1:] == [str(number) for number in range(len(row) - 1)]:  # As pandas heads its columns.
        return has_header
    alike = []
    for cell, cells in zip(row[1:], typical[1:], strict=False):
        values = [x for x in map(to_number, cells) if x is not None and not math.isnan(x)]
        if values and cell not in MISSING:
            margin = max(max(values) - min(values), abs(median(values)) / 2)
            low, high = min(values) - margin, max(values) + margin
            value = to_number(cell)
            alike.append(value is not None and low <= value <= high)
    return bool(alike) and all(alike)


def _has_row_names(names: list[str], data: list[list[str]]) -> bool:
    """Return whether the first column has no heading and numbers the rows, as R writes it."""
    if not names or not all(names) or any(len(row) != len(names) + 1 for row in data[:-1]):
        return False
    numbers = [int(row[0]) if row[0].isdecimal() else 0 for row in data]
    counts = numbers[0] > 0 and all(0 < b - a < 20 for a, b in pairwise(numbers))
    return counts and data[0][-1] != "" and role_of(names[0]) not in (Role.TIME, Role.COUNTER)


def _header(
    lines: list[str], above: list[int], delimiter: str, used_columns: int
) -> tuple[int, list[str]]:
    """Return the header's line, or -1, and its names with any units from a line below them."""
    units: list[str] = []
    comments_last = sorted(above, key=lambda i: (bool(re.match(COMMENT, lines[i])), -i))
    for i in comments_last:
        names = _names(lines[i], delimiter)
        present = [name for name in names if name not in MISSING]
        wide_enough = (
            len(present) >= max(2, used_columns / 2) or used_columns == 1 or not any(names[:1])
        )
        if not wide_enough or not present or 2 * sum(map(is_value, present)) >= len(present):
            continue
        if len(present) == 2 == used_columns and _PERSONAL.fullmatch(key(present[0])):
            continue
        bracketed = [name[0] in "([" or key(name) in _UNITS for name in present]
        if not units and 2 * sum(bracketed) > len(present) and i != comments_last[-1]:
            units = [name.strip("()[]") for name in names]
            continue
        return i, with_units(names, padded(units, len(names)))
    return -1, units


def _names(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*(#|%|//)(?![,;\t|]) *", "", line)
    if delimiter == " ":
        names = re.findall(r"""(?:'.*?'|".*?"|\S+)(?: [(\[]\S+)?""", line)  # With any unit.
        return [name.strip("'\"") for name in names]
    return [name.strip("'") for name in split_line(line, delimiter)]
