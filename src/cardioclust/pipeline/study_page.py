"""The study page and the methods paragraph, for the cohorts that have them."""

from pathlib import Path
from typing import Any

from cardioclust.io.output.atomic import write_text
from cardioclust.report.page import render_study_page
from cardioclust.studies.phrases import counted

PAGE = "study.html"
METHODS = "methods.txt"


def write_study(
    cohorts: list[dict[str, Any]],
    figures: list[dict[str, Any]],
    skipped: list[dict[str, str]],
    results: Path,
) -> None:
    """Write `methods.txt` and, if any cohort has a comparison, `study.html`.

    `cohorts` are the summaries, `figures` the listings, and `skipped` the rows of `skipped.csv`.
    """
    for name in (PAGE, METHODS):
        (results / name).unlink(missing_ok=True)
    written = [
        cohort | {"methods": _paragraph(cohort, skipped)} for cohort in cohorts if cohort["methods"]
    ]
    if written:
        texts = []
        for cohort in written:
            title = [cohort["name"], ""] if len(written) > 1 else []
            lines = [*title, cohort["methods"], "", "References", *cohort["references"]]
            texts.append("\n".join(lines))
        write_text(results / METHODS, "\n\n\n".join(texts) + "\n")
    if compared := [cohort for cohort in written if cohort["comparison"]]:
        write_text(results / PAGE, render_study_page(compared, figures))


def _paragraph(cohort: dict[str, Any], skipped: list[dict[str, str]]) -> str:
    """Return the methods paragraph, with the number of recordings that were not analysed.

    Only here is it known which files could not be read at all.
    """
    analysed = {row["record"] for row in cohort["records"]}
    analysed -= {row["record"] for row in cohort["skipped"]}
    lost = {row["record"] for row in skipped if row["dataset"] in cohort["datasets"]} - analysed
    more = [f"{counted(len(lost), 'further recording')} could not be analysed."] if lost else []
    return " ".join([*cohort["methods"], *more])
