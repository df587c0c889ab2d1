"""The pages of a user's recordings, and their signal."""

import os
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote

from cardioclust.io.output.atomic import write_text
from cardioclust.pipeline.record_tables import FOLDER, RecordEntry
from cardioclust.report.page import render_record_page
from cardioclust.report.recording.headlines import headline_view
from cardioclust.report.recording.layout import page_context


def write_pages(
    records: list[RecordEntry], results: Path, pdf: bool
) -> tuple[list[dict[str, Any]], dict[str, Any] | None]:
    """Write each record's page and signal files, and with `pdf` its printout.

    Return the rows of the table of records, and the page's content if there is only one record.
    That page is not written here.
    """
    shutil.rmtree(results / FOLDER, ignore_errors=True)
    (results / FOLDER).mkdir(parents=True)
    only_page = None
    for record in records:
        address = f"{FOLDER}/{record.dataset}/{record.stem.name}"
        if record.stem.is_dir():
            shutil.copytree(record.stem, results / address, copy_function=_link_or_copy)
        if pdf:
            # Matplotlib takes a second to load.
            from cardioclust.report.recording.printout import write_printout

            write_printout(record.facts(), results / FOLDER / f"{_pdf_stem(record, records)}.pdf")
        if len(records) == 1:
            only_page = page_context(record.facts(), quote(address), record.headlines)
        else:
            page = page_context(record.facts(), quote(record.stem.name), record.headlines)
            write_text(results / record.row["page"], render_record_page(page))
    rows = [record.row | {"headlines": headline_view(record.headlines)} for record in records]
    return rows, only_page


def _pdf_stem(record: RecordEntry, records: list[RecordEntry]) -> str:
    """The record's name, after that of its dataset if there are several."""
    if records[0].dataset == records[-1].dataset:
        return record.stem.name
    return f"{record.dataset}-{record.stem.name}"


def _link_or_copy(source: str, target: str) -> None:
    """Make a hard link, which takes no room, or a copy where the file system allows none."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
