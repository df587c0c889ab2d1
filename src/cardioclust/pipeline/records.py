"""The `<study>_records` rule: read and analyse one batch of records."""

import traceback
from pathlib import Path
from typing import Any

from cardioclust.errors import InputError
from cardioclust.io.checksum import sha256
from cardioclust.io.discovery import files_of
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.pipeline.gather import RecordOutcome
from cardioclust.pipeline.job import BatchJob, import_function, save_work
from cardioclust.pipeline.manifest import batch_of, read_manifest
from cardioclust.recordings import Recording
from cardioclust.seeds import seed_for
from cardioclust.studies import load_study
from cardioclust.studies.results import RecordResult
from cardioclust.studies.spec import Study, StudySettings


def analyse_batch(job: BatchJob, manifests: list[str], output: str) -> None:
    study = load_study(job["study"])
    settings = study.settings(**job["settings"])
    outcomes = []
    for sample in _samples(job, manifests):
        outcome = RecordOutcome(sample, job["dataset"])
        try:
            recording = read_sample(sample, study.kinds)
            outcome.notes = recording.notes
            outcome.checksums = {path.name: sha256(path) for path in files_of(sample)}
            outcome.result = analyse_recording(study, recording, settings, job["seed"])
        except InputError as error:
            outcome.cause = str(error).removeprefix(f"{sample.path}: ")
        except Exception as error:  # a fault that one record trips must not lose the others
            if job["strict"]:
                raise
            traceback.print_exc()
            outcome.cause = f"unexpected {type(error).__name__}: {error} (traceback under logs/)"
        if outcome.cause and job["strict"]:
            raise InputError(f"{sample.path}: {outcome.cause}")
        print(sample.record, outcome.cause or "done")
        outcomes.append(outcome)
    save_work(outcomes, output)


def analyse_recording(
    study: Study, recording: Recording, settings: StudySettings, seed: int
) -> RecordResult[Any]:
    if recording.kind not in study.kinds:
        raise InputError(f"{study.name} takes {' or '.join(study.kinds)}, not {recording.kind}")
    analyse_record = import_function(f"cardioclust.studies.{study.name}.record:analyse_record")
    result: RecordResult[Any] = analyse_record(recording, settings, seed_for(seed, recording.name))
    return result


def _samples(job: BatchJob, manifests: list[str]) -> list[Sample]:
    if job["batch"] is None:
        return [Sample(**row) for row in job["samples"]]
    number, count = job["batch"]
    return [s for s in read_manifest(Path(manifests[0])) if batch_of(s.record, count) == number]
