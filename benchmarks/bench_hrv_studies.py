"""How often a simulated study with no true difference reports one, in each kind of design.

Every measure is taken from simulated intervals of two minutes. A study draws its people from a
pool, and deals their recordings to the conditions at random.
"""

import harness  # isort: skip

import numpy as np
import pandas as pd

import cardioclust
from cardioclust.studies.hrv.comparison.contrasts import comparisons
from cardioclust.studies.hrv.comparison.design import design_of
from cardioclust.studies.hrv.simulation import short_recording

STUDIES, POOL, RECORDINGS = 200, 300, 3
DESIGNS = {
    "12 people, 3 conditions": (12, 1, 3, 0),
    "2 groups of 10": (20, 2, 1, 0),
    "2 groups of 6, 2 conditions, 2 cells missing": (12, 2, 2, 2),
}
"""People, groups, conditions, and missing cells."""


def person(rng):
    person_levels = np.array([850, 35, 30]) * rng.lognormal(0, [0.1, 0.35, 0.45])
    levels = person_levels * rng.lognormal(0, [0.03, 0.15, 0.15], (RECORDINGS, 3))
    return [cardioclust.hrv_measures(short_recording(level, 120, rng)) for level in levels]


def reports_one(pool, design, rng):
    people, groups, conditions, missing = design
    table = pd.DataFrame(
        {"patient": str(number), "group": str(place % groups), "condition": str(condition)}
        | pool[number][take]
        for place, number in enumerate(rng.choice(POOL, people, replace=False))
        for condition, take in enumerate(rng.permutation(RECORDINGS)[:conditions])
    )
    table = table.drop(rng.choice(len(table), missing, replace=False))
    table = table.assign(record=table.patient, start_s=0, duration_s=120)
    return (comparisons(table, design_of(table, []), list(pool[0][0])).p_adjusted < 0.05).any()


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    pool = [person(rng) for _ in range(POOL)]
    for name, design in DESIGNS.items():
        share = 100 * np.mean([reports_one(pool, design, rng) for _ in range(STUDIES)])
        harness.show(f"simulated studies with a false finding: {name}", share, "%", at_most=5)
