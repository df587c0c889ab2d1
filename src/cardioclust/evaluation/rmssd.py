"""The RMSSD that a record's reference marks support."""

import math
from typing import NamedTuple

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.recordings import Ecg
from cardioclust.evaluation.timeline import PAUSE_S, Timeline, rr_spans
from cardioclust.methods.filters import band_pass
from cardioclust.methods.spans import overlaps, union

LARGE_RELATIVE_CHANGE = 0.1
"""A normal beat that changes the RR interval by more than this share may have been premature."""
MIN_SUCCESSIVE_DIFFERENCES = 20
QRS_BAND_HZ = (5.0, 30.0)
HALF_QRS_S = 0.06
LARGEST_SHIFT_S = 0.05
MIN_CORRELATION = 0.8
"""A beat with a lower correlation with the median beat keeps its mark."""
BEATS_PER_CHUNK = 5000


class RmssdRange(NamedTuple):
    """The lowest and highest RMSSD that a record's reference marks support."""

    low_ms: float
    high_ms: float
    normal_share: float
    """The share of all successive differences that lie between two normal intervals."""


def reference_rmssd(reference: Timeline, ecg: Ecg | None = None) -> RmssdRange | None:
    """Return the reference RMSSD (ms), with and without successive differences over 10%.

    The result is None if too few normal beats are marked. Only intervals between N beats count,
    outside AF, VF and unreadable time. With `ecg`, the marks are first aligned, since they wander
    within the QRS complex.
    """
    time_s = reference.time_s.copy()
    is_normal = reference.label == "N"
    if is_normal.sum() <= MIN_SUCCESSIVE_DIFFERENCES:
        return None
    if ecg is not None:
        time_s[is_normal] = _aligned_marks(time_s[is_normal], ecg)
    left_out = union(*map(reference.spans, ("af", "vf", "unreadable")))
    rr_s = np.diff(time_s)
    usable = is_normal[:-1] & is_normal[1:] & (rr_s < PAUSE_S)
    usable &= ~overlaps(rr_spans(time_s), left_out)
    counted = usable[:-1] & usable[1:]
    steps_s = np.diff(rr_s)[counted]
    small_s = steps_s[np.abs(steps_s) <= LARGE_RELATIVE_CHANGE * rr_s[:-1][counted]]
    if len(small_s) < MIN_SUCCESSIVE_DIFFERENCES:
        return None
    low, high = sorted(1000 * float(np.sqrt(np.mean(diffs_s**2))) for diffs_s in (small_s, steps_s))
    return RmssdRange(low, high, float(counted.mean()))


def _aligned_marks(time_s: Floats, ecg: Ecg) -> Floats:
    """Move each beat time (s), by at most 50 ms, to where it best matches the median beat."""
    parts = np.array_split(time_s, math.ceil(len(time_s) / BEATS_PER_CHUNK))
    half, reach = round(HALF_QRS_S * ecg.fs), round(LARGEST_SHIFT_S * ecg.fs)
    template = None
    aligned = []
    for part in parts:
        centres = np.round(part * ecg.fs).astype(int)
        waves = _filtered_beats(ecg, centres, half + reach)
        if template is None:
            template = np.median(waves[:, reach : reach + 2 * half + 1], axis=0)
        windows = np.lib.stride_tricks.sliding_window_view(waves, len(template), axis=1)
        correlation = np.einsum("bslt,tl->bs", windows, template)
        energy = np.einsum("bslt,bslt->bs", windows, windows) * np.sum(template**2)
        correlation /= np.sqrt(energy).clip(min=np.finfo(float).tiny)
        moved_s = (centres + _interpolated_peak(correlation) - reach) / ecg.fs
        aligned.append(np.where(correlation.max(axis=1) >= MIN_CORRELATION, moved_s, part))
    return np.concatenate(aligned)


def _filtered_beats(ecg: Ecg, centres: Ints, half: int) -> Floats:
    """Return the filtered signal around each centre, with shape (beats, 2 * half + 1, leads)."""
    margin = half + round(ecg.fs)
    first = int(np.clip(centres[0] - margin, 0, max(len(ecg.signal) - margin, 0)))
    piece = np.nan_to_num(ecg.signal[first : centres[-1] + margin])
    samples = centres[:, None] - first + np.arange(-half, half + 1)
    return band_pass(piece, ecg.fs, *QRS_BAND_HZ).take(samples, axis=0, mode="clip")


def _interpolated_peak(rows: Floats) -> Floats:
    """Return the position of each row's maximum, refined by parabolic interpolation."""
    best = rows[:, 1:-1].argmax(axis=1) + 1
    before, at, after = (rows[np.arange(len(rows)), best + step] for step in (-1, 0, 1))
    curvature = np.minimum(before - 2 * at + after, -1e-12)
    return np.asarray(best + ((before - after) / (2 * curvature)).clip(-1, 1))
