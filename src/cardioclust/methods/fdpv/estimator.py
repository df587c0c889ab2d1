"""The public FDpV."""

from numbers import Integral, Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from cardioclust.core.arrays import Ints
from cardioclust.core.checks import as_floats, check_number, require
from cardioclust.methods.fdpv.calibrated import calibrated_fdpv
from cardioclust.methods.fdpv.published import fdpv

PAPER_LEVEL = 1e-4
"""The default `p_value` of the paper's method."""
FALSE_CHANGES = 0.01
"""The false changes to expect in a whole series without any, where `p_value` is not given."""
DEFAULT_WINDOW = {"calibrated": 30, "paper": 300}
"""In samples, by method."""
MIN_SAMPLES = {"calibrated": 4, "paper": 2}
"""The shortest window, by method."""
WINDOWS_A_SERIES = 10
"""The default window shrinks so that the series holds at least this many."""


class FDpV(BaseEstimator):
    """Change points of a series, by the Filtered Derivative with p-Value.

    The calibrated method learns how much the series fluctuates by itself, and reports only steps
    and turns beyond that. The paper's takes the samples for independent, and so also cuts at the
    ordinary fluctuations of a series with a memory. NaN is a gap, which the search steps over.

    Parameters
    ----------
    method : {"calibrated", "paper"}
        Which of the two to use.
    window : int, optional
        In samples: the shortest segment, or the paper's window A. By default 30, or 300 for the
        paper's method, and at most a tenth of the series.
    p_value : float, optional
        The level of each change's test, which is the paper's p2. By default it allows 0.01 false
        changes in the whole series, and is 0.0001 for the paper's method.
    p1 : float
        Paper only: the chance that step 1 proposes any change in independent noise.
    min_jump : float
        Calibrated only: a smaller change, in the unit of the series, is not reported.
    min_variance : float
        Calibrated only: a floor on the long-run variance, for a series with next to no noise.

    Attributes
    ----------
    changes_ : array of int
        The index of the first sample after each change.
    before_ : array of int
        The index of the last sample before each change. Only a gap lies between the two.
    curve_ : array
        The fitted levels and lines, as long as the series, and NaN where that is.

    References
    ----------
    Bertrand, Fhima and Guillin 2011, as Azzaoui et al. 2013 use it.

    Examples
    --------
    >>> import numpy as np
    >>> from cardioclust import FDpV
    >>> x = np.random.default_rng(0).normal(np.repeat([800, 650, 900], 400), 20)
    >>> x[100:150] = np.nan
    >>> FDpV().fit_predict(x).tolist()
    [400, 800]
    """

    def __init__(
        self,
        method: str = "calibrated",
        *,
        window: int | None = None,
        p_value: float | None = None,
        p1: float = 0.05,
        min_jump: float = 0.0,
        min_variance: float = 0.0,
    ) -> None:
        self.method = method
        self.window = window
        self.p_value = p_value
        self.p1 = p1
        self.min_jump = min_jump
        self.min_variance = min_variance

    def fit(self, x: ArrayLike, y: None = None) -> Self:
        """Find the changes of one evenly sampled series."""
        require(self.method in DEFAULT_WINDOW, "method must be 'calibrated' or 'paper'")
        series = as_floats("x", x)[:, 0].astype(float)
        require(not np.isinf(series).any(), "x holds an infinite value: make it NaN, a gap")
        present = np.flatnonzero(~np.isnan(series))
        paper = self.method == "paper"
        default_window = min(DEFAULT_WINDOW[self.method], len(present) // WINDOWS_A_SERIES)
        default_window = max(default_window, MIN_SAMPLES[self.method])
        window = default_window if self.window is None else self.window
        check_number("window", window, MIN_SAMPLES[self.method], kind=Integral)
        needed = shortest_series(self.method, window)
        cause = f"x has {len(present)} values besides NaN, and a window of {window} needs {needed}"
        require(len(present) >= needed, cause)
        level = PAPER_LEVEL if paper else FALSE_CHANGES * window / len(present)
        level = level if self.p_value is None else self.p_value
        for name, value in (("p_value", level), ("p1", self.p1)):
            require(isinstance(value, Real) and 0 < value < 1, f"{name} must lie between 0 and 1")
        values = series[present]
        if paper:
            cuts = fdpv(values, window, self.p1, level).changes
            segments = np.split(values, cuts)
            curve = np.hstack([np.full(len(segment), segment.mean()) for segment in segments])
        else:
            check_number("min_jump", self.min_jump, 0)
            check_number("min_variance", self.min_variance, 0)
            floors = self.min_jump, self.min_variance
            cuts, curve = calibrated_fdpv(present, values, window, level, *floors)
        self.before_, self.changes_ = present[cuts - 1], present[cuts]
        self.curve_ = series
        self.curve_[present] = curve
        return self

    def fit_predict(self, x: ArrayLike, y: None = None) -> Ints:
        """Return the index of the first sample after each change."""
        return self.fit(x).changes_


def shortest_series(method: str, window: int) -> int:
    """Return the fewest samples in which a change can be looked for."""
    return 3 * window + 1 if method == "paper" else 2 * window
