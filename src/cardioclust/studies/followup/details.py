"""What the figures need besides the tables, cut down so that it stays small for any cohort."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints, evenly_spaced
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.followup.features.panel import Panel, events_of
from cardioclust.studies.followup.improved.alarm import leading_variable
from cardioclust.studies.followup.model.fitting import Projection
from cardioclust.studies.followup.model.saved import FollowupModel
from cardioclust.studies.followup.scoring.replication import Example
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.results import Results

DRAWN_PER_CLUSTER = 60
INSPECTED_ROWS = 10_000
"""The observations that are inspected to choose the variable that the figures show."""
MAX_HISTORIES = 200
"""In a cohort of at most this many records, each can have its own figure."""
EXAMPLE_HISTORIES = 6
"""The number of records that can have their own figure in a larger cohort."""


@dataclass(frozen=True)
class DrawnPaths:
    """The trajectories that the figures draw: at most `DRAWN_PER_CLUSTER` of each cluster."""

    trajectories: Ragged
    labels: Ints


@dataclass(frozen=True)
class History:
    """One record in full. Times count from its start."""

    times: Floats
    values: Floats
    """Of the variable that the figures show."""
    scores: Floats | None
    trajectory: Floats
    window_times: Floats
    events: Floats
    alarms: Floats
    clusters: dict[str, int]

    def on_plane(self, times: Floats) -> Floats:
        """Interpolate the trajectory at those times: (times, 2)."""
        return np.stack([np.interp(times, self.window_times, xs) for xs in self.trajectory.T], 1)


@dataclass(frozen=True)
class CohortDetails:
    """The model and the excerpts of the cohort that the figures draw."""

    model: FollowupModel
    settings: FollowupSettings
    drawn: dict[str, DrawnPaths]
    """By method."""
    histories: dict[str, History]
    shown_variable: int
    """The variable whose values the histories hold."""
    examples: dict[str, Example] = field(default_factory=dict)
    """One run of `shape_test` and one of `noise_test`, if they were run."""

    @property
    def baseline_variable(self) -> str:
        """The variable of the single-variable alarm that the alarm is compared with."""
        return self.model.variables[leading_variable(self.model.plane)]


FollowupResults = Results[CohortDetails]


def cohort_details(
    panel: Panel,
    model: FollowupModel,
    settings: FollowupSettings,
    placed: dict[str, Projection],
    scores: Floats | None,
    alarms: pd.DataFrame | None,
) -> CohortDetails:
    """Collect what the figures need. `scores` and `alarms` are the improved method's.

    Histories are ordered by events, then alarms, then the extent of the trajectory.
    """
    series, paths, events = panel.series, placed["paper"].trajectories, events_of(panel)
    alarms = pd.DataFrame({"record": [], "time": []}) if alarms is None else alarms
    priority = 2 * np.isin(np.arange(len(series)), events.owner)
    priority += pd.Index(panel.records).isin(alarms.record)
    squares = ((paths.points - paths.means()[paths.owner]) ** 2).sum(axis=1)
    extent = np.add.reduceat(squares, paths.offsets[:-1])
    variable, histories = _shown_variable(series, model), {}
    count = MAX_HISTORIES if len(series) <= MAX_HISTORIES else EXAMPLE_HISTORIES
    for index in np.lexsort((-extent, -priority))[:count]:
        name, rows, start = str(panel.records[index]), series.rows(index), series.starts[index]
        histories[name] = History(
            times=series.times[rows] - start,
            values=series.points[rows, variable],
            scores=None if scores is None else np.fmax.reduce(scores[:, rows]),
            trajectory=paths[index],
            window_times=paths.times[paths.rows(index)] * model.plane.window,
            events=events.time[events.owner == index].to_numpy() - start,
            alarms=alarms.time[alarms.record == name].to_numpy() - start,
            clusters={method: int(placed[method].assignment.cluster[index]) for method in placed},
        )
    drawn = {method: _drawn(placement) for method, placement in placed.items()}
    return CohortDetails(model, settings, drawn, histories, variable)


def _shown_variable(series: Ragged, model: FollowupModel) -> int:
    """Return the variable that contributes most to axis 1, preferring those that often change."""
    steps = np.abs(np.diff(series.points[:INSPECTED_ROWS], axis=0))
    moves = 2 * (steps > 0).sum(axis=0) > np.isfinite(steps).sum(axis=0)
    return int(np.argmax(model.plane.axis1_shares() + moves))


def _drawn(placed: Projection) -> DrawnPaths:
    labels = placed.assignment.cluster.to_numpy()
    members = (np.flatnonzero(labels == cluster) for cluster in np.unique(labels))
    chosen = [rows[evenly_spaced(len(rows), DRAWN_PER_CLUSTER)] for rows in members]
    indices = np.sort(np.concatenate(chosen))
    return DrawnPaths(placed.trajectories.take(indices), labels[indices])
