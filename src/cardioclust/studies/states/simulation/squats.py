"""Simulated people who lie for 5 minutes, do squats for 3 and lie for 5 more."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal as dsp

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import Ecg, Reference
from cardioclust.core.seeds import seed_for
from cardioclust.ecg.synthetic import NORMAL, Wave, draw_beats, ecg_noise, vary
from cardioclust.studies.results import Simulated

SUBJECTS = 32
PROTOCOL = (("rest", 300.0), ("exercise", 180.0), ("rest", 300.0))
FS_HZ = 250.0
GRID_HZ = 10.0
"""The sampling rate of the simulated heart rate and breathing."""
ARTEFACT_SHARE = 0.2
"""The chance that a person loses electrode contact for a while."""
Schedule = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Physiology:
    """A simulated person's true movement, heart rate and breathing, on a grid of `GRID_HZ`."""

    time_s: Floats
    moving: Floats
    heart_bpm: Floats
    breaths_per_min: Floats
    breathing: Floats
    """The breathing wave, of amplitude about 1 at rest."""
    beats_s: Floats

    def at_beats(self, values: Floats) -> Floats:
        """Interpolate a series on the grid at the times of the beats."""
        return np.interp(self.beats_s, self.time_s, values)


def squats(seed: int) -> Iterator[Simulated]:
    """Yield the ECG of each simulated subject under `PROTOCOL`."""
    for number in range(1, SUBJECTS + 1):
        name = f"subject{number:02}"
        yield Simulated(simulate_subject(name, seed_for(seed, name))[0])


def simulate_subject(name: str, seed: int, protocol: Schedule = PROTOCOL) -> tuple[Ecg, Physiology]:
    """Simulate a single-lead ECG in phases of `rest` and `exercise`, with its true physiology."""
    rng = np.random.default_rng(seed)
    phases = pd.DataFrame(protocol, columns=["phase", "length_s"])
    phases["end_s"] = phases.length_s.cumsum()
    phases.insert(1, "start_s", phases.end_s - phases.pop("length_s"))
    time_s = np.arange(round(phases.end_s.iloc[-1] * GRID_HZ)) / GRID_HZ
    phase = phases.end_s.searchsorted(time_s, "right")
    moving = (phases.phase == "exercise").to_numpy(float)[phase]
    body = _physiology(time_s, moving, rng)
    signal = _heartbeats(body, rng)
    signal += _noise(body, len(signal), rng)
    ecg = Ecg(
        name=name,
        reference=Reference(phases=phases),
        signal=signal.astype(np.float32)[:, None],
        fs=FS_HZ,
        leads=("II",),
    )
    return ecg, body


def _physiology(time_s: Floats, moving: Floats, rng: np.random.Generator) -> Physiology:
    # The vagus acts within half a minute. What is left takes minutes to build up and to fade.
    slow_share = rng.uniform(0.2, 0.45)
    fast = lagged(moving, rng.uniform(15, 40))
    effort = (1 - slow_share) * fast + slow_share * lagged(moving, rng.uniform(120, 300))
    heart_bpm = rng.uniform(52, 82) + rng.uniform(45, 85) * effort + 2 * wander(time_s, 60, rng)
    panting = lagged(moving, rng.uniform(25, 60))
    per_min = rng.uniform(10, 18) + rng.uniform(8, 18) * panting
    per_min *= np.exp(0.08 * wander(time_s, 15, rng))
    depth = (1 + rng.uniform(0.5, 1.5) * panting) * np.exp(0.2 * wander(time_s, 10, rng))
    breath_wave = np.sin(2 * np.pi * np.cumsum(per_min) / 60 / GRID_HZ)
    vagal = np.exp(-rng.uniform(1.2, 2.2) * effort)
    swing = rng.uniform(0.02, 0.07) * breath_wave
    swing += rng.uniform(0.02, 0.04) * wander(time_s, 2.5, rng)
    cycles = np.cumsum(heart_bpm * (1 + vagal * swing)) / 60 / GRID_HZ
    beats_s = np.interp(np.arange(0.5, cycles[-1]), cycles, time_s)
    return Physiology(time_s, moving, heart_bpm, per_min, depth * breath_wave, beats_s)


def _heartbeats(body: Physiology, rng: np.random.Generator) -> Floats:
    shape = vary(NORMAL, rng, 0.25)
    rr_s = 60 / body.heart_bpm
    # Repolarisation follows the heart rate with a lag.
    stretch = body.at_beats(rr_s[0] + lagged(rr_s - rr_s[0], 30)) ** 0.5
    gain = 1 + rng.uniform(0.04, 0.12) * body.at_beats(body.breathing)
    shapes = [
        shape._replace(
            p=Wave(shape.p.centre_s * qt_factor**0.5, shape.p.width_s, shape.p.height_mv),
            r=Wave(0.0, shape.r.width_s, shape.r.height_mv * r_factor),
            t=Wave(shape.t.centre_s * qt_factor, shape.t.width_s * qt_factor, shape.t.height_mv),
        )
        for qt_factor, r_factor in zip(stretch.tolist(), gain.tolist(), strict=True)
    ]
    return draw_beats(body.beats_s, shapes, FS_HZ, len(body.time_s) / GRID_HZ)


def _noise(body: Physiology, samples: int, rng: np.random.Generator) -> Floats:
    """Noise that grows with movement. Some people also lose electrode contact for a while."""
    growth = 1 + rng.uniform(1.5, 4) * np.repeat(body.moving, round(FS_HZ / GRID_HZ))
    noise = growth * ecg_noise(samples, FS_HZ, rng, rng.uniform(0.008, 0.025), 0.08)
    if rng.random() < ARTEFACT_SHARE:
        start = rng.integers(samples)
        loose = noise[start : start + round(rng.uniform(15, 45) * FS_HZ)]
        loose += dsp.lfilter([1.0], [1, -0.9], rng.standard_normal(len(loose)))
    return noise


def lagged(drive: Floats, time_constant_s: float) -> Floats:
    """Pass a series at `GRID_HZ` through a first-order lag with that time constant."""
    kept = np.exp(-1 / (GRID_HZ * time_constant_s))
    response: Floats = dsp.lfilter([1 - kept], [1, -kept], drive)
    return response


def wander(time_s: Floats, time_constant_s: float, rng: np.random.Generator) -> Floats:
    """Return AR(1) noise of variance 1 at `GRID_HZ`, with that time constant."""
    # From a stream of its own, so that a seed is the same person under any protocol.
    white = rng.spawn(1)[0].standard_normal(len(time_s)) * (2 * GRID_HZ * time_constant_s) ** 0.5
    return lagged(white, time_constant_s)
