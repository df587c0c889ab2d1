"""The factorial plane: fuzzy coding, smoothing and correspondence analysis (SMCA)."""

from dataclasses import dataclass, replace

import numpy as np

from cardioclust.arrays import Bools, Floats
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import (
    LEVELS,
    Coded,
    code,
    fill_missing,
    fit_knots,
    mean_memberships,
    smooth,
)
from cardioclust.methods.smca.correspondence import Correspondence


@dataclass(frozen=True)
class Plane:
    knots: Floats
    window: float
    signs: Floats
    """Per variable: +1 if high is unfavourable, −1 if low is, else 0."""
    analysis: Correspondence

    def code(self, series: Ragged) -> Coded:
        return code(series, self.knots, self.window)

    def table(self, coded: Coded, method: str) -> Floats:
        """The improved method lets a window with few observations count for less."""
        table = smooth(coded, by_weight=method == "improved")
        return fill_missing(table, self.analysis.masses * len(self.knots))

    def trajectories(self, coded: Coded, method: str) -> Ragged:
        return coded.windows.with_points(self.analysis.project(self.table(coded, method)))

    def rises(self) -> Floats:
        """Variables by two axes: how far a point moves when the variable goes from low to high."""
        standard = self.analysis.standard[:, :2].reshape(-1, len(LEVELS), 2)
        return np.asarray(standard[:, 2] - standard[:, 0]) / len(self.knots)

    def axis1_shares(self) -> Floats:
        """Each variable's contribution to the first axis."""
        return np.asarray(self.analysis.contributions[:, 0].reshape(-1, len(LEVELS)).sum(axis=1))

    def worse_direction(self) -> Floats:
        """The unit vector along which all variables worsen; zero if no sign is known."""
        direction = self.signs @ self.rises()
        return np.asarray(direction / max(float(np.linalg.norm(direction)), 1e-12))

    def mirrored(self, axes: Bools) -> "Plane":
        return replace(self, analysis=self.analysis.flipped(np.where(axes, -1.0, 1.0)))

    def facing(self, other: "Plane") -> "Plane":
        """With each axis pointing the way that the other plane's does."""
        agreement = (self.analysis.standard[:, :2] * other.analysis.standard[:, :2]).sum(axis=0)
        return self.mirrored(agreement < 0)


def fit_plane(
    series: Ragged, window: float, signs: Floats, *, smoothed: bool = True
) -> tuple[Plane, Ragged]:
    """The plane of these records, and their trajectories on it by the paper's method."""
    knots = fit_knots(series.points)
    # A variable that is constant in a fold or a test sample must not stop it: it codes as medium.
    flat = np.isnan(knots[:, 1])
    level = np.nan_to_num(np.fmax.reduce(series.points[:, flat], axis=0))[:, None]
    knots[flat] = level + np.array([-1, 0, 1]) * np.maximum(np.abs(level), 1)
    coded = code(series, knots, window)
    table = smooth(coded) if smoothed else coded.windows.points
    table = fill_missing(table, mean_memberships(table))
    plane = Plane(knots, window, signs, Correspondence.fit(table))
    # Unfavourable lies to the right and below, as in the paper, where the signs are known.
    plane = plane.mirrored(plane.worse_direction().round(9) * [1, -1] < 0)
    return plane, coded.windows.with_points(plane.analysis.project(table))
