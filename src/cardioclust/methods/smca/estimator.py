"""The public SMCA."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from cardioclust.core.arrays import Floats
from cardioclust.core.checks import as_floats, check_number, require
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import code, fill_missing, fit_knots, mean_memberships, smooth
from cardioclust.methods.smca.correspondence import Correspondence
from cardioclust.methods.smca.plane import Plane, usual_window

SHORTEST_WINDOW = 1e-9
"""The least `window` that is accepted, in the unit of `time`."""
KEYS = ["record", "time"]
DAY = pd.Timedelta(days=1)
WEEK_DAYS = 7.0
"""The default window for dates."""


class SMCA(TransformerMixin, BaseEstimator):
    """Smoothed multiple correspondence analysis: many variables over time as a path on a plane.

    Each variable is coded as low, medium or high in overlapping time windows, so its unit does not
    matter. The windows are smoothed over their neighbours and projected on the two main axes.
    NaN is a gap, and gets no weight.

    Parameters
    ----------
    window : float, optional
        The spacing of the windows, in the unit of `time`, or in days for dates. By default a week
        for dates and else seven samples; fewer where the records are short.
    smooth : bool
        False gives the plain multiple correspondence analysis.
    signs : sequence of float, optional
        For each variable, +1 if high is unfavourable, −1 if low is, and 0 if unknown. The plane is
        then turned so that unfavourable lies to the right and below.

    Attributes
    ----------
    variables_ : list
        The columns that were analysed.
    window_ : float
        The spacing that was used.
    explained_inertia_ : array
        Each axis's share of the variation, the largest first.
    modalities_ : array of shape (variables, 3, 2)
        Where low, medium and high of each variable lie on the two axes.

    References
    ----------
    Guéguin et al. 2008, after Benali and Escofier 1989.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from cardioclust import SMCA
    >>> table = pd.DataFrame({"record": np.repeat(["a", "b"], 29), "time": [*range(29)] * 2})
    >>> table["steps"] = np.where(table.record == "a", 9000 - 200 * table.time, 8000)
    >>> paths = SMCA(window=7).fit(table).transform(table)
    >>> list(paths.columns), paths.time[paths.record == "a"].tolist()
    (['record', 'time', 'axis1', 'axis2'], [0.0, 7.0, 14.0, 21.0, 28.0])
    """

    def __init__(
        self,
        window: float | None = None,
        *,
        smooth: bool = True,
        signs: Sequence[float] | Floats | None = None,
    ) -> None:
        self.window = window
        self.smooth = smooth
        self.signs = signs

    def fit(self, table: pd.DataFrame, y: None = None) -> Self:
        """Fit to a table with `record`, `time` (numbers or dates) and one column a variable."""
        series = table
        dated = False
        # The studies pass their records as arrays, many times over and checked already.
        if not isinstance(series, Ragged):
            table = getattr(table, "rows", table)
            self.variables_ = [name for name in getattr(table, "columns", []) if name not in KEYS]
            series, _, dated = self._series(table)
            require(np.isfinite(fit_knots(series.points)).any(), "no variable of the table varies")
        natural = WEEK_DAYS if dated else 0.0
        self.window_ = usual_window(series, natural) if self.window is None else self.window
        check_number("window", self.window_, SHORTEST_WINDOW)
        knots = fit_knots(series.points)
        signs = np.zeros(len(knots)) if self.signs is None else np.asarray(self.signs, float)
        require(signs.shape == (len(knots),), f"signs needs {len(knots)} values, one a variable")
        # A variable that is constant in a fold or a test sample must not stop it: it is medium.
        flat = np.isnan(knots[:, 1])
        level = np.nan_to_num(np.fmax.reduce(series.points[:, flat], axis=0))[:, None]
        knots[flat] = level + np.array([-1, 0, 1]) * np.maximum(np.abs(level), 1)
        coded = code(series, knots, self.window_)
        rows = smooth(coded) if self.smooth else coded.windows.points
        rows = fill_missing(rows, mean_memberships(rows))
        plane = Plane(knots, self.window_, signs, Correspondence.fit(rows))
        self.plane_ = plane.mirrored(plane.worse_direction().round(9) * [1, -1] < 0)
        analysis = self.plane_.analysis
        self.explained_inertia_ = analysis.shares
        self.modalities_ = analysis.columns[:, :2].reshape(len(knots), -1, 2)
        self.paths_ = coded.windows.with_points(analysis.project(rows))
        return self

    def transform(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return `record`, `time`, `axis1` and `axis2` of each window that has data.

        The records need not have been in the fit.
        """
        check_is_fitted(self)
        series, names, dated = self._series(getattr(table, "rows", table))
        paths = self.plane_.trajectories(self.plane_.code(series), "paper", smoothed=self.smooth)
        times = series.starts[paths.owner] + self.window_ * paths.times
        times = pd.to_datetime(times, unit="D").round("ms") if dated else times
        keys = pd.DataFrame({"record": names[paths.owner], "time": times})
        return keys.assign(axis1=paths.points[:, 0], axis2=paths.points[:, 1])

    def _series(self, table: Any) -> tuple[Ragged, pd.Index, bool]:
        """Return the table's records as sequences, their names, and whether time is dates."""
        require(isinstance(table, pd.DataFrame), "give a DataFrame of record, time and variables")
        absent = [str(name) for name in [*KEYS, *self.variables_] if name not in table]
        require(not absent, f"the table lacks the column {', '.join(absent)}: add or rename it")
        require(self.variables_, "the table has no variable besides record and time")
        times = table["time"]
        dated = pd.api.types.is_datetime64_any_dtype(table["time"])
        times = (times.dt.tz_localize(None) - pd.Timestamp(0)) / DAY if dated else times
        times = as_floats("time, unless pd.to_datetime has made it dates,", times)[:, 0]
        columns = [as_floats(f"column {name}", table[name])[:, 0] for name in self.variables_]
        series, names = Ragged.of_rows(table["record"], times, columns)
        return series, names, dated
