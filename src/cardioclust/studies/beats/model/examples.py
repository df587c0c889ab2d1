"""Detected beats with their reference labels, from a record as it is and as it might have been."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cardioclust.arrays import Floats, Ints, Strings
from cardioclust.ecg.labels.features import beat_features
from cardioclust.ecg.labels.naming import FEWEST_BEATS
from cardioclust.ecg.look import look_at
from cardioclust.ecg.shapes.cutting import cut_beats
from cardioclust.ecg.shapes.sorting import MOST_CLUSTERS, sort_beats
from cardioclust.methods.filters import resample
from cardioclust.recordings import Annotations, Ecg
from cardioclust.studies.beats.scoring.truth import true_labels

NOISY_DB, NOISE_LEVELS = (0, 20), 30
"""The range of the signal-to-noise ratio, which drifts between so many levels in a record."""
SPEEDS = (0.85, 1.45)
STRIPS, STRIP_S = 6, (10, 60)
HALF_QRS_S = 0.05


@dataclass(frozen=True)
class Examples:
    """One row a detected beat."""

    features: Floats
    cluster: Ints
    shape: Ints
    time_s: Floats
    truth: Strings
    """Empty where the reference could not tell."""


def examples_of(signal: Floats, fs: float, marks: Annotations) -> Examples | None:
    look = look_at(Ecg(name="", signal=signal, fs=fs))
    waves, centres_s = cut_beats(look.signal, fs, look.beats_s)
    beats = sort_beats(waves, centres_s, MOST_CLUSTERS, 0)
    if np.count_nonzero(beats.cluster) < FEWEST_BEATS:
        return None
    truth = np.where(beats.cluster, true_labels(marks, look.beats_s), "")
    return Examples(
        beat_features(waves, centres_s, beats), beats.cluster, beats.shape, look.beats_s, truth
    )


def variants(
    ecg: Ecg, noises: list[Ecg], rng: np.random.Generator
) -> Iterator[tuple[Floats, float, Annotations]]:
    """Signal, rate and marks: whole, lead by lead, in noise, as another heart, and as strips."""
    signal, fs, marks = ecg.signal, ecg.fs, ecg.reference.annotations["atr"]
    yield signal, fs, marks
    for lead in signal.T:
        yield lead[:, None], fs, marks
    for leads in (slice(None), [rng.integers(len(ecg.leads))]):
        levels = rng.uniform(*NOISY_DB, NOISE_LEVELS)
        ratio_db = np.interp(
            np.linspace(0, len(levels) - 1, len(signal)), range(len(levels)), levels
        )
        noise = noises[rng.integers(len(noises))]
        yield with_noise(ecg, noise, ratio_db, rng)[:, leads], fs, marks
    # Mixed leads stand for other electrodes, and another speed for another rate and QRS width.
    speed, mixing = rng.uniform(*SPEEDS), rng.normal(size=(len(ecg.leads),) * 2)
    yield signal @ mixing, fs * speed, replace(marks, time_s=marks.time_s / speed)
    for _ in range(STRIPS):
        length = round(rng.uniform(*STRIP_S) * fs)
        first = int(rng.integers(max(len(signal) - length, 1)))
        strip = signal[first : first + length, : rng.integers(1, 3)]
        yield strip, fs, replace(marks, time_s=marks.time_s - first / fs)


def with_noise(ecg: Ecg, noise: Ecg, ratio_db: Floats | float, rng: np.random.Generator) -> Floats:
    """As Moody et al. 1984 measure it: the QRS height squared over 8, against a second of noise."""
    signal, second = ecg.signal.copy(), round(ecg.fs)
    beats = np.round(ecg.reference.annotations["atr"].beats().time_s * ecg.fs).astype(int)
    around = beats[:, None] + np.arange(-round(HALF_QRS_S * ecg.fs), round(HALF_QRS_S * ecg.fs) + 1)
    for lead, source in zip(signal.T, noise.signal.T, strict=False):
        height = np.median(np.ptp(lead.take(around, mode="clip"), axis=1))
        own = resample(source, noise.fs, ecg.fs)[0]
        own = np.resize(np.roll(np.r_[own, own[::-1]], rng.integers(len(own))), len(lead))
        size = np.median(own[: len(own) // second * second].reshape(-1, second).std(axis=1))
        lead += own * (height / np.sqrt(8) / size / 10 ** (ratio_db / 20))
    return signal
