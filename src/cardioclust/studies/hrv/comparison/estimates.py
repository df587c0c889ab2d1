"""A difference with its 95% interval, effect size and p-value, by a t-test or a mixed model."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import stats

from cardioclust.core.arrays import Floats, Ints

PAIRED = "paired t-test"
WELCH = "Welch's t-test"
MIXED = "mixed model"
LINEAR = "linear model"
MIN_VARIANCE_RATIO = 1e-8
"""A fit whose variance within people is under this share of that between them has diverged."""
MIN_REPEATS = 3
"""With fewer people measured twice, variation within people cannot be told from that between."""


class Estimate(NamedTuple):
    """A difference with its 95% confidence interval, effect size and two-sided p-value."""

    test: str
    n: int
    """The number of people."""
    difference: float
    low: float
    high: float
    effect_size: float
    """The difference in standard deviations: of the changes if paired, and else between people."""
    p: float


def paired(a: Floats, b: Floats) -> Estimate:
    """Estimate b minus a in the same people, by a paired t-test."""
    changes = b - a
    return _of_t_test(PAIRED, len(a), changes.mean(), changes.std(ddof=1), stats.ttest_rel(b, a))


def unpaired(a: Floats, b: Floats) -> Estimate:
    """Estimate b minus a in different people, by Welch's t-test. The effect size is Cohen's d."""
    pooled = np.sqrt((len(a) * a.var() + len(b) * b.var()) / (len(a) + len(b) - 2))
    result = stats.ttest_ind(b, a, equal_var=False)
    return _of_t_test(WELCH, len(a) + len(b), b.mean() - a.mean(), pooled, result)


def _of_t_test(test: str, n: int, difference: float, spread: float, result: NamedTuple) -> Estimate:
    low, high = result.confidence_interval()  # type: ignore[attr-defined]
    return Estimate(test, n, difference, low, high, difference / spread, result[1])


class CellModel:
    """A linear mixed model: a mean for each group and condition, a random intercept per person.

    `values` are people by conditions, with NaN for a missing cell. `groups` numbers each person's
    group from 0. Every group must have some value in every condition.
    """

    def __init__(self, values: Floats, groups: Ints) -> None:
        person, condition = np.nonzero(np.isfinite(values))
        self.people, self.unit = len(np.unique(person)), np.nanstd(values)
        # The optimiser's tolerances suit values of about 1.
        observed = (values[person, condition] - np.nanmean(values)) / self.unit
        cell = groups[person] * values.shape[1] + condition
        cells = np.eye((groups.max() + 1) * values.shape[1])[cell]
        self.test = MIXED if len(person) - self.people >= MIN_REPEATS else LINEAR
        self.between, self.within = _variances(observed, cells, person, self.test)
        same = np.equal.outer(person, person).astype(float)
        shrinking = self.between / (self.within + same.sum(axis=1) * self.between)
        precision = (np.eye(len(person)) - shrinking * same) / self.within
        self.covariance = np.linalg.inv(cells.T @ precision @ cells)
        self.weights = self.covariance @ cells.T @ precision
        self.means = self.weights @ observed
        # Satterthwaite's degrees of freedom need the precision of the two variances, by REML.
        residual = precision - precision @ cells @ self.weights
        self.parts = [np.eye(len(person)), same][: 1 + (self.test == MIXED)]
        moved = [residual @ part for part in self.parts]
        self.information = np.array([[np.sum(a * b.T) / 2 for a in moved] for b in moved])

    def weighted_sum(self, weights: Floats) -> float:
        """Return the `difference` that `contrast` would give, without testing it."""
        return float(self.unit * (weights.ravel() @ self.means))

    def contrast(self, weights: Floats, of_changes: bool) -> Estimate:
        """Estimate a weighted sum of the means, with Satterthwaite's degrees of freedom.

        `weights` are groups by conditions. `of_changes` says whether they compare conditions, or
        else only groups.
        """
        weights = weights.ravel()
        difference, variance = weights @ self.means, weights @ self.covariance @ weights
        by_value = weights @ self.weights
        slopes = np.array([by_value @ part @ by_value for part in self.parts])
        variance_of_variance = slopes @ np.linalg.lstsq(self.information, slopes)[0]
        degrees_of_freedom = 2 * variance**2 / variance_of_variance
        margin = stats.t.ppf(0.975, degrees_of_freedom) * np.sqrt(variance)
        p = 2 * stats.t.sf(abs(difference) / np.sqrt(variance), degrees_of_freedom)
        of_pairs = of_changes and self.test == MIXED
        spread = np.sqrt(2 * self.within if of_pairs else self.within + self.between)
        ends = self.unit * (difference + np.array([0, -margin, margin]))
        return Estimate(self.test, self.people, ends[0], ends[1], ends[2], difference / spread, p)


def _variances(observed: Floats, cells: Floats, person: Ints, test: str) -> tuple[float, float]:
    """Estimate the variances between people and within them, by REML."""
    # Imported here, since it takes a second and many studies need only t-tests.
    from statsmodels.regression.linear_model import OLS
    from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

    ols = OLS(observed, cells).fit()
    if test == LINEAR:
        return 0.0, float(ols.scale)
    # Starting from how alike a person's residuals are saves most of the search.
    sums, counts = np.bincount(person, ols.resid), np.bincount(person)
    correlation = (sums @ sums - ols.ssr) / (counts @ (counts - 1)) / np.mean(ols.resid**2)
    correlation = np.clip(correlation, 0.01, 0.9999)
    start = MixedLMParams.from_components(ols.params, np.array([[correlation / (1 - correlation)]]))
    # It warns whenever people differ no more than their measurements do, which is a valid fit.
    for method in (["bfgs", "nm"], ["nm"]):
        with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):
            fit = MixedLM(observed, cells, person).fit(start, method=method)
            if fit.scale > MIN_VARIANCE_RATIO * fit.cov_re[0, 0]:
                return float(fit.cov_re[0, 0]), float(fit.scale)
    # In a handful of people the likelihood can lack a maximum, and then the moments stand in.
    return float(correlation * ols.scale), float((1 - correlation) * ols.scale)
