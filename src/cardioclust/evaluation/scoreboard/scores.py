"""A measure's value by each method, with 95% intervals from resampling whole people.

Every method is scored on the same resamples, so the differences between them are paired.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cardioclust.core.arrays import Floats
from cardioclust.evaluation.intervals import resampled_auc, resampling_weights

OURS = "ours"
PAPER = "paper"
BASELINE = "baseline"


class Score(NamedTuple):
    """One measure by each method, with 95% intervals of our value and of the differences."""

    patients: int
    ours: float = np.nan
    ours_low: float = np.nan
    ours_high: float = np.nan
    baseline: float = np.nan
    baseline_difference: float = np.nan
    """Ours minus the plain rule's."""
    baseline_low: float = np.nan
    baseline_high: float = np.nan
    """The interval of that difference."""
    paper: float = np.nan
    paper_difference: float = np.nan
    paper_low: float = np.nan
    paper_high: float = np.nan
    part: float = np.nan
    whole: float = np.nan
    """The two sums of which our value is the ratio."""
    average: float = np.nan
    """EC57's average figure: the mean of the records' own values."""
    unreadable_percent: float = np.nan
    fitted: int = 0
    """How many of the people were in the fit of a shipped model that the job uses."""

    def for_json(self) -> dict[str, Any]:
        """Return the fields by name, to six digits, and with None for what is not finite."""
        rounded = {name: float(f"{value:.6g}") for name, value in self._asdict().items()}
        finite = {name: value if np.isfinite(value) else None for name, value in rounded.items()}
        return finite | {"patients": self.patients, "fitted": self.fitted}


def by_method(rows: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    """Repeat the rows for each `method`, with that method's values in the column `value`."""
    parts = (rows.assign(method=method, value=value) for method, value in values.items())
    return pd.concat(parts, ignore_index=True)


def ratio_score(rows: pd.DataFrame, part: pd.Series, whole: pd.Series, scale: float = 100) -> Score:
    """Score `scale` times the sum of `part` over the sum of `whole`, for each method.

    `rows` gives the `patient` and `method` of each element of the two series.
    """
    table = pd.DataFrame({"part": np.asarray(part, float), "whole": np.asarray(whole, float)})
    groups = table.groupby([rows.patient.to_numpy(), rows.method.to_numpy()])
    sums = groups.sum().unstack(fill_value=0)
    weights = resampling_weights(len(sums), 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        values = {
            method: scale * (weights @ sums.part[method]) / (weights @ sums.whole[method])
            for method in sums.part
        }
    score = _paired(len(sums), values)
    return score._replace(part=float(sums.part[OURS].sum()), whole=float(sums.whole[OURS].sum()))


def mean_score(rows: pd.DataFrame, values: pd.Series, scale: float = 1) -> Score:
    """Score `scale` times the mean of `values` for each method, leaving out NaN."""
    return ratio_score(rows, values.fillna(0), values.notna(), scale)


def se_and_sp(patients: pd.Series, truth: pd.Series, calls: Mapping[str, Any]) -> list[Score]:
    """Score sensitivity and specificity (%) of each method's `calls`. All have shape (cases,)."""
    rows = by_method(pd.DataFrame({"patient": patients, "truth": truth}), calls)
    positive, called = rows.truth.astype(bool), rows.value.astype(bool)
    return [
        ratio_score(rows, positive & called, positive),
        ratio_score(rows, ~positive & ~called, ~positive),
    ]


def auc_score(patients: pd.Series, truth: ArrayLike, scores: Mapping[str, pd.Series]) -> Score:
    """Score the AUC of each method's `scores`. All series have shape (cases,)."""
    groups, people = pd.factorize(patients, sort=True)
    weights = resampling_weights(len(people), 0)
    values = {
        method: resampled_auc(np.asarray(truth, bool), score.to_numpy(float), groups, weights)
        for method, score in scores.items()
    }
    return _paired(len(people), values)


def _paired(patients: int, values: Mapping[str, Floats]) -> Score:
    """Build a `Score` from each method's value on all people, then on each resample."""

    def with_interval(estimates: Floats) -> tuple[float, float, float]:
        resampled = estimates[1:][np.isfinite(estimates[1:])]
        if patients < 2 or not len(resampled):
            return float(estimates[0]), np.nan, np.nan
        low, high = np.quantile(resampled, [0.025, 0.975])
        return float(estimates[0]), float(low), float(high)

    ours = values[OURS]
    baseline, paper = (values.get(method, ours * np.nan) for method in (BASELINE, PAPER))
    return Score(
        patients,
        *with_interval(ours),
        float(baseline[0]),
        *with_interval(ours - baseline),
        float(paper[0]),
        *with_interval(ours - paper),
    )
