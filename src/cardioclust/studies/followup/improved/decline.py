"""A slow decline over a long follow-up: worse than the patient used to be, and worse than others.

Over years a patient's own past is a poor measure of health, so only a share of it is taken off.
The variables are pooled as signed squares, which lets one that is far gone outweigh the rest.
"""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.improved.past import Past, scaled, spread

BASELINE_SHARE = 0.4
"""The share of the patient's earlier level that is subtracted from the present one."""
MIN_WORSENING_SD = 0.5
"""A score is positive only if the patient has worsened by more than this."""
TAIL_QUANTILE = 0.9
"""The quantile of the reference cohort's scores that sets their scale, as their tails are heavy."""
TAIL_SD = 2.25
"""The score, in SD, that `TAIL_QUANTILE` counts as."""
MIN_TAIL = 1.5
"""A floor on that quantile: where nobody declines, scores must not be scaled up into alarms."""


@dataclass(frozen=True)
class Decline:
    """A fitted score of slow decline."""

    weights: Floats
    """Two rows by variables: the sign over the spread, for the level and for the change."""
    scale: float

    def parts(self, past: Past, series: Ragged, plane: Plane) -> Floats:
        """Return the weighted level now, level of late and change: (3, variables, observations)."""
        return np.asarray(_departures(past, series, plane) * self.weights[[0, 0, 1], :, None])

    def scores(self, past: Past, series: Ragged, plane: Plane) -> Floats:
        """Return each observation's score of decline, in SD."""
        parts = self.parts(past, series, plane)[:, self.weights.any(axis=0)]
        known = np.isfinite(parts).sum(axis=1)
        squares = np.nansum(parts * np.abs(parts), axis=1) / np.sqrt(np.where(known, known, np.nan))
        now, lately, change = np.sign(squares) * np.sqrt(np.abs(squares))
        level = np.minimum(now, lately) / self.scale
        return np.asarray(np.where(change > MIN_WORSENING_SD, level, np.minimum(level, 0)))


def fit_decline(past: Past, series: Ragged, plane: Plane) -> Decline | None:
    """Fit the score to a reference cohort; None if no variable's unfavourable side is known."""
    level, _, change = _departures(past, series, plane)
    spreads = np.array([[spread(values) for values in part] for part in (level, change)])
    weights = plane.signs / np.where(spreads > 0, spreads, np.inf)
    if not weights.all(axis=0).any():
        return None
    scores = Decline(weights, 1.0).scores(past, series, plane)
    tail = np.nanquantile(scores, TAIL_QUANTILE)
    return Decline(weights, max(float(tail), MIN_TAIL) / TAIL_SD)


def _departures(past: Past, series: Ragged, plane: Plane) -> Floats:
    levels = [past.levels(values) for values in scaled(series, plane)]
    now, lately, before = np.stack(levels, axis=1)
    return np.array([now - BASELINE_SHARE * before, lately - BASELINE_SHARE * before, now - before])
