"""Whether the heart rate in a window can be trusted."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.delineation.averaging import (
    QRS_HALF,
    PreparedLead,
    neighbour_correlations,
    prepare,
)
from cardioclust.ecg.gaps import liveliest_lead
from cardioclust.ecg.qrs.detection import intervals_of
from cardioclust.errors import InputError
from cardioclust.methods.windows import row_medians
from cardioclust.recordings import Ecg, Intervals

# Peaks picked from noise resemble each other up to about 0.6, and their intervals change by more
# than 3% from one to the next. A runner's true beats can be as faint, but change by about 1%.
CLEAR_LIKENESS = 0.7
FAINT_LIKENESS = 0.4
STEADY_SHARE = 0.03
LIKENESS_BEATS, RHYTHM_BEATS = 5, 31
PREFERRED_LEADS = ("ii", "mlii", "ml2")


def trusted_intervals(recording: Ecg | Intervals) -> Intervals:
    """The intervals, with gaps where beats detected in noise only look like a rhythm."""
    intervals = intervals_of(recording)
    if isinstance(recording, Intervals) or recording.beats_s is not None:
        return intervals
    lead = prepare(best_lead(recording), recording.fs, intervals.time_s)
    noisy = in_noise(beat_likeness(lead), intervals.rr_s)
    kept = ~(noisy | np.r_[False, noisy[:-1]])
    if kept.sum() < 2:
        raise InputError("no stretch is readable: the beats found are not alike, as in noise")
    return replace(intervals, time_s=intervals.time_s[kept], rr_s=intervals.rr_s[kept])


def beat_likeness(lead: PreparedLead) -> Floats:
    """The median correlation of each QRS with those around it, on slopes, which ignore drift."""
    return row_medians(neighbour_correlations(np.diff(lead.around(-QRS_HALF, QRS_HALF))))


def in_noise(likeness: Floats, rr_s: Floats) -> Bools:
    """True for each beat of a burst of noise, which would spoil the windows that only touch it."""
    change = np.abs(np.diff(rr_s, prepend=np.nan)) / rr_s
    irregularity = median_filter(np.nan_to_num(change, nan=1.0), RHYTHM_BEATS, mode="mirror")
    return ~beats_are_real(median_filter(likeness, LIKENESS_BEATS, mode="mirror"), irregularity)


def beats_are_real(likeness: Floats, irregularity: Floats) -> Bools:
    """True where beats are clearly alike, or faintly alike and in a steady rhythm.

    `irregularity` is the usual change from one interval to the next, as a share of the interval.
    """
    faint_but_steady = (likeness >= FAINT_LIKENESS) & (irregularity <= STEADY_SHARE)
    return (likeness >= CLEAR_LIKENESS) | faint_but_steady


def best_lead(ecg: Ecg) -> Floats:
    """Lead II, on which the delineator was validated, if it is there and alive."""
    preferred = [name.lower() in PREFERRED_LEADS for name in ecg.leads]
    return ecg.signal[:, liveliest_lead(ecg.signal, preferred)]
