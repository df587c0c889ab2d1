"""Sequences of beats to train the context network on, as the waveform network finds them."""

from dataclasses import dataclass, replace

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.ecg.classes import ARTEFACT, RHYTHM_FRAMES, Beat, Rhythm
from cardioclust.ecg.context import COMPLEX, BeatLogits, context_features
from cardioclust.ecg.detection import detect
from cardioclust.ecg.network import Network
from cardioclust.ecg.prepare import FS, Prepared, qrs_amplitude
from cardioclust.evaluation.metrics import match_events
from cardioclust.evaluation.timeline import MATCH_S
from cardioclust.training.augmentation import Excerpt, add_noise, change_leads, cut_excerpt
from cardioclust.training.labelled import ANY_RHYTHM, VERDICT_S, LabelledEcg, one_of
from cardioclust.training.noise import NoiseBank

EXCERPT_S = 450
"""The longest augmented excerpt."""
COPIES = 10
"""The number of sequences made from each record that is longer than `LONG_RECORD_S`."""
LONG_RECORD_S = 400
MIN_BEATS = 8
"""A sequence of fewer detections is dropped."""
BIAS_SD = {Beat.S: 1.0, Beat.V: 1.6, Beat.F: 0.6, Beat.PACED: 1.8}
"""How far the logit of each class is shifted, at random, for all beats of one shape."""
AF_BIAS_SD = 1.0
"""The SD of the random shift of the AF logit, for a whole sequence."""


@dataclass(frozen=True)
class Sequence:
    """The features and labels of the beats that the waveform network detects in one excerpt."""

    database: str
    features: Floats
    """Features by beats."""
    labels: Ints
    """The possible classes of each beat, among which is `ARTEFACT`."""
    rhythm: Ints


def sequences_of(
    record: LabelledEcg, network: Network, bank: NoiseBank, rng: np.random.Generator
) -> list[Sequence]:
    """Run the waveform network on copies of a record, and return their labelled beats.

    The first copy of a real record is all of it, with no added noise. The others are augmented
    excerpts.
    """
    sequences = []
    for copy in range(COPIES if record.duration_s > LONG_RECORD_S else 1):
        whole = copy == 0 and record.database != "simulated"
        speed = 1.0 if whole else float(np.exp(rng.uniform(-0.15, 0.15)))
        duration_s = int(min(record.duration_s / speed, np.inf if whole else EXCERPT_S))
        start_s = rng.uniform(0, max(record.duration_s - duration_s * speed, 0))
        leads = rng.permutation(len(record.signal))[: 2 if whole else rng.integers(1, 3)]
        excerpt = cut_excerpt(record, start_s, duration_s, speed, leads)
        change_leads(excerpt, rng)
        if not whole and rng.random() < 0.6:
            add_noise(excerpt, bank, rng.random() < 0.6, rng)
        sequences.append(_sequence(record, excerpt, network, rng))
    return [sequence for sequence in sequences if sequence]


def _as_prepared(signal: Floats) -> Prepared:
    """Wrap a filtered signal, (leads, samples) of whole seconds at `FS`, as a `Prepared` ECG."""
    peak = np.abs(signal).reshape(len(signal), -1, FS).max(axis=2).T
    scale = np.column_stack([qrs_amplitude(lead) for lead in peak.T])
    with_gaps = np.where(peak.repeat(FS, axis=0) > 0, signal.T, np.nan).astype(np.float32)
    return Prepared(with_gaps, FS, (peak == 0).astype(np.int8), peak, 0 * peak, 0 * peak, scale)


def _sequence(
    record: LabelledEcg, excerpt: Excerpt, network: Network, rng: np.random.Generator
) -> Sequence | None:
    detection = detect(_as_prepared(excerpt.signal), network)
    beats_s = detection.beats_s
    if len(beats_s) < MIN_BEATS:
        return None
    waves, _ = detection.cut(beats_s)
    beat_logits = _biased(detection.logits_at(beats_s), waves, rng)
    frames = (beats_s * RHYTHM_FRAMES).astype(int)
    # Where beats are not marked, only a doubtful detection may be taken for an artefact.
    unmarked = excerpt.beat_class[frames] | np.where(beat_logits.peak < 0, one_of(ARTEFACT), 0)
    labels = np.where(excerpt.marked[frames], one_of(ARTEFACT), unmarked).astype(np.uint8)
    marked, matched = match_events(excerpt.beats_s, beats_s, MATCH_S)
    labels[matched] = excerpt.beat_labels[marked]
    rhythm = excerpt.rhythm[frames]
    if record.verdict == "ventricular":
        # The verdict does not say which beats are VT, but the first network has learned that.
        before_alarm = beats_s > len(excerpt.marked) / RHYTHM_FRAMES - VERDICT_S
        in_vt = before_alarm & (rhythm == ANY_RHYTHM) & (detection.tracks.ventricular[frames] > 0.5)
        labels[in_vt], rhythm[in_vt] = one_of(Beat.V), one_of(Rhythm.VT)
    return Sequence(record.database, context_features(waves, beats_s, beat_logits), labels, rhythm)


def _biased(beat_logits: BeatLogits, waves: Floats, rng: np.random.Generator) -> BeatLogits:
    """Add errors to the logits like those on a new person, alike for all beats of one shape.

    The waveform network errs too seldom on its own training records to teach how to mend it.
    """
    shapes = np.nan_to_num(waves[:, :, COMPLEX]).reshape(len(waves), -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-20
    classes = beat_logits.classes.copy()
    rhythms = beat_logits.rhythms.copy()
    strength = rng.exponential()
    for beat, spread in BIAS_SD.items():
        bias = shapes @ rng.normal(size=shapes.shape[1]) + rng.normal(0, 0.5)
        classes[:, beat] += min(strength, 2.5) * spread * bias
    rhythms[:, Rhythm.AF] += rng.normal(0, AF_BIAS_SD)
    return replace(beat_logits, classes=classes, rhythms=rhythms)
