"""Several tables as one Excel workbook, with the same bytes every time."""

import io
import re
import zipfile
from collections.abc import Mapping
from itertools import chain
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from cardioclust.io.output.atomic import write_zip

COLUMN_WIDTH = 14
"""In characters, unless the heading is longer."""
_DATES = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet for each table. Text stays text, even if it looks like a formula."""
    book = Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in (table.columns, *table.astype(object).where(table.notna(), None).to_numpy()):
            sheet.append(
                [ILLEGAL_CHARACTERS_RE.sub("", c) if isinstance(c, str) else c for c in row]
            )
        for cell in chain.from_iterable(sheet):
            if cell.data_type in ("f", "e"):  # Taken for a formula or an error.
                cell.data_type = "s"
        for cell in sheet[1]:
            width = max(COLUMN_WIDTH, len(cell.value) + 2)
            sheet.column_dimensions[cell.column_letter].width = width
        sheet.freeze_panes = "B2"
    saved = io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as parts:
        write_zip(path, {name: _DATES.sub(b"", parts.read(name)) for name in parts.namelist()})
