"""One curve that peaks at every QRS complex, from leads weighted by their quality at each time."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.gaps import bridged
from cardioclust.methods.filters import band_pass, resample
from cardioclust.methods.windows import running_quantile

WORKING_FS_HZ = 120.0
BAND_HZ = (7.0, 30.0)
SMOOTHING_S = 0.03
BLOCK_S = 1.5
LEVEL_BLOCKS = 31
# Beyond this ratio of QRS to background, a lead is simply clean.
BEST_CONTRAST = 12.0


@dataclass(frozen=True)
class QrsEnergy:
    """Arrays are leads by samples, but for `joint`. Dead leads are left out."""

    fs: float
    wave: Floats
    """The band-passed signal."""
    slope: Floats
    weight: Floats
    """Sums to 1 over the leads, or to 0 where all are missing."""
    joint: Floats
    """The weighted root mean square slope; about 1 at a usual QRS complex."""


def qrs_energy(leads: Floats, fs: float) -> QrsEnergy | None:
    """The energy of samples by leads, or None if no lead has a signal."""
    filled, bad = bridged(leads, fs)
    alive = ~bad.all(axis=1)
    if not alive.any():
        return None
    step = max(1, int(fs / WORKING_FS_HZ))
    slow, rate = resample(filled[alive].T, fs, fs / step)
    wave = np.ascontiguousarray(band_pass(slow, rate, *BAND_HZ).T)
    slope = np.gradient(wave, axis=1)
    heights = np.sqrt(ndimage.gaussian_filter1d(slope**2, SMOOTHING_S * rate, truncate=2.5))
    weight = np.empty_like(heights)
    for lead, missing in enumerate(bad[alive, ::step]):
        level, weight[lead] = _level_and_weight(heights[lead], missing, rate)
        heights[lead] /= level
    weight /= np.maximum(weight.sum(axis=0), 1e-12)
    return QrsEnergy(rate, wave, slope, weight, (weight * heights).sum(axis=0))


def _level_and_weight(height: Floats, bad: Bools, fs: float) -> tuple[Floats, Floats]:
    """At each sample, the usual height of a lead's QRS and the square of its contrast."""
    size = min(round(BLOCK_S * fs), len(height))
    starts = np.append(np.arange(0, len(height) - size, size // 2), len(height) - size)
    alive = sliding_window_view(bad, size)[starts].mean(axis=1) < 0.5
    if not alive.any():
        return np.ones(len(height)), np.zeros(len(height))
    starts = starts[alive]
    blocks = np.sort(sliding_window_view(height, size)[starts], axis=1)
    peak, background = blocks[:, -1] + 1e-30, blocks[:, size // 2]
    level = running_quantile(peak, LEVEL_BLOCKS, 0.5)
    # A lead counts for less where it fades, and where it jumps far above its usual height.
    noise = np.hypot(background, level / BEST_CONTRAST)
    contrast = np.minimum(peak, level) / noise * np.minimum(1, 2 * level / peak)
    samples, centres = np.arange(len(height)), starts + size / 2
    return np.interp(samples, centres, level), np.interp(samples, centres, contrast**2) * ~bad
