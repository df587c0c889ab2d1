"""The scoreboard as rows of text. `python -m cardioclust.validation.table` puts it in the docs."""

import csv
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any

from cardioclust.io.output.atomic import write_text
from cardioclust.locations import resource, workflow_root
from cardioclust.validation.jobs import JOBS

Row = dict[str, str]
VALUES = ("ours", "ours_low", "ours_high", "paper", "baseline")
COLUMNS = (
    *("job", "title", "data", "measure", "patients", *VALUES, "baseline_rule", "published"),
    *("published_conditions", "behind", "design_saw", "preset", "source", "note"),
)
THIS_RUN, RELEASE = "this run", "the release"
RIVALS = {
    "paper": "the paper's method",
    "baseline": "the plain rule",
    "published": "the published figure",
}
HEADINGS = (
    "job",
    "data (people)",
    "ours (95% interval)",
    "paper's method",
    "plain rule",
    "published",
    "we lose to",
)


def shipped_rows() -> list[Row]:
    with resource("scoreboard.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def scoreboard_rows(measured: dict[str, list[dict[str, Any]]], notes: dict[str, str]) -> list[Row]:
    """A row for each job and measure. A job that this run did not try keeps the shipped values."""
    shipped, rows = {(row["job"], row["measure"]): row for row in shipped_rows()}, []
    for key, job in JOBS.items():
        own = []
        for index, measure in enumerate(job.measures):
            row = dict.fromkeys(COLUMNS, "") | {"source": THIS_RUN, "note": notes.get(key, "")}
            if key in measured:
                row |= {
                    name: _number(value, measure) for name, value in measured[key][index].items()
                }
            elif key not in notes:
                row |= shipped.get((key, measure), {}) | {"source": RELEASE}
            own.append(
                row
                | {"job": key, "title": job.title, "data": job.data, "measure": measure}
                | {
                    "baseline_rule": job.baseline,
                    "design_saw": job.design_saw,
                    "preset": job.preset,
                }
                | {
                    "published": f"{job.published[index]:g}" if job.published else "",
                    "published_conditions": job.conditions,
                }
            )
        rows += [row | {"behind": _behind(own, job.lower_is_better)} for row in own]
    return rows


def shown_rows(rows: list[Row]) -> Iterator[list[str]]:
    """One for each job, under `HEADINGS`."""
    for _, group in groupby(rows, key=lambda row: row["job"]):
        own = list(group)
        first, measures = own[0], " / ".join(row["measure"] for row in own)
        ours = " / ".join(
            row["ours"] + f" ({row['ours_low']}–{row['ours_high']})" * bool(row["ours_low"])
            for row in own
        )
        yield [
            f"{first['title']}: {measures}",
            first["data"] + f" ({first['patients']})" * bool(first["patients"]),
            ours if first["ours"] else first["note"] or "not measured",
            *(" / ".join(row[rival] for row in own) if first[rival] else "" for rival in RIVALS),
            first["behind"],
        ]


def generated_pages() -> dict[Path, str]:
    """The README and the page of validation, with what lies between their marks made afresh."""
    rows = shipped_rows()
    firsts = {row["job"]: row for row in rows}.values()
    facts = [
        [
            f"{r['title']} ({r['data']})",
            r["design_saw"],
            r["baseline_rule"],
            r["published_conditions"],
        ]
        for r in firsts
    ]
    tables = {
        "scoreboard": _markdown(HEADINGS, list(shown_rows(rows))),
        "conditions": _markdown(
            ("job", "what the design saw", "plain rule", "published figure"), facts
        ),
    }
    pages = {}
    for path in (workflow_root() / "README.md", workflow_root() / "docs/validation.md"):
        marked = r"(<!-- (\w+): made by `make scoreboard` -->\n).*?(<!-- end -->)"
        text = path.read_text(encoding="utf-8")
        pages[path] = re.sub(marked, lambda m: f"{m[1]}\n{tables[m[2]]}\n{m[3]}", text, flags=re.S)
    return pages


def _number(value: float | None, measure: str) -> str:
    if value is None or isinstance(value, int):
        return "" if value is None else str(value)
    return f"{value:.{3 if measure == 'AUC' else 2 if 98 < value < 100 or value < 5 else 1}f}"


def _behind(rows: list[Row], lower_is_better: bool) -> str:
    """Where a job has two measures, a method is better if their mean is."""
    means = {
        name: fmean(float(row[name]) for row in rows)
        for name in ("ours", *RIVALS)
        if all(row[name] for row in rows)
    }
    sign = -1 if lower_is_better else 1
    better = (
        name
        for name in RIVALS
        if name in means and "ours" in means and sign * (means[name] - means["ours"]) > 0
    )
    return ", ".join(RIVALS[name] for name in better)


def _markdown(headings: tuple[str, ...], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    for page, content in generated_pages().items():
        write_text(page, content)
