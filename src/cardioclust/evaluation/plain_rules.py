"""Simple baseline rules for reading a recording. They share no step with the product."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.recordings import Ecg
from cardioclust.evaluation import waveform
from cardioclust.evaluation.timeline import Timeline, pauses, rr_spans, tachycardias
from cardioclust.methods.filters import fill_gaps
from cardioclust.methods.spans import as_spans, inside, union, without

HALF_BEAT_S = 0.1
"""A beat's shape is the signal this far to either side of it."""
MIN_CORRELATION = 0.7
"""A beat whose correlation with the median beat, averaged over leads, is lower is ventricular.

The value was chosen on the people of mitdb and svdb who are not held out.
"""
EARLY = 0.85
"""A beat is premature if its RR interval is under this share of the running median interval."""
RUNNING_MEDIAN_INTERVALS = 11
SPIKE_RISE_S = 0.01
"""A paced beat is somewhere so steep that it would cover its height in less than this."""
AF_RELATIVE_CHANGE = 0.08
"""AF is called where the running median of the relative change between intervals is higher."""
AF_WINDOW_INTERVALS = 61
MAX_RELATIVE_CHANGE = 0.2
"""An interval that differs from the one before by more than this share of itself is dropped."""
POSSIBLE_RR_S = (0.24, 3.0)
SHOCK_SEGMENT_S = 8.0
SHOCK_KURTOSIS = 3.0
"""Fibrillation and fast VT are less spiky than Gaussian noise."""
FASTEST_VT_BPM = 240
NOISE_SEGMENT_S = 5.0
CLEAN_KURTOSIS = 5.0
"""The rule of Li et al. 2008: a clean ECG is spikier than this, and noise is not."""


def annotate_with_baseline(ecg: Ecg) -> Timeline:
    """Detect and classify the beats and rhythm episodes of an ECG with the baseline rules.

    Only the shape of a beat uses all leads; the rest uses the first. Nothing is called unreadable.
    """
    time_s = _detect_beats(ecg)
    leads = [waveform.filtered_lead(ecg, lead) for lead in range(len(ecg.leads))]
    rr_s = pd.Series(time_s).diff()
    early = rr_s < EARLY * rr_s.rolling(RUNNING_MEDIAN_INTERVALS, 1, center=True).median()
    af = _irregular_spans(time_s)
    label = np.where(early & ~inside(time_s, af), "S", "N")
    paced = np.zeros(len(time_s), bool)
    if len(time_s):
        by_lead = [_median_beat_correlation(_beat_windows(lead, ecg.fs, time_s)) for lead in leads]
        label[np.mean(by_lead, axis=0) < MIN_CORRELATION] = "V"
        raw = _beat_windows(np.nan_to_num(ecg.signal[:, 0]), ecg.fs, time_s)
        paced = np.abs(np.diff(raw)).max(axis=1) * ecg.fs * SPIKE_RISE_S > np.ptp(raw, axis=1)
    spans, segments = waveform.segments_of(leads[0], ecg.fs, SHOCK_SEGMENT_S)
    kurtosis = waveform.kurtosis(segments)
    smooth = (kurtosis > 0) & (kurtosis < SHOCK_KURTOSIS)
    fast = waveform.cycle_rate_bpm(segments, ecg.fs) > FASTEST_VT_BPM
    vf = union(spans[smooth & fast])
    vt = without(union(spans[smooth & ~fast], tachycardias(time_s, label)), vf)
    pause_spans = pauses(np.r_[0, time_s, ecg.duration_s], vf)
    return Timeline(time_s, label, paced, {"af": af, "vf": vf, "vt": vt, "pause": pause_spans})


def annotate_intervals_with_baseline(time_s: Floats) -> Timeline:
    """Find AF and pauses from beat times (s) alone. Every beat is labelled N."""
    episodes = {"af": _irregular_spans(time_s), "pause": pauses(time_s, as_spans())}
    return Timeline(time_s, np.full(len(time_s), "N"), np.zeros(len(time_s), bool), episodes)


def _irregular_spans(time_s: Floats) -> Floats:
    """Return the spans (s) where the median change between successive RR intervals is over 8%."""
    changes = pd.Series(_relative_changes(np.diff(time_s)))
    median_change = changes.rolling(AF_WINDOW_INTERVALS, 1, center=True).median().to_numpy()
    return union(rr_spans(time_s)[median_change > AF_RELATIVE_CHANGE])


def steady_intervals(rr_s: Floats) -> Bools:
    """Flag the physiologically possible RR intervals that differ from the last by at most 20%."""
    possible = (rr_s >= POSSIBLE_RR_S[0]) & (rr_s <= POSSIBLE_RR_S[1])
    return np.asarray(possible & (_relative_changes(rr_s) <= MAX_RELATIVE_CHANGE))


def baseline_rmssd_ms(time_s: Floats) -> float:
    """Return the RMSSD of the `steady_intervals` between beat times (s), or NaN without any."""
    rr_s = np.diff(time_s)
    kept = steady_intervals(rr_s)
    differences_s = np.diff(rr_s)[kept[:-1] & kept[1:]]
    return 1000 * float(np.sqrt(np.mean(differences_s**2))) if len(differences_s) else np.nan


def noisy_spans(ecg: Ecg) -> Floats:
    """Return the spans (s) of the 5 s segments in which no lead's kurtosis exceeds 5."""
    leads = [
        waveform.segments_of(waveform.filtered_lead(ecg, lead), ecg.fs, NOISE_SEGMENT_S)
        for lead in range(len(ecg.leads))
    ]
    highest_kurtosis = np.max([waveform.kurtosis(segments) for _, segments in leads], axis=0)
    return union(leads[0][0][highest_kurtosis <= CLEAN_KURTOSIS])


def _detect_beats(ecg: Ecg) -> Floats:
    from sleepecg import detect_heartbeats

    try:
        return np.asarray(detect_heartbeats(fill_gaps(ecg.signal[:, 0]), ecg.fs) / ecg.fs)
    except ValueError:  # sleepecg refuses a flat signal
        return np.empty(0)


def _beat_windows(wave: Floats, fs: float, time_s: Floats) -> Floats:
    """Return the samples within 100 ms of each beat, with shape (beats, samples)."""
    half = round(HALF_BEAT_S * fs)
    samples = np.round(time_s * fs).astype(int)[:, None] + np.arange(-half, half + 1)
    return np.asarray(wave.take(samples, mode="clip"))


def _median_beat_correlation(beats: Floats) -> Floats:
    """Return each beat's correlation with the median beat."""
    beats = beats - beats.mean(axis=1, keepdims=True)
    median = np.median(beats, axis=0)
    sizes = np.linalg.norm(beats, axis=1) * np.linalg.norm(median)
    return np.asarray(beats @ median / sizes.clip(min=1e-30))


def _relative_changes(rr_s: Floats) -> Floats:
    return np.asarray(np.abs(np.diff(rr_s, prepend=rr_s[:1])) / rr_s.clip(min=0.1))
