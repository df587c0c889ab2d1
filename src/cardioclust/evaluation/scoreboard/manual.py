"""`python -m cardioclust.evaluation.scoreboard.manual` puts the shipped scoreboard in the docs."""

import re
import textwrap
from pathlib import Path

from cardioclust.core.locations import workflow_root
from cardioclust.evaluation.scoreboard.job import OTHER_PEOPLE
from cardioclust.evaluation.scoreboard.jobs import JOBS
from cardioclust.evaluation.scoreboard.table import (
    Row,
    data_in_words,
    lead_over,
    shipped_rows,
    with_interval,
)
from cardioclust.io.output.atomic import write_text

PAGES = ("README.md", "docs/validation.md", "docs/scoreboard.md")
MARKED = re.compile(r"(<!-- ([\w -]+): made by `make scoreboard` -->\n).*?(<!-- end -->)", re.S)
"""A generated block. Its first line says `summary`, or lists the keys of the jobs to show."""
SE_AND_PPV = "sensitivity {}%, PPV {}%"
SUMMARY = {
    "headlines-mitdb": ("Reports with every main number right, in varied arrhythmias", "{}%"),
    "headlines-svdb": ("Reports with every main number right, in frequent ectopy", "{}%"),
    "v-mitdb": ("Ventricular ectopic beats", SE_AND_PPV),
    "s-mitdb": ("Supraventricular ectopic beats", SE_AND_PPV),
    "af-mitdb": ("Time in atrial fibrillation or flutter", SE_AND_PPV),
    "shock-events": ("Shockable rhythms", "sensitivity {}%, specificity {}%"),
    "alarms": (
        "Intensive care alarms for ventricular tachycardia",
        "keeps {}% of true alarms, rejects {}% of false ones",
    ),
    "healthy-sportdb": ("Recordings of healthy runners with a false serious finding", "{}%"),
}
"""The summary's rows: by job, its plain words and a template for its first measures."""
SUMMARY_HEADINGS = ("task", "database (people)", "cardioclust", "plain rule", "against that rule")


def generated_pages() -> dict[Path, str]:
    """Return each of `PAGES`, by path, with its marked blocks regenerated."""
    rows = shipped_rows()

    def block(marked: re.Match[str]) -> str:
        if marked[2] == "summary":
            text = _markdown([_summary(key, rows) for key in SUMMARY])
        else:
            chosen = [row for row in rows if row["job"] in marked[2].split()]
            text = f"{_markdown([_scores(row) for row in chosen])}\n{_notes(chosen)}"
        return f"{marked[1]}\n{text}\n{marked[3]}"

    paths = [workflow_root() / page for page in PAGES]
    return {path: MARKED.sub(block, path.read_text("utf-8")) for path in paths}


def _summary(key: str, rows: list[Row]) -> Row:
    words, template = SUMMARY[key]
    job_rows = [row for row in rows if row["job"] == key][: template.count("{}")]
    cells = ["not measured", "", ""]
    if all(row["ours"] for row in job_rows):
        leads = {lead_over(row, "baseline", JOBS[key]) for row in job_rows} - {0}
        cells = [
            template.format(*(_whole(row["ours"]) for row in job_rows)),
            template.format(*(_whole(row["baseline"]) for row in job_rows)),
            {(): "too close to tell", (1,): "better", (-1,): "worse"}.get((*leads,), "mixed"),
        ]
    return dict(zip(SUMMARY_HEADINGS, [words, data_in_words(job_rows[0]), *cells], strict=True))


def _whole(text: str) -> str:
    """Round to a whole number, unless that would hide errors in a score near 0 or 100."""
    value = float(text or 0)
    return text if 99 < value < 100 or 0 < value < 1 else f"{value:.0f}"


def _scores(row: Row) -> Row:
    """Return the cells of one measure, by heading."""
    missing = "no cases" if row["patients"] else row["note"] or "not measured"
    return {
        "database (people)": data_in_words(row),
        "measure": row["measure"],
        "cardioclust (95% CI)": with_interval(row, "ours", "ours") or missing,
        "plain rule": row["baseline"],
        "difference (95% CI)": with_interval(row, "baseline_difference", "baseline"),
        "mean of records": row["average"],
        "published": row["published"],
    }


def _notes(rows: list[Row]) -> str:
    """List what qualifies a table. A note names its databases unless it holds for them all."""
    notes = [_notes_on(row) for row in rows]
    databases: dict[tuple[str, str], dict[str, None]] = {}
    for label in dict.fromkeys(label for row_notes in notes for label in row_notes):
        for row, row_notes in zip(rows, notes, strict=True):
            if row_notes.get(label):
                databases.setdefault((label, row_notes[label]), {})[row["data"]] = None
    lines, in_table = [], {row["data"] for row in rows}
    for (label, text), names in databases.items():
        where = f" ({', '.join(names)})" if len(names) < len(in_table) else ""
        lines.append(f"- {label}{where}: {text.removesuffix('.')}.")
    return "".join(textwrap.fill(line, 100, subsequent_indent="  ") + "\n" for line in lines)


def _notes_on(row: Row) -> Row:
    """Return the notes on one measure, by label. What holds for most jobs is left empty."""
    paper = f"{row['paper']}; the difference is {with_interval(row, 'paper_difference', 'paper')}"
    unreadable = row["unreadable_percent"]
    return {
        "Plain rule": row["baseline_rule"],
        "Seen during development": "" if row["design_saw"] == OTHER_PEOPLE else row["design_saw"],
        "Time called unreadable": f"{unreadable}%" if float(unreadable or 0) else "",
        "Published": row["published_conditions"],
        f"The paper's method for “{row['measure']}”": paper if row["paper"] else "",
        f"**Better than cardioclust** for “{row['measure']}”": row["behind"],
    }


def _markdown(rows: list[Row]) -> str:
    """Return a table whose headings are the rows' keys. An empty column is left out."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    lines = [headings, ["---"] * len(headings), *([row[h] for h in headings] for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    for page, content in generated_pages().items():
        write_text(page, content)
