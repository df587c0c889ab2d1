"""An alarm for abrupt turns, drift into the unfavourable area and slow decline, from past data.

For the first two it watches one index: the variables' changes against the patient's own baseline,
each signed so that worse is positive. The weights play down what varies together on ordinary days,
such as the many measures of activity. The plane's first axis cannot serve as the index, since it is
mostly that common part; the plane tells where the patient is. No event is used in the fit.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import LEVELS, memberships
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.improved.decline import Decline, fit_decline
from cardioclust.studies.followup.improved.past import (
    DRIFT,
    NOW,
    STRETCHES,
    TURN,
    WINDOWS_A_HORIZON,
    Past,
    scaled,
    spread,
)

KINDS = ("turn", "drift", "decline")
QUIET = 2.0
"""After more than this many windows below the threshold, a crossing raises a new alarm."""
REMINDER_WINDOWS = 4.0
"""A lasting alarm is repeated after this many windows."""
DRIFT_SHARE = 0.75
"""Inside the unfavourable area, this share of the threshold is enough."""
UNFAVOURABLE_QUANTILE = 2 / 3
"""The unfavourable area begins at this quantile of the reference cohort's positions."""
RIDGE = 0.3
"""Added to the diagonal of the variables' correlations before the weights are solved for."""
TAIL_QUANTILE = 0.99
"""Years hold many harmless turns, so their scores are scaled down at this quantile."""
TAIL_SD = 2.1
"""The highest score, in SD, that `TAIL_QUANTILE` may then have."""
SINGLE_VARIABLE = "single variable"


class TimeScale(NamedTuple):
    """The alarm's time scale. `horizon` is how long before an event an alarm counts."""

    horizon: float
    slow: bool
    """Whether the follow-up is one of years, in which a slow decline is looked for."""


@dataclass(frozen=True)
class Monitor:
    """A fitted alarm, which scores each observation against its record's past."""

    weights: Floats
    """Of each variable's change in the index."""
    covariances: Floats
    """Variables by variables: the covariances of the weighted changes."""
    spreads: Floats
    """The index's robust SD over each stretch."""
    area_edge: float
    """Where the unfavourable area begins, along the plane's unfavourable direction."""
    interval: float
    """The usual time between two observations."""
    window: float
    decline: Decline | None = None

    def scores(self, series: Ragged, plane: Plane) -> Floats:
        """Return the alarm scores in SD, (`KINDS`, observations); NaN without a baseline."""
        past = Past(series, self.window, self.interval)
        z = _index(past, series, plane, self.weights, self.covariances) / self.spreads[:, None]
        if not plane.signs.any():
            z = z * np.sign(z[TURN])  # either way may be the bad one
        # A harmless dip is over within days, so the change must still be there now.
        turn, drift = np.minimum(z[NOW], z[TURN]), np.minimum(z[NOW], z[DRIFT]) / DRIFT_SHARE
        inside = past.mean(_position(series, plane), 1.0) > self.area_edge
        decline = self.decline.scores(past, series, plane) if self.decline else np.nan * turn
        return np.array([turn, np.where(inside & plane.signs.any(), drift, np.nan), decline])

    def contributions(self, series: Ragged, plane: Plane, rows: Ints, declining: Bools) -> Floats:
        """Return how much each variable adds to the score at `rows`: (rows, variables)."""
        past = Past(series, self.window, self.interval)
        changes = np.array([past.changes(values)[TURN, rows] for values in scaled(series, plane)])
        parts = changes.T * self.weights
        if not plane.signs.any():
            parts *= np.sign(np.nansum(parts, axis=1, keepdims=True))
        if self.decline:
            parts[declining] = self.decline.parts(past, series, plane)[0].T[rows[declining]]
        return np.asarray(np.nan_to_num(parts))


def fit_monitor(
    series: Ragged, plane: Plane, time_scale: TimeScale, only: int | None = None
) -> Monitor | None:
    """Fit the alarm to a reference cohort; return None if its records are too short.

    With `only`, the alarm watches just the variable of that index.
    """
    interval, window = series.usual_interval(), time_scale.horizon / WINDOWS_A_HORIZON
    past = Past(series, window, interval)
    changes = np.array([past.changes(values)[TURN] for values in scaled(series, plane)])
    signs = plane.signs if plane.signs.any() else np.sign(plane.rises()[:, 0])
    spreads = np.array([spread(change) for change in changes])
    used = (signs != 0) & (spreads > 0)
    if only is not None:
        used &= np.arange(len(used)) == only
    if not used.any():
        return None
    weights = np.zeros(len(signs))
    weights[used] = signs[used] / spreads[used]
    signed = np.nan_to_num(changes * weights[:, None])
    signed[used] /= np.linalg.norm(signed[used], axis=1, keepdims=True)
    covariances = signed @ signed.T
    shares = np.zeros(len(signs))
    shares[used] = _decorrelating_weights(covariances[used][:, used])
    weights, covariances = weights * shares, covariances * np.outer(shares, shares)
    index_spreads = np.array([spread(z) for z in _index(past, series, plane, weights, covariances)])
    if not index_spreads.all():
        return None
    edge = np.inf
    if only is None:
        edge = float(np.quantile(past.mean(_position(series, plane), 1.0), UNFAVOURABLE_QUANTILE))
    monitor = Monitor(weights, covariances, index_spreads, edge, interval, window)
    decline = fit_decline(past, series, plane) if time_scale.slow and only is None else None
    if decline is None:
        return monitor
    tail = np.nanquantile(np.fmax.reduce(monitor.scores(series, plane)), TAIL_QUANTILE)
    inflation = max(float(tail) / TAIL_SD, 1)
    return replace(monitor, spreads=inflation * index_spreads, decline=decline)


def raised(series: Ragged, above: Bools, window: float) -> Ints:
    """Return the observations that raise an alarm, of those `above` the threshold.

    An alarm is raised after two quiet windows, and repeated every fourth window while it lasts.
    """
    rows = np.flatnonzero(above)
    times = series.times[rows]
    opens = np.diff(times, prepend=-np.inf) > QUIET * window
    opens |= np.diff(series.owner[rows], prepend=-1) != 0
    reminders = (times - times[opens][np.cumsum(opens) - 1]) // (REMINDER_WINDOWS * window)
    return np.asarray(rows[opens | (np.diff(reminders, prepend=0) > 0)])


def _index(
    past: Past, series: Ragged, plane: Plane, weights: Floats, covariances: Floats
) -> Floats:
    """Return the weighted sum of the variables' changes: (`STRETCHES`, observations).

    Each sum is scaled by the noise of the variables that are present in it.
    """
    index = np.zeros((len(STRETCHES), len(series.times)))
    present = np.zeros((*index.shape, len(weights)), bool)
    for variable, values in enumerate(scaled(series, plane)):
        if weights[variable]:
            changes = past.changes(values)
            present[:, :, variable] = ~np.isnan(changes)
            index += weights[variable] * np.where(present[:, :, variable], changes, 0)
    variances = np.array([np.einsum("ij,ij->i", mask @ covariances, mask) for mask in present])
    return np.asarray(index / np.sqrt(np.where(variances > 1e-12, variances, np.nan)))


def _position(series: Ragged, plane: Plane) -> Floats:
    """Return each observation's unsmoothed position along the plane's unfavourable direction."""
    along = (plane.analysis.standard[:, :2] @ plane.worse_direction()).reshape(-1, len(LEVELS))
    parts = zip(series.points.T, plane.knots, along / len(along), strict=True)
    return np.asarray(
        sum(memberships(values, knots) @ coordinates for values, knots, coordinates in parts)
    )


def _decorrelating_weights(correlations: Floats) -> Floats:
    """Solve for the weights ≥ 0 that best show an equal worsening of all variables in noise."""
    root = np.linalg.cholesky(correlations + RIDGE * np.eye(len(correlations)))
    return np.asarray(nnls(root.T, np.linalg.solve(root, np.ones(len(correlations))))[0])


def leading_variable(plane: Plane) -> int:
    """Return the variable that contributes most to axis 1, preferring a known unfavourable side."""
    return int(np.argmax(plane.axis1_shares() + (plane.signs != 0)))


def fit_monitors(
    series: Ragged, plane: Plane, time_scale: TimeScale, single: int
) -> dict[str, Monitor]:
    """Fit the alarm on all variables, and on the variable `single` alone, where each can be."""
    fitted = {
        "improved": fit_monitor(series, plane, time_scale),
        SINGLE_VARIABLE: fit_monitor(series, plane, time_scale, single),
    }
    return {method: monitor for method, monitor in fitted.items() if monitor}
