"""From a recording to one row of features a window, each with a quality flag."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.ecg import respiration
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.delineation.likeness import in_noise, is_good_quality
from cardioclust.ecg.intervals import LabelledIntervals, best_lead
from cardioclust.ecg.respiration import MODULATIONS
from cardioclust.methods.windows import SlidingWindows
from cardioclust.studies.states.features.lead import MeasuredLead, measure_lead
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.studies.tables import Tables

PEAK_MEMORY_S = 240.0
"""How far back `hr_drop_bpm` looks for the peak heart rate."""
SLOWEST_FROM_INTERVALS_PER_MIN = 9.0
"""In RR intervals alone, slower breathing cannot be told from the waves of blood pressure."""


@dataclass(frozen=True)
class Beats:
    """The measurements of each beat. Its RR interval is the one that ends at it; NaN if faulty."""

    time_s: Floats
    rr_s: Floats
    duration_s: float
    lead: MeasuredLead | None = None
    fiducials: pd.DataFrame | None = None
    likeness: Floats | None = None
    """Known for detected beats only: those that the file or the user gave are taken on trust."""
    noisy: Bools | None = None
    tables: Tables = field(default_factory=dict)
    """`events`, and for an ECG its `quality`."""


def measure_beats(recording: Ecg | Intervals, analysis: RecordAnalysis | None = None) -> Beats:
    """Return a recording's beats with their NN intervals and, for an ECG, their wave boundaries."""
    analysis = analysis or RecordAnalysis(recording, 0)
    labelled = analysis.labelled_intervals
    if isinstance(recording, Intervals):
        order = np.argsort(labelled.intervals.time_s, kind="stable")
        time_s, rr_s = labelled.intervals.time_s[order], _nn_intervals_s(labelled)[order]
        return Beats(time_s, rr_s, recording.duration_s, tables=labelled.tables)
    beats_s = analysis.annotated.beats_s
    lead = measure_lead(best_lead(analysis.annotated), beats_s)
    fiducials = lead.beats[["r_s", "qrs_onset_s", "t_end_s"]]
    rr_s = np.full(len(beats_s), np.nan)
    rr_s[np.searchsorted(beats_s, labelled.intervals.time_s)] = _nn_intervals_s(labelled)
    likeness, noisy = None, np.zeros(len(beats_s), bool)
    if recording.beats_s is None:
        likeness = lead.beats.likeness.to_numpy()
        noisy = in_noise(likeness, np.diff(beats_s, prepend=np.nan))
        rr_s[noisy] = np.nan
    return Beats(
        beats_s, rr_s, recording.duration_s, lead, fiducials, likeness, noisy, labelled.tables
    )


def window_features(beats: Beats, settings: StatesSettings) -> pd.DataFrame:
    """Compute heart rate, HRV, QT and respiration in sliding windows: `features.csv`.

    An unreadable window keeps only its time and its quality.
    """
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
        readable &= is_good_quality(likeness, step_ms / usual_rr_ms)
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
    """Estimate the rate and depth of respiration in each window.

    The paper's respiratory wave is that of the R amplitudes; without an ECG, the RR intervals stand
    in.
    """
    series = {"rr": beats.rr_s}
    if beats.lead:
        sinus = np.isfinite(beats.rr_s)
        series |= {name: np.where(sinus, beats.lead.beats[name], np.nan) for name in MODULATIONS}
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
    """Return how far the heart rate is below its peak of the last minutes, which marks recovery."""
    peak = pd.Series(heart_bpm).rolling(round(PEAK_MEMORY_S / step_s), min_periods=1).max()
    return np.asarray(peak - heart_bpm)


def _nn_intervals_s(labelled: LabelledIntervals) -> Floats:
    return np.where(labelled.faults() == "", labelled.intervals.rr_s, np.nan)
