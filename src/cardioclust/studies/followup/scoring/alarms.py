"""Alarms set against recorded events: sensitivity, lead time and false alarms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats, Ints
from cardioclust.evaluation.metrics import ratio
from cardioclust.studies.followup.features.panel import Panel, events_of
from cardioclust.studies.followup.improved.alarm import raised
from cardioclust.studies.results import Tables

WARNING_WINDOWS, RECOVERY_WINDOWS = 6, 4
"""An alarm up to six weeks before an event warns of it; one up to four weeks after is ignored."""
PER_YEAR = {"second": 31_557_600, "minute": 525_960, "hour": 8766, "day": 365.25}
PER_YEAR |= {"week": 365.25 / 7, "month": 12, "year": 1}
SWEPT_THRESHOLDS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 3.5, 4.0)


@dataclass(frozen=True)
class EventTimeline:
    """A panel's observations in relation to its events."""

    panel: Panel
    window: float
    years_per_observation: float
    events: pd.DataFrame
    """Those that the follow-up could have warned of, with `owner`, the record's position."""
    before_event: Bools
    after_event: Bools

    @classmethod
    def of(cls, panel: Panel, window: float) -> "EventTimeline":
        series, events = panel.series, events_of(panel)
        events = events[events.time > series.starts[events.owner]]
        events = events[events.time <= series.ends[events.owner] + WARNING_WINDOWS * window]
        before, after = np.zeros((2, len(series.times)), bool)
        for owner, time in zip(events.owner, events.time, strict=True):
            lead = (time - series.times[series.rows(owner)]) / window
            before[series.rows(owner)] |= (lead > 0) & (lead <= WARNING_WINDOWS)
            after[series.rows(owner)] |= (lead <= 0) & (lead >= -RECOVERY_WINDOWS)
        # Where time has no unit, a window is taken for a week.
        per_year = PER_YEAR.get(panel.time_unit, window * PER_YEAR["week"])
        return cls(panel, window, series.usual_interval() / per_year, events, before, after)

    def outcomes(self, rows: Ints) -> list[str]:
        cases = [self.before_event[rows], self.after_event[rows]]
        return list(np.select(cases, ["before an event", "after an event"], "no event"))

    def leads(self, rows: Ints) -> Floats:
        """How long before each event its first warning came; NaN if none did."""
        series = self.panel.series
        alarms = pd.DataFrame({"owner": series.owner[rows], "alarm": series.times[rows]})
        pairs = self.events.reset_index(names="number").merge(alarms, on="owner")
        lead = pairs.time - pairs.alarm
        timely = lead.where((lead > 0) & (lead <= WARNING_WINDOWS * self.window))
        return np.asarray(timely.groupby(pairs.number).max().reindex(self.events.index), float)

    def score(self, scores: Floats, threshold: float) -> dict[str, float]:
        """Only time that was watched and lay away from events counts towards the patient-years."""
        rows = raised(self.panel.series, scores > threshold, self.window)
        leads = self.leads(rows)
        warned = leads[~np.isnan(leads)]
        calm = ~(self.before_event | self.after_event)
        years = float((calm & ~np.isnan(scores)).sum() * self.years_per_observation)
        return {
            "threshold_sd": threshold,
            "events": len(leads),
            "warned": len(warned),
            "sensitivity": ratio(len(warned), len(leads)),
            f"median_lead_{self.panel.time_unit}s": float(np.median(warned))
            if len(warned)
            else np.nan,
            "false_alarms": int(calm[rows].sum()),
            "patient_years": years,
            "false_alarms_per_patient_year": ratio(float(calm[rows].sum()), years),
        }


def alarm_tables(timeline: EventTimeline, scores: dict[str, Floats], threshold: float) -> Tables:
    """`scores` holds the turn and the drift score of each observation, by method."""
    alarms, events, summary, curve = [], [], [], []
    for method, (turn, drift) in scores.items():
        larger = np.fmax(turn, drift)
        rows = raised(timeline.panel.series, larger > threshold, timeline.window)
        series = timeline.panel.series
        owner, unit = series.owner[rows], timeline.panel.time_unit
        alarms.append(
            pd.DataFrame(
                {
                    "record": timeline.panel.records[owner],
                    "method": method,
                    "time": series.times[rows],
                    f"elapsed_{unit}s": series.times[rows] - series.starts[owner],
                    "kind": np.where(turn[rows] > threshold, "turn", "drift"),
                    "score_sd": larger[rows].astype(float).round(3),
                    "outcome": timeline.outcomes(rows),
                }
            )
        )
        own = timeline.events[["record", "time", "event"]].copy()
        own.insert(1, "method", method)
        events.append(own.assign(**{f"lead_{unit}s": timeline.leads(rows)}))
        summary.append({"method": method, **timeline.score(larger, threshold)})
        steps = sorted({*SWEPT_THRESHOLDS, threshold})
        curve += [{"method": method, **timeline.score(larger, step)} for step in steps]
    tables = {"alarms": pd.concat(alarms), "alarm_scores": pd.DataFrame(summary)}
    tables["alarm_curve"] = pd.DataFrame(curve)
    if len(timeline.events):
        tables["warnings"] = pd.concat(events)
    for table in tables.values():
        if timeline.panel.dated and "time" in table:
            days = np.floor(table.time.to_numpy(float)).astype(int).astype("datetime64[D]")
            table.insert(3, "date", days.astype(str))
    return tables
