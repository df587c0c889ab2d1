"""Logs with several intervals in a row, as a chest strap sends them about once a second."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from math import log
from statistics import median
from typing import NamedTuple

from cardioclust.io.tabular.headings import Role, role_of
from cardioclust.io.tabular.layout import COMMENT, ONE_COLUMN, Layout, find_layout
from cardioclust.io.tabular.numbers import MISSING, to_number
from cardioclust.io.tabular.text import open_text, padded

INTERVAL_RANGES = ((200, 4000), (0.2, 4))
"""What one item of a list can be, in ms or in s."""
_MIN_FITTING_SHARE = 0.9
"""At least this share of the listed items must lie in one of `INTERVAL_RANGES`."""
_ALWAYS_PAIRED_SHARE = 0.8
"""A comma can be a decimal mark only if this share of the rows looks like `844,880`."""
_ALIKE_LOG_RATIO = 0.25
"""Successive intervals differ by less than this. A number and its decimals do not."""
_ONLY_NUMBERS = re.compile(r"\W*\d[\W\dTZ]*")
_BRACKETS = re.compile(r"""^(?:c(?=\()|array)?[\[({"' ]+|[\])}"' ]+$""")
_SEPARATORS = (r"[\s;|:,]+", r",?[\s;|:]+")
"""A comma either parts two intervals, or is the decimal mark of one."""


class IntervalLists(NamedTuple):
    """Where a file lists several intervals in one row."""

    layout: Layout
    body: list[str]
    """The first lines below the preamble."""
    column: int
    separator: str
    """The pattern between two intervals."""


def find_interval_lists(layout: Layout, lines: list[str]) -> IntervalLists | None:
    """Return where a file lists several intervals in one row; None if it never does.

    `lines` are the file's first. A column that is named as intervals is searched to its end.
    """
    roles = [role_of(name) for name in layout.names]
    if layout.across or Role.ECG in roles:
        return None
    # First rows with fewer intervals than most were taken for titles.
    first = len(layout.preamble)
    while first and _ONLY_NUMBERS.fullmatch(lines[first - 1]):
        first -= 1
    body = lines[first:]
    layout = replace(layout, preamble=lines[:first])
    named = [j for j, role in enumerate(roles) if role is Role.RR]
    for j in named or [j for j, role in enumerate(roles) if role is Role.UNKNOWN]:
        rows = _rows(_all_lines(layout) if named else body, layout)
        cells = [" ".join(_split_row(row, layout, j)[1]) for row in rows]
        if separator := _list_separator(cells):
            return IntervalLists(layout, body, j, separator)
    return None


def _all_lines(layout: Layout) -> Iterator[str]:
    """Yield every line below the preamble: a slow heart may give its first list after hours."""
    with open_text(layout.path) as file:
        yield from islice(file, len(layout.preamble), None)


def _rows(lines: Iterable[str], layout: Layout) -> Iterator[list[str]]:
    comment = re.compile(COMMENT)
    kept = (line.strip(" \n") for line in lines if not comment.match(line))
    return csv.reader(kept, delimiter=layout.delimiter, skipinitialspace=True)


def _split_row(row: list[str], layout: Layout, j: int) -> tuple[list[str], list[str], list[str]]:
    """Split a row into the cells before column `j`, those of the intervals, and the rest."""
    later = [name for name in layout.names[j + 1 :] if name]
    if not later:
        # Two full columns with no names may as well be two series.
        end = len(row) if layout.names[j] or not layout.regular else j + 1
    elif re.search(r"\d$", layout.names[j]):  # As in rr1, rr2, rr3.
        stem = layout.names[j].rstrip("0123456789")
        more = sum(name.rstrip("0123456789") == stem for name in later)
        # A last column that is always full is a series of its own.
        end = j + 1 + more if "" in layout.columns[j + more] else j + 1
    else:
        end = max(len(row) - len(later), j + 1)
    return row[:j], row[j:end], row[end:]


def _items(cell: str, separator: str) -> list[str]:
    items = re.split(separator, _BRACKETS.sub("", cell.strip()))
    return [cleaned for item in items if (cleaned := item.strip("\"',")) not in MISSING]


def _list_separator(cells: list[str]) -> str:
    """Return the pattern that separates intervals within cells; empty if they hold no lists."""
    not_plain = [cell for cell in map(str.strip, cells) if not cell.replace(".", "", 1).isdecimal()]
    for separator in _SEPARATORS:
        lists = [items for cell in not_plain if len(items := _items(cell, separator)) > 1]
        values = [value for items in lists for value in map(to_number, items) if value != 0]
        if not values:
            bracketed = any(re.fullmatch(r"[\[({].*\d.*[\])}]", cell) for cell in not_plain)
            return separator if bracketed else ""
        fitting = max(
            sum(value is not None and low <= value <= high for value in values)
            for low, high in INTERVAL_RANGES
        )
        are_intervals = fitting >= _MIN_FITTING_SHARE * len(values)
        if are_intervals and not _are_decimals(not_plain, len(cells)):
            return separator
    return ""


def _are_decimals(cells: list[str], rows: int) -> bool:
    """Return whether cells such as `844,880` are one number each, by their unlike halves."""
    pairs = [match for cell in cells if (match := re.fullmatch(r"(\d+),(\d+)", cell))]
    if len(pairs) < max(_ALWAYS_PAIRED_SHARE * rows, 1):
        return False
    return median(abs(log((int(p[1]) + 1) / (int(p[2]) + 1))) for p in pairs) > _ALIKE_LOG_RATIO


def one_interval_a_row(lists: IntervalLists, newest_first: bool = False) -> Layout:
    """Return a layout that gives each interval its own row.

    With `newest_first`, each list is written out backwards, so that reversing the rows puts all
    intervals in order.
    """
    layout, body, j, separator = lists
    delimiter = "\t" if layout.delimiter == ONE_COLUMN else layout.delimiter

    def unfold(text: str) -> str:
        written = io.StringIO()
        writer = csv.writer(written, delimiter=delimiter, lineterminator="\n")
        for row in _rows(text.split("\n"), layout):
            before, interval_cells, after = _split_row(row, layout, j)
            items = _items(" ".join(interval_cells), separator)[:: -1 if newest_first else 1]
            writer.writerows([*before, item.replace(",", "."), *after] for item in items)
        return "\n" + written.getvalue()

    rows = unfold("\n".join(line for line in body if line != layout.header_line)).split("\n")
    plain = find_layout(layout.path, rows, one_column=layout.delimiter == ONE_COLUMN)
    before, interval_names, after = _split_row(layout.names, layout, j)
    names = padded([*before, interval_names[0], *filter(None, after)], len(plain.names))
    return replace(
        plain, names=names, header_line=layout.header_line, preamble=layout.preamble, select=unfold
    )
