"""What the command prints of a finished run."""

import sys
import textwrap
from pathlib import Path

from cardioclust.pipeline.outcome import read_rows, reading_warnings

MAX_LINES = 10
"""The most records, and the most skipped files, that are listed on the terminal."""
SUMMARY_FORMATS = {
    "readable_percent": "{:.1f}% readable",
    "mean_hr_bpm": "{:.0f} beats a minute",
    "v_beats": "ventricular beats {:,.0f}",
    "s_beats": "supraventricular {:,.0f}",
    "af_percent": "AF {:.1f}%",
    "vt_episodes": "VT {:.0f}",
    "vf_episodes": "VF {:.0f}",
}


def print_skipped(messages: list[str], prefix: str, results: Path) -> None:
    """Print the first messages on skipped files, and say where the others are."""
    for message in messages[:MAX_LINES]:
        print(prefix + message, file=sys.stderr)
    if len(messages) > MAX_LINES:
        print(f"All {len(messages)} are in {results / 'skipped.csv'}", file=sys.stderr)


def print_findings(results: Path, per_cohort: int, by_record: bool) -> None:
    """Print each cohort's first findings, or with `by_record` each record's numbers."""
    records = read_rows(results / "records.csv") if by_record else []
    if by_record:
        for warning in reading_warnings(results)[:MAX_LINES]:
            print(warning, file=sys.stderr)
    lines = [_record_summary(row) for row in records[:MAX_LINES]]
    if len(records) > MAX_LINES:
        lines.append(f"All {len(records)} records are in {results / 'records.csv'}")
    for label, findings in _findings_by_cohort(results).items():
        if not records or label.startswith("followup"):
            prefix = "" if label.endswith(", input") else f"{label}: "
            # A user's follow-up table has no line of its own, and its caveats must not be cut off.
            count = None if label == "followup, input" else per_cohort
            lines += [prefix + finding for finding in findings[:count]]
    for line in lines:
        print(textwrap.fill(line, 100, initial_indent="- ", subsequent_indent="  "))
    if (results / "study.html").is_file():
        print(f"Groups and conditions, compared: {(results / 'study.html').absolute()}")
    print(f"Report: {(results / 'report.html').absolute()}")


def print_scoreboard(table: Path) -> None:
    """Print the rows of `scoreboard.csv` that this run measured."""
    from cardioclust.evaluation.scoreboard.table import THIS_RUN, display_rows

    rows = [row for row in read_rows(table) if row["source"] == THIS_RUN]
    for job, data, measure, ours, *_, behind in display_rows(rows):
        if job:
            print(f"- {job}, {data}")
        score = f"{measure}: {ours}" if measure else ours
        print(f"    {score}; behind {behind}" if behind else f"    {score}")
    if rows:
        print(f"Scoreboard: {table.absolute()}")


def _findings_by_cohort(results: Path) -> dict[str, list[str]]:
    cohorts: dict[str, list[str]] = {}
    for row in read_rows(results / "findings.csv"):
        note = " (simulated)" if row["simulated"] == "1" else ""
        cohorts.setdefault(f"{row['study']}, {row['dataset']}{note}", []).append(row["finding"])
    return cohorts


def _record_summary(row: dict[str, str]) -> str:
    from cardioclust.studies.phrases import duration

    numbers = [
        text.format(float(row[column])) for column, text in SUMMARY_FORMATS.items() if row[column]
    ]
    for name in ("sdnn", "rmssd"):
        if value_ms := row[f"{name}_ms"]:
            source = f"from {float(row[f'{name}_coverage_percent']):.0f}% of the time"
            numbers.append(f"{name.upper()} {float(value_ms):.1f} ms ({source})")
    for reason in row["withheld"].split("; "):
        if reason.startswith("sdnn_ms: "):
            numbers.append(f"no HRV: {reason.removeprefix('sdnn_ms: ')}")
    return f"{row['record']}: {duration(float(row['duration_s']))}, {', '.join(numbers)}"
