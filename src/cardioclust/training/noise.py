"""Recorded and simulated noise, to add to an ECG or to put in its place."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cardioclust.core.arrays import Floats
from cardioclust.ecg.artefacts import coloured_noise, compressions, random_noise
from cardioclust.ecg.prepare import BAND_HZ, FS
from cardioclust.methods.filters import band_pass

QRS_BAND_HZ = (3.0, 30.0)
"""Noise is measured in this band, since slower swings hide few beats."""
CLIP_S = 40
RHYTHMIC_SHARE = 0.15
"""The share of the clips that are periodic, as from steps or a tremor."""
LARGEST_SWING = 4.0
"""The most that a clip's standard deviation may be, in units of that in the QRS band."""


class NoiseBank:
    """Clips of noise, each with a standard deviation of about 1 in the QRS band."""

    def __init__(self, recorded: list[Floats], clips: int, rng: np.random.Generator) -> None:
        self.rhythmic = int(RHYTHMIC_SHARE * clips)
        """The number of clips, first in the bank, that repeat as fast as VT does."""
        drawn = [_rhythmic_clip(rng) for _ in range(self.rhythmic)]
        drawn += [_clip(recorded, rng) for _ in range(clips - self.rhythmic)]
        waves = np.column_stack(drawn)
        in_band = band_pass(waves, FS, *QRS_BAND_HZ)
        size = np.maximum(in_band.std(axis=0), waves.std(axis=0) / LARGEST_SWING) + 1e-12
        power = uniform_filter1d((in_band / size) ** 2, 3 * FS // 2, axis=0)
        self.waves = np.ascontiguousarray((waves / size).T, np.float32)
        self.levels = np.ascontiguousarray(np.sqrt(power.clip(min=0)).T, np.float32)

    def draw(self, samples: int, rhythmic: bool, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw noise and its running SD in the QRS band. Long noise joins several clips.

        `rhythmic` allows those clips. They must not hide an ECG, or VT would be taught as noise.
        """
        longest = self.waves.shape[1] // 2
        parts = []
        for first in range(0, samples, longest):
            clip = rng.integers(0 if rhythmic else self.rhythmic, len(self.waves))
            start = rng.integers(longest)
            sign = -1 if rng.integers(2) else 1
            piece = np.s_[clip, start : start + min(longest, samples - first)]
            parts.append((self.waves[piece] * sign, self.levels[piece]))
        wave, level = map(np.concatenate, zip(*parts, strict=True))
        return wave, level


def _rhythmic_clip(rng: np.random.Generator) -> Floats:
    """Simulate periodic noise, as from steps, a toothbrush or a tremor."""
    wave = compressions(CLIP_S * FS, FS / rng.uniform(1.3, 3.5), rng)
    return band_pass(wave + rng.uniform(0, 0.5) * random_noise(len(wave), FS, rng), FS, *BAND_HZ)


def _clip(recorded: list[Floats], rng: np.random.Generator) -> Floats:
    """Draw a clip of recorded noise, or simulate one of a random kind."""
    samples = CLIP_S * FS
    kind = rng.random()
    if recorded and kind < 0.5:
        lead = recorded[rng.integers(len(recorded))]
        places = np.arange(samples) * rng.uniform(0.7, 1.4) + rng.integers(len(lead))
        return np.asarray(np.interp(places % len(lead), np.arange(len(lead)), lead))
    if kind < 0.8:
        wave = random_noise(samples, FS, rng)
    elif kind < 0.85:
        wave = compressions(samples, FS, rng) + rng.uniform(0, 0.5) * random_noise(samples, FS, rng)
    elif kind < 0.93:
        wave = coloured_noise(samples, rng.uniform(0, 2), rng)
    else:
        pops = rng.standard_t(3, samples) * (rng.random(samples) < rng.uniform(0.3, 3) / FS)
        wave = band_pass(pops, FS, None, rng.uniform(4, 60))
    return band_pass(wave, FS, *BAND_HZ)
