"""Search long gaps between beats for a run of broad ones.

Their slopes are low, and while they are missed they count as noise, which raises the bar for them.
A run of ventricular tachycardia would then pass for a pause.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from cardioclust.arrays import Floats
from cardioclust.ecg.gaps import bridged
from cardioclust.ecg.qrs.energy import QrsEnergy
from cardioclust.methods.filters import band_pass, runs

SHORTEST_GAP_S, STEADY_BEATS, STEADY_S = 1.2, 8, 14.0
"""Only a gap after so many beats in so short a time is searched: else it is noise in asystole."""
INTERVALS_S = (0.22, 0.6)
"""From ventricular flutter down to 100 a minute. The P waves of a standstill are mostly slower."""
LEAST_HEIGHT, LEAST_SWING, FEWEST_BEATS = 0.1, 0.45, 3
"""Shares of the usual beat's: in the detector's slopes, and from trough to peak in `BAND_HZ`."""
BAND_HZ, SWING_S = (2.0, 20.0), 0.2
T_WAVE_S, T_WAVE_HEIGHT = 0.33, 0.6
"""A peak this near to a higher one, and under that share of it, is its T wave."""


def with_broad_runs(leads: Floats, fs: float, energy: QrsEnergy, beats_s: Floats) -> Floats:
    peaks_s = _in_gaps(energy, beats_s)
    if len(peaks_s) >= FEWEST_BEATS:
        waves = band_pass(bridged(leads, fs)[0].T, fs, *BAND_HZ)
        offsets = np.arange(round(SWING_S * fs)) - round(SWING_S * fs / 2)
        own, usual = (
            np.ptp(waves.take((at_s * fs).astype(int)[:, None] + offsets, 0, mode="clip"), axis=1)
            for at_s in (peaks_s, beats_s)
        )
        peaks_s = peaks_s[own.sum(axis=1) >= LEAST_SWING * np.median(usual.sum(axis=1))]
    same_gap = np.diff(np.searchsorted(beats_s, peaks_s)) == 0
    chains = zip(*runs(same_gap & (np.diff(peaks_s) <= INTERVALS_S[1])), strict=True)
    found = [
        peaks_s[first : last + 1] for first, last in chains if last - first + 1 >= FEWEST_BEATS
    ]
    return np.sort(np.concatenate([beats_s, *found]))


def _in_gaps(energy: QrsEnergy, beats_s: Floats) -> Floats:
    peaks, _ = find_peaks(energy.joint, LEAST_HEIGHT, distance=INTERVALS_S[0] * energy.fs)
    highest = maximum_filter1d(energy.joint, round(2 * T_WAVE_S * energy.fs))[peaks]
    peaks_s, edges_s = peaks / energy.fs, np.r_[-np.inf, beats_s, np.inf]
    gap = np.searchsorted(beats_s, peaks_s)
    before_s, after_s = peaks_s - edges_s[gap], edges_s[gap + 1] - peaks_s
    free = (np.minimum(before_s, after_s) >= INTERVALS_S[0]) & (
        before_s + after_s >= SHORTEST_GAP_S
    )
    free &= (edges_s[gap] - STEADY_S < edges_s[np.maximum(gap - STEADY_BEATS, 0)]) & (
        before_s < STEADY_S
    )
    return np.asarray(peaks_s[free & (energy.joint[peaks] >= T_WAVE_HEIGHT * highest)])
