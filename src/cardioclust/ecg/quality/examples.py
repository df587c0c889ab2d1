"""Windows of known content, from annotated recordings and noise, to fit the quality network on."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import convolve1d

from cardioclust.arrays import Floats, Ints
from cardioclust.ecg.artefacts import COMPRESSED_DB, compressions, random_noise
from cardioclust.ecg.frames import monitor_band
from cardioclust.ecg.quality.features import quality_features
from cardioclust.ecg.quality.network import BEATS, FIBRILLATION, NOISE
from cardioclust.ecg.reference import VENTRICULAR, label_windows
from cardioclust.ecg.windowing import (
    FS,
    MARGIN_WINDOWS,
    WINDOW,
    count_windows,
    cut_block,
    frames,
    window_s,
)
from cardioclust.methods.filters import band_pass
from cardioclust.recordings import Ecg

UNKNOWN = -1
CLIP_WINDOWS = 40 + 2 * MARGIN_WINDOWS
CLIP = CLIP_WINDOWS * WINDOW
SPEEDS = {BEATS: (0.7, 1.9), FIBRILLATION: (0.8, 1.3), NOISE: (0.6, 1.7)}
"""Playing a clip faster or slower stands in for other patients, infants among them."""
BAND_HZ = (2, 25)
"""Where the ECG's power is set against the noise's: wander below it hides no beat."""
READABLE_DB, UNREADABLE_DB = 6, 1
"""Between the two, readers would disagree, and a window is left out."""
MIXED_DB = (-12, 14)
Examples = tuple[Floats, Ints]


def at_125_hz(lead: Floats, fs: float) -> Floats:
    return frames(cut_block(lead, fs, 0, count_windows(len(lead), fs)).samples, WINDOW).ravel()


def heart_examples(
    ecg: Ecg, noises: list[Floats], clips: int, rng: np.random.Generator
) -> Iterator[Examples]:
    """Clips of each lead and each kind of rhythm: as they are, in noise, or under compressions."""
    for lead in range(len(ecg.leads)):
        signal, known = at_125_hz(ecg.signal[:, lead], ecg.fs), _known_content(ecg, lead)
        for kind in (BEATS, FIBRILLATION):
            places = np.flatnonzero(known == kind)
            for _ in range(min(clips // len(ecg.leads), len(places) // 4)):
                speed = _speed(kind, rng) if rng.random() < 0.5 else 1.0
                clip, source = _clip(signal, WINDOW * rng.choice(places), speed)
                classes = known[source[WINDOW // 2 :: WINDOW] // WINDOW]
                classes = np.where(classes == kind, kind, UNKNOWN)[MARGIN_WINDOWS:-MARGIN_WINDOWS]
                clip, classes = _spoilt(clip, classes, noises, rng)
                yield _features(clip), classes


def noise_examples(
    noises: list[Floats], clips: int, rng: np.random.Generator
) -> Iterator[Examples]:
    for _ in range(clips):
        features = _features(_noise(noises, rng))
        yield features, np.full(len(features), NOISE)


def _features(clip: Floats) -> Floats:
    return quality_features(clip, monitor_band(clip), every=True)[1]


def _known_content(ecg: Ecg, lead: int) -> Ints:
    """By the reference. Where it marks this lead as noisy, nothing is known."""
    marks, length_s = ecg.reference.annotations["atr"], window_s(ecg.fs)
    rows = label_windows(marks, count_windows(len(ecg.signal), ecg.fs), length_s)
    changes = marks.where(marks.symbol == "~")
    noisy = np.append(0, [] if changes.subtype is None else changes.subtype).astype(int) >> lead & 1
    noisy = noisy[np.searchsorted(changes.time_s, length_s * (rows.index + 0.5))] == 1
    ventricular = rows.label.isin(VENTRICULAR)
    unknown = rows.label.isin(["", "NOISE"]) | (noisy & ~ventricular)
    return np.select([unknown, ventricular], [UNKNOWN, FIBRILLATION], BEATS)


def _speed(kind: int, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(SPEEDS[kind]))))


def _clip(signal: Floats, centre: int, speed: float) -> tuple[Floats, Ints]:
    """The clip, and where in the signal each of its samples lies."""
    speed = min(speed, (len(signal) - 1) / CLIP)
    start = np.clip(centre - speed * CLIP / 2, 0, len(signal) - 1 - speed * CLIP)
    places = start + speed * np.arange(CLIP)
    near = np.arange(int(places[0]), min(int(places[-1]) + 2, len(signal)))
    return np.interp(places, near, signal[near]), places.astype(int)


def _noise(noises: list[Floats], rng: np.random.Generator) -> Floats:
    """Recorded or simulated, and often one on top of another."""
    total = np.zeros(CLIP)
    for _ in range(rng.integers(1, 3)):
        source = noises[rng.integers(len(noises))]
        recorded = _clip(source, int(rng.integers(len(source))), _speed(NOISE, rng))[0]
        part = recorded if rng.random() < 0.6 else random_noise(CLIP, FS, rng)
        total += rng.lognormal(0, 1) * part / np.sqrt(_power(part).mean())
    return total


def _power(clip: Floats) -> Floats:
    """In each window and, for half as much, the two beside it."""
    squares = band_pass(clip, FS, *BAND_HZ).reshape(-1, WINDOW) ** 2
    power: Floats = convolve1d(squares.mean(axis=1), [0.25, 0.5, 0.25])
    return power[MARGIN_WINDOWS:-MARGIN_WINDOWS] + 1e-12


def _spoilt(
    clip: Floats, classes: Ints, noises: list[Floats], rng: np.random.Generator
) -> tuple[Floats, Ints]:
    kind = rng.choice(["clean", "compressed", "noisy"], p=[0.45, 0.15, 0.4])
    if kind == "clean":
        return clip, classes
    if kind == "compressed":
        size = band_pass(clip, FS, 0.5, None).std() / 10 ** (rng.uniform(*COMPRESSED_DB) / 20)
        return clip + size * compressions(CLIP, FS, rng), classes
    noise, power = _noise(noises, rng), np.median(_power(clip))
    noise *= np.sqrt(power / np.median(_power(noise)) / 10 ** (rng.uniform(*MIXED_DB) / 10))
    if rng.random() < 0.5:
        # In bursts of a few seconds, so that the fit learns where noise begins and ends.
        gate = band_pass(rng.standard_normal(CLIP), FS, None, 0.1) > 0
        noise = band_pass(noise, FS, 0.3, None) * band_pass(gate.astype(float), FS, None, 2)
    ratio_db = 10 * np.log10(power / _power(noise))
    # Fibrillation under noise must not be taught as noise, or it would be passed over.
    drowned = (ratio_db < UNREADABLE_DB) & (classes == BEATS)
    return clip + noise, np.select([ratio_db > READABLE_DB, drowned], [classes, NOISE], UNKNOWN)
