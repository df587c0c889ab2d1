"""Whether beats follow a P wave that repeats, as in sinus rhythm and not in atrial fibrillation."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cardioclust.core.arrays import Floats
from cardioclust.ecg.shapes.cutting import OFFSETS_S
from cardioclust.methods.windows import running_quantile

P_WAVE = (OFFSETS_S > -0.25) & (OFFSETS_S < -0.065)
"""The samples of a beat's waveform that hold the P wave."""
WINDOW_BEATS = 31
"""The window over which P waves are averaged."""
STEADY_P_WAVES = 0.7
"""The `p_wave_steadiness` from which the rhythm counts as sinus. Atrial fibrillation gives about
0.3, and sinus rhythm with many early beats about 0.9."""


def p_waves(waves: Floats) -> Floats:
    """Return the detrended P waves as beats by leads by samples; zero where a lead is missing."""
    segments = np.nan_to_num(waves[:, :, P_WAVE])
    ramp = np.linspace(-1, 1, segments.shape[2], dtype=np.float32)
    tilt = (segments @ ramp)[..., None] * (ramp / (ramp @ ramp))
    segments -= segments.mean(axis=2, keepdims=True) + tilt
    return segments


def p_wave_steadiness(waves: Floats, beats_s: Floats) -> Floats:
    """Return how well the P wave repeats around each beat, from 0 to 1, in the best lead.

    It is the length of the mean unit vector of the nearby P waves that follow a long interval.
    """
    rr_s = np.diff(beats_s, prepend=-np.inf)
    after_long_rr = (rr_s >= running_quantile(rr_s, WINDOW_BEATS, 0.5)).astype(np.float32)
    p = p_waves(waves)
    directions = p / (np.linalg.norm(p, axis=2, keepdims=True) + np.float32(1e-20))
    total = uniform_filter1d(directions * after_long_rr[:, None, None], WINDOW_BEATS, axis=0)
    count = uniform_filter1d(after_long_rr, WINDOW_BEATS).clip(min=1 / WINDOW_BEATS)
    return np.asarray(np.linalg.norm(total / count[:, None, None], axis=2).max(axis=1))
