"""QRS onset and T end of every beat, read from the slopes of an average of its like neighbours.

Lengths without a unit are samples at `RATE_HZ`. The constants were chosen on the LUDB records
whose number leaves 1 when divided by 4.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter

from cardioclust.core.arrays import Floats
from cardioclust.core.checks import as_floats, check_number, require
from cardioclust.core.compiled import compiled
from cardioclust.ecg.delineation.averaging import (
    BEFORE,
    MARGIN,
    NEIGHBOURS,
    RATE_HZ,
    PreparedLead,
    average_beats,
    averaging_weights,
    prepare,
)
from cardioclust.ecg.gaps import first_live_lead
from cardioclust.ecg.reader import MIN_FS_HZ, detect_beats
from cardioclust.methods.windows import row_medians

BEATS_AT_ONCE = 4096
LONGEST_BRIDGE_S = 0.02
"""A clipped peak or a lost sample does not hide a boundary."""
ONSET_SLOPES = (0.3, 0.12, 0.06, 0.03, 0.012)
"""Shares of the steepest QRS slope. The onset is the mean of where each is first exceeded."""
ONSET_ADVANCE = 2
"""The QRS onset is moved this many samples earlier."""
EARLIEST_ONSET = BEFORE - 45
"""The first sample of an averaged beat at which the QRS may start."""
MAX_T_END_SD = 16.0
"""No T end is given if its candidates have this standard deviation or more, in samples."""
T_END_SLOPE = 0.33
"""The T wave ends where its last limb has flattened to this share of its steepest slope."""
QT_AT_60_S = 0.39
"""When the T wave is expected to end after the R peak, at 60 beats a minute."""
QT_EXPONENT = 0.45
"""That time grows as this power of the RR interval: between Bazett's and Fridericia's law."""
QT_SD_S = 0.093
"""The standard deviation of that time, at 60 beats a minute."""
EARLIEST_T_S = 0.1
"""A T wave's limb is sought no earlier than this after the R peak, past the QRS."""
LATEST_T_S = 0.68
"""It is sought no later than this after the R peak."""
NEXT_P_S = 0.22
"""The time before the next R peak that is left for its P wave."""
NEXT_P_SHARE = 0.27
"""That time is at most this share of the RR interval."""
TO_BASELINE_GAIN = 1.25
"""What a limb's log score gains by heading for the baseline."""
UPRIGHT_GAIN = 0.2
"""What a limb's log score gains by falling, and loses by rising."""
SHARPNESS = 2.5
"""Scores are raised to this power to give weights, so that the best limb dominates."""
ONSET_SMOOTHING = 1.75
"""The Gaussian width for the QRS slope, in samples."""
LEVEL_SMOOTHING = 2.0
"""The Gaussian width for the height above the baseline, in samples."""
T_SMOOTHING = 3.5
"""The Gaussian width for the T slope, in samples. The slower T wave bears more smoothing."""


def delineate(signal: ArrayLike, fs: float, beats_s: ArrayLike | None = None) -> pd.DataFrame:
    """Find the QRS onset and the end of the T wave of every beat.

    Parameters
    ----------
    signal : array of shape (samples,) or (samples, leads)
        In any unit. NaN is a gap. Beats are found in all leads, and measured in the first that is
        alive; the method was validated on lead II.
    fs : float
        The sampling rate in Hz, at least 64.
    beats_s : array, optional
        Rising beat times in seconds, in place of those of `detect_beats`.

    Returns
    -------
    DataFrame
        One row a beat: `r_s`, `qrs_onset_s` and `t_end_s`, in seconds from the first sample.
        A boundary is NaN if it was not found, or if a gap lies between it and the beat.

    References
    ----------
    The QT interval is one of the features of Schrumpf et al. 2018. The method is validated on the
    marks of Kalyakulina et al. 2020.

    Examples
    --------
    >>> from sleepecg import get_toy_ecg
    >>> from cardioclust import delineate
    >>> waves = delineate(*get_toy_ecg())
    >>> float((waves.t_end_s - waves.qrs_onset_s).median().round(1))
    0.3
    """
    leads = as_floats("signal", signal, most_columns=np.inf)
    check_number("fs, the sampling rate in Hz,", fs, MIN_FS_HZ)
    r_s = detect_beats(leads, fs) if beats_s is None else np.asarray(beats_s, float)
    inside = r_s.ndim == 1 and (np.diff(np.r_[0, r_s, len(leads) / fs]) >= 0).all()
    require(inside, "beats_s must be rising times within the signal, in seconds and not samples")
    lead = leads[:, first_live_lead(leads)]
    return wave_boundaries(prepare(lead, fs, r_s), lead, fs)


def wave_boundaries(prepared: PreparedLead, lead: Floats, fs: float) -> pd.DataFrame:
    """Return `r_s`, `qrs_onset_s` and `t_end_s` of each beat, in seconds; NaN if not found.

    `lead` is the signal that `prepared` was made from, of shape (samples,) at `fs` Hz, with its
    gaps.
    """
    r_s = prepared.r_s
    times_s = _boundary_times(prepared) if len(r_s) else np.empty((0, 2))
    gaps_s = np.flatnonzero(~np.isfinite(lead)) / fs
    missing = np.searchsorted(gaps_s, times_s) - np.searchsorted(gaps_s, r_s)[:, None]
    times_s[np.abs(missing) > LONGEST_BRIDGE_S * fs] = np.nan
    return pd.DataFrame({"r_s": r_s, "qrs_onset_s": times_s[:, 0], "t_end_s": times_s[:, 1]})


def _boundary_times(lead: PreparedLead) -> Floats:
    """Return the QRS onset and the T end in seconds, as (beats, 2)."""
    r_s = lead.r_s
    rr_s = np.diff(r_s) if len(r_s) > 1 else np.ones(1)
    rr_s = np.append(rr_s, rr_s[-1])[: len(r_s)]
    usual_s = median_filter(rr_s, 2 * NEIGHBOURS + 1, mode="mirror")
    next_rr_s = np.append(rr_s[:-1], usual_s[-1])
    weights = averaging_weights(lead, next_rr_s)
    cycle_s = (0.7 * usual_s + 0.3 * np.minimum(next_rr_s, 1.5 * usual_s)).clip(0.2, 2.0)
    offsets = []
    for first in range(0, len(r_s), BEATS_AT_ONCE):
        block = slice(first, first + BEATS_AT_ONCE)
        averages = average_beats(lead.signal, lead.peaks, weights[block], first)
        offsets.append(_boundaries(averages, next_rr_s[block], cycle_s[block]))
    medians = _median_of_like_beats(np.vstack(offsets), weights)
    samples = (lead.peaks - MARGIN - BEFORE)[:, None] + medians
    samples[(samples < 0) | (samples >= len(lead.signal) - 2 * MARGIN)] = np.nan
    return np.asarray(samples / lead.fs)


def _boundaries(averages: Floats, next_rr_s: Floats, cycle_s: Floats) -> Floats:
    """Return the QRS onset and the T end as positions in `averages`, as (beats, 2)."""
    qrs_slopes = gaussian_filter1d(averages[:, : BEFORE + 25], ONSET_SMOOTHING, order=1)
    onsets = _qrs_onsets(np.abs(qrs_slopes))
    # The level just before the QRS is the baseline.
    before = np.nan_to_num(onsets, nan=BEFORE).astype(int)[:, None] - np.arange(4)
    levels = averages - np.take_along_axis(averages, before, axis=1).mean(axis=1, keepdims=True)
    t_slopes = gaussian_filter1d(averages, T_SMOOTHING, order=1)
    ends = _t_ends(gaussian_filter1d(levels, LEVEL_SMOOTHING), t_slopes, next_rr_s, cycle_s)
    return np.column_stack([onsets, np.where(np.isnan(onsets), np.nan, ends)])


def _qrs_onsets(slopes: Floats) -> Floats:
    """Go back from each R upstroke to the first sample before which the slope is low for 20 ms."""
    steepest = slopes[:, BEFORE - 20 : BEFORE + 15].max(axis=1, keepdims=True)
    noise = np.median(slopes[:, EARLIEST_ONSET : BEFORE - 10], axis=1, keepdims=True)
    rising = slopes[:, BEFORE - 25 : BEFORE + 1]
    upstroke = BEFORE - 25 + np.argmax(rising >= rising.max(axis=1, keepdims=True) / 2, axis=1)
    positions = np.arange(EARLIEST_ONSET, BEFORE + 1)
    recent = maximum_filter1d(slopes, 5)[:, positions - 3]
    recent[positions > upstroke[:, None]] = np.inf
    floor = np.minimum(noise, steepest / 4)
    quiet = [recent < np.maximum(share * steepest, floor) for share in ONSET_SLOPES]
    onsets = np.where(quiet, positions, EARLIEST_ONSET).max(axis=2)
    # The finer thresholds may add a Q wave, but never the P wave.
    onset = np.maximum(onsets, onsets[0] - 10).mean(axis=0) - ONSET_ADVANCE
    return np.where(steepest[:, 0] > 2 * noise[:, 0], onset, np.nan)


@compiled
def _t_ends(levels: Floats, slopes: Floats, next_rr_s: Floats, cycle_s: Floats) -> Floats:
    """Return each T end: the mean end of its limbs, weighted by slope, direction and timing.

    One limb nearly always takes all the weight. Where distant ones share it, no end is given.
    """
    ends = np.zeros(len(slopes)) + np.nan
    for beat in range(len(slopes)):
        level, slope = levels[beat], slopes[beat]
        expected_s = QT_AT_60_S * cycle_s[beat] ** QT_EXPONENT
        first = BEFORE + int(max(EARLIEST_T_S, 0.45 * expected_s) * RATE_HZ)
        before_next_p_s = next_rr_s[beat] - min(NEXT_P_S, NEXT_P_SHARE * next_rr_s[beat])
        last = BEFORE + int(min(before_next_p_s, LATEST_T_S) * RATE_HZ)
        total = moment = second_moment = 0.0
        for middle in range(first, last):
            # Only the steepest point of a limb is a candidate.
            sign, steepest = np.sign(slope[middle]), abs(slope[middle])
            if steepest < sign * slope[middle - 1] or steepest <= sign * slope[middle + 1]:
                continue
            start, end = _limb(slope, middle, first - 15, last + 10)
            height = abs(level[end] - level[start]) + 1e-30
            to_baseline = (abs(level[start]) - abs(level[end])) / height
            late = ((end - BEFORE) / RATE_HZ - expected_s) / (QT_SD_S * cycle_s[beat] ** 0.5)
            # Upright T waves, which end in a fall, are the more common.
            log_prior = TO_BASELINE_GAIN * to_baseline - late**2 / 2 - UPRIGHT_GAIN * sign
            weight = (steepest * np.exp(log_prior)) ** SHARPNESS
            total += weight
            moment += weight * end
            second_moment += weight * end**2
        if total > 0 and second_moment / total - (moment / total) ** 2 < MAX_T_END_SD**2:
            ends[beat] = moment / total
    return ends


@compiled
def _limb(slope: Floats, middle: int, earliest: int, latest: int) -> tuple[int, int]:
    """Return where the rise or fall that is steepest at `middle` starts, and flattens or kinks."""
    start = end = middle
    steepest = slope[middle]
    while start > earliest and slope[start] / steepest > 0.1:
        start -= 1
    while end < latest and slope[end] / steepest > T_END_SLOPE:
        if slope[end] / steepest < min(0.7, slope[end + 1] / steepest):
            break
        end += 1
    return start, end


def _median_of_like_beats(offsets: Floats, weights: Floats) -> Floats:
    """Replace each boundary by its median over the averaged beats, which removes outliers."""
    padded = np.pad(offsets, ((NEIGHBOURS, NEIGHBOURS), (0, 0)))
    near = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1, axis=0)
    median = row_medians(np.where(weights[:, None] > 0, near, np.nan))
    return np.where(np.isnan(offsets), np.nan, median)
