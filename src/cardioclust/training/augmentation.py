"""Data augmentation: random changes to a labelled ECG, with its labels changed to match."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.ecg.classes import RHYTHM_FRAMES, Rhythm
from cardioclust.ecg.prepare import FS
from cardioclust.training.labelled import ANY_BEAT, ANY_RHYTHM, LabelledEcg, one_of
from cardioclust.training.noise import NoiseBank

FRAME_SAMPLES = FS // RHYTHM_FRAMES
"""The number of samples in one frame of a label track."""
FRAME_CENTRES = slice(FRAME_SAMPLES // 2, None, FRAME_SAMPLES)
"""Takes the sample at the centre of each frame."""
UNREADABLE_LEVEL = 0.33
"""Noise with this standard deviation, in QRS heights, makes a lead as likely unreadable as not."""
MIN_NOISE_ALONE = 0.09
"""A lead with no heart in it is noisy above this level. Below it, it may show a standstill."""


@dataclass
class Excerpt:
    """A changed part of a `LabelledEcg`, with the same tracks and times from its own start."""

    signal: Floats
    beats_s: Floats
    beat_labels: Ints
    marked: Bools
    beat_class: Ints
    rhythm: Ints
    noise: Floats
    lead_noise: Floats
    """Leads by frames, as `noise` is for all leads together."""
    inside: Bools
    """Track: where the excerpt lies within the record."""


def cut_excerpt(
    record: LabelledEcg, start_s: float, duration_s: int, speed: float, leads: Ints
) -> Excerpt:
    """Cut an excerpt, played at `speed` times the record's pace by cubic interpolation.

    Beyond the record's ends the signal is 0.
    """
    positions = round(start_s * FS) + np.arange(duration_s * FS) * speed
    indices = np.floor(positions).astype(int)
    first, last = np.clip([indices[0] - 1, indices[-1] + 2], 0, record.signal.shape[1] - 1)
    near = record.signal[leads, first : last + 1]
    a, b, c, d = (near.take(indices + step - first, axis=1, mode="clip") for step in (-1, 0, 1, 2))
    t = (positions - indices).astype(np.float32)
    signal = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    signal[:, (indices < 0) | (indices >= record.signal.shape[1])] = 0
    frames = indices[FRAME_CENTRES] // FRAME_SAMPLES
    inside = (frames >= 0) & (frames < len(record.rhythm))
    frames = frames.clip(0, len(record.rhythm) - 1)
    beats = slice(*np.searchsorted(record.beats_s, positions[[0, -1]] / FS + [-0.2, 0.2]))
    noise = np.where(inside, record.noise[frames], np.nan)
    return Excerpt(
        signal,
        (record.beats_s[beats] - positions[0] / FS) / speed,
        record.beat_labels[beats],
        record.marked[frames] | ~inside,
        np.where(inside, record.beat_class[frames], ANY_BEAT),
        np.where(inside, record.rhythm[frames], ANY_RHYTHM),
        noise,
        np.tile(noise, (len(leads), 1)),
        inside,
    )


def change_leads(excerpt: Excerpt, rng: np.random.Generator) -> None:
    """Mix, flip, filter and scale the leads in place, as other electrodes or recorders would."""
    signal = excerpt.signal
    count = len(excerpt.signal)
    if count > 1 and rng.random() < 0.4:
        mixed = (np.eye(count) + rng.normal(0, 0.5, (count, count))).astype(np.float32) @ signal
        # A lead in which the others cancel would hold only their noise.
        sizes = _qrs_heights(mixed) / _qrs_heights(signal).mean()
        signal = np.where(sizes > 0.5, mixed / sizes.clip(min=0.5), signal)
    if rng.random() < 0.3:
        smooth = (np.roll(signal, 1, axis=1) + np.roll(signal, -1, axis=1)) / 2
        signal = signal + np.float32(rng.uniform(-0.6, 0.5)) * (smooth - signal)
    gain = rng.lognormal(0, 0.4 if rng.random() < 0.2 else 0.15, (count, 1))
    if rng.random() < 0.15:
        # A change of posture or of the recorder's gain, sooner than the reader's scale follows.
        gain = gain * np.exp(rng.uniform(-1.3, 1.3, (count, 1)) * _burst(signal.shape[1], rng))
    excerpt.signal = signal * (gain * rng.choice([-1, 1], (count, 1))).astype(np.float32)


def add_noise(
    excerpt: Excerpt, bank: NoiseBank, may_hide_ecg: bool, rng: np.random.Generator
) -> None:
    """Add noise to some leads. Unless it `may_hide_ecg`, one lead stays readable."""
    count, samples = excerpt.signal.shape
    clean_lead = -1 if may_hide_ecg else rng.integers(count)
    shared_burst = _burst(samples, rng) if rng.random() < 0.6 else None
    all_replaced = may_hide_ecg and rng.random() < 0.25
    hidden, lead_replaced = np.zeros((2, count, samples // FRAME_SAMPLES))
    for index, lead in enumerate(excerpt.signal):
        burst = _burst(samples, rng) if shared_burst is None else shared_burst
        replaced = all_replaced or (count > 1 and index != clean_lead and rng.random() < 0.25)
        size = np.exp(rng.uniform(np.log(0.02), np.log(0.15 if index == clean_lead else 0.7)))
        if replaced:
            size = rng.choice([0, 0.02, 0.2, 0.3, 0.5, 1.2]) * rng.lognormal(0, 0.3)
            lead *= 1 - burst
            lead_replaced[index] = burst[FRAME_CENTRES] > 0.5
        hides_ecg = may_hide_ecg and (replaced or size > 0.25)
        wave, level = bank.draw(samples, not hides_ecg, rng)
        added = size * (level * burst)[FRAME_CENTRES]
        lead += np.float32(size) * wave * burst * excerpt.inside.repeat(FRAME_SAMPLES)
        # With no heart, a lull between two jolts is noise too.
        alone = np.maximum(added, size / 2) / MIN_NOISE_ALONE
        ratio = np.where(lead_replaced[index], alone, added / UNREADABLE_LEVEL)
        hidden[index] = expit(5 * np.log(ratio + 1e-3))
        if replaced and rng.random() < 0.3:
            _add_saturation(lead, hidden[index], burst, rng)
        elif burst.mean() > 0.6 and size > 0.05 and rng.random() < 0.7:
            # The reader scales lasting noise as if it were beats.
            lead /= _qrs_heights(lead[None])[0].clip(min=0.1 if replaced else 1)
    _relabel(excerpt, hidden, lead_replaced > 0)


def _relabel(excerpt: Excerpt, hidden: Floats, lead_replaced: Bools) -> None:
    """Update the labels from how far each lead is hidden by noise, and where it has no ECG."""
    known = np.isfinite(excerpt.lead_noise) | (hidden > 0.8) | lead_replaced
    lead_noise = np.where(lead_replaced, hidden, np.fmax(excerpt.lead_noise, hidden))
    excerpt.lead_noise = np.where(known & excerpt.inside, lead_noise, np.nan)
    no_ecg = np.asarray(lead_replaced.all(axis=0))
    noise = np.where(no_ecg, hidden.max(axis=0), np.where(lead_replaced, 1, hidden).min(axis=0))
    known = np.isfinite(excerpt.noise) | (noise > 0.8) | no_ecg
    noise = np.where(no_ecg, noise, np.fmax(excerpt.noise, noise))
    excerpt.noise = np.where(known & excerpt.inside, noise, np.nan)
    frames = (excerpt.beats_s * RHYTHM_FRAMES).astype(int).clip(0, len(no_ecg) - 1)
    excerpt.beats_s = excerpt.beats_s[~no_ecg[frames]]
    excerpt.beat_labels = excerpt.beat_labels[~no_ecg[frames]]
    excerpt.marked |= no_ecg
    excerpt.beat_class[no_ecg] = ANY_BEAT
    # Noise must not be taught as VF, nor VF that it hides as anything else.
    excerpt.rhythm[(noise > 0.7) & (excerpt.rhythm != one_of(Rhythm.OTHER))] = ANY_RHYTHM
    excerpt.rhythm[no_ecg] = one_of(Rhythm.OTHER)


def _add_saturation(lead: Floats, hidden: Floats, burst: Floats, rng: np.random.Generator) -> None:
    """Add the swing and slow return of a saturated amplifier, which must not pass for a pause."""
    for start in np.flatnonzero(np.diff(burst > 0.5, prepend=False) & (burst > 0.5)):
        since_s = np.arange(min(len(lead) - int(start), 6 * FS)) / FS
        swing = np.exp(-since_s / rng.uniform(0.3, 1.2)) * np.sin(since_s * rng.uniform(3, 9))
        lead[start : start + len(swing)] += rng.choice([-1, 1]) * rng.uniform(1.5, 5) * swing
        frames = slice(start // FRAME_SAMPLES, (start + len(swing)) // FRAME_SAMPLES)
        hidden[frames] = np.maximum(hidden[frames], burst[FRAME_CENTRES][frames] > 0.5)


def _burst(samples: int, rng: np.random.Generator) -> Floats:
    """Draw a gate from 0 to 1 at each sample: on throughout, or for stretches of seconds."""
    if rng.random() < 0.4:
        return np.ones(samples, np.float32)
    lengths = np.exp(rng.uniform(0, 2.7, samples // FS + 16)) * FS
    edges = np.cumsum(lengths) - rng.uniform(0, 10 * FS)
    ramps = (edges[:, None] + [0, FS / 8]).ravel()
    levels = np.resize([0, 1, 1, 0], len(ramps))
    return np.asarray(np.interp(np.arange(samples), ramps, levels), np.float32)


def _qrs_heights(signal: Floats) -> Floats:
    """Return each lead's upper median of its peak amplitudes in blocks of 2 s: (leads, 1)."""
    count = signal.shape[1] // (2 * FS)
    blocks = np.abs(signal[:, : count * 2 * FS]).reshape(len(signal), count, 2 * FS)
    return np.asarray(np.sort(blocks.max(axis=2))[:, [count // 2]] + np.float32(1e-6))
