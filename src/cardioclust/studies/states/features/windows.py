"""From a recording to one row of features a window, each with a quality flag."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg import respiration
from cardioclust.ecg.delineation.averaging import PreparedLead, prepare
from cardioclust.ecg.delineation.boundaries import delineate
from cardioclust.ecg.events import look_tables, require_readable
from cardioclust.ecg.intervals import best_lead, trusted_intervals
from cardioclust.ecg.labels.naming import name_beats
from cardioclust.ecg.look import look_at
from cardioclust.ecg.quality.likeness import beat_likeness, beats_are_real, in_noise
from cardioclust.errors import InputError
from cardioclust.methods.windows import SlidingWindows
from cardioclust.recordings import Ecg, Intervals
from cardioclust.rr.cleaning import faulty_intervals
from cardioclust.studies.results import Tables
from cardioclust.studies.states.settings import StatesSettings

FEWEST_BEATS = 2
PEAK_MEMORY_S = 240.0
# In the intervals alone, anything slower cannot be told from the waves of blood pressure.
SLOWEST_FROM_INTERVALS_PER_MIN = 9.0


@dataclass(frozen=True)
class Beats:
    """One value a beat. An interval is the one that ends at the beat; NaN if it is faulty."""

    time_s: Floats
    rr_s: Floats
    duration_s: float
    lead: PreparedLead | None = None
    fiducials: pd.DataFrame | None = None
    likeness: Floats | None = None
    """Of detected beats only: those that the file or the user gave are taken on trust."""
    noisy: Bools | None = None
    tables: Tables = field(default_factory=dict)
    """Those of the look at an ECG."""


def measure_beats(recording: Ecg | Intervals, seed: int = 0) -> Beats:
    if isinstance(recording, Intervals):
        recording = trusted_intervals(recording, seed)[0]
        order = np.argsort(recording.time_s, kind="stable")
        rr_s = _sound(recording.rr_s[order].astype(float))
        return Beats(recording.time_s[order].astype(float), rr_s, recording.duration_s)
    look = look_at(recording)
    given = recording.beats_s is not None
    if not given:
        require_readable(look)
    beats_s = look.chosen_beats_s
    if recording.corrections:
        named = name_beats(look, beats_s, seed)
        look, beats_s = named.look, beats_s[named.real | ~named.by_reader]
    beats_s = np.unique(beats_s[(beats_s >= 0) & (beats_s < recording.duration_s)])
    if len(beats_s) < FEWEST_BEATS:
        raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
    signal = best_lead(look)
    fiducials = delineate(signal, recording.fs, beats_s)
    lead = prepare(signal, recording.fs, beats_s)
    rr_s = np.append(np.nan, _sound(np.diff(beats_s)))
    likeness, noisy = None, np.zeros(len(beats_s), bool)
    if not given:
        rr_s[1:][~look.readable_between(beats_s, with_vf=False)] = np.nan
        likeness = beat_likeness(lead)
        noisy = in_noise(likeness, np.diff(beats_s, prepend=np.nan))
        rr_s[noisy] = np.nan
    return Beats(
        beats_s,
        rr_s,
        recording.duration_s,
        lead,
        fiducials,
        likeness,
        noisy,
        look_tables(look, beats_s),
    )


def window_features(beats: Beats, settings: StatesSettings) -> pd.DataFrame:
    """The rows of `features.csv`. An unreadable window keeps only its time and its quality."""
    windows = SlidingWindows.over(beats.duration_s, settings.window_s, settings.step_s)
    time_s, rr_ms = beats.time_s, 1000 * beats.rr_s
    usual_rr_ms = windows.midmean(time_s, rr_ms)
    heart_bpm = 60_000 / usual_rr_ms
    step_ms = windows.midmean(time_s, np.abs(np.diff(rr_ms, prepend=np.nan)))
    coverage = np.minimum(windows.total(time_s, beats.rr_s) / windows.length_s, 1)
    readable = (coverage >= settings.min_coverage) & np.isfinite(step_ms)
    likeness = qte_ms = np.full(len(coverage), np.nan)
    if beats.fiducials is not None:
        qte_s = beats.fiducials.t_end_s - beats.fiducials.qrs_onset_s
        qte_ms = 1000 * windows.midmean(time_s, np.where(np.isfinite(rr_ms), qte_s, np.nan))
    if beats.likeness is not None:
        likeness = windows.midmean(time_s, beats.likeness)
        readable &= beats_are_real(likeness, step_ms / usual_rr_ms)
    measures = {
        "heart_rate_bpm": heart_bpm,
        "hr_drop_bpm": _drop_from_peak(np.where(readable, heart_bpm, np.nan), settings.step_s),
        "rr_step_ms": step_ms,
        "sdnn_ms": windows.deviation(time_s, rr_ms),
        "qte_ms": qte_ms,
        **_breathing(beats, windows, heart_bpm),
    }
    return pd.DataFrame(
        {
            "time_s": windows.centres_s,
            "readable": readable.astype(int),
            "coverage": coverage,
            "beat_likeness": likeness,
            **{name: np.where(readable, values, np.nan) for name, values in measures.items()},
        }
    )


def _breathing(beats: Beats, windows: SlidingWindows, heart_bpm: Floats) -> dict[str, Floats]:
    """The paper's wave is that of the R amplitudes. Without an ECG, that of the intervals."""
    series = {"rr": beats.rr_s}
    if beats.lead:
        sinus = np.isfinite(beats.rr_s)
        modulations = respiration.qrs_modulations(beats.lead)
        series |= {name: np.where(sinus, values, np.nan) for name, values in modulations.items()}
    waves = {
        name: respiration.breathing_wave(beats.time_s, values, beats.duration_s)
        for name, values in series.items()
    }
    main = "height" if beats.lead else "rr"
    sizes = np.abs(series[main][np.isfinite(series[main])])
    usual = np.median(sizes) if sizes.any() else np.nan
    slowest = 0 if beats.lead else SLOWEST_FROM_INTERVALS_PER_MIN
    fused = respiration.fused_rate(list(waves.values()), windows, heart_bpm, slowest)
    return {
        "resp_rate_per_min": fused,
        "acf_resp_rate_per_min": respiration.autocorrelation_rate(waves[main], windows),
        "resp_depth_percent": 100 * respiration.depth(waves[main], windows) / (usual or np.nan),
    }


def _drop_from_peak(heart_bpm: Floats, step_s: float) -> Floats:
    """How far the heart rate lies below its peak of the last few minutes: the mark of recovery."""
    peak = pd.Series(heart_bpm).rolling(round(PEAK_MEMORY_S / step_s), min_periods=1).max()
    return np.asarray(peak - heart_bpm)


def _sound(rr_s: Floats) -> Floats:
    return np.where(faulty_intervals(rr_s), np.nan, rr_s)
