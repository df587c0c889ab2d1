"""A simulated cohort of patients with a resynchronisation device, in place of the private one.

The counts are the paper's: 41 patients, 58 three-month records, 11 of them with a deterioration.
Effect sizes and noise levels are assumptions, not measurements. Spreads are SDs of logarithms.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.recordings import PatientTable, Reference
from cardioclust.core.seeds import seed_for
from cardioclust.core.units import DAY_S, HOUR_S
from cardioclust.studies.results import Simulated

PATIENTS = 41
RECORDS = 58
COURSES = {"stable": 36, "improving": 11, "decompensating": 8, "declining": 3}
"""The number of records that take each course."""
PERIOD_STARTS = {"m03": 0, "m06": 91, "m12": 274}
"""The day on which each period of follow-up starts."""
DAYS = 90
"""The length of a record."""
DIPS_PER_YEAR = 5
"""The mean number of harmless spells of low activity."""
EVENT = "heart failure admission"

# One row a physiological quantity. `frailty` and `congestion` are the effects of one unit of each.
QUANTITIES = pd.DataFrame(
    [
        ("exercise_s", 5400.0, 0.25, 0.25, 0.07, -0.45, -0.50),
        ("intensity", 0.08, 0.15, 0.08, 0.03, -0.12, -0.12),
        ("exercise_breaths", 24.0, 0.08, 0.04, 0.015, 0.03, 0.08),
        ("exercise_depth", 1.6, 0.18, 0.06, 0.025, -0.03, 0.03),
        ("rest_breaths", 16.0, 0.10, 0.04, 0.015, 0.04, 0.12),
        ("rest_depth", 0.9, 0.15, 0.06, 0.025, 0.02, 0.06),
        ("exercise_bpm", 92.0, 0.08, 0.03, 0.012, -0.01, 0.05),
    ],
    columns=["name", "typical", "between", "daily", "wander", "frailty", "congestion"],
).set_index("name")


@dataclass(frozen=True)
class DeviceCohort:
    """A simulated table of device data, with the true course of each record."""

    table: PatientTable
    courses: dict[str, str]
    """The true course of each record."""


def device_cohort(seed: int) -> Iterator[Simulated]:
    """Yield the one table of the dataset `simulated-devices`."""
    yield Simulated(simulate_devices(seed).table)


def simulate_devices(
    seed: int, patients: int = PATIENTS, records: int = RECORDS, shares: dict[str, int] = COURSES
) -> DeviceCohort:
    """Simulate daily values of the seven recorded variables, in records `patient@period`."""
    rng = np.random.default_rng(seed_for(seed, "device cohort"))
    courses = rng.permutation(np.resize(np.repeat(list(shares), list(shares.values())), records))
    later = rng.choice(2 * patients, records - patients, replace=False)
    slots = sorted([(p, 0) for p in range(patients)] + [(s // 2, 1 + s % 2) for s in later])
    frailty = rng.normal(size=patients)
    traits = rng.normal(size=(patients, len(QUANTITIES))) * QUANTITIES.between.to_numpy()
    parts, events, truth = [], [], {}
    for (patient, period), course in zip(slots, courses, strict=True):
        label, start = list(PERIOD_STARTS.items())[period]
        name = f"p{patient + 1:0{len(str(patients))}}@{label}"
        change, congestion, event_day = _course(course, rng)
        levels = _levels(frailty[patient] + change, congestion, rng) + traits[patient]
        kept = _transmitted(rng)
        if event_day is not None:
            events.append((name, float(start + event_day), EVENT))
            levels[event_day : event_day + 7, 0] -= 0.7  # a week in a hospital bed
        days = start + np.flatnonzero(kept).astype(float)
        parts.append(pd.DataFrame({"record": name, "time": days, **_counters(levels[kept])}))
        truth[name] = str(course)
    reference = Reference(events=pd.DataFrame(events, columns=["record", "time", "event"]))
    rows = pd.concat(parts, ignore_index=True)
    return DeviceCohort(PatientTable(name="devices", rows=rows, reference=reference), truth)


def _course(course: str, rng: np.random.Generator) -> tuple[Floats, Floats, int | None]:
    """Return the change in frailty and the congestion on each day, and the day of admission."""
    days, flat = np.arange(DAYS), np.zeros(DAYS)
    if course == "stable":
        return flat, flat, None
    if course == "improving":
        left = rng.uniform(0.6, 1.4) * np.exp(-days / rng.uniform(20, 45))
        return left - 0.3, 0.4 * left, None
    if course == "declining":
        event_day, build_up = int(rng.integers(70, DAYS)), rng.uniform(55, 70)
    else:
        # One decompensation in eight comes within a week and leaves little to warn of.
        sudden = rng.random() < 1 / 8
        event_day = int(rng.integers(28, DAYS))
        build_up = rng.uniform(3, 7) if sudden else rng.uniform(14, 42)
    congestion = rng.uniform(0.6, 1.4) * np.clip(1 + (days - event_day) / build_up, 0, 1)
    if course == "decompensating":
        congestion *= np.exp(-np.maximum(days - event_day - 3, 0) / 7)
    return flat + 0.5, congestion, event_day


def _levels(frailty: Floats, congestion: Floats, rng: np.random.Generator) -> Floats:
    """Return the log ratio of each quantity to its typical value: (days, quantities)."""
    activity, cold = _harmless_dips(rng)
    levels = np.outer(frailty, QUANTITIES.frailty) + np.outer(congestion, QUANTITIES.congestion)
    levels += _autoregressive(0.3, rng) * QUANTITIES.daily.to_numpy()
    levels += _autoregressive(0.95, rng) * QUANTITIES.wander.to_numpy()
    weekend = (np.arange(DAYS) + rng.integers(7)) % 7 < 2
    activity += weekend * rng.normal(-0.1, 0.15)
    levels[:, 0] += activity
    levels[:, 1] += 0.2 * activity
    levels[:, 2:] += np.outer(cold, QUANTITIES.congestion.iloc[2:])
    # Both breath depths come from one impedance sensor, whose gain varies with posture.
    levels[:, [3, 5]] += 0.04 * _autoregressive(0.5, rng)[:, :1]
    return np.asarray(levels)


def _harmless_dips(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw spells of 3 to 10 idle days. A third are colds, which also mimic mild congestion."""
    activity, cold = np.zeros(DAYS), np.zeros(DAYS)
    for _ in range(rng.poisson(DIPS_PER_YEAR * DAYS / 365)):
        start = rng.integers(DAYS)
        spell = slice(start, start + rng.integers(3, 11))
        activity[spell] = -rng.uniform(0.3, 0.8)
        cold[spell] = rng.uniform(0.3, 0.7) * (rng.random() < 1 / 3)
    return activity, cold


def _autoregressive(memory: float, rng: np.random.Generator) -> Floats:
    """Draw stationary AR(1) noise of unit variance: (days, quantities)."""
    shocks = rng.normal(size=(DAYS, len(QUANTITIES)))
    shocks[1:] *= np.sqrt(1 - memory**2)
    return np.asarray(lfilter([1], [1, -memory], shocks, axis=0))


def _transmitted(rng: np.random.Generator) -> Bools:
    """Draw which days' data arrive.

    One day in twenty is lost, a fifth of the records have a gap, and a fifth end early.
    """
    kept = rng.random(DAYS) > 0.05
    if rng.random() < 0.2:
        start = rng.integers(5, DAYS - 15)
        kept[start : start + rng.integers(4, 15)] = False
    if rng.random() < 0.2:
        kept[rng.integers(70, DAYS) :] = False
    return kept


def _counters(levels: Floats) -> dict[str, Floats]:
    """Convert the levels to the seven totals that the device records each day."""
    quantities = np.exp(levels) * QUANTITIES.typical.to_numpy()
    value = dict(zip(QUANTITIES.index, quantities.T, strict=True))
    exercise_s = np.minimum(value["exercise_s"], 12 * HOUR_S)
    exercise_breaths = value["exercise_breaths"] * exercise_s / 60
    rest_breaths = value["rest_breaths"] * (DAY_S - exercise_s) / 60
    return {
        "Dur_E": exercise_s.round(),
        "ACC_E": (value["intensity"] * exercise_s).round(1),
        "Imp_E": (value["exercise_depth"] * exercise_breaths).round(1),
        "Imp_R": (value["rest_depth"] * rest_breaths).round(1),
        "NbBreaths_E": exercise_breaths.round(),
        "NbBreaths_R": rest_breaths.round(),
        "NbCardCyc_E": (value["exercise_bpm"] * exercise_s / 60).round(),
    }
