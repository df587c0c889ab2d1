"""The pages of a user's recordings, their signal, and the table of them all."""

import os
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote

from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import write_rows
from cardioclust.pipeline.views import read_view, stored_views
from cardioclust.report.page import render_record_page
from cardioclust.report.recording.facts import COLUMNS, Facts
from cardioclust.report.recording.layout import page_of

FOLDER = "records"


def write_pages(
    views: list[str], cohorts: list[dict[str, Any]], results: Path
) -> tuple[list[dict[str, Any]], dict[str, Any] | None]:
    """Returns the table's rows. A lone recording's page is not written but returned too."""
    if not views:
        return [], None
    shutil.rmtree(results / FOLDER, ignore_errors=True)
    (results / FOLDER).mkdir(parents=True)
    stored, rows, lone = list(stored_views(views)), [], None
    for dataset, record, stem in stored:
        own = [cohort for cohort in cohorts if dataset in cohort["datasets"]]
        glances = {c["study"]: c["glances"][record] for c in own if record in c["glances"]}
        facts = Facts(dataset, any(c["simulated"] for c in own), read_view(stem), glances)
        address = f"{FOLDER}/{dataset}/{stem.name}"
        if stem.is_dir():
            shutil.copytree(stem, results / address, copy_function=_link_or_copy)
        if len(stored) == 1:
            lone, page = page_of(facts, quote(address)), "report.html"
        else:
            page = f"{address}.html"
            write_text(results / page, render_record_page(page_of(facts, quote(stem.name))))
        rows.append(facts.row | {"page": page})
    write_rows(results / f"{FOLDER}.csv", list(COLUMNS), rows)
    return rows, lone


def _link_or_copy(source: str, target: str) -> None:
    """A second name for the same file takes no room, but not every file system allows one."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
