"""The rules that read and analyse one batch of records, for one study or for all that fit."""

import traceback
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cardioclust.core.errors import InputError, is_full_disk
from cardioclust.core.large_arrays import reuse_freed_memory, spilling_to
from cardioclust.core.parallel import report_done
from cardioclust.core.recordings import Ecg, PatientTable, Recording
from cardioclust.core.saved_work import saving_work_in
from cardioclust.core.seeds import seed_for
from cardioclust.io.checksum import sha256
from cardioclust.io.discovery import input_files
from cardioclust.io.output.safe_text import file_name
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.pipeline.digest import code_digest
from cardioclust.pipeline.gather import RecordOutcome
from cardioclust.pipeline.job import BatchJob, import_function
from cardioclust.pipeline.manifest import batch_of, read_manifest
from cardioclust.pipeline.views import ViewIndex, write_index
from cardioclust.pipeline.work_files import save_work
from cardioclust.studies import NAMES, load_study
from cardioclust.studies.results import RecordResult
from cardioclust.studies.spec import Study, StudySettings

if TYPE_CHECKING:
    from cardioclust.ecg.analysis import RecordAnalysis

UNEXPECTED = "unexpected "
"""The prefix of a cause that comes from an exception other than InputError."""
SAVED_WORK = "work/saved"
SAVED_FROM_S = 600
"""A shorter ECG is read again as fast as its saved steps would be loaded."""


def analyse_batch(
    jobs: list[BatchJob], manifests: list[str], batches: list[str], views: str
) -> None:
    """Read and analyse each record of a batch, and save each job's outcomes to one of `batches`.

    The jobs differ only in their study. What the records' pages need is left in `views`.
    """
    outcomes: dict[str, list[RecordOutcome]] = {job["study"]: [] for job in jobs}
    index = ViewIndex(dataset=jobs[0]["dataset"], views={}, studies=[], skipped=[])
    reuse_freed_memory()
    with spilling_to(Path(views)):
        samples = _samples(jobs[0], manifests)
        for done, sample in enumerate(samples, start=1):
            for study, outcome in _outcomes_of(sample, jobs, Path(views), index).items():
                print(sample.record, study, outcome.cause or "done")
                outcomes[study].append(outcome)
            report_done("analysing the records", done, len(samples))
    index["studies"] = [study for study, study_outcomes in outcomes.items() if study_outcomes]
    write_index(Path(views), index)
    for study_outcomes, path in zip(outcomes.values(), batches, strict=True):
        save_work(study_outcomes, path)


def analyse_recording(
    study: Study,
    recording: Recording,
    settings: StudySettings,
    seed: int,
    analysis: "RecordAnalysis | None" = None,
) -> RecordResult[Any]:
    """Run one study's per-record analysis, with a seed derived from the recording's name."""
    if recording.kind not in study.kinds:
        raise InputError(f"{study.name} takes {' or '.join(study.kinds)}, not {recording.kind}")
    analyse_record = import_function(f"cardioclust.studies.{study.name}.record:analyse_record")
    record_seed = seed_for(seed, recording.name)
    result: RecordResult[Any] = analyse_record(recording, settings, record_seed, analysis)
    return result


def _outcomes_of(
    sample: Sample, jobs: list[BatchJob], views: Path, index: ViewIndex
) -> dict[str, RecordOutcome]:
    """Read and analyse one record, and return its outcomes by study.

    If the studies share the record and none can use it, it goes to the index's `skipped` instead.
    """
    job, outcomes = jobs[0], {}
    read = RecordOutcome(sample, job["dataset"])
    with _noting_failure(read, job["strict"]):
        kinds = ("ecg", "rr", "table") if job["together"] else load_study(job["study"]).kinds
        recording = read_sample(sample, kinds)
        read.notes = recording.notes
        read.checksums = {path.name: sha256(path) for path in input_files(sample)}
    if not read.cause:
        with _saving_work(recording, job):
            outcomes = _analyse_and_view(recording, read, jobs, views, index)
    if read.cause:
        outcomes = {job["study"]: read}
    causes = [outcome.cause for outcome in outcomes.values() if outcome.cause]
    if causes and job["strict"]:
        raise InputError(f"{sample.path}: {causes[0]}")
    if job["together"] and not any(outcome.result for outcome in outcomes.values()):
        row = {"study": "", "dataset": read.dataset, "record": sample.record}
        index["skipped"].append(row | {"file": Path(sample.path).name, "cause": causes[0]})
        return {}
    return outcomes


def _analyse_and_view(
    recording: Recording, read: RecordOutcome, jobs: list[BatchJob], views: Path, index: ViewIndex
) -> dict[str, RecordOutcome]:
    """Run the studies that fit a recording, and write its view for the report.

    A failure that is no single study's becomes the cause of `read`.
    """
    job = jobs[0]
    analysis = _record_analysis(recording, job["seed"])
    if job["together"]:
        jobs = [each for each in jobs if load_study(each["study"]).fits(recording.kind)]
    if not jobs:
        read.cause = f"no study of this run takes {recording.kind}"
    outcomes = {each["study"]: _outcome(each, recording, analysis, read) for each in jobs}
    results = [outcome.result for outcome in outcomes.values() if outcome.result]
    if not results:
        return outcomes
    # A recording may well be too short for one study and fine for the rest.
    unfit = {
        study: outcome.cause
        for study, outcome in outcomes.items()
        if outcome.cause and not outcome.cause.startswith(UNEXPECTED)
    }
    outcomes = {study: outcome for study, outcome in outcomes.items() if study not in unfit}
    if job["viewer"] and analysis:
        from cardioclust.pipeline.record_views import write_view

        with _noting_failure(read, job["strict"]):
            stem = write_view(analysis, outcomes, unfit, job["viewer"] == "with signal", views)
            index["views"][read.sample.record] = stem
    for result in results:
        result.for_page = None
    return outcomes


def _saving_work(recording: Recording, job: BatchJob) -> AbstractContextManager[object]:
    """Keep the costly parts of a long ECG's analysis, for a rerun with corrections."""
    if not (job["viewer"] and isinstance(recording, Ecg) and recording.duration_s >= SAVED_FROM_S):
        return nullcontext()
    code = code_digest(__name__, *(f"cardioclust.studies.{study}.record" for study in NAMES))
    version = f"{recording.checksum}-{recording.signal.shape[1]}x{recording.fs!r}-{code}"
    return saving_work_in(Path(SAVED_WORK, job["dataset"], file_name(recording.name), version))


def _record_analysis(recording: Recording, seed: int) -> "RecordAnalysis | None":
    if isinstance(recording, PatientTable):
        return None
    # Imported here, so that a table does not pay for beat detection.
    from cardioclust.ecg.analysis import RecordAnalysis

    return RecordAnalysis(recording, seed_for(seed, recording.name))


def _outcome(
    job: BatchJob, recording: Recording, analysis: "RecordAnalysis | None", read: RecordOutcome
) -> RecordOutcome:
    study, outcome = load_study(job["study"]), replace(read)
    with _noting_failure(outcome, job["strict"]):
        if read.sample.annotations and recording.kind == "ecg" and study.kinds[0] == "rr":
            # It takes the annotator's own labels with the beats, and needs no signal.
            recording, analysis = read_sample(read.sample, study.kinds), None
            outcome.notes = recording.notes
        settings = study.settings(**job["settings"])
        outcome.result = analyse_recording(study, recording, settings, job["seed"], analysis)
    return outcome


@contextmanager
def _noting_failure(outcome: RecordOutcome, strict: bool) -> Iterator[None]:
    """Store an exception as the outcome's cause. `strict` lets unexpected ones through."""
    try:
        yield
    except InputError as error:
        outcome.cause = str(error).removeprefix(f"{outcome.sample.path}: ")
    except Exception as error:  # a fault that one record trips must not lose the others
        if strict or is_full_disk(error):
            raise
        traceback.print_exc()
        outcome.cause = f"{UNEXPECTED}{type(error).__name__}: {error} (traceback under logs/)"


def _samples(job: BatchJob, manifests: list[str]) -> list[Sample]:
    if job["batch"] is None:
        return [Sample(**row) for row in job["samples"]]
    number, count = job["batch"]
    return [s for s in read_manifest(Path(manifests[0])) if batch_of(s.record, count) == number]
