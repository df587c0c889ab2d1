"""What each command does."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from cardioclust.cli.arguments import READING_OPTIONS, STUDIES
from cardioclust.cli.printing import print_findings, print_scoreboard, print_skipped
from cardioclust.core.errors import ERROR_PREFIX
from cardioclust.core.locations import workflow_root
from cardioclust.core.parallel import single_threaded_libraries
from cardioclust.pipeline.outcome import read_rows, skipped_messages

# Exit statuses. argparse uses 2 for wrong usage.
DONE = 0
FAILED = 1
SOME_SKIPPED = 3
TARGETS_WITHOUT_REPORT = {
    *STUDIES,
    "figures",
    "expected",
    "rhythms_model",
    "train_reader",
    "reader_model",
    "quality_model",
    "beats_model",
    "rr_model",
}
TARGET_FILES = ("results/", "resources/", "work/")
FEW_FILES = 4
"""`analyse` runs up to this many files without Snakemake."""
PRESET_SIZES = {"physionet": "5,300 files and 285 MB", "validation": "1,600 files and 400 MB"}


def inspect(arguments: Namespace) -> int:
    """Print how a file is read, and return the exit status."""
    from cardioclust.api import inspect as inspect_file

    options = {name: getattr(arguments, name) for name in READING_OPTIONS}
    facts = inspect_file(arguments.file, **{k: v for k, v in options.items() if v is not None})
    if arguments.json:
        print(json.dumps(facts))
        return DONE
    for key, value in facts.items():
        if isinstance(value, list):
            value = (" " if key == "notes" else ", ").join(value)
        if value not in (None, ""):
            print(f"{key}: {round(value, 3) if isinstance(value, float) else value}")
    return DONE


def run(arguments: Namespace) -> int:
    """Run the workflow on the demo, a preset or the user's config; return the exit status."""
    from cardioclust.cli.runner import run_workflow

    is_demo = arguments.preset == "demo"
    preset = [] if is_demo else [workflow_root() / f"config/{arguments.preset}.yaml"]
    others = list(arguments.snakemake)
    if preset and not any("physionet_source=" in word for word in others):
        size = PRESET_SIZES[arguments.preset]
        print(f"From PhysioNet, the first run downloads about {size}.", file=sys.stderr)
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
    if status != "ran" or (partial and not {"all", "report", "verify"} & set(others)):
        return FAILED if status == "failed" else DONE
    results = arguments.directory / "results"
    if preset:
        print_scoreboard(results / "scoreboard.csv")
    return _conclude(results, per_cohort=1)


def study(arguments: Namespace) -> int:
    """Run one study on the user's files, and return the exit status."""
    from cardioclust.cli.runner import run_workflow
    from cardioclust.cli.study_config import write_study_config

    if run_workflow(arguments, [write_study_config(arguments)[0]], []) == "failed":
        return FAILED
    return _conclude(arguments.directory / "results", per_cohort=4)


def analyse(arguments: Namespace) -> int:
    """Run every study that fits each of the user's files, and return the exit status."""
    single_threaded_libraries()
    from cardioclust.cli.runner import cores_of, progress_line, run_workflow
    from cardioclust.cli.study_config import idle_settings, write_study_config
    from cardioclust.pipeline.direct import run_directly

    file, plan = write_study_config(arguments)
    count = sum(len(plan.datasets.user_samples("input", n)) for n in plan.datasets.batches("input"))
    if count <= FEW_FILES and not (arguments.snakemake or arguments.verbose):
        with progress_line() as show:
            run_directly(plan.config, file.parent, cores_of(arguments), show)
    elif run_workflow(arguments, [file], []) == "failed":
        return FAILED
    ran = {row["study"] for row in read_rows(arguments.directory / "results/findings.csv")}
    for message in idle_settings(arguments.set, plan.config, ran):
        print(message, file=sys.stderr)
    return _conclude(
        arguments.directory / "results", per_cohort=1, by_record=plan.config.report.pages
    )


def _conclude(results: Path, per_cohort: int, by_record: bool = False) -> int:
    """Print what was skipped, the findings and where the report is; return the exit status."""
    skipped = skipped_messages(results)
    nothing_analysed = bool(skipped) and not read_rows(results / "findings.csv")
    print_skipped(skipped, ERROR_PREFIX if nothing_analysed else "Skipped ", results)
    if nothing_analysed:
        return FAILED
    print_findings(results, per_cohort, by_record)
    return SOME_SKIPPED if skipped else DONE
