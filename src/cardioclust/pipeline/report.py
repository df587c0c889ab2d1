"""The `write_report` rule: the page, and the tables that cover the whole run."""

import json
import platform
import re
from collections.abc import Sequence
from importlib.metadata import requires, version
from operator import itemgetter
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError
from cardioclust.evaluation.scoreboard.table import COLUMNS, THIS_RUN, Row, scoreboard_rows
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import write_rows
from cardioclust.pipeline.figure_index import read_listings
from cardioclust.pipeline.pages import write_pages
from cardioclust.pipeline.record_tables import write_record_tables
from cardioclust.pipeline.study_page import write_study
from cardioclust.pipeline.views import read_index
from cardioclust.pipeline.work_files import read_json
from cardioclust.report.page import render_report
from cardioclust.studies import NAMES

CLAIM_COLUMNS = (
    "study,claim,published,measured,dataset,simulated,verdict,rule,turns_on,by_construction"
)


def write_report(
    summaries: list[str],
    figures: list[str],
    views: list[str],
    config: dict[str, Any],
    page: str,
    scored: Sequence[str] = (),
) -> None:
    """Write the run's tables and pages beside `page`, which comes last.

    The lists name the cohorts' summaries, their listings of figures, the folders that the
    batches left for the records' pages, and the parts of the scoreboard.
    """
    cohorts = list(map(read_json, summaries))
    folder = Path(page).parent
    claims = [_origin(cohort) | claim for cohort in cohorts for claim in cohort["claims"]]
    findings = [_origin(c) | {"finding": finding} for c in cohorts for finding in c["findings"]]
    unread = [row for folder in views for row in read_index(folder)["skipped"]]
    skipped = sorted(unread, key=itemgetter("dataset", "record"))
    skipped += [row for cohort in cohorts for row in cohort["skipped"]]
    provenance = _provenance(cohorts, config)
    write_rows(folder / "claims.csv", CLAIM_COLUMNS.split(","), claims)
    write_rows(folder / "findings.csv", ("study", "dataset", "simulated", "finding"), findings)
    write_rows(folder / "skipped.csv", ("study", "dataset", "record", "file", "cause"), skipped)
    write_text(folder / "provenance.json", json.dumps(provenance, indent=1, ensure_ascii=False))
    rows: list[dict[str, Any]] = []
    only_page = None
    if views:
        records = write_record_tables(views, cohorts, config, folder)
        rows, only_page = write_pages(records, folder, config["report"]["pdf"])
    drawn = read_listings(figures)
    write_study(cohorts, drawn, skipped, folder)
    parts = list(map(read_json, scored))
    board = _write_scoreboard(parts, folder) if parts else []
    used = [name for part in parts for name in part["datasets"]]
    pages = render_report(cohorts, drawn, provenance, skipped, rows, only_page, board, used)
    for study in NAMES:
        (folder / f"{study}.html").unlink(missing_ok=True)
    for name, html in pages.items():
        write_text(folder / name, html)


def _write_scoreboard(parts: list[dict[str, Any]], folder: Path) -> list[Row]:
    """Write `scoreboard.csv`, and return the rows that this run measured."""
    measured = {job: scores for part in parts for job, scores in part["measured"].items()}
    notes = {job: note for part in parts for job, note in part["notes"].items()}
    if not any(part["datasets"] for part in parts):
        raise InputError("physionet_source holds none of the scoreboard's databases")
    rows = scoreboard_rows(measured, notes)
    write_rows(folder / "scoreboard.csv", COLUMNS, rows)
    return [row for row in rows if row["source"] == THIS_RUN]


def _origin(cohort: dict[str, Any]) -> dict[str, Any]:
    simulated = int(cohort["simulated"])
    return {"study": cohort["study"], "dataset": cohort["name"], "simulated": simulated}


def _provenance(cohorts: list[dict[str, Any]], config: dict[str, Any]) -> dict[str, Any]:
    required = [line for line in requires("cardioclust") or [] if "extra" not in line]
    packages = ["cardioclust", *(re.split(r"[^\w-]", line)[0] for line in required)]
    seeds: dict[str, Any] = {"root": config["seed"], "cohorts": {}, "records": {}}
    inputs: dict[str, Any] = {}
    for cohort in cohorts:
        seeds["cohorts"][cohort["name"]] = cohort["seed"]
        for row in cohort["records"]:
            seeds["records"][row["record"]] = row["seed"]
            record = inputs.setdefault(row["dataset"], {}).setdefault(row["record"], {})
            record |= {"sha256": row["sha256"], "notes": row["notes"]}
    # A mirror's address may carry a password, and this file gets shared.
    source = re.sub(r"://[^/]*@", "://", config["physionet_source"])
    return {
        "versions": {"python": platform.python_version(), **{p: version(p) for p in packages}},
        "platform": f"{platform.system()} {platform.machine()}",
        "config": config | {"physionet_source": source},
        "seeds": seeds,
        "inputs": inputs,
    }
