"""What each command does."""

import json
import sys
import textwrap
from argparse import Namespace
from pathlib import Path

from cardioclust.cli.arguments import READING_OPTIONS, STUDIES
from cardioclust.errors import ERROR_PREFIX
from cardioclust.locations import workflow_root
from cardioclust.pipeline.outcome import read_rows, skipped_messages

DONE, FAILED, SOME_SKIPPED = 0, 1, 3
TARGETS_WITHOUT_REPORT = {
    *STUDIES,
    "figures",
    "verify",
    "expected",
    "rhythms_model",
    "quality_model",
    "beats_model",
    "rr_model",
}
TARGET_FILES = ("results/", "resources/", "work/")
MAX_LINES = 10
PRESET_SIZE = "From PhysioNet, the first run downloads about 5,300 files and 285 MB."


def inspect(arguments: Namespace) -> int:
    from cardioclust.api import inspect as inspect_file

    options = {name: getattr(arguments, name) for name in READING_OPTIONS}
    facts = inspect_file(arguments.file, **{k: v for k, v in options.items() if v is not None})
    if arguments.json:
        print(json.dumps(facts))
        return DONE
    for key, value in facts.items():
        if value not in (None, "", []):
            shown = (
                (" " if key == "notes" else ", ").join(value) if isinstance(value, list) else value
            )
            print(f"{key}: {round(shown, 3) if isinstance(shown, float) else shown}")
    return DONE


def run(arguments: Namespace) -> int:
    from cardioclust.cli.runner import run_workflow

    preset = [workflow_root() / "config/physionet.yaml"] if arguments.preset == "physionet" else []
    others = list(arguments.snakemake)
    if preset and not any("physionet_source=" in word for word in others):
        print(PRESET_SIZE, file=sys.stderr)
    if arguments.strict:
        # Snakemake keeps only the last --config, so ours joins the user's.
        if "--config" not in others:
            others.append("--config")
        others.insert(others.index("--config") + 1, "strict=true")
    status = run_workflow(arguments, [*preset, *arguments.configfile], others)
    # A report from an earlier run may lie there, and says nothing of these targets.
    partial = any(
        word in TARGETS_WITHOUT_REPORT or word.startswith(TARGET_FILES) for word in others
    )
    if status != "ran" or (partial and not {"all", "report"} & set(others)):
        return FAILED if status == "failed" else DONE
    return _conclude(arguments.directory / "results", per_cohort=1)


def study(arguments: Namespace) -> int:
    from cardioclust.cli.runner import run_workflow
    from cardioclust.cli.study_config import write_study_config

    if run_workflow(arguments, [write_study_config(arguments)], []) == "failed":
        return FAILED
    return _conclude(arguments.directory / "results", per_cohort=4)


def _conclude(results: Path, per_cohort: int) -> int:
    """Print the findings, what was skipped and where the report is; return the exit status."""
    skipped = skipped_messages(results)
    cohorts: dict[str, list[str]] = {}
    for row in read_rows(results / "findings.csv"):
        label = f"{row['study']}, {row['dataset']}" + " (simulated)" * int(row["simulated"])
        cohorts.setdefault(label, []).append(row["finding"])
    nothing_analysed = bool(skipped) and not cohorts
    for message in skipped[:MAX_LINES]:
        print((ERROR_PREFIX if nothing_analysed else "Skipped ") + message, file=sys.stderr)
    if len(skipped) > MAX_LINES:
        print(f"All {len(skipped)} are in {results / 'skipped.csv'}", file=sys.stderr)
    if nothing_analysed:
        return FAILED
    for label, findings in cohorts.items():
        for finding in findings[:per_cohort]:
            line = finding if label.endswith(", input") else f"{label}: {finding}"
            print(textwrap.fill(line, 100, initial_indent="- ", subsequent_indent="  "))
    print(f"Report: {(results / 'report.html').absolute()}")
    return SOME_SKIPPED if skipped else DONE
