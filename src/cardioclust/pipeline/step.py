"""A study's own extra rule: call one of its functions on a cohort, and keep what it returns."""

from typing import Any

from cardioclust.pipeline.gather import cohort_of_job, load_outcomes
from cardioclust.pipeline.job import CohortJob, import_function, save_work
from cardioclust.studies import load_study


def run_step(
    job: CohortJob,
    function: str,
    arguments: dict[str, Any],
    batches: list[str],
    steps: list[str],
    output: str,
) -> None:
    cohort = cohort_of_job(job, load_outcomes(batches), steps)
    settings = load_study(job["study"]).settings(**job["settings"])
    save_work(import_function(function)(cohort, settings, **arguments), output)
