"""The files that the product is given for a job: changed as the job asks, and without marks."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals, Reference
from cardioclust.core.seeds import seed_for
from cardioclust.core.units import HOUR_S
from cardioclust.evaluation import stress
from cardioclust.evaluation.scoreboard import job
from cardioclust.io.discovery import input_files
from cardioclust.io.output.recordings import write_recording
from cardioclust.io.output.tables import write_table
from cardioclust.io.read import read_ecg, read_sample
from cardioclust.io.sample import Sample
from cardioclust.studies.hrv.details import DAY_HOURS, NIGHT_HOURS
from cardioclust.studies.hrv.scoring import clock_hours

ADDED_NOISE = "em"
"""nstdb's record of electrode motion."""


def read_changed(
    sample: Sample, change: str, datasets: Mapping[str, list[Sample]], held_out: bool
) -> Ecg | Intervals | None:
    """Read a record with its reference and apply a job's change; None if that does not suit it."""
    if verdict := sample.labels.get("true_alarm"):
        sample = replace(sample, labels={"truth": verdict})
    recording = read_sample(sample, ("rr",) if sample.annotations else ("ecg", "rr"))
    if isinstance(recording, Intervals):
        if change == job.INTERVALS_ALONE:
            return _from_first_beat(recording)
        return _with_night_and_day(recording) if change == job.WITH_CLOCK else recording
    assert isinstance(recording, Ecg)
    match change:
        case job.FIRST_LEAD:
            return stress.first_lead(recording)
        case job.UP_TO_ALARM:
            return stress.cut_at(recording, stress.ALARM_S)
        case job.STANDSTILL:
            return stress.with_standstill(recording)
        case job.ONE_HALF:
            is_noise = sample.record in stress.NOISE_RECORDS
            return stress.half_of(recording, held_out) if is_noise else None
        case job.WITH_NOISE:
            noise = stress.half_of(_added_noise(datasets["nstdb"]), held_out)
            return stress.with_noise(recording, noise, seed_for(0, sample.record))
    return recording


def write_input(sample: Sample, recording: Ecg | Intervals, change: str, folder: Path) -> Sample:
    """Put the recording into `folder`, and return how to read it."""
    folder.mkdir(parents=True, exist_ok=True)
    if change == job.INTERVALS_ALONE and isinstance(recording, Intervals):
        # Without the annotator's labels, which the product would otherwise trust.
        path = folder / f"{sample.record}.csv"
        table = pd.DataFrame({"time_s": recording.time_s, "rr_ms": 1000 * recording.rr_s})
        write_table(table, path)
        return Sample(sample.record, str(path))
    if isinstance(recording, Intervals):
        return sample
    if change:
        return write_recording(replace(recording, reference=Reference()), folder)
    for path in input_files(sample):
        (folder / path.name).unlink(missing_ok=True)
        if path.suffix != ".atr":
            (folder / path.name).symlink_to(path.absolute())
    return replace(sample, path=str(folder / Path(sample.path).name))


def _added_noise(samples: list[Sample]) -> Ecg:
    for sample in samples:
        if sample.record == ADDED_NOISE:
            return read_ecg(sample)
    raise InputError(f"nstdb lacks its record {ADDED_NOISE}, which is the noise to add")


def _from_first_beat(day: Intervals) -> Intervals:
    """Shift intervals and marks to start at the first beat, as a file of intervals does."""
    first_s = day.time_s[0] - day.rr_s[0]
    marks = {
        name: replace(annotations, time_s=annotations.time_s - first_s)
        for name, annotations in day.reference.annotations.items()
    }
    reference = replace(day.reference, annotations=marks)
    return replace(day, time_s=day.time_s - first_s, reference=reference)


def _with_night_and_day(day: Intervals) -> Intervals | None:
    """Give the reference the phases night and day, by the clock; None if that is unknown."""
    if day.start is None:
        return None
    rows = [
        (name, *(HOUR_S * (np.array(hours) + midnight - clock_hours(day.start))))
        for midnight in (0, 24)
        for name, hours in (("night", NIGHT_HOURS), ("day", DAY_HOURS))
    ]
    phases = pd.DataFrame(rows, columns=["phase", "start_s", "end_s"])
    return replace(day, reference=replace(day.reference, phases=phases))
