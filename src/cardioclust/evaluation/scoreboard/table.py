"""The rows of `scoreboard.csv`, and the same rows in words."""

import csv
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from cardioclust.core.locations import resource
from cardioclust.evaluation.scoreboard.job import Job
from cardioclust.evaluation.scoreboard.jobs import JOBS

Row = dict[str, str]
Measured = Mapping[str, list[dict[str, Any]]]
"""By job, the fields of a `Score` for each measure."""
VALUES = ("ours", "ours_low", "ours_high", "paper", "baseline")
DIFFERENCES = tuple(
    f"{rival}_{end}" for rival in ("baseline", "paper") for end in ("difference", "low", "high")
)
FIGURES = ("patients", *VALUES, *DIFFERENCES, "average", "unreadable_percent", "fitted")
COLUMNS = (
    *("job", "title", "data", "measure", "patients", *VALUES, "baseline_rule", "published"),
    *("published_conditions", "behind", "design_saw", "preset", "source", "note"),
    *(*DIFFERENCES, "average", "unreadable_percent", "fitted"),
)
THIS_RUN = "this run"
RELEASE = "the release"
RIVALS = {"paper": "the paper's method", "baseline": "the plain rule"}
HEADINGS = (
    "job",
    "data (people)",
    "measure",
    "ours (95% interval)",
    "plain rule",
    "ours minus the plain rule",
    "other figures",
    "we lose to",
)


def shipped_rows() -> list[Row]:
    """Read the rows of the `scoreboard.csv` that ships with the package."""
    with resource("scoreboard.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def scoreboard_rows(measured: Measured, notes: Mapping[str, str]) -> list[Row]:
    """Return a row of `scoreboard.csv` for each job and measure.

    A job that this run did not try keeps the shipped values.
    """
    shipped = {(row["job"], row["measure"]): row for row in shipped_rows()}
    rows = []
    for key, job in JOBS.items():
        for index, measure in enumerate(job.measures):
            row = dict.fromkeys(COLUMNS, "") | {"source": THIS_RUN, "note": notes.get(key, "")}
            if key in measured:
                row |= figures(measured[key][index], measure)
            elif key not in notes:
                row |= shipped.get((key, measure), {}) | {"source": RELEASE}
            row |= {
                "job": key,
                "title": job.title,
                "data": ", ".join(job.databases),
                "measure": measure,
                "baseline_rule": job.baseline,
                "design_saw": job.design_saw,
                "preset": job.preset,
                "published": f"{job.published[index]:g}" if job.published else "",
                "published_conditions": job.conditions,
            }
            rows.append(row | {"behind": _behind(row, job)})
    return rows


def figures(score: Mapping[str, Any], measure: str) -> Row:
    """Format the numbers of a `Score` as text, by column."""
    return {name: _number(score.get(name), name, measure) for name in FIGURES}


def display_rows(rows: list[Row]) -> Iterator[list[str]]:
    """Yield the cells to show under `HEADINGS`.

    Only a job's first row names it, and a job without values has no further rows.
    """
    for _, job_rows in groupby(rows, key=lambda row: row["job"]):
        first, *others = job_rows
        yield [first["title"], data_in_words(first), *_measure_cells(first)]
        for row in others:
            if row["patients"]:
                yield ["", "", *_measure_cells(row | {"unreadable_percent": ""})]


def data_in_words(row: Row) -> str:
    """Name a row's databases, its number of people, and how many a model was fitted on."""
    people = row["patients"]
    if row["fitted"] not in ("", "0"):
        people += f", {row['fitted']} of them in a shipped model's fit"
    return f"{row['data']} ({people})" if row["patients"] else row["data"]


def with_interval(row: Row, value: str, prefix: str) -> str:
    """Format the column `value`, with the interval from `<prefix>_low` to `<prefix>_high`."""
    low, high = row[f"{prefix}_low"], row[f"{prefix}_high"]
    return f"{row[value]} ({low} to {high})" if low else row[value]


def lead_over(row: Row, rival: str, job: Job) -> int:
    """Return 1 if the paired difference's whole interval favours us, -1 if the rival, else 0.

    With a single person there is no interval, and the difference alone decides.
    """
    difference = row[f"{rival}_difference"] or 0
    low, high = (float(row[f"{rival}_{end}"] or difference) for end in ("low", "high"))
    sign = int(low > 0) - int(high < 0)
    return -sign if job.lower_is_better else sign


def _behind(row: Row, job: Job) -> str:
    """Name the rivals, and the published figure, that do better than we do."""
    better = [name for rival, name in RIVALS.items() if lead_over(row, rival, job) < 0]
    if row["published"] and row["ours"]:
        ours, published = float(row["ours"]), float(row["published"])
        if (ours > published) if job.lower_is_better else (ours < published):
            better.append("the published figure")
    return ", ".join(better)


def _measure_cells(row: Row) -> list[str]:
    """Return a row's cells under `HEADINGS`, from the measure on."""
    missing = "no cases" if row["patients"] else row["note"] or "not measured"
    return [
        row["measure"] if row["patients"] else "",
        with_interval(row, "ours", "ours") or missing,
        row["baseline"],
        with_interval(row, "baseline_difference", "baseline"),
        _other_figures(row),
        row["behind"],
    ]


def _other_figures(row: Row) -> str:
    texts = {
        "average": f"average by record {row['average']}",
        "paper": f"paper's method {row['paper']}",
        "published": f"published {row['published']}",
        "unreadable_percent": f"{row['unreadable_percent']}% of the time unreadable",
    }
    if difference := with_interval(row, "paper_difference", "paper"):
        texts["paper"] += f", ours minus it {difference}"
    return "; ".join(text for name, text in texts.items() if row[name])


def _number(value: float | None, name: str, measure: str) -> str:
    if value is None:
        return ""
    if name in ("patients", "fitted"):
        return str(value)
    decimals = 2 if 98 < value < 100 or 0 < abs(value) < 5 else 1
    if measure in ("AUC", "F1") and name != "unreadable_percent":
        decimals = 3
    sign = "+" if name in DIFFERENCES and value else ""
    return f"{value:{sign}.{decimals}f}"
