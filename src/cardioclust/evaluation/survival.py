"""Kaplan-Meier curves and the log-rank test, for times that may be censored."""

import warnings

import numpy as np
import pandas as pd
from scipy import stats

from cardioclust.core.arrays import Bools, Floats, Ints


def kaplan_meier(times: Floats, had_event: Bools) -> pd.DataFrame:
    """Return the Kaplan-Meier curve from time 0, with Greenwood's 95% log-log interval.

    Both arrays have shape (patients,); a time without an event is censored. The columns are `time`
    (in the unit of `times`), `at_risk`, and the shares `event_free`, `event_free_low` and
    `event_free_high`.
    """
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~had_event)).sf
    # SciPy warns that there is no interval while everyone, or no one, is free of events.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        interval = curve.confidence_interval(method="log-log")
    at = np.r_[0, curve.quantiles]
    columns = {"time": at, "at_risk": _count_from(times, at)}
    shares = {"event_free": curve, "event_free_low": interval.low, "event_free_high": interval.high}
    return pd.DataFrame(columns | {name: share.evaluate(at) for name, share in shares.items()})


def log_rank(times: Floats, had_event: Bools, groups: Ints) -> tuple[float, float]:
    """Return the chi-squared statistic and p-value of the log-rank test between `groups`.

    All arrays have shape (patients,). It takes any number of groups, where SciPy's test takes two.
    Both values are NaN if there is nothing to compare.
    """
    event_times = np.unique(times[had_event])
    members = [groups == name for name in np.unique(groups)]
    at_risk = np.array([_count_from(times[member], event_times) for member in members])
    events_left = [_count_from(times[member & had_event], event_times) for member in members]
    events = -np.diff(events_left, append=0)
    everyone, total = at_risk.sum(axis=0), events.sum(axis=0)
    shares = at_risk / everyone
    weights = total * (everyone - total) / np.maximum(everyone - 1, 1)
    covariance = np.diag(shares @ weights) - (shares * weights) @ shares.T
    excess = (events - shares * total).sum(axis=1)
    freedom = np.linalg.matrix_rank(covariance, 1e-9)
    if not freedom:
        return np.nan, np.nan
    statistic = float(excess @ np.linalg.pinv(covariance, 1e-9) @ excess)
    return statistic, float(stats.chi2.sf(statistic, freedom))


def _count_from(times: Floats, starts: Floats) -> Ints:
    """Count the times at or after each of `starts`."""
    return len(times) - np.searchsorted(np.sort(times), starts)
