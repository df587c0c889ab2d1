"""An alarm for abrupt turns and for drift into the unfavourable area, from past data only.

It watches one index: the variables' changes against the patient's own baseline, each signed so
that worse is positive. The weights play down what varies together on ordinary days, such as the
many measures of activity. The plane's first axis cannot serve as the index, since it is mostly
that common part; the plane tells where the patient is. No event is used in the fit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from cardioclust.arrays import Bools, Floats, Ints
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import LEVELS, memberships
from cardioclust.methods.smca.plane import Plane

# Lengths are in windows, which are weeks for daily data.
NOW, TURN, DRIFT = range(3)
HORIZONS = (3 / 7, 10 / 7, 2.0)
BASELINE = (26.0, 2.0)
QUIET, REMINDER = 2.0, 4.0
DRIFT_SHARE = 0.75
"""Inside the unfavourable area, this share of the threshold is enough."""
UNFAVOURABLE_QUANTILE = 2 / 3
RIDGE = 0.3
OUTLIER_FACTOR = 3.0
SD_PER_MAD = 1.4826
SINGLE_VARIABLE = "single variable"


@dataclass(frozen=True)
class Monitor:
    weights: Floats
    """Of each variable's change in the index."""
    covariances: Floats
    """Variables by variables: the covariances of the weighted changes."""
    spreads: Floats
    """The index's robust SD at each horizon."""
    area_edge: float
    """Where the unfavourable area begins, along the plane's unfavourable direction."""
    interval: float
    """The usual time between two observations."""

    def scores(self, series: Ragged, plane: Plane) -> tuple[Floats, Floats]:
        """The turn score and the drift score of each observation; NaN without a baseline."""
        past = _Past(series, plane.window, self.interval)
        z = _index(past, series, plane, self.weights, self.covariances) / self.spreads[:, None]
        if not plane.signs.any():
            z = z * np.sign(z[TURN])  # either way may be the bad one
        # A harmless dip is over within days, so the change must still be there now.
        turn, drift = np.minimum(z[NOW], z[TURN]), np.minimum(z[NOW], z[DRIFT]) / DRIFT_SHARE
        inside = past.mean(_position(series, plane), 1.0) > self.area_edge
        return turn, np.where(inside & plane.signs.any(), drift, np.nan)


def fit_monitor(series: Ragged, plane: Plane, only: int | None = None) -> Monitor | None:
    """On a reference cohort; None if its records are too short. `only` watches one variable."""
    interval = series.usual_interval()
    past = _Past(series, plane.window, interval)
    changes = np.array([past.changes(values)[TURN] for values in _scaled(series, plane)])
    signs = plane.signs if plane.signs.any() else np.sign(plane.rises()[:, 0])
    spreads = np.array([_spread(change) for change in changes])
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
    index_spreads = np.array(
        [_spread(z) for z in _index(past, series, plane, weights, covariances)]
    )
    if not index_spreads.all():
        return None
    edge = np.quantile(past.mean(_position(series, plane), 1.0), UNFAVOURABLE_QUANTILE)
    monitor = Monitor(weights, covariances, index_spreads, float(edge), interval)
    return monitor if only is None else replace(monitor, area_edge=np.inf)


def raised(series: Ragged, above: Bools, window: float) -> Ints:
    """The observations that raise an alarm: after two quiet windows, then every fourth window."""
    rows = np.flatnonzero(above)
    times = series.times[rows]
    opens = np.diff(times, prepend=-np.inf) > QUIET * window
    opens |= np.diff(series.owner[rows], prepend=-1) != 0
    reminders = (times - times[opens][np.cumsum(opens) - 1]) // (REMINDER * window)
    return np.asarray(rows[opens | (np.diff(reminders, prepend=0) > 0)])


class _Past:
    """Means over stretches of each observation's past, within its own record."""

    def __init__(self, series: Ragged, window: float, interval: float) -> None:
        elapsed = series.elapsed() / window
        self._keys = series.owner * (np.ceil(elapsed.max()) + 2 * BASELINE[0]) + elapsed
        self._per_window = window / interval
        self._bounds: dict[float, Ints] = {0.0: np.arange(1, len(elapsed) + 1)}

    def mean(self, values: Floats, length: float) -> Floats:
        return self._mean(self._sums(values), length, 0.0, 1)

    def changes(self, values: Floats) -> Floats:
        """Horizons by observations: the recent mean less the baseline, if half the data exist."""
        sums = self._sums(values)
        recent = [self._mean(sums, h, 0.0, h * self._per_window / 2) for h in HORIZONS]
        return np.array(recent) - self._mean(sums, *BASELINE, self._per_window / 2)

    @staticmethod
    def _sums(values: Floats) -> tuple[Floats, Floats]:
        present = ~np.isnan(values)
        return np.r_[0, np.cumsum(np.where(present, values, 0))], np.r_[0, np.cumsum(present)]

    def _mean(self, sums: tuple[Floats, Floats], since: float, until: float, few: float) -> Floats:
        first, last = self._bound(since), self._bound(until)
        total, count = (cumulative[last] - cumulative[first] for cumulative in sums)
        return np.asarray(total / np.where(count >= max(few, 1), count, np.nan))

    def _bound(self, ago: float) -> Ints:
        if ago not in self._bounds:
            # The margin keeps rounding from deciding about an observation right on the edge.
            self._bounds[ago] = np.searchsorted(self._keys, self._keys - ago + 1e-6)
        return self._bounds[ago]


def _scaled(series: Ragged, plane: Plane) -> Iterator[Floats]:
    """Each variable around its median, as a logarithm if it is positive, with outliers cut."""
    for values, (low, middle, high) in zip(series.points.T, plane.knots, strict=True):
        if low > 0:
            yield np.log(np.clip(values, low / OUTLIER_FACTOR, high * OUTLIER_FACTOR) / middle)
        else:
            yield np.clip((values - middle) / (high - low), -OUTLIER_FACTOR, OUTLIER_FACTOR)


def _index(
    past: _Past, series: Ragged, plane: Plane, weights: Floats, covariances: Floats
) -> Floats:
    """Horizons by observations, scaled by the noise of the variables that each one has."""
    index = np.zeros((len(HORIZONS), len(series.times)))
    present = np.zeros((*index.shape, len(weights)), bool)
    for variable, values in enumerate(_scaled(series, plane)):
        if weights[variable]:
            changes = past.changes(values)
            present[:, :, variable] = ~np.isnan(changes)
            index += weights[variable] * np.where(present[:, :, variable], changes, 0)
    variances = np.array([np.einsum("ij,ij->i", own @ covariances, own) for own in present])
    return np.asarray(index / np.sqrt(np.where(variances > 1e-12, variances, np.nan)))


def _position(series: Ragged, plane: Plane) -> Floats:
    """Each observation's own place along the unfavourable direction, unsmoothed."""
    along = (plane.analysis.standard[:, :2] @ plane.worse_direction()).reshape(-1, len(LEVELS))
    parts = zip(series.points.T, plane.knots, along / len(along), strict=True)
    return np.asarray(sum(memberships(values, knots) @ own for values, knots, own in parts))


def _decorrelating_weights(correlations: Floats) -> Floats:
    """The weights ≥ 0 that best show an equal worsening of all variables against their noise."""
    root = np.linalg.cholesky(correlations + RIDGE * np.eye(len(correlations)))
    return np.asarray(nnls(root.T, np.linalg.solve(root, np.ones(len(correlations))))[0])


def _spread(changes: Floats) -> float:
    """A robust SD about zero, of the changes that there are."""
    sizes = np.abs(changes[np.abs(changes) > 1e-9])
    return SD_PER_MAD * float(np.median(sizes)) if len(sizes) else 0.0


def leading_variable(plane: Plane) -> int:
    """The variable that contributes most to axis 1, among those whose bad side is known."""
    return int(np.argmax(plane.axis1_shares() + (plane.signs != 0)))


def fit_monitors(series: Ragged, plane: Plane, single: int) -> dict[str, Monitor]:
    fitted = {
        "improved": fit_monitor(series, plane),
        SINGLE_VARIABLE: fit_monitor(series, plane, single),
    }
    return {method: monitor for method, monitor in fitted.items() if monitor}
