"""What tells beats, fibrillation and noise apart in one lead, cheaply enough for every study."""

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg import frames as measures
from cardioclust.ecg.frames import TINY, Features, unit_frames
from cardioclust.ecg.windowing import MARGIN_WINDOWS, WINDOW, frames

FRAME = 4 * WINDOW
QRS_SAMPLES = 11
PLAIN_CONTRAST, PLAIN_LIKENESS = 30, 0.95
"""Of slope energy at the peak over its median, and of a beat with its third closest neighbour."""
NEIGHBOURS = 5
"""Windows on either side in which a peak looks for its like."""
SNIPPETS = {"qrs": (-10, 11), "cycle": (-20, 45)}
"""Samples around a peak: the QRS complex, and all from the PQ segment to the T wave."""


def quality_features(samples: Floats, wave: Floats, every: bool = False) -> tuple[Bools, Floats]:
    """Which windows of a block are in doubt, and those by features.

    `wave` is the samples in the monitor's band.
    Unless `every` one is asked for, a window of plain beats is not measured further.
    """
    size = samples.std() or 1.0
    samples, wave = samples / size, (wave / size).astype(np.float32)
    slope = np.gradient(wave)
    energy = uniform_filter1d(slope**2, QRS_SAMPLES)
    likeness = _likeness(wave, slope, energy)
    doubtful = every | ~_plain(energy, np.minimum(likeness["qrs"][1], likeness["cycle"][1]))
    if not doubtful.any():
        return doubtful, np.empty((0, 0))
    waves, slopes, even, pulse = (
        unit_frames(signal, FRAME, doubtful)
        for signal in (wave, slope, measures.levelled(wave), measures.qrs_pulse(wave))
    )
    groups = [
        *map(measures.spikiness, (waves, slopes, even, slopes[:, WINDOW:-WINDOW])),
        measures.spectral_shape(waves) | {"drift": measures.drift(samples, wave, doubtful)},
        measures.pulsation(pulse),
        *(measures.steadiness(signal, doubtful) for signal in (wave, slope)),
    ]
    alike = np.log(1.01 - np.vstack([*likeness.values()]))
    alike = np.vstack([alike, uniform_filter1d(alike, NEIGHBOURS, mode="mirror")])[:, doubtful]
    columns = [*(own for group in groups for own in group.values()), *alike]
    return doubtful, np.array(columns, np.float32).T


def _plain(energy: Floats, likeness: Floats) -> Bools:
    """Sharp peaks on a quiet background that repeat closely, here and in the windows around."""
    ordered = np.sort(frames(energy, 2 * WINDOW)[:, ::2], axis=1)
    sharp = ordered[:, -1] > PLAIN_CONTRAST * ordered[:, WINDOW // 2]
    repeated = uniform_filter1d(1.0 * (likeness > PLAIN_LIKENESS), NEIGHBOURS, mode="mirror") > 0.5
    return np.asarray(minimum_filter1d(sharp & repeated, 3))


def _likeness(wave: Floats, slope: Floats, energy: Floats) -> Features:
    """How well each window's highest peak is repeated nearby: beats are, and noise is not.

    Rows are the best, the third best and the median correlation.
    """
    count = len(wave) // WINDOW
    peaks = energy.reshape(count, WINDOW).argmax(axis=1) + WINDOW * np.arange(count)
    inner = np.arange(MARGIN_WINDOWS, count - MARGIN_WINDOWS)
    features = {}
    for (name, (first, end)), signal in zip(SNIPPETS.items(), (slope, wave), strict=True):
        around = peaks[1:-1, None, None] + np.arange(-2, 3)[:, None] + np.arange(first, end)
        snippets = signal[around]
        snippets -= snippets.mean(axis=2, keepdims=True)
        snippets /= np.sqrt(np.vecdot(snippets, snippets))[..., None] + np.float32(TINY)
        own = snippets[inner - 1, 2, None]
        lags = [*range(-NEIGHBOURS, 0), *range(1, NEIGHBOURS + 1)]
        alike = np.sort([np.vecdot(snippets[inner - 1 + lag], own).max(axis=1) for lag in lags], 0)
        features[name] = alike[[-1, -3, NEIGHBOURS - 1]]
    return features
