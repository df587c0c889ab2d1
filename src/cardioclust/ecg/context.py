"""Features for beat classification: each beat's timing and shape against the rest of the record.

The waveform network sees a few seconds. These features add what takes minutes to see: the usual
rate, the usual beat, its P wave, and how the beats of the same shape were classified elsewhere.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit, log_softmax

from cardioclust.core.arrays import Floats
from cardioclust.ecg.classes import BEAT_FRAMES, RHYTHM_FRAMES, Beat, Rhythm
from cardioclust.ecg.network import Logits
from cardioclust.ecg.shapes.cutting import OFFSETS_S, QRS
from cardioclust.ecg.shapes.p_waves import p_waves
from cardioclust.methods.windows import running_quantile, shifted

SHORT_BEATS = 9
"""An averaging window of a breath or two."""
MEDIUM_BEATS = 41
"""One that is longer than most runs of ectopic beats."""
LONG_BEATS = 301
"""One of some minutes."""
LONGEST_BEATS = 601
"""One that outlasts a long run of slow ventricular beats."""
COMPLEX = np.flatnonzero((OFFSETS_S > -0.1) & (OFFSETS_S < 0.17))[::2]
"""Indices of every second sample of a beat's waveform in and just after the QRS complex."""
REFERENCE_BEATS = 400
"""The most reference beats that each beat's shape is compared with."""
KERNEL_WIDTHS = (0.025, 0.1)
"""A reference beat's weight falls by the factor e for each such step down in similarity."""
INTERVAL_LIMITS_S = (0.15, 3.0)
"""RR intervals are clipped to this range."""
NETWORK_FEATURES = 24
"""The number of leading features that hold the waveform network's class and rhythm scores."""
SHARED_MEASUREMENTS = 4
"""The number of measurements that the trees also see of the neighbouring beats: prematurity, and
the difference from the template."""
EPSILON = 1e-6


@dataclass(frozen=True)
class BeatLogits:
    """The waveform network's output at each beat, one row a beat."""

    peak: Floats
    """The logit that it is a beat."""
    classes: Floats
    """The logit of each `Beat`."""
    rhythms: Floats
    """The logit of each `Rhythm`."""
    noise: Floats
    """The logit that no lead can be read."""
    lead_weights: Floats
    """Beats by leads, from 0 for noise to 1 for a clean lead."""

    @classmethod
    def at(cls, seconds: Floats, logits: Logits) -> "BeatLogits":
        """Read the network's output at the beats, whose times are in `Prepared` seconds."""

        def rows(values: Floats, rate: int, steps: tuple[int, ...] = (0,)) -> Floats:
            frames = (seconds * rate).astype(int)[:, None] + steps
            return np.asarray(values.take(frames, axis=0, mode="clip"))

        near = rows(logits.beats, BEAT_FRAMES, (-1, 0, 1))
        beats = near[np.arange(len(near)), near[:, :, 0].argmax(axis=1)]
        rhythms = rows(logits.rhythms, RHYTHM_FRAMES)[:, 0]
        weights = expit(-rows(logits.lead_noise, 1)[:, 0])
        return cls(beats[:, 0], beats[:, 1:], rhythms[:, 1:], rhythms[:, 0], weights)

    def __getitem__(self, beats: slice) -> "BeatLogits":
        return BeatLogits(**{name: values[beats] for name, values in vars(self).items()})


def context_features(waves: Floats, beats_s: Floats, beat_logits: BeatLogits) -> Floats:
    """Return the context network's input, of shape (features, beats).

    `waves` are beats by leads by samples, from `cut_beats`, and `beats_s` their times in seconds.
    There must be at least one beat. The order of the features is that of the trained model.
    """
    classes = log_softmax(beat_logits.classes, axis=1)
    rhythms = log_softmax(beat_logits.rhythms, axis=1)
    probabilities = np.exp(classes)
    normal = probabilities[:, Beat.N] * expit(beat_logits.peak) + 1e-3
    weights = np.where(np.isnan(waves[:, :, 0]), 0, beat_logits.lead_weights + 1e-3)
    waves = _normalise_leads(np.nan_to_num(waves), weights * normal[:, None])

    log_rr = np.log(np.diff(beats_s).clip(*INTERVAL_LIMITS_S)) if len(beats_s) > 1 else np.zeros(1)
    log_rr = np.append(np.median(log_rr[:5]), log_rr)[: len(beats_s)]
    prematurity = log_rr - _running_mean(log_rr, normal * shifted(normal, -1), SHORT_BEATS)
    timing = _rr_features(log_rr, prematurity, normal)
    shape = _qrs_features(waves, weights, normal)
    values = np.column_stack(
        [probabilities, prematurity, shifted(prematurity, 1), expit(beat_logits.peak)]
    )
    of_similar = _similarity_features(waves[:, :, COMPLEX], weights, values.astype(np.float32))

    burdens = np.exp(rhythms[:, Rhythm.AF]), probabilities[:, Beat.S], probabilities[:, Beat.V]
    network_scores = [
        *classes.clip(-7).T,
        *probabilities[:, : Beat.F].T,
        *rhythms[:, 1:].clip(-7).T,
        *(uniform_filter1d(probability, LONG_BEATS) for probability in burdens),
        *(row for features in of_similar for row in features[: len(Beat)]),
    ]
    measurements = [
        *timing[:2],
        *shape[:2],
        *timing[2:],
        *shape[2:],
        beat_logits.peak.clip(-4, 4),
        beat_logits.noise.clip(-8, 4),
        *_p_wave_features(waves, weights, normal),
        *(row for features in of_similar for row in features[len(Beat) :]),
    ]
    return np.array(network_scores + measurements, np.float32)


def tree_features(features: Floats) -> Floats:
    """Return the trees' input, beats by features, from the output of `context_features`.

    It holds each beat's measurements, and the main ones of its two neighbours.
    """
    measured = features[NETWORK_FEATURES:].T
    main = measured[:, :SHARED_MEASUREMENTS]
    return np.hstack([measured, shifted(main, -1), shifted(main, 1)])


def _running_mean(values: Floats, weights: Floats, span: int) -> Floats:
    """Return a weighted running mean over `span` beats, wider where few beats have weight."""
    weights = weights.reshape(weights.shape + (1,) * (values.ndim - weights.ndim)) + EPSILON
    total, count = (
        uniform_filter1d(term, span, axis=0) + 0.02 * uniform_filter1d(term, 15 * span, axis=0)
        for term in (values * weights, weights)
    )
    return np.asarray(total / np.maximum(count, EPSILON))


def _normalise_leads(waves: Floats, weights: Floats) -> Floats:
    """Scale each lead by the weighted mean size of its QRS complexes."""
    sizes = np.sqrt((waves[:, :, COMPLEX] ** 2).sum(axis=2, dtype=float))
    usual = (sizes * weights).sum(axis=0) / (weights.sum(axis=0) + EPSILON)
    return np.asarray(waves / np.where(usual > 0, usual, 1).astype(np.float32)[:, None])


def _rr_features(log_rr: Floats, prematurity: Floats, normal: Floats) -> list[Floats]:
    """Return features that compare each RR interval with the NN intervals around it."""
    step = log_rr - shifted(log_rr, -1)
    next_step = shifted(step, 1)
    nn = normal * shifted(normal, -1)
    spread = _running_mean(np.abs(step).clip(max=0.3), nn * shifted(nn, -1), MEDIUM_BEATS) + 0.01
    features = [prematurity, step, log_rr, next_step, np.log(spread)]
    features += [np.arcsinh(deviation / spread) for deviation in (prematurity, step, next_step)]
    # Near 0 where a compensatory pause makes up for an early beat.
    features.append(np.logaddexp(log_rr, shifted(log_rr, 1)) - np.log(2) - log_rr + prematurity)
    for span in (MEDIUM_BEATS, LONG_BEATS):
        features.append(log_rr - _running_mean(log_rr, nn, span))
        features += [log_rr - running_quantile(log_rr, span, quantile) for quantile in (0.2, 0.8)]
    for lag in (1, 2):
        change = np.abs(log_rr - shifted(log_rr, -lag))
        usual_change = running_quantile(change, MEDIUM_BEATS, 0.3)
        features += [np.log(change + 0.01), np.log(usual_change + 0.01)]
    return features


def _log_distance(a: Floats, b: Floats, weights: Floats) -> Floats:
    """Return the log squared distance of two waves over their energy, with weighted leads."""
    squared_distance = (weights * np.vecdot(a - b, a - b)).sum(axis=1) + EPSILON
    energy = (weights * (np.vecdot(a, a) + np.vecdot(b, b))).sum(axis=1) + EPSILON
    return np.asarray(np.log(squared_distance / energy + 1e-3))


def _qrs_features(waves: Floats, weights: Floats, normal: Floats) -> list[Floats]:
    """Return features that compare each QRS complex with a running template of normal beats."""
    complexes = waves[:, :, COMPLEX]
    template = _running_mean(complexes, weights * normal[:, None], MEDIUM_BEATS)
    features = []
    for waveform, reference in ((complexes, template), (np.diff(complexes), np.diff(template))):
        difference = _log_distance(waveform, reference, weights)
        features += [difference, difference - _running_mean(difference, normal, MEDIUM_BEATS)]
    features += [_log_distance(complexes, shifted(complexes, lag), weights) for lag in (-1, 1)]
    slopes = (np.diff(waves[:, :, QRS]) ** 2 * weights[:, :, None]).sum(axis=1) + EPSILON
    offsets_s = OFFSETS_S[QRS][1:]
    shares = slopes / slopes.sum(axis=1, keepdims=True)
    width = 0.5 * np.log(shares @ offsets_s**2 - (shares @ offsets_s) ** 2 + 1e-5)
    size = np.log((np.vecdot(complexes, complexes) * weights).sum(axis=1) + EPSILON)
    size -= np.log((np.vecdot(template, template) * weights).sum(axis=1) + EPSILON)
    long_template = _running_mean(complexes, weights * normal[:, None], LONGEST_BEATS)
    features.append(_log_distance(complexes, long_template, weights))
    for span in (MEDIUM_BEATS, LONGEST_BEATS):
        features.append(width - _running_mean(width, normal, span))
    return [*features, width, size.clip(-4, 4)]


def _p_wave_features(waves: Floats, weights: Floats, normal: Floats) -> list[Floats]:
    """Return how each P wave differs from those of nearby normal beats, and how alike those are."""
    p = p_waves(waves)[:, :, ::2]
    direction = p / (np.linalg.norm(p, axis=2, keepdims=True) + np.float32(EPSILON))
    template = _running_mean(direction, weights * normal[:, None], MEDIUM_BEATS)
    steadiness = np.linalg.norm(template, axis=2)
    lead_weights = weights * steadiness**2 + EPSILON
    cosines = np.vecdot(direction, template) / (steadiness + EPSILON)
    similarity = (cosines * lead_weights).sum(axis=1) / lead_weights.sum(axis=1)
    mean_p = _running_mean(p, weights * normal[:, None], MEDIUM_BEATS)
    difference = _log_distance(p, mean_p, lead_weights)
    relative = difference - _running_mean(difference, normal, MEDIUM_BEATS)
    return [similarity, steadiness.max(axis=1), difference, relative]


def _similarity_features(complexes: Floats, weights: Floats, values: Floats) -> list[list[Floats]]:
    """Return, for each width, the mean `values` of similar beats and how common the shape is.

    `values` are beats by the probability of each class, and then by any further measures.
    """
    # Ectopic beats are few, so they are oversampled, and each counts for less.
    rarity = np.cumsum(1.1 - values[:, Beat.N] - values[:, Beat.S], dtype=float)
    draws = np.linspace(0, rarity[-1], REFERENCE_BEATS, endpoint=False)
    references = np.unique(np.searchsorted(rarity, draws))
    counts = np.maximum(rarity[-1] / REFERENCE_BEATS / np.diff(rarity, prepend=0)[references], 1)
    weights = weights.astype(np.float32)
    vectors = (complexes * weights[:, :, None]).reshape(len(complexes), -1)
    energy = np.vecdot(complexes, complexes) * weights
    sizes = np.hstack([energy, weights]) @ np.hstack([weights, energy])[references].T
    similarity = 2 * (vectors @ vectors[references].T) / (sizes + np.float32(EPSILON))
    values_and_count = np.column_stack([values, np.ones(len(values), np.float32)])
    of_references = (values_and_count[references] * counts[:, None]).astype(np.float32)
    features = []
    for width in KERNEL_WIDTHS:
        closeness = np.exp(np.maximum((similarity - 1) / width, -20))
        sums = closeness @ of_references + values_and_count
        means = (sums[:, :-1] / sums[:, -1:]).T
        commonness = np.log(sums[:, -1] / len(values))
        features.append([*np.log(means[: len(Beat)] + 2e-3), *means[len(Beat) :], commonness])
    return features
