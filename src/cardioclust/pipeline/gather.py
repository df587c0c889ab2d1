"""From the outcomes of single records to the cohort that a study analyses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cardioclust.core.errors import InputError
from cardioclust.core.seeds import seed_for
from cardioclust.evaluation.development import seen_in_development
from cardioclust.io.sample import Sample
from cardioclust.pipeline.job import CohortJob, import_function
from cardioclust.pipeline.work_files import load_work, save_work
from cardioclust.studies import load_study
from cardioclust.studies.results import Cohort, RecordResult


@dataclass
class RecordOutcome:
    """A record's result, or the cause for which it has none."""

    sample: Sample
    dataset: str
    result: RecordResult[Any] | None = None
    cause: str = ""
    notes: tuple[str, ...] = ()
    checksums: dict[str, str] = field(default_factory=dict)


def load_outcomes(batches: list[str]) -> list[RecordOutcome]:
    """Load the outcomes that the batches saved, sorted by record."""
    outcomes = [outcome for batch in batches for outcome in load_work(batch)]
    return sorted(outcomes, key=lambda outcome: outcome.sample.record)


def gather(
    study: str, outcomes: list[RecordOutcome], name: str, seed: int, simulated: bool = False
) -> Cohort[Any]:
    """Build a cohort from the records that have a result. Duplicate names raise InputError."""
    counts = Counter(outcome.sample.record for outcome in outcomes)
    if repeated := [record for record, count in counts.most_common(1) if count > 1]:
        raise InputError(f"{name}: two records are named '{repeated[0]}'; rename one")
    usable = sorted((o for o in outcomes if o.result), key=lambda o: o.sample.record)
    records = {o.sample.record: o.result for o in usable if o.result}
    samples = pd.DataFrame(
        [(o.dataset, o.sample.person, o.sample.group, o.sample.condition) for o in usable],
        index=pd.Index(records, name="record"),
        columns=["dataset", "patient", "group", "condition"],
    )
    seen = (o.sample.record for o in usable if seen_in_development(study, o.dataset, o.sample))
    cohort = Cohort(name, simulated, seed_for(seed, name), samples, records, frozenset(seen))
    cohort.checksums = {o.sample.record: list(o.checksums.values()) for o in usable}
    return cohort


def cohort_of_job(
    job: CohortJob, outcomes: list[RecordOutcome], steps: Sequence[str]
) -> Cohort[Any]:
    """Build a job's cohort, with the saved results of the study's extra `steps`."""
    cohort = gather(job["study"], outcomes, job["name"], job["seed"], job["simulated"])
    cohort.steps = {Path(step).stem: load_work(step) for step in steps}
    return cohort


def run_extra_step(
    job: CohortJob, function: str, arguments: dict[str, Any], batches: list[str], result: str
) -> None:
    """Call one of a study's functions on the cohort and save the result, for an extra rule."""
    cohort = cohort_of_job(job, load_outcomes(batches), ())
    settings = load_study(job["study"]).settings(**job["settings"])
    save_work(import_function(function)(cohort, settings, **arguments), result)
