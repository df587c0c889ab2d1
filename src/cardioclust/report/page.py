"""The HTML pages: the report, each study's page, and each recording's where there are several."""

from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from cardioclust.core.errors import WARNING
from cardioclust.evaluation.scoreboard.table import HEADINGS, Row, display_rows
from cardioclust.io.physionet.catalogue import DATABASES
from cardioclust.report.overview import paper_row, verdict_rows, verdict_words
from cardioclust.report.recording.facts import COLUMNS
from cardioclust.studies import NAMES, load_study
from cardioclust.studies.phrases import duration

# Beyond this the page links to a record's figures in place of holding them: it must stay mailable.
EMBEDDED_BYTES = 16_000_000
MAX_LISTED = 200
TEMPLATES = Path(__file__).parent / "templates"
VIEWER = (
    *("record", "words", "spans", "reading", "events", "cleaning", "spectrum", "variability"),
    *("signal", "timeline", "strip", "disclosure", "summary", "hourly", "corrections", "stretch"),
    *("gallery", "queue", "printout", "viewer", "controls"),
)
"""The scripts of a recording's page. They share one scope, in this order."""


def render_report(
    cohorts: list[dict[str, Any]],
    figures: list[dict[str, Any]],
    provenance: dict[str, Any],
    skipped: list[dict[str, str]],
    rows: list[dict[str, Any]],
    page: dict[str, Any] | None,
    board: list[Row],
    scored_datasets: list[str],
) -> dict[str, str]:
    """Return the HTML of `report.html` by that name, and in a reproduction each study's page.

    `rows` are those of `records.csv`. `page` is that of the only recording, if there is one.
    """
    # Tables are shown as text, and the study's figures are on the study page.
    elsewhere = ("table-", "study_")
    embedded = _within_budget([f for f in figures if not f["name"].startswith(elsewhere)])
    datasets = dict.fromkeys(dataset for cohort in cohorts for dataset in cohort["datasets"])
    datasets |= dict.fromkeys(scored_datasets)
    built_in = [d for d in datasets if d in DATABASES and d not in provenance["config"]["datasets"]]
    only_users_data = all(dataset in provenance["config"]["datasets"] for dataset in datasets)
    sections = []
    for name in NAMES:
        if views := [_cohort_view(c, embedded) for c in cohorts if c["study"] == name]:
            study = load_study(name)
            section: dict[str, Any] = {"study": study, "cohorts": views}
            section["verdicts"] = verdict_rows(views)
            section["paper"] = None if only_users_data else paper_row(study, views, figures)
            # Whoever brings recordings came for those. A table of patients has no page of its own.
            section["folded"] = only_users_data and bool(rows) and study.figures_need_paper
            sections.append(section)
    context = {
        "sections": sections,
        "skipped": skipped,
        "only_users_data": only_users_data,
        "board": list(display_rows(board)),
        "board_jobs": {row["job"]: row for row in board}.values(),
        "board_headings": HEADINGS,
        "rows": rows,
        "columns": {k: h for k, h in COLUMNS.items() if h and any(r[k] is not None for r in rows)},
        "page": page,
        "with_paper": any(cohort["with_paper"] for cohort in cohorts),
        "any_simulated": any(cohort["simulated"] for cohort in cohorts),
        "credits": {name: DATABASES[name] for name in built_in},
        "uses_sleepecg": "sleepecg" in datasets,
        "provenance": provenance,
        "max_listed": MAX_LISTED,
    }
    pages = {
        f"{section['study'].name}.html": _render("paper.html", section=section, **context)
        for section in sections
        if not only_users_data
    }
    return pages | {"report.html": _render("report.html", **context)}


def _render(template: str, **context: Any) -> str:
    return _templates().get_template(template).render(context)


def render_record_page(page: dict[str, Any]) -> str:
    """Return the HTML of one recording's page."""
    return _render("record.html", page=page)


def render_study_page(cohorts: list[dict[str, Any]], figures: list[dict[str, Any]]) -> str:
    """Return the HTML of the page that compares HRV between groups and conditions."""
    return _render("comparison.html", cohorts=[_cohort_view(c, figures) for c in cohorts])


@cache
def _templates() -> Environment:
    def script(*names: str) -> Markup:
        files = (TEMPLATES / "scripts" / f"{name}.js" for name in names)
        return Markup("\n".join(file.read_text(encoding="utf-8") for file in files))

    templates = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {
        "viewer_script": script(*VIEWER),
        "report_script": script("report"),
        "verdict_words": verdict_words,
        "WARNING": WARNING,
    }
    templates.filters["cell"] = _cell
    return templates


def _cell(value: float | None, column: str) -> str:
    if value is None:
        return ""
    if column == "duration_s":
        return duration(value)
    has_decimal = column.endswith(("_percent", "_ms", "_s")) and value > 0
    return f"{value:,.1f}" if has_decimal else f"{value:,.0f}"


def _within_budget(figures: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Drop the previews beyond `EMBEDDED_BYTES`.

    Cohort figures come first; then each dataset's first records, so that all get a share.
    """
    counts: Counter[tuple[str, str]] = Counter()
    turns = []
    for figure in figures:
        source = figure["study"], figure["dataset"]
        counts[source] += bool(figure["record"])
        turns.append(counts[source] if figure["record"] else 0)
    kept, used = list(figures), 0
    for i in sorted(range(len(figures)), key=turns.__getitem__):
        used += len(figures[i]["preview"])
        if used > EMBEDDED_BYTES:
            kept[i] = figures[i] | {"preview": ""}
    return kept


def _cohort_view(cohort: dict[str, Any], figures: list[dict[str, Any]]) -> dict[str, Any]:
    """Return a cohort's summary with its figures, and its records grouped by their notes."""
    by_record: dict[str, list[dict[str, Any]]] = {}
    for figure in figures:
        if (figure["study"], figure["cohort"]) == (cohort["study"], cohort["name"]):
            by_record.setdefault(figure["record"], []).append(figure)
    readings: dict[str, list[str]] = {}
    for row in cohort["records"]:
        if row["notes"]:
            readings.setdefault(" ".join(row["notes"]), []).append(row["record"])
    return cohort | {
        "anchor": f"{cohort['study']}-{cohort['name']}",
        "folder": f"{cohort['study']}/{cohort['name']}",
        "figures": by_record.pop("", []),
        "record_figures": by_record,
        "readings": readings,
        "tested": sum(claim["verdict"] != "untestable" for claim in cohort["claims"]),
    }
