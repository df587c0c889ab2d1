"""The numbers behind the paper's table and pictures."""

from itertools import combinations

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Ints
from cardioclust.core.locations import resource
from cardioclust.methods.som.grid import u_matrix
from cardioclust.studies.rhythms.features.windows import CLASSES, Windows
from cardioclust.studies.rhythms.paper.maps import CANDIDATES, RhythmMap
from cardioclust.studies.rhythms.paper.parameters import (
    CURVE_READINGS,
    FORMER_READINGS,
    GAIN_DEPENDENT,
    NAMED,
    UNITS,
)

SHUFFLES = 20
"""The number of label shuffles that estimate the overlap expected by chance."""
MAP_UNIT_COLUMNS = (
    *("experiment", "unit", "x", "y", "u_height", *CANDIDATES, *FORMER_READINGS),
    *(f"hits_{name}" for name in (*CLASSES, "VFVT")),
)


def parameters_by_class(windows: Windows) -> pd.DataFrame:
    """Return Table 1: each parameter's mean and SD by class, beside the published ones."""
    published = pd.read_csv(resource("published/rhythms_table1.csv"), comment="#")
    groups = windows.parameters.astype(float).groupby(windows.classes)
    ours = pd.DataFrame({"mean": groups.mean().unstack(), "sd": groups.std().unstack()})
    table = published.join(ours, on=["parameter", "class"])
    table.insert(1, "unit", table.parameter.map(UNITS))
    return table


def curve_readings(windows: Windows) -> pd.DataFrame:
    """Return the class means of `curve` under each way of fitting its parabola."""
    means = windows.parameters[list(CURVE_READINGS)].astype(float).groupby(windows.classes).mean()
    table = means.reindex(CLASSES).T.rename_axis("reading").reset_index()
    table.insert(1, "fitted_over", table.reading.map(CURVE_READINGS))
    return table


def selection(dropped: list[str]) -> pd.DataFrame:
    """Tabulate whether each parameter was kept or dropped, and at which step."""

    def outcome(name: str) -> str:
        if name in GAIN_DEPENDENT:
            return "depends on gain"
        if name in NAMED:
            return "named in the paper"
        return "dropped" if name in dropped else "kept"

    steps = [dropped.index(name) + 1 if name in dropped else None for name in UNITS]
    return pd.DataFrame(
        {
            "parameter": list(UNITS),
            "outcome": [outcome(name) for name in UNITS],
            "dropped_at_step": pd.array(steps, "Int64"),
        }
    )


def map_units(maps: dict[str, RhythmMap]) -> pd.DataFrame:
    """Tabulate each map unit's position, U-matrix height, unstandardised parameters and hits.

    The columns are always the same. A parameter or class that a map lacks is empty.
    """
    tables = []
    for name, som in maps.items():
        x, y = som.grid.positions.T
        columns = {"experiment": name, "unit": np.arange(som.grid.units), "x": x, "y": y}
        columns["u_height"] = u_matrix(som.grid, som.planes)
        hits = pd.DataFrame(som.hits, columns=som.classes, dtype="Int64").add_prefix("hits_")
        tables.append(pd.DataFrame(columns | som.planes_in_units()).join(hits))
    return pd.concat(tables, ignore_index=True).reindex(columns=MAP_UNIT_COLUMNS)


def overlap(first: Ints, second: Ints) -> float:
    """Return the share that two classes' hits have in common: 0 if apart, 1 if spread alike."""
    return float(np.minimum(first / first.sum(), second / second.sum()).sum())


def overlaps(maps: dict[str, RhythmMap], seed: int) -> pd.DataFrame:
    """Tabulate the overlap of each pair of classes, also relative to shuffled labels.

    With few hits a unit, even classes that are spread alike never overlap fully.
    """
    rng, rows = np.random.default_rng(seed), []
    for name, som in maps.items():
        for (a, first), (b, second) in combinations(zip(som.classes, som.hits.T, strict=True), 2):
            both = first + second
            draws = rng.multivariate_hypergeometric(both, first.sum(), SHUFFLES)
            found, chance = overlap(first, second), np.mean([overlap(d, both - d) for d in draws])
            relative = found / chance if chance else np.nan
            rows.append((name, a, b, found, chance, relative))
    names = ["experiment", "first", "second", "overlap", "shuffled_overlap", "relative_overlap"]
    return pd.DataFrame(rows, columns=names)


def plane_ranks(two_class: RhythmMap) -> pd.DataFrame:
    """Rank the component planes by correlation with the VF/VT plane, weighting units by hits."""
    columns = np.column_stack([two_class.share("VFVT"), two_class.planes])
    covariance = np.cov(columns.T, aweights=two_class.hits.sum(axis=1))
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-12))
    correlation = covariance[0, 1:] / (spread[0] * spread[1:])
    table = pd.DataFrame({"parameter": two_class.parameters, "correlation": correlation})
    means = two_class.hits.T @ two_class.planes / two_class.hits.sum(axis=0)[:, None]
    for name, mean in zip(two_class.classes, means, strict=True):
        table[f"mean_under_{name}"] = mean * two_class.scale + two_class.centre
    table = table.iloc[np.argsort(-np.abs(correlation), kind="stable")]
    return table.assign(rank=np.arange(1, len(table) + 1))
