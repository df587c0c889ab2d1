"""Run a plan's steps in one process, which for a few files is faster than starting Snakemake."""

import json
import os
import shutil
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from cardioclust.core.parallel import using_cores
from cardioclust.io.output.atomic import write_text
from cardioclust.pipeline.config import Config
from cardioclust.pipeline.digest import code_digest, file_stamp
from cardioclust.pipeline.job import Throttled, as_a_job
from cardioclust.pipeline.lock import lock_folder
from cardioclust.pipeline.plan import DIRECT_RUN, TOGETHER_FOLDER, Plan
from cardioclust.pipeline.steps import cohort_step, first_steps, later_steps
from cardioclust.pipeline.views import read_index
from cardioclust.pipeline.work_files import kept_in_memory, read_json

LOG = "logs/analyse.log"


def run_directly(config: Config, folder: Path, cores: int, show: Callable[[str], None]) -> None:
    """Analyse a config's records in `folder`, unless nothing has changed since the last run.

    `show` is given each message of progress.
    """
    launch_folder = Path.cwd()
    with chdir(folder):
        lock = lock_folder(Path(".snakemake"))
        try:
            plan = Plan(config, launch_folder)
            fingerprint = _fingerprint(plan)
            if _last_run() == {"of": fingerprint, "files": _result_stamps()}:
                return
            Path(LOG).parent.mkdir(exist_ok=True)
            with as_a_job(LOG), using_cores(cores, Throttled(show)):
                write_text(Path(DIRECT_RUN), "{}")
                # An earlier run's report must not pass for that of a failed one.
                Path("results/report.html").unlink(missing_ok=True)
                run_steps(plan, show)
                finished = {"of": fingerprint, "files": _result_stamps()}
                write_text(Path(DIRECT_RUN), json.dumps(finished))
        finally:
            os.close(lock)


def write_tables(plan: Plan) -> list[dict[str, str]]:
    """Write a run's tables without its figures and pages, and return the rows of `skipped.csv`."""
    from cardioclust.pipeline.record_tables import write_record_tables

    run_steps(plan, print, with_report=False)
    views = plan.view_folders()
    summaries = [read_json(cohort.summary_file) for cohort in plan.cohorts_with_records()]
    write_record_tables(views, summaries, plan.config.model_dump(), Path("results"))
    return [row for part in (*map(read_index, views), *summaries) for row in part["skipped"]]


def run_steps(plan: Plan, show: Callable[[str], None], with_report: bool = True) -> None:
    """Run the steps one after another, and hand on the batches' results in memory.

    Without `with_report`, it stops once the studies' tables are written.
    """
    # A later Snakemake run must not pair its own cached batches with this run's views.
    shutil.rmtree(TOGETHER_FOLDER, ignore_errors=True)
    with kept_in_memory(path for batch in plan.batches for path in batch.output["batches"]):
        for step in first_steps(plan):
            step.run()
        cohorts = plan.cohorts_with_records()
        tables_only = [cohort_step(plan, cohort) for cohort in cohorts]
        for step in later_steps(plan, cohorts) if with_report else tables_only:
            if step.activity:
                show(step.activity)
            step.run()


def _fingerprint(plan: Plan) -> str:
    """Return a text that changes with the code, the config or an input file."""
    planned = first_steps(plan) + later_steps(plan, plan.cohorts)
    modules = [module for step in planned for module in (step.function, *step.modules)]
    return json.dumps([code_digest(__name__, *modules), [step.options for step in planned]])


def _result_stamps() -> dict[str, str]:
    return {str(path): file_stamp(path) for path in Path("results").rglob("*") if path.is_file()}


def _last_run() -> Any:
    with suppress(OSError, ValueError):
        return read_json(DIRECT_RUN)
    return None
