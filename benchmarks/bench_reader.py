"""Every target for the reading of a recording, measured on the tables that `analyse` writes.

It needs CARDIOCLUST_DATA, or --data: a folder with physionet/, training/, handheld/, sportdb/ and
mmash/. A set that is not there is skipped.
"""

import harness  # isort: skip

import argparse
import csv
import math
import sys
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from cardioclust.core.errors import InputError
from cardioclust.core.locations import resource
from cardioclust.core.parallel import using_cores
from cardioclust.evaluation.scoreboard import table
from cardioclust.evaluation.scoreboard.reader_jobs import READER_JOBS
from cardioclust.io.output.safe_text import write_rows
from cardioclust.io.physionet import catalogue
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.sample import Sample
from cardioclust.pipeline.scoreboard.measure import Measurement

DESIGN_JOBS = {"flutter-mitdb": replace(READER_JOBS["flutter"], databases=("mitdb",))}
"""Not on the scoreboard: mitdb's one record with flutter, 207, is not held out."""
ALL_JOBS = READER_JOBS | DESIGN_JOBS
DATABASES = list(dict.fromkeys(name for job in ALL_JOBS.values() for name in job.databases))
FOLDERS = {
    "qtdb": "training/qtdb",
    "alarms": "training/alarms",
    "handheld": "handheld",
    "sportdb": "sportdb",
    "mmash": "mmash",
}
"""The folders, within that named by CARDIOCLUST_DATA, of the sets that no preset downloads."""
TARGETS = {
    "headlines-qtdb": (95,),
    "headlines-*": (80,),
    "beats-*": (99.8, 99.8),
    "v-one-lead-*": (93, 93),
    "v-noise-*": (None, 90),
    "v-*": (96, 96),
    "s-mitdb": (70, None),
    "s-svdb": (80, 80),
    "paced-mitdb": (95, 95),
    "runs-*": (85, 85),
    "standstill-mitdb": (2, None),
    "af-mitdb": (95, 92, None, None),
    "bigeminy-mitdb": (0,),
    "shock-events": (96.6, 98.8),
    "vf-or-vt": (85, None, None),
    "misread-vt": (0, 0),
    "flutter*": (0,),
    "alarms": (92, 92, 100),
    "asystole": (100, 85),
    "af-handheld": (0.8,),
    "noisy-handheld": (75, 95),
    "false-vt-handheld": (100 / 560,),
    "healthy-sportdb": (0, 0),
    "noise": (95, 100),
}
"""The value to reach in each measure of a job. The first pattern that matches the job applies."""


def local_samples(database, data):
    """List all records of a database in a folder of data; none if it is not there."""
    if database not in FOLDERS:
        entry = catalogue.DATABASES[database]
        held = (data / "physionet" / entry.folder / entry.version).is_dir()
        return list_samples(database, data / "physionet") if held else []
    folder = data / FOLDERS[database]
    if database == "handheld":
        training = data / "training/handheld"
        return [
            *labelled_samples(folder, data / "handheld-labels.csv", "label"),
            *labelled_samples(training, training / "labels.csv", "label"),
        ]
    if database == "alarms":
        alarms = labelled_samples(folder, folder / "labels.csv", "true")
        return [sample for sample in alarms if sample.labels["alarm"] == "Asystole"]
    files = sorted(folder.glob("*.csv.gz" if database == "mmash" else "*.hea"))
    return [Sample(path.name.partition(".")[0], str(path)) for path in files]


def labelled_samples(folder, table, column):
    if not folder.is_dir():
        return []
    try:
        with table.open(newline="", encoding="utf-8") as file:
            return [
                Sample(r["record"], f"{folder / r['record']}.hea", labels=r | {"truth": r[column]})
                for r in csv.DictReader(file)
            ]
    except (OSError, KeyError) as error:
        raise InputError(f"{table}: it must list each record and its {column} ({error})") from None


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Jobs: {', '.join(ALL_JOBS)}.")
    add = parser.add_argument
    add("--data", type=Path, default=harness.real_data())
    add("--jobs", nargs="+", default=["*"], metavar="JOB", help="names, or patterns such as 'v-*'")
    add("--databases", nargs="+", choices=DATABASES, default=DATABASES, metavar="DATABASE")
    add("--people", choices=["held-out", "design"], default="held-out")
    add("--records", nargs="+", default=[], help="take these records, whether held out or not")
    add(
        "--allow-fitted",
        action="store_true",
        help="also score people whom a shipped model was fitted on; --people design implies it",
    )
    add("--no-preset", action="store_true", help="only the jobs that no preset can download")
    add("--keep", type=Path, metavar="FOLDER", help="leave the runs and their tables there")
    add("--reuse", action="store_true", help="score the tables that are already in --keep")
    add("--cores", type=int, default=1)
    add("--scoreboard", action="store_true", help="put the results in resources/scoreboard.csv")
    arguments = parser.parse_args()
    for pattern in arguments.jobs:
        if not any(fnmatch(key, pattern) for key in ALL_JOBS):
            parser.error(f"no job matches {pattern}; --help lists them")
    if arguments.scoreboard and (arguments.records or arguments.people != "held-out"):
        parser.error("the scoreboard takes the held-out people, and all of them")
    if arguments.reuse and not arguments.keep:
        parser.error("--reuse needs --keep")
    return arguments


def chosen_jobs(arguments):
    everyone_held_out = arguments.people == "held-out" and not arguments.records
    return {
        key: job
        for key, job in (READER_JOBS if everyone_held_out else ALL_JOBS).items()
        if any(fnmatch(key, pattern) for pattern in arguments.jobs)
        and set(job.databases) <= set(arguments.databases)
        and not (arguments.no_preset and job.preset and key not in DESIGN_JOBS)
    }


def verdict(value, target, lower_is_better):
    if target is None or math.isnan(value):
        return ""
    met = value <= target if lower_is_better else value >= target
    return f"{'<=' if lower_is_better else '>='} {target:.3g} {'met' if met else 'MISSED'}"


def show(key, job, outcome):
    data = {"data": ", ".join(job.databases)}
    if not outcome.scores:
        print(f"{key}: {outcome.note}", flush=True)
        return
    rows = [
        table.figures(score.for_json(), measure) | data
        for measure, score in zip(job.measures, outcome.scores, strict=True)
    ]
    note = f"; {outcome.note}" if outcome.note else ""
    lost = f"{rows[0]['unreadable_percent']}% unreadable"
    print(f"{key}: {job.title}, {table.data_in_words(rows[0])}; {lost}{note}")
    matching = (values for pattern, values in TARGETS.items() if fnmatch(key, pattern))
    targets = next(matching, [None] * len(rows))
    for measure, row, score, target in zip(
        job.measures, rows, outcome.scores, targets, strict=True
    ):
        print(
            f"  {measure:<34}{table.with_interval(row, 'ours', 'ours') or 'no cases':<26}"
            f"{verdict(score.ours, target, job.lower_is_better):<17}"
            f"{f'{score.part:.0f}/{score.whole:.0f}':<16}plain {row['baseline']:<7}"
            f"difference {table.with_interval(row, 'baseline_difference', 'baseline')}"
            + (f", average {row['average']}" if row["average"] else "")
        )
    if key.startswith("headlines"):
        for case in outcome.cases:
            wrong = [
                f"{headline.headline} {headline.ours:.4g} for {headline.reference:.4g}"
                for headline in case.headlines["ours"]
                if not headline.right
            ]
            if wrong:
                print(f"    {case.recording.name}: {', '.join(wrong)}")
    sys.stdout.flush()


def main(arguments, folder):
    jobs = chosen_jobs(arguments)
    needed = {name for job in jobs.values() for name in job.needs}
    measurement = Measurement(
        jobs,
        {name: local_samples(name, arguments.data.absolute()) for name in needed},
        folder / ("chosen" if arguments.records else arguments.people),
        held_out=arguments.people == "held-out",
        records=tuple(arguments.records),
        allow_fitted=arguments.allow_fitted or arguments.people == "design",
        reuse=arguments.reuse,
    )
    measured, notes = {}, {}
    for key, outcome in measurement.outcomes():
        if outcome.scores or not arguments.records:
            show(key, jobs[key], outcome)
        if outcome.scores:
            measured[key] = [score.for_json() for score in outcome.scores]
        notes[key] = outcome.note
    if arguments.scoreboard:
        write_rows(
            resource("scoreboard.csv"), table.COLUMNS, table.scoreboard_rows(measured, notes)
        )


if __name__ == "__main__":
    given = parse_arguments()
    if not given.data:
        print("This needs real records: set CARDIOCLUST_DATA.")
        sys.exit()
    try:
        with TemporaryDirectory() as temporary, using_cores(given.cores):
            main(given, given.keep or Path(temporary))
    except InputError as error:
        sys.exit(f"bench_reader: {error}")
