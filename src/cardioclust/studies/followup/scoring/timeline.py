"""A panel's observations in relation to its events: which alarms are timely, and which false."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.evaluation.metrics import ratio
from cardioclust.studies.followup.features.outcomes import PER_YEAR
from cardioclust.studies.followup.features.panel import Panel, events_of
from cardioclust.studies.followup.improved.alarm import raised
from cardioclust.studies.followup.improved.past import WINDOWS_A_HORIZON

RECOVERY_HORIZONS = 4 / 6
"""An alarm within this many horizons after an event is ignored."""
OUTCOMES = ("before an event", "after an event", "censored", "no event")
TIMELY, RECOVERING, UNKNOWN, CALM = range(4)
"""Indices into `OUTCOMES`."""
RELATIVE_TOLERANCE = 1e-9
"""Keeps rounding errors from deciding about an observation exactly one horizon away."""


@dataclass(frozen=True)
class EventTimeline:
    """The timing of a panel's observations relative to its events, for scoring alarms."""

    panel: Panel
    horizon: float
    events: pd.DataFrame
    """Those that the follow-up could have warned of. `owner` is the record's position, and the
    timely observations run from `first` to before `end`."""
    out_of_reach: int
    """How many events came over a horizon after their record's last observation."""
    outcome: Ints
    """What an alarm at each observation would be, as an index of `OUTCOMES`."""
    lasting: Floats
    """The calm time that each observation stands for: until the next, and at most a horizon."""

    @classmethod
    def of(cls, panel: Panel, horizon: float) -> "EventTimeline":
        """Classify each observation by what an alarm there would be, as one of `OUTCOMES`."""
        series, events = panel.series, events_of(panel)
        outcome = np.full(len(series.times), CALM, np.int8)
        reach = horizon * (1 + RELATIVE_TOLERANCE)

        def rows_from(owner: int, times: list[float]) -> Ints:
            within_record = np.searchsorted(series.times[series.rows(owner)], times)
            return np.asarray(series.offsets[owner] + within_record)

        # Nobody knows whether an event followed an alarm shortly before the follow-up ended.
        censored = events_of(panel, censored=True)
        for owner, time in zip(censored.owner, censored.time, strict=True):
            unknown_from = time - horizon * (1 - RELATIVE_TOLERANCE)
            outcome[slice(*rows_from(owner, [unknown_from, np.inf]))] = UNKNOWN
        bounds = [
            rows_from(owner, [time - reach, time, time + RECOVERY_HORIZONS * reach])
            for owner, time in zip(events.owner, events.time, strict=True)
        ]
        for kind in (RECOVERING, TIMELY):
            for event_bounds in bounds:
                outcome[event_bounds[kind] : event_bounds[kind + 1]] = kind
        first, end, _ = np.array(bounds, int).reshape(-1, 3).T
        started = events.time > series.starts[events.owner]
        in_reach = events.time <= series.ends[events.owner] + reach
        events = events.assign(first=first, end=end)[started & in_reach]
        gaps = np.diff(series.times, append=0)
        gaps[series.offsets[1:] - 1] = series.usual_interval()
        lasting = np.where(outcome == CALM, np.minimum(gaps, horizon), 0.0)
        return cls(panel, horizon, events, int((~in_reach).sum()), outcome, lasting)

    def alarms(self, above: Bools) -> Ints:
        """Return the observations that raise an alarm, of those `above` the threshold."""
        return raised(self.panel.series, above, self.horizon / WINDOWS_A_HORIZON)

    def leads(self, rows: Ints) -> Floats:
        """Return how long before each event the first timely alarm of `rows` came; NaN if none."""
        first = np.append(rows, len(self.outcome))[np.searchsorted(rows, self.events["first"])]
        leads = self.events.time - self.panel.series.times.take(first, mode="clip")
        return np.where(first < self.events.end, leads, np.nan)

    def score(self, scores: Floats, threshold: float) -> dict[str, float]:
        """Return the sensitivity, lead time and false alarm rate of `scores` at a threshold.

        Only time that was watched and lay away from events counts towards the rate.
        """
        rows, watched = self.alarms(scores > threshold), ~np.isnan(scores)
        leads, false_rows = pd.Series(self.leads(rows)).dropna(), rows[self.outcome[rows] == CALM]
        calm_time = float(self.lasting[watched].sum())
        unit, false_alarms = self.panel.time_unit, len(false_rows)
        years = calm_time / PER_YEAR.get(unit, np.nan)
        return {
            "threshold_sd": threshold,
            "events": len(self.events),
            "warned": len(leads),
            "sensitivity": ratio(len(leads), len(self.events)),
            f"median_lead_{unit}s": leads.median(),
            "false_alarms": false_alarms,
            "patient_years": years,
            "false_alarms_per_patient_year": ratio(false_alarms, years),
            "horizon": self.horizon,
            "false_alarms_per_horizon": ratio(false_alarms * self.horizon, calm_time),
            "events_out_of_reach": self.out_of_reach,
            "chance_sensitivity": self._chance(false_rows, watched),
        }

    def _chance(self, false_rows: Ints, watched: Bools) -> float:
        """Return how often a made-up event, at any calm and watched time, would be warned of."""
        series, so_far = self.panel.series, np.cumsum(np.r_[0, watched])
        last = np.full(len(watched), -1)
        last[false_rows] = false_rows
        last = np.maximum.accumulate(last)
        in_same_record = last >= series.offsets[series.owner]
        recent = in_same_record & (series.times - series.times[last] < self.horizon)
        share = ratio(self.lasting[watched & recent].sum(), self.lasting[watched].sum())
        looked = so_far[self.events.end] > so_far[self.events["first"]]
        return share * ratio(int(looked.sum()), len(looked))
