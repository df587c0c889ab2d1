"""Beat templates for simulation: medians of real beats, and sums of Gaussian waves."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly

from cardioclust.core.arrays import Floats
from cardioclust.ecg import synthetic
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.ecg.prepare import FS
from cardioclust.training.labelled import LabelledEcg, one_of

OVERSAMPLING = 4
"""Templates are sampled at this multiple of `FS`."""
SAMPLES = np.arange(-44, 72)
"""The samples at `FS` that a template spans, counted from the R peak."""
OFFSETS_S = (SAMPLES[0] + np.arange(len(SAMPLES) * OVERSAMPLING) / OVERSAMPLING) / FS
"""The times of a template's values, from the R peak."""
VENTRICULAR_PART = np.interp(OFFSETS_S, [-0.11, -0.08, 0.42, 0.55], [0, 1, 1, 0])
"""A taper that keeps a template's QRS complex and T wave."""
ATRIAL_PART = np.interp(OFFSETS_S, [-0.32, -0.26, -0.11, -0.08], [0, 1, 1, 0])
"""A taper that keeps its P wave."""
SIMILAR_BEATS = 9
"""A template is the median of this many beats."""
TEMPLATES_PER_RECORD = 6
TEMPLATES_PER_STRIP = 2


@dataclass(frozen=True)
class Templates:
    """Beat templates by kind, each of shape (2 leads, `OFFSETS_S`)."""

    sinus: list[Floats]
    """With the P wave."""
    ventricular: list[Floats]
    paced: list[Floats]


def real_templates(records: list[LabelledEcg], rng: np.random.Generator) -> Templates:
    """Extract median templates of sinus, ventricular and paced beats from the records."""
    by_kind: dict[Beat, list[Floats]] = {Beat.N: [], Beat.V: [], Beat.PACED: []}
    for record in records:
        if len(record.beats_s) <= 4 or len(record.signal) < 2:
            continue
        interval_s = np.diff(record.beats_s)
        before_s, after_s = interval_s[:-1], interval_s[1:]
        sinus = np.mean(record.rhythm == one_of(Rhythm.OTHER)) > 0.9
        for kind, templates in by_kind.items():
            # The waves of the neighbours must lie outside the template.
            apart = np.minimum(before_s, after_s) > 0.72 if kind == Beat.N else after_s > 0.7
            usable = apart & (record.beat_labels[1:-1] == one_of(kind))
            if usable.sum() >= 3 and (sinus or kind != Beat.N):
                templates += _medians(record, record.beats_s[1:-1][usable], rng)
    return Templates(*by_kind.values())


def gaussian_template(shape: synthetic.BeatShape, rng: np.random.Generator) -> Floats:
    """Return a two-lead template of Gaussian waves, each lead a random variant of `shape`."""
    spread = rng.uniform(0.1, 0.6)
    waves = np.array([synthetic.vary(shape, rng, spread) for _ in range(2)])[..., None]
    centre, width, height = waves.transpose(2, 0, 1, 3)
    return np.asarray((height * np.exp(-0.5 * ((OFFSETS_S - centre) / width) ** 2)).sum(axis=1))


def stretched(template: Floats, factor: float) -> Floats:
    """Return the template with its QRS complex wider by that factor."""
    taper = np.interp(OFFSETS_S, [-0.11, -0.06, 0.06, 0.2], [0, 1, 1, 0])
    shift_s = taper * OFFSETS_S.clip(-0.06, 0.06) * (1 / factor - 1)
    return np.array([np.interp(OFFSETS_S + shift_s, OFFSETS_S, lead) for lead in template])


def _medians(record: LabelledEcg, beats_s: Floats, rng: np.random.Generator) -> list[Floats]:
    """Return templates of a few random beats, each denoised as the median of those most like it."""
    places = np.round(rng.permutation(beats_s)[:300] * FS).astype(int)
    beats = record.signal.take(places[:, None] + SAMPLES, axis=1, mode="clip").transpose(1, 0, 2)
    templates = []
    for beat in beats[: TEMPLATES_PER_RECORD if len(beats) > 20 else TEMPLATES_PER_STRIP]:
        distances = np.abs(beats - beat)[:, :, np.abs(SAMPLES) < 16].sum(axis=(1, 2))
        median = np.median(beats[np.argsort(distances)[:SIMILAR_BEATS]], axis=0)
        fine = resample_poly(median[rng.permutation(len(median))[:2]], OVERSAMPLING, 1, axis=1)
        level = fine[:, (OFFSETS_S > -0.11) & (OFFSETS_S < -0.08)].mean(axis=1, keepdims=True)
        templates.append(fine - level)
    return templates
