"""What the axes mean: contributions, squared cosines and a sentence for each."""

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import LEVELS
from cardioclust.methods.smca.correspondence import NEGLIGIBLE_INERTIA
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.model import Model

WORDS = dict(zip(LEVELS, ("low", "medium", "high"), strict=True))
SIDES = (("to the right", "to the left"), ("upwards", "downwards"))
NAMED_PER_SIDE = 4


def modalities_table(model: Model) -> pd.DataFrame:
    analysis = model.plane.analysis
    table = {
        "variable": np.repeat(model.variables, len(LEVELS)),
        "level": LEVELS * len(model.variables),
        "knot": model.plane.knots.ravel(),
        "mass": analysis.masses,
    }
    for prefix, values in (
        ("axis", analysis.columns),
        ("contribution", analysis.contributions),
        ("cos2_axis", analysis.squared_cosines),
    ):
        table |= {f"{prefix}{axis + 1}": values[:, axis] for axis in range(2)}
    return pd.DataFrame(table)


def eigenvalues_table(plane: Plane) -> pd.DataFrame:
    analysis = plane.analysis
    axes = np.arange(max(2, int(np.count_nonzero(analysis.eigenvalues))))
    return pd.DataFrame(
        {"axis": axes + 1, "eigenvalue": analysis.eigenvalues[axes], "share": analysis.shares[axes]}
    )


def axes_table(plane: Plane, modalities: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Axis": [1, 2],
            "Variance (%)": (100 * plane.analysis.shares[:2]).round(1),
            "Meaning": [_meaning(modalities, axis) for axis in (1, 2)],
        }
    )


def squared_cosines(plane: Plane, table: Floats, trajectories: Ragged) -> Floats:
    """How much of each window's distance from the centre the plane shows."""
    whole = plane.analysis.row_squared_distances(table)
    return np.asarray((trajectories.points**2).sum(axis=1) / np.maximum(whole, NEGLIGIBLE_INERTIA))


def _meaning(modalities: pd.DataFrame, axis: int) -> str:
    """From the modalities that contribute more than the average one."""
    ranked = modalities.sort_values(f"contribution{axis}", ascending=False, kind="stable")
    strong = ranked[ranked[f"contribution{axis}"] >= 1 / len(ranked)]
    sides = []
    for sign, side in zip((1, -1), SIDES[axis - 1], strict=True):
        own = ranked[sign * ranked[f"axis{axis}"] > 0]
        named = own[own.index.isin(strong.index)].head(NAMED_PER_SIDE)
        if len(own):
            sides.append(f"{side}, {_phrase(named if len(named) else own.head(1))}")
    sentence = "; ".join(sides) or "nothing varies along it"
    return f"{sentence[0].upper()}{sentence[1:]}."


def _phrase(modalities: pd.DataFrame) -> str:
    by_level = modalities.groupby("level", sort=False).variable.agg(", ".join)
    return " and ".join(f"{WORDS[level]} {names}" for level, names in by_level.items())
