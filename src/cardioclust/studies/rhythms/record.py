"""One record: each window's measurements, whether it is readable, and its reference label."""

import numpy as np
import pandas as pd
from scipy import ndimage

from cardioclust.arrays import Bools, Floats
from cardioclust.errors import InputError
from cardioclust.recordings import Ecg
from cardioclust.studies.results import RecordResult, Tables
from cardioclust.studies.rhythms.details import ExampleWindow, RecordDetails
from cardioclust.studies.rhythms.features import windowing
from cardioclust.studies.rhythms.features.labels import label_windows
from cardioclust.studies.rhythms.features.windowing import SEGMENT_WINDOWS, WINDOW, frames
from cardioclust.studies.rhythms.improved.shape import (
    FRAME_WINDOWS,
    LONG_FRAME,
    above_wander,
    cycle_rate_bpm,
    monitor_band,
    shape_features,
)
from cardioclust.studies.rhythms.paper.parameters import paper_parameters, paper_windows
from cardioclust.studies.rhythms.settings import RhythmsSettings

MIN_FS_HZ = 64
FLAT_QUANTA = 3
FLAT_SHARE = 0.005
"""Of the record's large amplitudes."""
WANDER_SHARE = 0.005
"""Of the baseline's swing over 5 s."""
FLAT_WINDOWS = 3
"""Fewer quiet windows in a row are a pause between beats."""
STRIPS = 24
UNREADABLE_SPIKINESS = 1e3
"""The spikiness given to an unreadable window, so that no strip is chosen for it."""


def analyse_record(
    recording: Ecg, settings: RhythmsSettings, seed: int
) -> RecordResult[RecordDetails]:
    fs, count = recording.fs, windowing.count_windows(len(recording.signal), recording.fs)
    window_s = windowing.window_s(fs)
    if fs < MIN_FS_HZ:
        raise InputError(f"sampled at {fs:g} Hz; rhythms needs at least {MIN_FS_HZ} Hz")
    if count < FRAME_WINDOWS:
        needed = FRAME_WINDOWS * window_s
        raise InputError(f"too short: {recording.duration_s:.1f} s; rhythms needs {needed:.2f} s")
    lead, tables = _first_readable_lead(recording)
    rows = tables["windows"]
    rows["start_s"] = np.arange(count) * window_s
    rows["amplitude_mv"] = rows.pop("amplitude") * (1 if recording.unit == "mV" else np.nan)
    marks = recording.reference.annotations
    reference = marks.get("atr", next(iter(marks.values()), None))
    rows[["label", "mixed"]] = label_windows(reference, count, window_s)
    signal, lead_name = recording.signal[:, lead], recording.leads[lead]
    examples = _examples(recording.name, signal, fs, rows)
    strips = _strips(signal, fs, rows, tables["shape"])
    return RecordResult(
        RecordDetails(lead_name, recording.unit, window_s, examples, strips), tables
    )


def measure_lead(lead: Floats, fs: float) -> Tables:
    """The tables `windows`, `parameters` and `shape`, each with one row a window."""
    parts: dict[str, list[pd.DataFrame]] = {"windows": [], "parameters": [], "shape": []}
    for block in windowing.blocks(lead, fs):
        parts["windows"].append(_describe(block))
        parts["parameters"].append(paper_parameters(paper_windows(block.samples)))
        parts["shape"].append(shape_features(block.samples))
    tables = {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
    rows = tables["windows"]
    rows["readable"] = _readable(rows)
    tables["windows"] = rows.drop(columns=["dead", "quantum", "only_wander"])
    return tables


def _first_readable_lead(recording: Ecg) -> tuple[int, Tables]:
    """The first lead that is mostly readable, or else the most readable one."""
    best_share, best = 0.0, None
    for lead in range(recording.signal.shape[1]):
        tables = measure_lead(recording.signal[:, lead], recording.fs)
        share = tables["windows"].readable.mean()
        if share > best_share:
            best_share, best = share, (lead, tables)
        if share >= 0.5:
            break
    if best is None:
        raise InputError("unreadable: the signal is flat or missing throughout")
    return best


def _describe(block: windowing.Block) -> pd.DataFrame:
    wave = monitor_band(block.samples)
    return pd.DataFrame(
        {
            "amplitude": np.ptp(frames(wave, WINDOW), axis=1),
            "rate_bpm": cycle_rate_bpm(wave),
            "dead": block.dead,
            "quantum": block.quantum,
            "only_wander": np.ptp(frames(above_wander(wave), WINDOW), axis=1)
            <= WANDER_SHARE * np.ptp(frames(block.samples, LONG_FRAME), axis=1),
        }
    )


def _readable(rows: pd.DataFrame) -> Bools:
    """Not mostly missing or constant, and not flat but for wander or the recorder's noise."""
    floor = np.maximum(FLAT_QUANTA * rows.quantum, FLAT_SHARE * rows.amplitude.quantile(0.9))
    flat = ndimage.binary_opening(
        (rows.amplitude <= floor) | rows.only_wander, np.ones(FLAT_WINDOWS)
    )
    # A window or two between unreadable stretches hold only the edges of the fault.
    readable: Bools = ndimage.binary_opening((rows.dead <= 0.5) & ~flat, np.ones(FLAT_WINDOWS))
    return readable


def _examples(name: str, lead: Floats, fs: float, rows: pd.DataFrame) -> dict[str, ExampleWindow]:
    """The middle window of the record's normal rhythm and of its VF."""
    examples = {}
    for label in ("HP", "VF"):
        own = np.flatnonzero((rows.label == label) & ~rows.mixed & rows.readable)
        if len(own):
            window = int(own[len(own) // 2])
            block = windowing.cut_block(lead, fs, window, 1)
            examples[label] = ExampleWindow(name, window, paper_windows(block.samples)[0])
    return examples


def _strips(lead: Floats, fs: float, rows: pd.DataFrame, shape: pd.DataFrame) -> dict[int, Floats]:
    """Short strips by first window, of which the figures show two once the scores are known.

    Each part of the record gives its least spiky strip, which is the likeliest to hold VF or VT.
    The spikiest strip of all stands for the other rhythms.
    """
    length = min(SEGMENT_WINDOWS, len(rows))
    spikiness = np.where(rows.readable, shape.slope_2s_kurtosis.astype(float), UNREADABLE_SPIKINESS)
    totals = np.convolve(spikiness, np.ones(length), "valid")
    parts = np.array_split(np.arange(len(totals)), min(STRIPS, len(rows) // length))
    firsts = [int(part[totals[part].argmin()]) for part in parts]
    if len(parts) > 1:
        firsts.append(
            int(np.where(totals < UNREADABLE_SPIKINESS / 2, totals, -UNREADABLE_SPIKINESS).argmax())
        )
    strips = {}
    for first in firsts:
        samples = frames(windowing.cut_block(lead, fs, first, length).samples, WINDOW).ravel()
        strips[first] = (samples - np.median(samples)).astype(np.float32)
    return strips
