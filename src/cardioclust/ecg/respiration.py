"""ECG-derived respiration, from how breathing modulates the QRS complex and the RR intervals."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage
from scipy.interpolate import CubicSpline

from cardioclust.core.arrays import Floats
from cardioclust.core.parallel import in_pieces
from cardioclust.ecg.delineation.averaging import PreparedLead
from cardioclust.methods.filters import band_pass
from cardioclust.methods.windows import SlidingWindows

RATE_HZ = 4.0
"""The sampling rate of a breathing wave."""
BAND_HZ = (0.09, 1.0)
"""The band of breathing."""
RATES_PER_MIN = np.arange(4, 60.1, 0.25)
"""The breathing rates at which the spectrum is evaluated."""
WINDOWS_AT_ONCE = 2048
LONGEST_BRIDGE_S = 3.0
"""A longer gap between beats is bridged by a line, not by the spline."""
LEVEL_BEATS = 15
"""The window of the running median, which spans a few breaths."""
SPREAD_BEATS = 61
"""The window of the running spread around that median."""
OUTLIER_SPREADS = 4
"""A value this many spreads from the median is an artefact, and is clipped."""
EFFORT_BPM = 100
"""Above this heart rate, the slowest plausible breathing rate rises with the pulse."""
BEATS_A_BREATH = 4
"""Every so many more beats a minute then take at least one more breath."""
MODULATIONS = ("height", "spread", "area", "upstroke")


def qrs_modulations(lead: PreparedLead) -> dict[str, Floats]:
    """Return four measures of each QRS complex that follow breathing, keyed by `MODULATIONS`.

    Each has one value a beat, in the lead's unit. `height` is the R amplitude.
    """
    complexes = lead.around(-15, 15).astype(float)
    # A parabola gives the height between samples, which would otherwise jitter with the timing.
    left, top, right = complexes[:, 14:17].T
    shift = lead.r_s * lead.fs - np.round(lead.r_s * lead.fs)
    return {
        "height": top + shift * (right - left) / 2 + shift**2 * (left - 2 * top + right) / 2,
        "spread": complexes.std(axis=1),
        "area": complexes.sum(axis=1),
        "upstroke": np.diff(complexes).max(axis=1),
    }


def breathing_wave(times_s: Floats, values: Floats, duration_s: float) -> Floats:
    """Resample beat-by-beat values to `RATE_HZ`, and filter them to the breathing band.

    `values` has one entry for each of `times_s`, NaN where unusable. The wave starts at time 0 and
    keeps their unit. It is all zeros if they are too few or constant.
    """
    grid_s = np.arange(int(duration_s * RATE_HZ) + 2) / RATE_HZ
    known = np.isfinite(values)
    times_s, values = times_s[known], values[known]
    if len(values) < 4 or np.ptp(values) <= 1e-6 * np.abs(values).max():
        return np.zeros(len(grid_s))
    level = ndimage.median_filter(values, LEVEL_BEATS, mode="mirror")
    spread = ndimage.percentile_filter(np.abs(values - level), 75, SPREAD_BEATS, mode="mirror")
    values = values.clip(level - OUTLIER_SPREADS * spread, level + OUTLIER_SPREADS * spread)
    wave = CubicSpline(times_s, values)(grid_s)
    # A spline swings wildly across a gap.
    holes_s = np.diff(times_s, prepend=-np.inf, append=np.inf)[np.searchsorted(times_s, grid_s)]
    straight = holes_s > LONGEST_BRIDGE_S
    wave[straight] = np.interp(grid_s[straight], times_s, values)
    return band_pass(wave, RATE_HZ, *BAND_HZ)


def depth(wave: Floats, windows: SlidingWindows) -> Floats:
    """Return the root mean square of a breathing wave in each window."""
    power = windows.mean(np.arange(len(wave)) / RATE_HZ, wave**2)
    return np.asarray(np.sqrt(power.clip(min=0)))


def autocorrelation_rate(wave: Floats, windows: SlidingWindows) -> Floats:
    """Return breaths a minute in each window, from the first positive autocorrelation peak.

    `wave` is from `breathing_wave`. A window without such a peak gives NaN.
    """
    shortest, longest = round(RATE_HZ / BAND_HZ[1]), round(RATE_HZ / BAND_HZ[0])
    rates = []
    for first in range(0, len(windows.starts_s), WINDOWS_AT_ONCE):
        pieces = _cut(wave, windows.starts_s[first : first + WINDOWS_AT_ONCE], windows.length_s)
        size = fft.next_fast_len(pieces.shape[1] + longest + 2, real=True)
        by_lag = fft.irfft(np.abs(fft.rfft(pieces, size)) ** 2, size)
        left, top, right = (by_lag[:, shortest + step : longest + step] for step in (-1, 0, 1))
        is_peak = (top > left) & (top >= right) & (top > 0)
        rows, peak = np.arange(len(pieces)), is_peak.argmax(axis=1)
        # A parabola through the peak gives the lag between samples.
        curvature = np.where(is_peak, 2 * top - left - right, np.nan)[rows, peak]
        lag = shortest + peak + (right - left)[rows, peak] / (2 * curvature)
        rates.append(60 * RATE_HZ / lag)
    return np.concatenate(rates)


def fused_rate(
    waves: Sequence[Floats], windows: SlidingWindows, heart_bpm: Floats, slowest_per_min: float
) -> Floats:
    """Return breaths a minute in each window, from the peak of the waves' joint spectrum.

    `waves` are from `breathing_wave`, and `heart_bpm` has one value a window. Flat waves give NaN.

    A wave counts by how peaked its spectrum is, and windows that overlap by half vote together.
    """
    samples = round(windows.length_s * RATE_HZ)
    phases = 2 * np.pi * np.outer(np.arange(samples) / RATE_HZ, RATES_PER_MIN / 60)
    taper = np.sqrt(np.hanning(samples + 2)[1:-1, None])
    cosines = (taper * np.cos(phases)).astype(np.float32)
    sines = (taper * np.sin(phases)).astype(np.float32)
    scaled = [(wave / wave.std()).astype(np.float32) for wave in waves if wave.any()]
    neighbours = int(np.searchsorted(windows.starts_s, windows.length_s / 2))

    def rates(first: int) -> Floats:
        near = slice(max(first - neighbours, 0), first + WINDOWS_AT_ONCE + neighbours)
        starts_s = windows.starts_s[near]
        joint = np.zeros((len(starts_s), len(RATES_PER_MIN)), np.float32)
        for wave in scaled:
            pieces = _cut(wave, starts_s, windows.length_s)
            power = (pieces @ cosines) ** 2 + (pieces @ sines) ** 2
            power /= power.sum(axis=1, keepdims=True) + np.float32(1e-12)
            joint += power * power.max(axis=1, keepdims=True)
        joint = ndimage.uniform_filter1d(joint, 2 * neighbours + 1, axis=0)
        inner = joint[first - near.start :][:WINDOWS_AT_ONCE]
        return _peak_rate(inner, heart_bpm[first : first + WINDOWS_AT_ONCE], slowest_per_min)

    firsts = range(0, len(windows.starts_s), WINDOWS_AT_ONCE)
    return np.concatenate(list(in_pieces(rates, firsts, "measuring breathing")))


def _peak_rate(joint: Floats, heart_bpm: Floats, slowest_per_min: float) -> Floats:
    """Return the rate of each spectrum's highest peak that is plausible at that heart rate."""
    joint *= joint == ndimage.maximum_filter1d(joint, 3, axis=1)
    # The beats sample the breathing, so they cannot show more than half their own rate.
    joint *= heart_bpm[:, None] / 2 > RATES_PER_MIN
    # Nobody breathes slowly at a sprinter's pulse: a slow peak there comes from movement.
    least = np.maximum((heart_bpm - EFFORT_BPM) / BEATS_A_BREATH, slowest_per_min)
    joint *= least[:, None] <= RATES_PER_MIN
    return np.where(joint.max(axis=1) > 0, RATES_PER_MIN[joint.argmax(axis=1)], np.nan)


def _cut(wave: Floats, starts_s: Floats, length_s: float) -> Floats:
    """Cut the wave into windows by samples."""
    windows = np.lib.stride_tricks.sliding_window_view(wave, round(length_s * RATE_HZ))
    firsts = np.round(starts_s * RATE_HZ).astype(int)
    return np.asarray(windows[firsts.clip(max=len(windows) - 1)])
