"""The `<study>_cohort_<name>` rule: analyse a cohort and publish its tables."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cardioclust.core.errors import InputError
from cardioclust.io.models import save_model
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import file_name
from cardioclust.io.output.tables import write_table
from cardioclust.pipeline.gather import cohort_of_job, load_outcomes
from cardioclust.pipeline.job import CohortJob, import_function
from cardioclust.pipeline.summary import summarise
from cardioclust.pipeline.work_files import read_json, save_work
from cardioclust.studies import load_study
from cardioclust.studies.results import Cohort, Results
from cardioclust.studies.spec import Study, StudySettings


def publish_cohort(
    job: CohortJob,
    batches: list[str],
    tables: list[str],
    results_file: str,
    summary_file: str,
    steps: Sequence[str] = (),
) -> None:
    """Analyse a cohort, write its tables under `results/`, and save its results and summary.

    `steps` are the files that a study's extra rules have saved.
    """
    study, outcomes = load_study(job["study"]), load_outcomes(batches)
    cohort = cohort_of_job(job, outcomes, steps)
    results = analyse_gathered(study, cohort, study.settings(**job["settings"]))
    summary = summarise(job, study, outcomes, results)
    if job["strict"] and summary["skipped"]:
        raise InputError("{file}: {cause}".format(**summary["skipped"][0]))

    ledger = Path(results_file).with_name("published.json")
    root = Path(tables[0]).parent.parent
    _remove_published(ledger, root)
    published = _publish(results, root / cohort.name)
    for dataset in job["datasets"]:
        if dataset != cohort.name:
            others = cohort.samples.index[cohort.samples.dataset != dataset]
            published += _publish(_without(results, others), root / dataset)
    write_text(ledger, json.dumps([str(path.relative_to(root)) for path in published]))
    has_figures = study.draws(results.with_paper) or results.comparison
    save_work(results if has_figures else None, results_file)
    write_text(Path(summary_file), json.dumps(summary))


def analyse_gathered(study: Study, cohort: Cohort[Any], settings: StudySettings) -> Results[Any]:
    """Run a study's cohort analysis on its gathered records.

    The results hold every table that the study declares, with the declared columns first. An
    InputError marks all records as skipped.
    """
    results: Results[Any] = Results()
    if cohort.records:
        analyse_cohort = import_function(f"cardioclust.studies.{study.name}.cohort:analyse_cohort")
        try:
            results = analyse_cohort(cohort, settings)
        except InputError as error:
            results.skipped = dict.fromkeys(cohort.records, str(error))
    results.study, results.with_paper = study.name, settings.with_paper
    for name, columns in study.all_tables.items():
        table = results.tables.get(name, pd.DataFrame())
        order = [*columns, *(column for column in table.columns if column not in columns)]
        results.tables[name] = table[order] if len(table) else table.reindex(columns=order)
    return results


def _without(results: Results[Any], records: pd.Index) -> Results[Any]:
    """Return the per-record tables without `records`: one dataset's share of a pool."""
    tables = {name: table for name, table in results.tables.items() if "record" in table}
    return Results({name: table[~table["record"].isin(records)] for name, table in tables.items()})


def _publish(results: Results[Any], folder: Path) -> list[Path]:
    """Write the results, and return the files that the next run may remove."""
    written = []
    for name, table in results.tables.items():
        written.append(folder / f"{name}.csv")
        write_table(table, written[-1])
    for extension, by_record in (("clu", results.annotations), ("ccl", results.readings)):
        for record, (marks, fs) in by_record.items():
            from cardioclust.io.output.recordings import write_annotations

            written.append(folder / "annotations" / f"{file_name(record)}.{extension}")
            write_annotations(marks, fs, written[-1])
    for name, sheets in results.workbooks.items():
        from cardioclust.io.output.workbook import write_workbook

        written.append(folder / f"{name}.xlsx")
        write_workbook(sheets, written[-1])
    # Models are not among them: the next run may be the one that reads them.
    for name, model in results.models.items():
        save_model(model, folder / f"{file_name(name)}.npz")
    return written


def _remove_published(ledger: Path, root: Path) -> None:
    """Delete the last run's files, so that a stale table cannot pass for a new result."""
    if ledger.is_file():
        for name in read_json(ledger):
            (root / name).unlink(missing_ok=True)
