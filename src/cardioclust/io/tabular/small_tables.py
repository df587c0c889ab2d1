"""Small tables with known column names, such as sample sheets, read as rows of text."""

import csv
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from cardioclust.io.tabular.text import head_lines, key, open_text, tidy

DELIMITERS = ("\t", ";", "|", ",")
HEADER_WITHIN_LINES = 50


@dataclass(frozen=True)
class Rows:
    """The header and the filled rows of a small table, as text."""

    header: list[str]
    cells: dict[int, list[str]]
    """By line number; each row is at least as long as the header."""
    delimiter: str


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line into tidied cells. The delimiter " " stands for any run of blanks."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [tidy(cell) for cell in cells]


def _find_header(lines: list[str], known: Collection[str]) -> tuple[int, str]:
    """Return the line index and the delimiter that give the most known column names."""
    scores = {}
    for number, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        for delimiter in reversed(DELIMITERS):
            names = [key(cell) for cell in split_line(line, delimiter)]
            hits = len({name for name in names if name in known})
            scores[number, delimiter] = (hits, 0 if hits else sum(map(bool, names)))
    return max(scores, key=lambda choice: scores[choice])


def read_rows(path: Path, known: Collection[str]) -> Rows:
    """Read the filled rows under a table's header, which titles and comments may precede.

    `known` holds the expected column names, as `key` spells them, by which the header is found.
    """
    start, delimiter = _find_header(head_lines(path), known)
    with open_text(path) as file:
        for _ in range(start):
            file.readline()
        header = split_line(file.readline().rstrip("\n").lstrip("#"), delimiter)
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
        cells = {}
        for raw in reader:
            row = [tidy(cell) for cell in raw]
            comment = any(row) and row[0].startswith("#") and not any(row[1:])
            if any(row) and not comment and row != header:
                cells[start + 1 + reader.line_num] = row + [""] * (len(header) - len(row))
    return Rows(header, cells, delimiter)
