"""Simulated ECG artefacts, to train on kinds of noise that labelled recordings seldom hold."""

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.methods.filters import band_pass

COMPRESSIONS_PER_MIN = (50, 120)
COMPRESSED_DB = (-12, 6)
"""The range of the ratio of ECG power to chest compression power."""


def coloured_noise(samples: int, exponent: float, rng: np.random.Generator) -> Floats:
    """Return noise of variance 1 and shape (samples,), whose power falls as 1 / f^`exponent`."""
    spectrum = np.fft.rfft(rng.standard_normal(samples))
    noise = np.fft.irfft(spectrum / (1 + np.arange(len(spectrum))) ** (exponent / 2), samples)
    return np.asarray(noise / noise.std())


def random_noise(samples: int, fs: float, rng: np.random.Generator) -> Floats:
    """Return noise of a random kind, of shape (samples,) at `fs` Hz and in no fixed scale.

    It ranges from hiss to baseline wander, steady or in bursts, or mimics a loose electrode.
    """
    noise = coloured_noise(samples, rng.uniform(-0.5, 3.5), rng)
    if rng.random() < 1 / 3:
        jolts = rng.standard_t(3, samples) * (rng.random(samples) < rng.uniform(0.5, 6) / fs)
        steps = band_pass(np.cumsum(jolts), fs, rng.uniform(0.2, 3), rng.uniform(3, 30))
        noise = steps / (steps.std() or 1.0) + rng.uniform(0.01, 0.3) * noise
    elif rng.random() < 1 / 2:
        bursts = band_pass(rng.standard_normal(samples), fs, None, rng.uniform(0.2, 2))
        envelope = np.exp(rng.uniform(0, 1.2) * bursts / bursts.std())
        noise = band_pass(noise, fs, 0.5, None) * envelope
    return band_pass(noise, fs, None, rng.uniform(15, 70))


def compressions(samples: int, fs: float, rng: np.random.Generator) -> Floats:
    """Return a chest compression artefact of variance 1, of shape (samples,) at `fs` Hz.

    It is a sum of harmonics whose rate and depth both wander.
    """
    rate, depth = (band_pass(coloured_noise(samples, 1, rng), fs, None, 0.5) for _ in range(2))
    rate_hz = rng.uniform(*COMPRESSIONS_PER_MIN) / 60 * np.exp(rng.uniform(0, 0.08) * rate)
    harmonics = np.arange(1, rng.integers(2, 9))
    amplitudes = rng.lognormal(0, 0.4, len(harmonics)) / harmonics ** rng.uniform(0.8, 2.5)
    cycles = np.outer(np.cumsum(rate_hz) / fs, harmonics) + rng.random(len(harmonics))
    wave = np.sin(2 * np.pi * cycles) @ amplitudes * np.exp(rng.uniform(0, 0.3) * depth)
    return np.asarray(wave / wave.std())
