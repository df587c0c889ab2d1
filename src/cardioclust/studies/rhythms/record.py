"""One record: each window's measurements, whether it is readable, and its reference label."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.corrections import cleared_vt_vf_spans, within
from cardioclust.ecg.events import VF, VT
from cardioclust.ecg.reader import AnnotatedEcg, require_readable
from cardioclust.ecg.reference import label_windows
from cardioclust.studies.results import RecordResult
from cardioclust.studies.rhythms.details import ExampleWindow, RecordDetails
from cardioclust.studies.rhythms.features import windowing
from cardioclust.studies.rhythms.features.frames import FRAME_WINDOWS
from cardioclust.studies.rhythms.features.measuring import measure_leads
from cardioclust.studies.rhythms.features.windowing import SEGMENT_WINDOWS, WINDOW, frames
from cardioclust.studies.rhythms.paper.parameters import paper_windows
from cardioclust.studies.rhythms.settings import RhythmsSettings

MIN_FS_HZ = 64
MAX_STRIP_PARTS = 24
"""A record is split into at most this many parts, each of which gives a strip for the figures."""
UNREADABLE_SPIKINESS = 1e3
"""The spikiness given to an unreadable window, so that no strip is chosen for it."""


def analyse_record(
    recording: Ecg, settings: RhythmsSettings, seed: int, analysis: RecordAnalysis | None = None
) -> RecordResult[RecordDetails]:
    """Compute the features, readability and reference label of each window of one ECG.

    Raises InputError if the ECG is too short, or sampled below `MIN_FS_HZ`.
    """
    fs, count = recording.fs, windowing.count_windows(len(recording.signal), recording.fs)
    window_s = windowing.window_s(fs)
    if fs < MIN_FS_HZ:
        raise InputError(f"sampled at {fs:g} Hz; rhythms needs at least {MIN_FS_HZ} Hz")
    if count < FRAME_WINDOWS:
        needed = FRAME_WINDOWS * window_s
        raise InputError(f"too short: {recording.duration_s:.1f} s; rhythms needs {needed:.2f} s")
    analysis = analysis or RecordAnalysis(recording, seed)
    require_readable(analysis.detection, allow_noise=True)
    annotated, starts_s = analysis.annotated, np.arange(count) * window_s
    reader_columns, good = _reader_columns(annotated, starts_s, window_s)
    tables = measure_leads(recording.signal, fs, good, settings.with_paper) | annotated.tables()
    tables["ventricular"] = annotated.events[annotated.events.kind.isin([VT, VF])]
    rows = tables["windows"] = tables["windows"].join(reader_columns).assign(start_s=starts_s)
    rows["repeat"] = tables["shape"].wave_2s_repeat.astype(np.float32)
    rows["kurtosis"] = np.exp(tables["shape"].wave_5s_kurtosis.astype(np.float32))
    lead = annotated.quality.best_lead()
    rows["amplitude_mv"] = rows.pop("amplitude") * (1 if recording.unit == "mV" else np.nan)
    marks = recording.reference.annotations
    reference = marks.get("atr", next(iter(marks.values()), None))
    rows[["label", "mixed", "rhythm"]] = label_windows(reference, count, window_s)
    signal, lead_name = recording.signal[:, lead], recording.leads[lead]
    examples, strips = {}, {}
    if settings.with_paper:
        examples = _examples(recording.name, signal, fs, rows[good[:, lead]])
        strips = _strips(signal, fs, rows, tables["shape"])
    details = RecordDetails(lead_name, recording.unit, window_s, examples, strips)
    return RecordResult(details, tables)


def _reader_columns(
    annotated: AnnotatedEcg, starts_s: Floats, window_s: float
) -> tuple[pd.DataFrame, Bools]:
    """Return the ECG reader's findings for each window, and the good leads: (windows, leads)."""
    tracks, middles_s = annotated.tracks, starts_s + window_s / 2
    points_s = starts_s[:, None] + window_s * np.array([1, 3, 5, 7]) / 8
    frames = tracks.frame_of(points_s)
    readable = tracks.unreadable[frames].mean(axis=1) < 0.5
    good = annotated.quality.good[annotated.quality.second_of(middles_s)] & readable[:, None]
    in_event = annotated.during(VT, points_s) | annotated.during(VF, points_s)
    columns = {
        "readable": readable,
        "still": readable & ~good.any(axis=1),
        "reader_score": tracks.ventricular[frames].mean(axis=1),
        "reader_call": in_event.mean(axis=1) >= 0.5,
        "overruled": within(points_s, cleared_vt_vf_spans(annotated.ecg)).any(axis=1),
    }
    return pd.DataFrame(columns), good


def _examples(name: str, lead: Floats, fs: float, rows: pd.DataFrame) -> dict[str, ExampleWindow]:
    """Pick the middle window of the record's normal rhythm, and that of its VF."""
    examples = {}
    for label in ("HP", "VF"):
        candidates = rows.index[(rows.label == label) & ~rows.mixed]
        if len(candidates):
            window = int(candidates[len(candidates) // 2])
            block = windowing.cut_block(lead, fs, window, 1)
            examples[label] = ExampleWindow(name, window, paper_windows(block)[0])
    return examples


def _strips(lead: Floats, fs: float, rows: pd.DataFrame, shape: pd.DataFrame) -> dict[int, Floats]:
    """Cut short strips, by first window; the figures show two once the scores are known.

    Each part of the record gives its least spiky strip, which is the likeliest to hold VF or VT.
    The spikiest strip of all stands for the other rhythms.
    """
    length = min(SEGMENT_WINDOWS, len(rows))
    spikiness = np.where(rows.readable, shape.slope_2s_kurtosis.astype(float), UNREADABLE_SPIKINESS)
    totals = np.convolve(spikiness, np.ones(length), "valid")
    parts = np.array_split(np.arange(len(totals)), min(MAX_STRIP_PARTS, len(rows) // length))
    firsts = [int(part[totals[part].argmin()]) for part in parts]
    if len(parts) > 1:
        is_readable = totals < UNREADABLE_SPIKINESS / 2
        firsts.append(int(np.where(is_readable, totals, -UNREADABLE_SPIKINESS).argmax()))
    strips = {}
    for first in firsts:
        samples = frames(windowing.cut_block(lead, fs, first, length), WINDOW).ravel()
        strips[first] = (samples - np.median(samples)).astype(np.float32)
    return strips
