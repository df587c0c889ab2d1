"""When each follow-up ends and why, and the lengths of time that outcomes are judged over."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.methods.ragged import Ragged, offsets_of
from cardioclust.studies.followup.features.panel import Panel, events_of
from cardioclust.studies.followup.improved.alarm import TimeScale
from cardioclust.studies.followup.improved.past import WINDOWS_A_HORIZON

PER_YEAR = {"second": 31_557_600, "minute": 525_960, "hour": 8766, "day": 365.25}
PER_YEAR |= {"week": 365.25 / 7, "month": 12, "year": 1}
"""How many of each unit of time make a year."""
MIN_HORIZON_SHARE = 0.1
"""The default horizon is raised to this share of the median follow-up."""
BRIEF_HORIZON_SHARE = 1 / 3
"""The default horizon's share of the median follow-up, if that is under six windows."""
LANDMARK_SHARE = 0.25
"""The default landmark time, as a share of the median follow-up."""
SLOW_HORIZON_YEARS = 0.24
"""A slow decline is looked for from this horizon on: about a quarter of a year."""
SPARSE_OBSERVATIONS = 12
"""Where time has no unit, it is looked for if a horizon holds at most this many observations."""


def follow_up(panel: Panel) -> tuple[Floats, Bools]:
    """Return the time at which each record's follow-up ends, and whether an event ends it.

    That is its first event after its start, or else its censoring or last observation, whichever is
    later.
    """
    series, events, everyone = panel.series, events_of(panel), range(len(panel.records))
    events = events[events.time > series.starts[events.owner]]
    first = events.groupby("owner").time.min().reindex(everyone).to_numpy(float)
    censored = events_of(panel, censored=True).groupby("owner").time.max().reindex(everyone)
    had_event = ~np.isnan(first)
    return np.where(had_event, first, np.fmax(censored.to_numpy(float), series.ends)), had_event


def before_events(panel: Panel) -> Panel:
    """Cut each record off before its first event."""
    (ends, had_event), series = follow_up(panel), panel.series
    keep = series.times < np.where(had_event, ends, np.inf)[series.owner]
    offsets = offsets_of(np.bincount(series.owner[keep]))
    return replace(panel, series=Ragged(series.points[keep], series.times[keep], offsets))


def time_scale_of(panel: Panel, window: float, horizon: float | None) -> TimeScale:
    """Return the alarm's horizon, and whether it is long enough to look for a slow decline.

    Where time has no unit, few observations to a horizon are taken as a sign of years.
    """
    horizon = horizon or _usual_horizon(panel, window)
    if panel.time_unit in PER_YEAR:
        return TimeScale(horizon, horizon / PER_YEAR[panel.time_unit] >= SLOW_HORIZON_YEARS)
    return TimeScale(horizon, horizon <= SPARSE_OBSERVATIONS * panel.series.usual_interval())


def _usual_horizon(panel: Panel, window: float) -> float:
    """Return six windows: more in a long follow-up, less in a brief one, and at most a year."""
    span, horizon = _median_span(panel), WINDOWS_A_HORIZON * window
    if horizon > span:
        horizon = _rounded(BRIEF_HORIZON_SHARE * span)
    horizon = max(horizon, _rounded(MIN_HORIZON_SHARE * span))
    year = np.floor(PER_YEAR.get(panel.time_unit, np.inf))
    return float(max(min(horizon, year), panel.series.usual_interval()))


def usual_landmark(panel: Panel) -> float:
    """Return a quarter of the median follow-up, but at least two usual sampling intervals."""
    return _rounded(max(LANDMARK_SHARE * _median_span(panel), 2 * panel.series.usual_interval()))


def _median_span(panel: Panel) -> float:
    return float(pd.Series(panel.series.ends - panel.series.starts).median())


def _rounded(length: float) -> float:
    return float(f"{length:.2g}")
