"""The rules that measure the scoreboard's jobs. Each leaves a summary that `verify` can read."""

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from cardioclust.evaluation.scoreboard.job import Job
from cardioclust.evaluation.scoreboard.jobs import JOBS, VALIDATION_PARTS, jobs_of
from cardioclust.evaluation.shipped_models import fitted_models, person_of
from cardioclust.io.output.atomic import write_text
from cardioclust.pipeline.manifest import read_manifest
from cardioclust.pipeline.provenance import record_rows
from cardioclust.pipeline.scoreboard.measure import Measurement, Outcome, scorer_of
from cardioclust.pipeline.scoreboard.refits import interval_refits
from cardioclust.pipeline.work_files import load_work, read_json
from cardioclust.studies.results import Results


def score_databases(name: str, manifests: list[str], output: str) -> None:
    """Analyse and score the databases of one part of the scoreboard, and write its summary."""
    datasets = {
        database: read_manifest(Path(path))
        for database, path in zip(VALIDATION_PARTS[name].datasets, manifests, strict=True)
    }
    Path(output).parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=Path(output).parent) as folder:
        measurement = Measurement(jobs_of(name), datasets, Path(folder))
        if name == "intervals":
            scored = [
                person_of(database, sample.record)
                for database in datasets
                for sample in measurement.chosen(database)
            ]
            measurement.refits = interval_refits(datasets, scored)
        outcomes = dict(measurement.outcomes())
    _write(name, outcomes, record_rows(datasets), output)


def score_cohort(name: str, results_file: str, summary_file: str, output: str) -> None:
    """Score a cohort's saved results for one part of the scoreboard, and write its summary."""
    summary = read_json(summary_file)
    tables = _tables(load_work(results_file)) if summary["analysed"] else {}
    outcomes = {
        key: _cohort_outcome(job, tables, summary["records"]) for key, job in jobs_of(name).items()
    }
    _write(name, outcomes, summary["records"], output)


def _tables(results: Results[Any]) -> dict[str, pd.DataFrame]:
    """Return the cohort's tables, plus the settings or timelines that its scorers need."""
    tables = dict(results.tables)
    if results.study == "beats":
        tables["settings"] = pd.DataFrame([results.details.settings.model_dump()])
    if results.study == "hrv":
        timelines = {
            name: record.timelines.get("improved")
            for name, record in results.details.records.items()
        }
        tables["timelines"] = pd.concat(timelines)
    return tables


def _cohort_outcome(
    job: Job, tables: Mapping[str, pd.DataFrame], records: list[dict[str, Any]]
) -> Outcome:
    people = pd.DataFrame(records).set_index("record")[["patient", "seen"]]
    fitted = [
        bool(fitted_models(job.models, row["dataset"], row["record"], row["sha256"].values()))
        for row in records
    ]
    in_fit = people.patient.isin(people.patient[fitted]) & ~people.seen
    count = people.patient[in_fit].nunique()
    if not job.keeps_fitted:
        people = people.assign(seen=people.seen | in_fit)
    scores = scorer_of(job)(tables, people) if tables and not people.seen.all() else []
    if job.keeps_fitted:
        return Outcome.of(scores, fitted=count, left_out=0)
    return Outcome.of(scores, fitted=0, left_out=count)


def _write(
    name: str, outcomes: Mapping[str, Outcome], records: list[dict[str, Any]], output: str
) -> None:
    measured = {
        key: [score.for_json() for score in outcome.scores]
        for key, outcome in outcomes.items()
        if outcome.scores
    }
    summary = {
        "study": "scoreboard",
        "name": name,
        "datasets": sorted({row["dataset"] for row in records}),
        "records": records,
        "simulated": False,
        "skipped": [],
        "claims": [],
        "values": {
            f"{key}, {measure}: {method}": score[method]
            for key, scores in measured.items()
            for measure, score in zip(JOBS[key].measures, scores, strict=True)
            for method in ("ours", "paper", "baseline")
        },
        "measured": measured,
        "notes": {key: outcome.note for key, outcome in outcomes.items() if outcome.note},
    }
    write_text(Path(output), json.dumps(summary))
