"""WFDB records: an ECG in one or many segments, or beat annotations alone."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cardioclust.core.arrays import Floats, Strings
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import large_array
from cardioclust.core.recordings import (
    Annotations,
    BaseRecording,
    Ecg,
    Intervals,
    Reference,
    intervals_between,
)
from cardioclust.io.channels.ecg import choose_rate
from cardioclust.io.channels.intervals import with_checked_length
from cardioclust.io.formats.named_channels import ecg_of_leads, fastest_leads
from cardioclust.io.formats.wfdb.annotations import read_annotations
from cardioclust.io.formats.wfdb.files import (
    annotators_beside,
    named_file,
    parts_of,
    reference_annotators,
)
from cardioclust.io.formats.wfdb.header import Header, read_header
from cardioclust.io.formats.wfdb.signals import fill, frames_of
from cardioclust.io.limits import check_ecg_size
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import millivolts_in


def read_wfdb(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Ecg | Intervals:
    """Read a WFDB record as an ECG, or as the RR intervals between its annotated beats.

    Intervals are returned if the record has no signal, or if the sample names an annotator and
    `kinds` prefers `rr`.
    """
    header = read_header(path)
    annotator = sample.annotations.lstrip(".")
    parts = parts_of(path)
    only_beats = not parts or ("rr" in kinds and not any(part.exists() for part in parts))
    if only_beats and not annotator:
        annotator = _only_annotator(path, parts)
    marks = _read_marks(header, sample, annotator)
    reference = Reference(annotations=marks)
    if not annotator:
        return replace(_read_ecg(header, sample), reference=reference)
    beats_s = _beat_times(marks[annotator], annotator)
    why = "" if sample.annotations else ", the only one beside a header with no signal"
    note = f"Took the beats from the annotator '{annotator}'{why}."
    if only_beats or kinds[0] == "rr":
        source = BaseRecording(name=sample.record, reference=reference, notes=(note,))
        labels = _labels(marks[annotator], beats_s)
        return with_checked_length(intervals_between(beats_s, source, header.start, labels))
    ecg = _read_ecg(header, sample)
    inside = beats_s[beats_s < ecg.duration_s]
    return replace(ecg, reference=reference, beats_s=inside, notes=(*ecg.notes, note))


def _only_annotator(path: Path, parts: list[Path]) -> str:
    annotators = annotators_beside(path)
    if len(annotators) == 1:
        return annotators[0]
    cause = f"its file {parts[0].name} is missing" if parts else "the record has no signal"
    if not annotators:
        raise InputError(f"{cause}, and no annotation file lies beside it")
    raise InputError(f"{cause}. Take its beats with --annotations: {', '.join(annotators)}.")


def _read_marks(header: Header, sample: Sample, annotator: str) -> dict[str, Annotations]:
    stem = header.path.with_suffix("")
    references = reference_annotators(sample)
    if not references and Path(f"{stem}.atr").is_file():
        references = ["atr"]
    marks = {}
    for name in sorted({*references, annotator} - {""}):
        file = Path(f"{stem}.{name}")
        if not file.is_file():
            beside = ", ".join(annotators_beside(header.path)) or "none"
            option = "--annotations" if name == annotator else "`reference`"
            raise InputError(f"no annotation file {file.name}. For {option}, there is: {beside}.")
        marks[name] = read_annotations(file, header.fs or sample.fs)
    return marks


def _beat_times(marks: Annotations, annotator: str) -> Floats:
    beats_s = np.unique(marks.beats().time_s)  # Some annotators mark a beat once in each lead.
    if len(beats_s) < 3:
        raise InputError(
            f"the annotator '{annotator}' marks {len(beats_s)} beats, which is too few. "
            "Choose another with --annotations."
        )
    return beats_s[beats_s >= 0]


def _labels(marks: Annotations, beats_s: Floats) -> Strings | None:
    """Return the class of each beat, or None if all have the same.

    A plain detector calls every beat normal, or every beat unknown.
    """
    beats = marks.beats()
    order = np.argsort(beats.time_s, kind="stable")
    labels = beats.labels[order][np.searchsorted(beats.time_s[order], beats_s)]
    return labels if len(set(labels)) > 1 else None


def _read_ecg(header: Header, sample: Sample) -> Ecg:
    segments = _segments(header)
    if not segments:
        raise InputError("the record has no signal")
    channels = segments[0][1].channels  # Of the layout header, where there is one.
    names = [channel.name or f"signal {i + 1}" for i, channel in enumerate(channels)]
    rates = [channel.per_frame for channel in channels]
    wanted = fastest_leads(names, rates, sample.channel, unnamed_are_leads=True)
    per_frame = rates[wanted[0]]
    fs, notes = choose_rate(header.fs and header.fs * per_frame, sample.fs)
    promised = sum(frames for _, frames in header.segments) or header.frames or 0
    check_ecg_size(promised * per_frame, len(wanted), fs)
    frames = promised if header.segments else frames_of(header, wanted)
    check_ecg_size(frames * per_frame, len(wanted), fs)
    if header.segments:
        signal = _join(header, segments, wanted, frames)
    else:
        signal = large_array((frames * per_frame, len(wanted)), np.float32)
        fill(header, wanted, list(signal.T))
    units = [channels[i].unit for i in wanted]
    return ecg_of_leads(sample, signal, fs, names, wanted, units, header.start, notes)


def _segments(header: Header) -> list[tuple[slice, Header]]:
    """Return each segment that is not a gap, with the frames that it covers."""
    if not header.segments:
        return [(slice(None), header)]
    segments = []
    first = 0
    for name, frames in header.segments:
        if name != "~":
            segment = read_header(named_file(header.path, f"{name}.hea"))
            segments.append((slice(first, first + frames), replace(segment, frames=frames)))
        first += frames
    return segments


def _join(
    header: Header, segments: list[tuple[slice, Header]], wanted: list[int], frames: int
) -> Floats:
    """Join the segments into one signal (samples, leads), with NaN where a lead is absent."""
    layout = segments[0][1].channels
    variable_layout = header.segments[0][1] == 0
    plan = []
    for span, segment in segments[1:] if variable_layout else segments:
        names = [channel.name for channel in segment.channels]
        channel_of = {
            column: names.index(layout[i].name) if variable_layout else i
            for column, i in enumerate(wanted)
            if not variable_layout or layout[i].name in names
        }
        if channel_of and segment.frames:
            frames_of(
                segment, list(channel_of.values())
            )  # Refuses a short file before any is loaded.
            plan.append((span, segment, channel_of))
    per_frame = layout[wanted[0]].per_frame
    signal = large_array((frames * per_frame, len(wanted)), np.float32, np.nan)
    for span, segment, channel_of in plan:
        rows = signal[span.start * per_frame : span.stop * per_frame]
        fill(segment, list(channel_of.values()), [rows[:, column] for column in channel_of])
        for column, i in channel_of.items():
            unit, layout_unit = segment.channels[i].unit, layout[wanted[column]].unit
            rows[:, column] *= millivolts_in(unit) / millivolts_in(layout_unit)
    return signal
