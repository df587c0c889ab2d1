"""The tables of alarms, and of how they fare against events, chance and the best plain rule."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.studies.followup.improved.alarm import KINDS
from cardioclust.studies.followup.scoring.baselines import SingleRules
from cardioclust.studies.followup.scoring.held_out import Fold, contributions
from cardioclust.studies.followup.scoring.timeline import OUTCOMES, EventTimeline
from cardioclust.studies.tables import Tables

SWEPT_THRESHOLDS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 3.5, 4.0)
"""The thresholds of `alarm_curve`, in SD."""
MAX_NAMED = 3
"""At most this many variables are named as the cause of an alarm."""
MIN_NAMED_SHARE = 0.5
"""A variable is named if it contributes at least this share of what the leading one does."""


def alarm_tables(
    timeline: EventTimeline,
    folds: list[Fold],
    scores: dict[str, Floats],
    threshold: float,
    rules: SingleRules | None,
) -> Tables:
    """Tabulate the alarms, the events that they warn of, and their accuracy by threshold.

    `scores` holds (`KINDS`, observations) for each method, in SD, as is `threshold`.
    """
    alarms, events, curve, panel = [], [], [], timeline.panel
    series, unit = panel.series, panel.time_unit
    for method, method_scores in scores.items():
        largest = np.fmax.reduce(method_scores)
        rows = timeline.alarms(largest > threshold)
        owner = series.owner[rows]
        kind = np.array(KINDS)[(method_scores[:, rows] > threshold).argmax(axis=0)]
        parts = contributions(series, folds, method, rows, kind == "decline")
        alarms.append(
            pd.DataFrame(
                {
                    "record": panel.records[owner],
                    "method": method,
                    "time": series.times[rows],
                    f"elapsed_{unit}s": series.times[rows] - series.starts[owner],
                    "kind": kind,
                    "score_sd": largest[rows].astype(float).round(3),
                    "outcome": np.array(OUTCOMES)[timeline.outcome[rows]],
                    "variables": [_named(part, panel.variables) for part in parts],
                }
            )
        )
        warned = timeline.events[["record", "time", "event"]].copy()
        warned.insert(1, "method", method)
        events.append(warned.assign(**{f"lead_{unit}s": timeline.leads(rows)}))
        curve += [
            {"method": method, **timeline.score(largest, step)}
            | (rules.beside(timeline.alarms(largest > step)) if rules else {})
            for step in sorted({*SWEPT_THRESHOLDS, threshold})
        ]
    swept = pd.DataFrame(curve)
    tables = {"alarms": pd.concat(alarms), "alarm_curve": swept}
    tables["alarm_scores"] = swept[swept.threshold_sd == threshold].reset_index(drop=True)
    if len(timeline.events):
        tables["warnings"] = pd.concat(events)
    for table in tables.values():
        if panel.dated and "time" in table:
            days = np.floor(table.time.to_numpy(float)).astype(int).astype("datetime64[D]")
            table.insert(3, "date", days.astype(str))
    return tables


def _named(parts: Floats, variables: tuple[str, ...]) -> str:
    order = np.argsort(-parts, kind="stable")[:MAX_NAMED]
    return "; ".join(
        variables[index] for index in order if parts[index] >= MIN_NAMED_SHARE * parts.max() > 0
    )
