"""Read the columns of a delimited file through pandas' C parser, a block of rows at a time."""

import io
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.io.limits import MAX_TEXT_BYTES, check_bytes
from cardioclust.io.tabular.layout import COMMENT, ONE_COLUMN, Layout, is_value
from cardioclust.io.tabular.numbers import MISSING, to_number
from cardioclust.io.tabular.small_tables import split_line
from cardioclust.io.tabular.text import open_text, tidy

_BLOCK_CHARACTERS = 2**23
_FOOTER_LINES = 12
"""A footer is looked for in this many last lines."""
_FOOTER_CHARACTERS = 2**12
"""A shorter last block is joined to the one before, so that a footer is not split."""
_GAP_ROWS = 5
"""This many empty rows together are missing samples. Fewer are only spacing."""


@dataclass
class Block:
    """Some rows of the wanted columns, by column number."""

    numbers: dict[int, Floats] = field(default_factory=dict)
    texts: dict[int, NDArray[Any]] = field(default_factory=dict)
    text_cells: dict[int, "pd.Series[str]"] = field(default_factory=dict)
    """The text found among the numbers, by row of the block. `numbers` holds NaN there."""
    notes: list[str] = field(default_factory=list)
    """On the lines that were left out at the end of the file."""


def read_blocks(
    layout: Layout,
    numbers: Collection[int],
    texts: Collection[int] = (),
    characters: int = _BLOCK_CHARACTERS,
    footer: bool = False,
) -> Iterator[Block]:
    """Yield a file's rows in blocks, with the columns `numbers` as floats and `texts` as text.

    With `footer`, closing lines that start with text, such as a row of totals, are left out.
    """
    check_bytes(layout.path.stat().st_size, MAX_TEXT_BYTES, "a text file")
    with open_text(layout.path) as file:
        for _ in layout.preamble:
            file.readline()
        characters_read = 0
        following = _whole_rows(file, characters)
        while text := following:
            following = _whole_rows(file, characters)
            if len(following) < _FOOTER_CHARACTERS <= characters:
                text, following = text + following, ""
            characters_read += len(text)
            check_bytes(characters_read, MAX_TEXT_BYTES, "a text file")  # It may be compressed.
            text = _selected(text, layout)
            footer_lines = 0
            if footer and not following and not layout.across:
                text, footer_lines = _without_footer(text, layout)
            text, is_cut = _without_cut_row(text, layout)
            block = _parse(_cleaned(text, layout), layout, numbers, texts)
            if is_cut:
                block.notes.append("The file ends within a row, which was left out.")
            if footer_lines:
                block.notes.append(f"Closing lines that are no data: {footer_lines}.")
            yield block


def line_of(layout: Layout, cell: str) -> str:
    """Return words such as `line 12` for the first row that holds this cell."""
    with open_text(layout.path) as file:
        for number, line in enumerate(file, 1):
            below = number > len(layout.preamble) and cell in line
            if below and cell in split_line(line.rstrip("\n"), layout.delimiter):
                return f"line {number}"
    return "a line"


def _whole_rows(file: TextIO, characters: int) -> str:
    text = file.read(characters) + file.readline()
    if '"' in text and text.count('"') % 2:  # A quoted cell may run over several lines.
        for _ in range(100):
            line = file.readline()
            text += line
            if line.count('"') % 2:
                break
    return text


def _selected(text: str, layout: Layout) -> str:
    text = "\n" + (text if text.isascii() else text.replace("\ufeff", ""))
    if layout.header_line:
        text = text.replace(f"\n{layout.header_line}\n", "\n")
    return layout.select(text).removeprefix("\n")


def _without_footer(text: str, layout: Layout) -> tuple[str, int]:
    """Drop closing lines of text, and count those among them that hold a digit."""
    body, *closing = text.rsplit("\n", _FOOTER_LINES)
    starts_with_value = any(map(is_value, layout.columns[0][:5]))
    kept = len(closing)
    for number in reversed(range(kept)):
        cells = split_line(closing[number], layout.delimiter)
        present = [cell for cell in cells if cell not in MISSING]
        judged = present[:1] if starts_with_value else present
        if any(cells) and (not present or any(map(is_value, judged))):
            break
        kept = number
    if kept == len(closing):
        return text, 0
    numbered = sum(bool(re.search(r"\d", line)) for line in closing[kept:])
    return "\n".join([body, *closing[:kept], ""]), numbered


def _without_cut_row(text: str, layout: Layout) -> tuple[str, bool]:
    """Drop a last row that the end of the file cuts short, and say whether there was one."""
    if text.endswith("\n") or not layout.regular:
        return text, False
    head, _, last = text.rpartition("\n")
    cells = [] if layout.across else split_line(last, layout.delimiter)
    if any(cells) and len(cells) < len(layout.names) and not re.match(COMMENT, last):
        return head, True
    return text, False


def _cleaned(text: str, layout: Layout) -> str:
    """Return the rows, each after a line end, without comments and spacing."""
    if layout.across:
        text = re.sub(rf"[\[\]\s{re.escape(layout.across)}]+", "\n", text)
    text = "\n" + text.rstrip("\n\0\x1a") + "\n"
    if not text.isascii():
        text = text.replace("−", "-")
    if "#" in text or "%" in text or "//" in text:
        text = re.sub(rf"\n{COMMENT}[^\n]*", "", text)

    def keep_gaps(empty: re.Match[str]) -> str:
        rows = empty[0].count("\n")
        return "\n" * rows if rows >= _GAP_ROWS else ""

    quote = "" if layout.delimiter == ONE_COLUMN else '"'  # Alone, "" is how pandas writes NaN.
    return re.sub(rf"\n[,;|\t \n{quote}]*(?=\n)", keep_gaps, text)


def _parse(text: str, layout: Layout, numbers: Collection[int], texts: Collection[int]) -> Block:
    # A spare column catches rows with a cell too many, which pandas would cut off.
    spares = [] if layout.delimiter == ONE_COLUMN else [len(layout.names)]
    header = layout.delimiter.join(map(str, range(len(layout.names) + len(spares))))
    as_text = [*texts, *(j for j in numbers if layout.thousands[j] == ".")]
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.ParserWarning):
            frame = pd.read_csv(
                io.BytesIO((header + text).encode()),
                sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
                usecols=sorted({*numbers, *texts, *spares}),
                dtype={str(j): object for j in as_text},
                decimal="." if layout.delimiter == "," else layout.decimal,
                na_values={str(j): list(MISSING) for j in numbers} | {str(j): [""] for j in spares},
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
                engine="c",
            )
    except pd.errors.ParserError:
        raise InputError("a quote is never closed, so the file may be truncated") from None
    for j in spares:
        _check_spare(frame[str(j)], layout)
    block = Block(texts={j: frame[str(j)].to_numpy(object) for j in texts})
    for j in numbers:
        column = frame[str(j)]
        if column.dtype.kind in "iuf":
            block.numbers[j] = column.to_numpy(float, copy=True)
        else:
            block.numbers[j], block.text_cells[j] = _convert(column, layout, j)
    return block


def _check_spare(spare: "pd.Series[Any]", layout: Layout) -> None:
    extra = [tidy(str(cell)) for cell in spare.dropna().unique()]
    if any(to_number(cell) is not None for cell in extra if cell):
        with open_text(layout.path) as file:
            rows = enumerate((split_line(line.rstrip("\n"), layout.delimiter) for line in file), 1)
            width, above = len(layout.names), len(layout.preamble)
            line = next((n for n, row in rows if n > above and any(row[width:])), "?")
        raise InputError(
            f"line {line} has more cells than the {width} columns. "
            "Put quotes around cells that hold the delimiter."
        )


def _convert(column: "pd.Series[Any]", layout: Layout, j: int) -> tuple[Floats, "pd.Series[str]"]:
    """Parse a column that pandas left as text. Return its numbers, and the other cells by row."""
    codes, distinct = pd.factorize(column)
    cells = [tidy(str(cell)) for cell in distinct]
    suffix = layout.suffixes.get(j, "")
    values = [to_number(cell.removesuffix(suffix), layout.thousands[j]) for cell in cells]
    # The last entries are for code -1, a missing cell.
    is_text = np.array([value is None for value in values] + [False])[codes]
    texts = np.array([*cells, ""], object)[codes[is_text]]
    numbers = np.array([*values, None], float)[codes]
    return numbers, pd.Series(texts, np.flatnonzero(is_text), object)
