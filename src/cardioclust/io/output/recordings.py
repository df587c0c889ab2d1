"""Recordings and annotations as ordinary files, which the readers and other viewers open."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import wfdb

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.recordings import Annotations, Ecg, Intervals, PatientTable, Recording
from cardioclust.io.output.atomic import write_bytes, write_text
from cardioclust.io.sample import Sample

BEAT_ANNOTATOR = "beat"
INTERVAL_FS = 1000
"""The time resolution, in Hz, of the beat annotations that intervals are written as."""
STEPS_PER_UNIT = 1000.0
"""The ADC gain of a written signal: one step is 1 µV if its unit is mV."""


def write_annotations(marks: Annotations, fs: float, path: Path) -> None:
    """Write marks as a WFDB annotation file, with their times rounded to samples at `fs` Hz.

    The file may have any name, whereas wfdb itself accepts only plain ones.
    """
    order = np.argsort(marks.time_s, kind="stable")
    with TemporaryDirectory() as folder:
        wfdb.wrann(
            "marks",
            "tmp",
            np.round(marks.time_s[order] * fs).astype(np.int64).clip(0),
            symbol=marks.symbol[order].tolist(),
            aux_note=marks.note[order].tolist() if (marks.note != "").any() else None,
            subtype=None if marks.subtype is None else marks.subtype[order],
            fs=fs,
            write_dir=folder,
        )
        write_bytes(path, (Path(folder) / "marks.tmp").read_bytes())


def write_recording(recording: Recording, folder: Path) -> Sample:
    """Write a recording with its reference, and return how to read it back.

    An ECG becomes a WFDB record, and a table a CSV file. Of `Intervals`, only the beat times are
    written, to the millisecond, as a plain QRS detector would: their `labels` are left out, and a
    gap comes back as one long interval. Beat classes to score against belong in the reference.
    """
    if isinstance(recording, PatientTable):
        return _write_table(recording, folder)
    stem = folder / recording.name
    reference = recording.reference
    annotators = {name: marks for name, marks in reference.annotations.items() if len(marks.time_s)}
    reference_names = ",".join(annotators)
    if isinstance(recording, Ecg):
        _write_signal(recording, folder)
        fs, beats_s = recording.fs, recording.beats_s
    else:
        fs, beats_s = INTERVAL_FS, _beat_times(recording)
        clock = f" {recording.start:%H:%M:%S}" if recording.start else ""
        write_text(Path(f"{stem}.hea"), f"{recording.name} 0 {fs} 0{clock}\n")
    if beats_s is not None:
        count = len(beats_s)
        annotators[BEAT_ANNOTATOR] = Annotations(beats_s, np.full(count, "N"), np.full(count, ""))
    for extension, marks in annotators.items():
        write_annotations(marks, fs, Path(f"{stem}.{extension}"))
    phases = ""
    if reference.phases is not None:
        phases = f"{stem}_phases.csv"
        rows = reference.phases.assign(record=recording.name)
        rows[["record", "phase", "start_s", "end_s"]].to_csv(phases, index=False)
    return Sample(
        recording.name,
        f"{stem}.hea",
        annotations="" if beats_s is None else BEAT_ANNOTATOR,
        reference=reference_names,
        phases=phases,
        labels=reference.labels,
    )


def _beat_times(intervals: Intervals) -> Floats:
    return np.insert(intervals.time_s, 0, intervals.time_s[0] - intervals.rr_s[0])


def _digitised(signal: Floats) -> tuple[Ints, float]:
    """Return a signal in ADC steps, as 16-bit integers if they fit or else 32-bit, and its gain.

    The gain is lowered only if even 32 bits are too few. The lowest integer marks a missing sample.
    """
    is_known = np.isfinite(signal)
    peak = np.abs(signal).max(where=is_known, initial=0)
    gain = STEPS_PER_UNIT
    while float(peak) * gain > np.iinfo(np.int32).max:
        gain /= 10
    if np.round(peak * gain) <= np.iinfo(np.int16).max:
        steps = np.round(signal * gain)
        return np.where(is_known, steps, np.iinfo(np.int16).min).astype(np.int16), gain
    steps = np.round(signal.astype(np.float64) * gain)
    return np.where(is_known, steps, np.iinfo(np.int32).min).astype(np.int32), gain


def _write_signal(ecg: Ecg, folder: Path) -> None:
    leads = len(ecg.leads)
    steps, gain = _digitised(ecg.signal)
    wfdb.wrsamp(
        ecg.name,
        ecg.fs,
        units=[ecg.unit] * leads,
        sig_name=list(ecg.leads),
        d_signal=steps,
        fmt=[str(8 * steps.itemsize)] * leads,
        adc_gain=[gain] * leads,
        baseline=[0] * leads,
        base_time=ecg.start,
        write_dir=str(folder),
    )


def _write_table(table: PatientTable, folder: Path) -> Sample:
    path = folder / f"{table.name}.csv"
    events = ""
    names = {"time": table.time_unit}
    table.rows.rename(columns=names).to_csv(path, index=False)
    if table.reference.events is not None:
        events = str(folder / f"{table.name}_events.csv")
        table.reference.events.rename(columns=names).to_csv(events, index=False)
    return Sample(
        table.name,
        str(path),
        id="record",
        time=table.time_unit,
        events=events,
        labels=table.reference.labels,
    )
