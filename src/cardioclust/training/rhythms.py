"""Simulated sequences of beats, for the rhythms that labelled recordings seldom show."""

from dataclasses import dataclass, field

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.training.labelled import one_of


@dataclass
class Timing:
    """The events of a simulated heart. Times are in seconds."""

    beats: list[tuple[float, Beat]] = field(default_factory=list)
    blocked_p_s: list[float] = field(default_factory=list)
    """When a QRS complex would have followed a P wave, but did not."""
    spans: list[tuple[float, float, Rhythm]] = field(default_factory=list)
    flutter_hz: float = 0
    """The rate of the flutter waves, if the heart's AF is flutter."""
    now_s: float = 0

    def add(self, interval_s: float, beat: Beat) -> None:
        """Append a beat after that interval, or after 0.21 s if the interval is shorter."""
        self.now_s += max(interval_s, 0.21)
        self.beats.append((self.now_s, beat))


def recorded_timing(
    day: tuple[Floats, Ints, Ints], duration_s: float, rng: np.random.Generator
) -> Timing:
    """Copy a stretch of a real day's beat timing, around an S beat, a change of rhythm or AF."""
    beats_s, labels, rhythm = day
    choices = (
        np.flatnonzero(labels == one_of(Beat.S)),
        np.flatnonzero(np.diff(rhythm)),
        np.flatnonzero(rhythm == Rhythm.AF),
    )
    around = choices[rng.integers(len(choices))]
    start_s = beats_s[rng.choice(around if len(around) else len(beats_s))] - duration_s / 2
    timing = Timing()
    classes = {one_of(beat): beat for beat in Beat}
    for index in range(*np.searchsorted(beats_s, [start_s, start_s + duration_s])):
        before_s = timing.now_s
        timing.add(beats_s[index] - start_s - before_s, classes.get(labels[index], Beat.N))
        if rhythm[index] == Rhythm.AF:
            timing.spans.append((before_s, timing.now_s, Rhythm.AF))
    return timing


def random_timing(duration_s: float, rng: np.random.Generator) -> Timing:
    """Simulate one underlying rhythm, broken by ectopic beats, runs, pauses and other rhythms."""
    flutter_hz = rng.uniform(4, 5.4)
    timing = Timing(flutter_hz=flutter_hz if rng.random() < 0.2 else 0)
    if rng.random() < 0.8:
        interval_s = np.exp(rng.normal(np.log(0.8), 0.3))
    else:
        interval_s = rng.uniform(0.3, 0.45) if rng.random() < 0.7 else rng.uniform(1.3, 2.4)
    underlying = rng.choice([_sinus, _atrial_fibrillation, _paced], p=[0.74, 0.16, 0.1])  # type: ignore[arg-type]
    episodes = [_ventricular_run, _atrial_run, _pause, _atrial_fibrillation, _vf, _two_to_one]
    atrial_weight = 0.4 if underlying is _sinus else 0
    chances = rng.dirichlet([0.7, atrial_weight + 1e-3, 0.3, 0.05, 0.05, 0.04])
    between_episodes_s = np.exp(rng.uniform(np.log(3), np.log(200)))
    while timing.now_s < duration_s:
        until_s = min(timing.now_s + between_episodes_s * rng.uniform(0.3, 1.7), duration_s)
        underlying(timing, interval_s, until_s, rng)
        episode = episodes[rng.choice(len(episodes), p=chances)]
        episode(timing, interval_s, timing.now_s + rng.uniform(8, 40), rng)
    return timing


def _sinus(timing: Timing, interval_s: float, until_s: float, rng: np.random.Generator) -> None:
    """Add sinus rhythm, with single ectopic beats and respiratory sinus arrhythmia.

    The arrhythmia is larger in a slow heart.
    """
    swing = min(rng.exponential(0.05) * min(interval_s, 1) ** 2, 0.22)
    breath_s = rng.uniform(3, 10)
    drift = 0.0
    surging, surge = rng.random() < 0.2, 0.0
    ectopic = Beat.V if rng.random() < 0.5 else Beat.S
    chance = rng.choice([0, 0, 0.05, 0.15, 0.4, 1]) * (interval_s > 0.45)
    coupling, scatter = rng.uniform(0.5, 0.85), rng.uniform(0.01, 0.1)
    resets = ectopic == Beat.S or rng.random() < 0.15
    timing.add(interval_s * rng.uniform(1, 1.3), Beat.N)
    while timing.now_s < until_s:
        drift = 0.9 * drift + rng.normal(0, 0.004 + swing / 5)
        # On a sigh or an arousal the sinus node speeds up over some beats, and slows at once.
        if surge < 0:
            surge = surge + 0.25 * (-0.35 - surge) if rng.random() > 0.12 else 0.0
        elif surging and interval_s > 0.6 and rng.random() < 0.05:
            surge = -0.05
        breath = swing * np.sin(2 * np.pi * timing.now_s / breath_s)
        due_s = interval_s * np.exp(drift + surge + breath)
        if rng.random() < chance:
            early_s = np.clip(coupling * rng.lognormal(0, scatter), 0.4, 0.87) * min(due_s, 1.2)
            timing.add(max(early_s, 0.3), ectopic)
            due_s = due_s * rng.uniform(1, 1.25) if resets else 2 * due_s - max(early_s, 0.3)
        timing.add(due_s, Beat.N)


def _atrial_fibrillation(
    timing: Timing, interval_s: float, until_s: float, rng: np.random.Generator
) -> None:
    start_s = timing.now_s
    mean_s = np.clip(interval_s * rng.uniform(0.6, 1), 0.36, 1.4)
    shape = rng.uniform(2, 7)
    ventricular = rng.choice([0, 0, 0.08])
    while timing.now_s < until_s:
        step_s = 0.25 + (mean_s - 0.25) * (0.3 + 0.7 * rng.gamma(shape) / shape)
        if timing.flutter_hz:
            step_s = max(round(step_s * timing.flutter_hz), 2) / timing.flutter_hz
        early = rng.random() < ventricular
        timing.add(min(step_s, 0.5) if early else step_s, Beat.V if early else Beat.N)
    timing.spans.append((start_s, timing.now_s, Rhythm.AF))


def _paced(timing: Timing, interval_s: float, until_s: float, rng: np.random.Generator) -> None:
    """Add demand pacing: intrinsic beats come through whenever they are faster."""
    escape_s = np.clip(interval_s, 0.6, 1.1)
    intrinsic_share = rng.choice([0, 0.1, 0.5])
    ventricular = rng.choice([0, 0.1, 0.4])
    while timing.now_s < until_s:
        if rng.random() < ventricular:
            timing.add(escape_s * rng.uniform(0.55, 0.92), Beat.V)
        intrinsic = rng.random() < intrinsic_share
        for _ in range(rng.integers(1, 5)):
            if intrinsic:
                timing.add(escape_s * rng.uniform(0.88, 0.97), Beat.N)
            else:
                timing.add(escape_s, Beat.PACED)


def _ventricular_run(timing: Timing, interval_s: float, _: float, rng: np.random.Generator) -> None:
    if rng.random() < 0.15:
        cycle_s = rng.uniform(0.65, 1.2)
    else:
        cycle_s = rng.uniform(0.23, min(0.56, max(0.8 * interval_s, 0.26)))
    scatter = rng.exponential(0.05)
    timing.add(max(cycle_s, min(0.65 * interval_s, 0.6)), Beat.V)
    for _ in range(rng.choice([1, 2, 2, 3, 4, 6, 10, 25, 70])):
        timing.add(cycle_s * rng.lognormal(0, scatter), Beat.V)


def _atrial_run(timing: Timing, interval_s: float, _: float, rng: np.random.Generator) -> None:
    if interval_s > 0.5:
        cycle_s = max(min(interval_s, 1.2) * rng.uniform(0.4, 0.72), 0.28)
        scatter = rng.uniform(0.005, 0.06)
        for _ in range(rng.choice([2, 3, 3, 4, 5, 7, 12, 30])):
            timing.add(cycle_s * rng.lognormal(0, scatter), Beat.S)


def _pause(timing: Timing, interval_s: float, _: float, rng: np.random.Generator) -> None:
    """Add a pause: heart block, in which the P waves go on, or sinus arrest."""
    blocked = rng.random() < 0.6
    for _ in range(rng.choice([1, 1, 2, 3, 5, 8, 20])):
        timing.now_s += interval_s
        if blocked:
            timing.blocked_p_s.append(timing.now_s)


def _two_to_one(timing: Timing, interval_s: float, until_s: float, _: np.random.Generator) -> None:
    """Add 2:1 heart block, in which every other P wave is conducted."""
    while timing.now_s < until_s:
        timing.blocked_p_s.append(timing.now_s + interval_s)
        timing.add(2 * interval_s, Beat.N)


def _vf(timing: Timing, _: float, until_s: float, rng: np.random.Generator) -> None:
    timing.spans.append((timing.now_s + rng.uniform(0.2, 0.5), until_s, Rhythm.VF))
    timing.now_s = until_s
