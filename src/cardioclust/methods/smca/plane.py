"""The factorial plane: fuzzy coding, smoothing and correspondence analysis (SMCA)."""

from dataclasses import dataclass, replace

import numpy as np

from cardioclust.core.arrays import Bools, Floats
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import LEVELS, Coded, code, fill_missing, smooth
from cardioclust.methods.smca.correspondence import Correspondence

SAMPLES_PER_WINDOW = 7
"""The default spacing of the windows, in sampling intervals."""
MIN_WINDOWS = 4
"""The default spacing shrinks so that the median record spans this many windows."""


@dataclass(frozen=True)
class Plane:
    """A fitted SMCA: the fuzzy coding of the variables, and their correspondence analysis."""

    knots: Floats
    window: float
    signs: Floats
    """Per variable: +1 if high is unfavourable, −1 if low is, else 0."""
    analysis: Correspondence

    def code(self, series: Ragged) -> Coded:
        """Code the series with this plane's knots and window."""
        return code(series, self.knots, self.window)

    def table(self, coded: Coded, method: str, smoothed: bool = True) -> Floats:
        """Return the table to project, windows by levels, with missing variables filled in.

        The method "improved" lets a window with few observations count for less in the smoothing.
        """
        table = smooth(coded, by_weight=method == "improved") if smoothed else coded.windows.points
        return fill_missing(table, self.analysis.masses * len(self.knots))

    def trajectories(self, coded: Coded, method: str, smoothed: bool = True) -> Ragged:
        """Project each window on the first two axes, which gives one path a sequence."""
        return coded.windows.with_points(self.analysis.project(self.table(coded, method, smoothed)))

    def rises(self) -> Floats:
        """Return how far a point moves as each variable goes from low to high: variables by 2."""
        standard = self.analysis.standard[:, :2].reshape(-1, len(LEVELS), 2)
        return np.asarray(standard[:, 2] - standard[:, 0]) / len(self.knots)

    def axis1_shares(self) -> Floats:
        """Return each variable's contribution to the first axis."""
        return np.asarray(self.analysis.contributions[:, 0].reshape(-1, len(LEVELS)).sum(axis=1))

    def worse_direction(self) -> Floats:
        """Return the unit vector along which all variables worsen; zero if no sign is known."""
        direction = self.signs @ self.rises()
        return np.asarray(direction / max(float(np.linalg.norm(direction)), 1e-12))

    def mirrored(self, axes: Bools) -> "Plane":
        """Return a copy with the axes reversed where `axes` is True."""
        standard = self.analysis.standard.copy()
        standard[:, : len(axes)] *= np.where(axes, -1.0, 1.0)
        return replace(self, analysis=replace(self.analysis, standard=standard))

    def facing(self, other: "Plane") -> "Plane":
        """Return a copy with each axis pointing the way that the other plane's does."""
        agreement = (self.analysis.standard[:, :2] * other.analysis.standard[:, :2]).sum(axis=0)
        return self.mirrored(agreement < 0)


def usual_window(series: Ragged, natural: float) -> float:
    """Return the default spacing of the windows, in the unit of the series' times.

    It is `natural` if that suits the records; else seven samples, or fewer if the records are
    short.
    """
    interval, spans = series.usual_interval(), series.ends - series.starts
    if not spans.any():
        return interval
    longest = float(np.median(spans[spans > 0])) / MIN_WINDOWS
    if interval <= natural <= longest:
        return natural
    return interval * float(np.clip(longest // interval, 1, SAMPLES_PER_WINDOW))
