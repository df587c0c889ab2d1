"""Simulated RR intervals with known change points."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import Intervals, Reference
from cardioclust.core.seeds import seed_for
from cardioclust.core.units import DAY_S
from cardioclust.studies.hrv.features.tracks import SERIES
from cardioclust.studies.results import Simulated

START = time(8, 30)
"""The clock time at which a simulated day starts."""
# Mean RR, and the amplitudes of the LF and HF oscillations, in ms.
STATES = {"sleep": (1000, 45, 40), "rest": (850, 45, 14), "activity": (700, 15, 14)}
# By group: a factor on mean RR, and one on all variability.
GROUPS = {"healthy": (1.0, 1.0), "low variability": (0.88, 0.4)}
# By group: the factors on mean RR, LF and HF that standing up brings.
STANDING = {"control": np.array([0.82, 1.15, 0.5]), "patient": np.array([0.9, 1.0, 0.85])}
FAULT_SHARE = 0.001
"""The share of beats that is ectopic; as many are missed, and as many extra."""
GAP_BEATS = 700
"""The length of the one gap in a simulated day."""
NOISES = ("white", "AR(1) 0.9", "oscillating")


@dataclass(frozen=True)
class SimulatedSeries:
    """Simulated RR intervals, with the true change points of `rr`, `lf` and `hf`."""

    rr_s: Floats
    changes_s: dict[str, Floats]
    edges_s: Floats
    """The start of the record and the end of each stretch."""

    def intervals(self) -> Intervals:
        return Intervals(name="simulated", time_s=np.cumsum(self.rr_s), rr_s=self.rr_s)


def piecewise_rr(
    levels_ms: Floats, durations_s: Floats, noise_ms: Floats, frequencies_hz: tuple[float, float]
) -> SimulatedSeries:
    """Simulate RR intervals in stretches of constant mean and LF and HF amplitude.

    `levels_ms` has a row of those three for each stretch, `noise_ms` at least one value a beat, and
    `frequencies_hz` the frequencies of the LF and HF sinusoids.
    """
    beats = np.round(1000 * durations_s / levels_ms[:, 0]).astype(int)
    mean, lf, hf = np.repeat(levels_ms, beats, axis=0).T
    slow, fast = np.sin(2 * np.pi * np.outer(frequencies_hz, np.cumsum(mean) / 1000))
    rr_s = np.round(mean + lf * slow + hf * fast + noise_ms[: len(mean)]) / 1000
    ends_s = np.cumsum(rr_s)[np.cumsum(beats) - 1]
    changed = np.diff(levels_ms, axis=0).T != 0
    changes_s = {name: ends_s[:-1][row] for name, row in zip(SERIES, changed, strict=True)}
    return SimulatedSeries(rr_s, changes_s, np.r_[0, ends_s])


def autoregressive(rng: np.random.Generator, beats: int, correlation: float) -> Floats:
    """Return AR(1) noise of unit variance, with that correlation from beat to beat."""
    innovations = np.sqrt(1 - correlation**2) * rng.standard_normal(beats)
    return np.asarray(lfilter([1], [1, -correlation], innovations))


def trial(seed: int, noise: str, stepping: str = "", days: float = 1) -> SimulatedSeries:
    """Simulate RR in one of `NOISES`, stationary or with steps 5 to 40 min apart in one series.

    RR steps by 2 standard deviations of the noise. LF or HF is a sinusoid whose amplitude steps
    between half and twice that standard deviation. All else is drawn from the seed.
    """
    rng = np.random.default_rng(seed_for(seed, noise, stepping))
    mean_ms, sd_ms = rng.uniform(700, 950), rng.uniform(15, 50)
    ends_s = np.cumsum(rng.uniform(300, 2400, int(days * DAY_S / 300)))
    durations_s = np.diff(np.r_[0, ends_s[ends_s < days * DAY_S - 300], days * DAY_S])
    levels = np.tile([mean_ms, 0, 0], (len(durations_s), 1))
    if stepping == "rr":
        levels[1::2, 0] += 2 * sd_ms
    elif stepping:
        levels[:, 1:] = sd_ms / 2
        levels[1::2, SERIES.index(stepping)] *= 4
    beats = int(days * DAY_S / 0.6)
    unit = autoregressive(rng, beats, 0.9 if noise == "AR(1) 0.9" else 0)
    if noise == "oscillating":
        # One slower than LF and one in LF or HF, with 80% of the variance between them.
        cycles_a_beat = np.exp(rng.uniform(np.log([0.004, 0.05]), np.log([0.04, 0.4]))) * 0.8
        waves = np.sin(2 * np.pi * np.outer(cycles_a_beat, np.arange(beats))).sum(axis=0)
        unit = np.sqrt(0.2) * unit + np.sqrt(0.8) * waves
    frequencies_hz = rng.uniform(0.06, 0.13), rng.uniform(0.18, 0.38)
    return piecewise_rr(levels, durations_s, sd_ms * unit, frequencies_hz)


def with_faults(rr_s: Floats, rng: np.random.Generator, share: float = FAULT_SHARE) -> Floats:
    """Return beat times in seconds, with that share each of ectopic, missed and extra beats."""
    beats_s = np.r_[0, np.cumsum(rr_s)]
    places = rng.choice(np.arange(10, len(rr_s) - 10, 10), (3, round(share * len(rr_s))), False)
    ectopic, missed, extra = places
    beats_s[ectopic] -= rng.uniform(0.3, 0.45, len(ectopic)) * rr_s[ectopic - 1]
    false_s = beats_s[extra] + rng.uniform(0.3, 0.7, len(extra)) * rr_s[extra]
    return np.sort(np.r_[np.delete(beats_s, missed), false_s]).round(3)


def holter_days(seed: int) -> Iterator[Simulated]:
    """Yield four days of sleep, rest and activity, with faulty beats and a gap each."""
    for number, group in enumerate(2 * list(GROUPS), 1):
        name = f"day{number}"
        rng = np.random.default_rng(seed_for(seed, name))
        yield Simulated(_day(name, rng, *GROUPS[group]), group=group)


def standing_study(seed: int) -> Iterator[Simulated]:
    """Yield twelve people in two groups, five minutes at rest and five standing, with faults.

    On standing, the heart speeds up and its HF amplitude falls: to half in the controls, and much
    less in the patients, whose variability is lower to begin with.
    """
    for number in range(1, 13):
        group, patient = "control" if number <= 6 else "patient", f"p{number:02}"
        rng = np.random.default_rng(seed_for(seed, patient))
        typical_ms = np.array([900, 35, 35 if group == "control" else 18])
        resting_levels_ms = typical_ms * rng.lognormal(0, [0.08, 0.2, 0.2])
        for condition, change in (("rest", 1), ("standing", STANDING[group])):
            levels_ms = resting_levels_ms * change * rng.lognormal(0, [0.02, 0.1, 0.1])
            rr_s = short_recording(levels_ms, 300, rng)
            beats_s, name = with_faults(rr_s, rng, 0.003), f"{group}_{patient}_{condition}"
            recording = Intervals(name=name, time_s=beats_s[1:], rr_s=np.diff(beats_s))
            yield Simulated(recording, patient, group, condition)


def short_recording(levels_ms: Floats, duration_s: float, rng: np.random.Generator) -> Floats:
    """Simulate RR intervals in seconds, from the mean RR and the SDs of LF and HF, in ms."""
    mean_ms, beats = levels_ms[0], round(1000 * duration_s / levels_ms[0])
    hz = np.fft.rfftfreq(beats, mean_ms / 1000)
    rr_ms = mean_ms + levels_ms[1] / 2 * autoregressive(rng, beats, 0.9)
    peaks = ((rng.uniform(0.08, 0.11), 0.02), (rng.uniform(0.22, 0.3), 0.03))
    for size_ms, (centre_hz, width_hz) in zip(levels_ms[1:], peaks, strict=True):
        shape = np.exp(-0.25 * ((hz - centre_hz) / width_hz) ** 2)
        wave = np.fft.irfft(shape * np.fft.rfft(rng.standard_normal(beats)), beats)
        rr_ms += size_ms * wave / wave.std()
    return np.asarray(rr_ms.round() / 1000)


def _day(name: str, rng: np.random.Generator, pace: float, variability: float) -> Intervals:
    states, durations_s = _schedule(rng)
    personal_factors = rng.uniform(0.95, 1.05, 3) * [pace, variability, variability]
    series = piecewise_rr(
        np.array([STATES[state] for state in states]) * personal_factors,
        durations_s,
        20 * variability * autoregressive(rng, 2 * DAY_S, 0.9),
        (rng.uniform(0.085, 0.11), rng.uniform(0.24, 0.33)),
    )
    beats_s = with_faults(series.rr_s, rng)
    beats_s = np.delete(beats_s, rng.integers(len(beats_s) - 2 * GAP_BEATS) + np.arange(GAP_BEATS))
    edges_s = series.edges_s
    reference = Reference(
        phases=pd.DataFrame({"phase": states, "start_s": edges_s[:-1], "end_s": edges_s[1:]}),
        labels={
            f"changes_{key}": " ".join(f"{at:.1f}" for at in times_s)
            for key, times_s in series.changes_s.items()
        },
    )
    return Intervals(
        name=name, reference=reference, time_s=beats_s[1:], rr_s=np.diff(beats_s), start=START
    )


def _schedule(rng: np.random.Generator) -> tuple[list[str], Floats]:
    """Rest alternates with activity by day, and with long sleep from 23:00 to 07:00."""
    states, ends_s = ["activity"], [rng.uniform(600, 3600)]
    while ends_s[-1] < DAY_S - 1200:
        night = (START.hour + START.minute / 60 + ends_s[-1] / 3600 + 1) % 24 < 8
        if states[-1] != "rest":
            state, minutes = "rest", (5, 15) if night else (10, 60)
        else:
            state, minutes = ("sleep", (60, 120)) if night else ("activity", (10, 60))
        states.append(state)
        ends_s.append(ends_s[-1] + 60 * rng.uniform(*minutes))
    return states, np.diff(np.r_[0, ends_s[:-1], DAY_S])
