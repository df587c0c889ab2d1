"""Simulated ECGs for training only: templates of beats, laid at simulated or recorded times."""

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import Ecg
from cardioclust.ecg import synthetic
from cardioclust.ecg.artefacts import coloured_noise
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.ecg.prepare import FS
from cardioclust.methods.filters import band_pass
from cardioclust.training.corpus import Corpus
from cardioclust.training.labelled import LabelledEcg, frames_between, one_of
from cardioclust.training.marks import label_ventricular_runs
from cardioclust.training.rhythms import Timing, random_timing, recorded_timing
from cardioclust.training.templates import (
    ATRIAL_PART,
    OFFSETS_S,
    VENTRICULAR_PART,
    Templates,
    gaussian_template,
    real_templates,
    stretched,
)

SIMULATED = "simulated"
RECORDED_TIMING = 0.3
"""The share of simulated records that take their timing from ltafdb."""
GAUSSIAN_SHAPES = 0.15
"""The share whose beats are sums of Gaussian waves, and not real ones."""


def simulate_records(
    corpus: Corpus, count: int, duration_s: int, rng: np.random.Generator
) -> list[LabelledEcg]:
    """Simulate `count` two-lead ECGs, each of a new person and with every label known."""
    templates = real_templates(corpus.records, rng)
    records = []
    for number in range(count):
        if corpus.rhythms and rng.random() < RECORDED_TIMING:
            day = corpus.rhythms[rng.integers(len(corpus.rhythms))]
            timing = recorded_timing(day, duration_s, rng)
        else:
            timing = random_timing(duration_s, rng)
        timing.beats = [beat for beat in timing.beats if beat[0] < duration_s]
        signal = _synthesise(timing, templates, duration_s, rng)
        record = LabelledEcg.of(SIMULATED, Ecg(name=str(number), signal=signal.T, fs=FS))
        _label(record, timing)
        records.append(record)
    return records


def _label(record: LabelledEcg, timing: Timing) -> None:
    record.beats_s = np.array([time_s for time_s, _ in timing.beats])
    record.beat_labels = np.array([one_of(beat) for _, beat in timing.beats], np.uint8)
    record.marked[:], record.noise[:], record.rhythm[:] = True, 0, one_of(Rhythm.OTHER)
    for start_s, end_s, rhythm in timing.spans:
        record.rhythm[frames_between(start_s, end_s)] = one_of(rhythm)
    record.marked[record.rhythm == one_of(Rhythm.VF)] = False
    label_ventricular_runs(record)


def _synthesise(
    timing: Timing, templates: Templates, duration_s: int, rng: np.random.Generator
) -> Floats:
    """Synthesise the ECG with this timing: (2 leads, samples)."""
    signal = np.zeros((2, duration_s * FS))
    in_span = np.zeros((len(Rhythm), duration_s * FS), bool)
    for start_s, end_s, rhythm in timing.spans:
        in_span[rhythm, round(start_s * FS) : round(end_s * FS)] = True
    complexes, p_waves, other_focus = _person_templates(templates, rng)
    depth, breath_s = rng.uniform(0, 0.15, (2, 1)), rng.uniform(2.5, 6)
    multiform, turn_s = rng.choice([0, 0, 0.3, 1]), rng.uniform(0.5, 5)
    before_s, pace_s = -0.8, 0.8
    for time_s, beat in timing.beats:
        # The T wave comes sooner at a higher rate, with some lag.
        pace_s += (0.6 if beat == Beat.V else 0.25) * (min(time_s - before_s, 1.3) - pace_s)
        gain = 1 + depth * np.sin(2 * np.pi * time_s / breath_s) + rng.normal(0, 0.02, (2, 1))
        other = multiform * np.sin(np.pi * time_s / turn_s) ** 2 if beat == Beat.V else 0.0
        shape = np.sqrt(1 - other) * complexes[beat] + np.sqrt(other) * other_focus
        _add_template(signal, gain * shape, time_s, np.sqrt(pace_s / 0.9))
        if beat in p_waves and not in_span[Rhythm.AF, int(time_s * FS) - 2]:
            _add_template(signal, p_waves[beat], time_s + rng.normal(0, 0.003), 1)
        before_s = time_s
    for time_s in timing.blocked_p_s:
        _add_template(signal, p_waves[Beat.N], time_s, 1)
    samples = signal.shape[1]
    for lead in signal:
        if in_span[Rhythm.AF].any():
            lead += in_span[Rhythm.AF] * _atrial_waves(samples, timing.flutter_hz, rng)
        if in_span[Rhythm.VF].any():
            lead += in_span[Rhythm.VF] * rng.uniform(0.12, 0.6) * _vf_waves(samples, rng)
        lead += rng.uniform(0.003, 0.03) * coloured_noise(samples, rng.uniform(0, 1.5), rng)
    return signal


def _person_templates(
    templates: Templates, rng: np.random.Generator
) -> tuple[dict[Beat, Floats], dict[Beat, Floats], Floats]:
    """Draw one person's QRS-T template of each class, P waves, and second ventricular shape."""
    gaussian = rng.random() < GAUSSIAN_SHAPES

    def pick(real: list[Floats], shape: synthetic.BeatShape) -> Floats:
        if gaussian or not real:
            template = gaussian_template(shape, rng)
        else:
            template = real[rng.integers(len(real))]
        return np.asarray(template / (np.abs(template).max(axis=1, keepdims=True) + 1e-6))

    def signs() -> Floats:
        return np.asarray(rng.choice([-1.0, 1.0], (2, 1)))

    def ectopic_focus() -> Floats:
        """Draw a ventricular beat. Some are like the sinus beat, or are a widened normal one."""
        shape = pick(templates.ventricular, synthetic.VENTRICULAR)
        kind = rng.random()
        if kind < 0.2:
            shape = stretched(pick(templates.sinus, synthetic.NORMAL), rng.uniform(1.2, 1.9))
        shape = stretched(shape, rng.uniform(0.8, 1.25)) * signs()
        if kind > 0.8:
            shape = rng.uniform(0.4, 0.7) * shape + rng.uniform(0.2, 0.6) * sinus
        return np.asarray(shape * rng.lognormal(0.1, 0.45, (2, 1)))

    atria = pick(templates.sinus, synthetic.NORMAL)
    # Some people's own beats are as wide as ventricular ones, as in bundle branch block.
    blocked = not gaussian and rng.random() < 0.1
    sinus = pick(templates.ventricular, synthetic.NORMAL) if blocked else atria
    sinus = stretched(sinus, rng.uniform(0.85, 1.1 if blocked else 1.35))
    ventricular = ectopic_focus()
    spike = np.exp(-0.5 * ((OFFSETS_S + rng.uniform(0.04, 0.08)) / 0.004) ** 2)
    real_paced = bool(templates.paced) and not gaussian and rng.random() < 0.5
    paced = pick(templates.paced if real_paced else templates.ventricular, synthetic.VENTRICULAR)
    spikes = spike * signs() * rng.uniform(0.4, 2.5, (2, 1))
    if not real_paced:
        paced += spikes
    aberrant = sinus * rng.lognormal(0, 0.1, (2, 1)) + rng.exponential(0.05) * ectopic_focus()
    shapes = {Beat.N: sinus, Beat.S: aberrant, Beat.V: ventricular, Beat.PACED: paced}
    shapes[Beat.F] = (sinus + ventricular) / 2
    ectopic_p = np.exp(-0.5 * ((OFFSETS_S + rng.uniform(0.1, 0.2)) / 0.022) ** 2)
    p_waves = {Beat.N: atria * ATRIAL_PART * rng.uniform(0.2, 1.8)}
    p_waves[Beat.S] = rng.random() * p_waves[Beat.N] + rng.normal(0, 0.07, (2, 1)) * ectopic_p
    complexes = {beat: shape * VENTRICULAR_PART for beat, shape in shapes.items()}
    return complexes, p_waves, ectopic_focus() * VENTRICULAR_PART


def _add_template(signal: Floats, template: Floats, time_s: float, qt_stretch: float) -> None:
    """Add a template, with what follows its QRS complex stretched in time."""
    places = np.arange(int((time_s - 0.34) * FS), int((time_s + 0.7) * FS))
    places = places[(places >= 0) & (places < signal.shape[1])]
    offsets_s = places / FS - time_s
    offsets_s = np.where(offsets_s > 0.07, 0.07 + (offsets_s - 0.07) / qt_stretch, offsets_s)
    for lead, values in zip(signal, template, strict=True):
        lead[places] += np.interp(offsets_s, OFFSETS_S, values)


def _atrial_waves(samples: int, flutter_hz: float, rng: np.random.Generator) -> Floats:
    if not flutter_hz:
        return rng.uniform(0.005, 0.06) * _band_noise(samples, 4.5, rng.uniform(7, 10), rng)
    turns = 2 * np.pi * flutter_hz * np.arange(samples) / FS
    saw = sum(np.sin(order * turns + rng.normal(0, 0.5)) / order**1.5 for order in (1, 2, 3))
    return np.asarray(rng.uniform(0.04, 0.16) * saw)


def _vf_waves(samples: int, rng: np.random.Generator) -> Floats:
    """Simulate ventricular fibrillation, or flutter, which is nearly a sine."""
    centre_hz = rng.uniform(3.8, 7)
    if rng.random() < 0.3:
        hz = centre_hz + rng.uniform(0, 0.4) * coloured_noise(samples, 2, rng)
        waves = 1.4 * np.sin(2 * np.pi * np.cumsum(hz) / FS)
    else:
        waves = _band_noise(samples, centre_hz - 1, centre_hz + 1, rng)
    return np.asarray(waves + rng.uniform(0, 0.35) * _band_noise(samples, 1, 14, rng))


def _band_noise(samples: int, low_hz: float, high_hz: float, rng: np.random.Generator) -> Floats:
    waves = band_pass(rng.standard_normal(samples), FS, low_hz, high_hz)
    return waves / float(waves.std())
