"""Everything that is fitted on a reference cohort, and its saved form."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.errors import InputError
from cardioclust.io.models import SavedModel, opened_model
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import LEVELS
from cardioclust.methods.smca.correspondence import Correspondence
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.improved.alarm import Monitor, TimeScale
from cardioclust.studies.followup.improved.decline import Decline
from cardioclust.studies.followup.improved.past import STRETCHES, WINDOWS_A_HORIZON
from cardioclust.studies.followup.model.clusters import Clusters
from cardioclust.studies.spec import METHODS

STUDY = "followup"


@dataclass(frozen=True)
class FollowupModel:
    """The plane, clusters and alarms that were fitted to a reference cohort."""

    variables: tuple[str, ...]
    time_unit: str
    plane: Plane
    fences: Floats
    """Variables by the lowest and highest plausible value."""
    clusters: dict[str, Clusters]
    monitors: dict[str, Monitor]
    """By alarm method; empty if the reference cohort could not give one."""

    @property
    def time_scale(self) -> TimeScale | None:
        """The time scale that the alarm was fitted for; None without an alarm."""
        if monitor := self.monitors.get("improved"):
            return TimeScale(round(WINDOWS_A_HORIZON * monitor.window, 9), bool(monitor.decline))
        return None

    def matching(self, panel: Panel) -> Panel:
        """Select the model's variables; raise InputError if one is absent or time units differ."""
        absent = [name for name in self.variables if name not in panel.variables]
        if absent:
            raise InputError(f"the model needs variables that the data lack: {', '.join(absent)}")
        if panel.time_unit != self.time_unit and "step" not in (panel.time_unit, self.time_unit):
            raise InputError(
                f"the model counts time in {self.time_unit}s, but the data in {panel.time_unit}s"
            )
        return panel.with_variables(self.variables)

    def out_of_range(self, series: Ragged) -> Bools:
        """Flag records with most values of a variable beyond the fences, as with a wrong unit.

        The coding saturates, so the plane alone would show them among the extreme patients.
        """
        outside = (series.points < self.fences[:, 0]) | (series.points > self.fences[:, 1])
        counts = [
            np.add.reduceat(mask, series.offsets[:-1], dtype=np.int32)
            for mask in (outside, ~np.isnan(series.points))
        ]
        return np.asarray((2 * counts[0] > counts[1]).any(axis=1))


def fences_of(series: Ragged, knots: Floats) -> Floats:
    """Return each variable's lowest and highest plausible value: (variables, 2).

    They lie the span of the outer knots beyond those knots, and include every value in `series`.
    """
    span = knots[:, 2] - knots[:, 0]
    lowest = np.fmin(np.fmin.reduce(series.points, axis=0), knots[:, 0] - span)
    highest = np.fmax(np.fmax.reduce(series.points, axis=0), knots[:, 2] + span)
    return np.stack([lowest, highest], axis=1)


def to_saved(model: FollowupModel) -> SavedModel:
    """Return the model as the metadata and arrays that `read_model` reads back."""
    arrays = {"fences": model.fences}
    arrays |= _flat("plane", model.plane, skip=("analysis",)) | _flat("axes", model.plane.analysis)
    for method, clusters in model.clusters.items():
        arrays |= _flat(method, clusters, skip=("method", "members", "silhouettes", "p_no_groups"))
        arrays |= _flat(f"{method}.members", clusters.members)
        scores = np.array(list(clusters.silhouettes.items()), float).reshape(-1, 2)
        arrays[f"{method}.silhouettes"] = scores
    for method, monitor in model.monitors.items():
        arrays |= _flat(f"alarm.{method}", monitor, skip=("decline",))
        arrays |= _flat(f"decline.{method}", monitor.decline) if monitor.decline else {}
    meta = {"variables": model.variables, "time_unit": model.time_unit, "alarms": [*model.monitors]}
    return SavedModel(STUDY, meta, arrays)


def read_model(path: str) -> FollowupModel:
    """Read and validate the `model.npz` of an earlier run."""
    with opened_model(path, STUDY) as saved:
        return _from_saved(saved)


def _flat(prefix: str, item: Any, skip: tuple[str, ...] = ()) -> dict[str, Any]:
    names = (field.name for field in fields(item) if field.name not in skip)
    return {f"{prefix}.{name}": np.asarray(getattr(item, name)) for name in names}


def _from_saved(saved: SavedModel) -> FollowupModel:
    variables = tuple(str(name) for name in saved.meta["variables"])
    size, columns = len(variables), len(variables) * len(LEVELS)
    plane = Plane(
        saved.array("plane.knots", size, len(LEVELS)),
        saved.array("plane.window"),
        saved.array("plane.signs", size),
        Correspondence(
            saved.array("axes.masses", columns),
            saved.array("axes.eigenvalues", columns),
            saved.array("axes.standard", columns, columns),
        ),
    )
    if plane.window <= 0 or (np.diff(plane.knots) <= 0).any():
        raise ValueError("the coding's windows have no width")
    monitors = {method: _monitor(saved, method, plane) for method in saved.meta["alarms"]}
    clusters = {method: _clusters(saved, method) for method in METHODS}
    fences = saved.array("fences", size, 2)
    return FollowupModel(variables, str(saved.meta["time_unit"]), plane, fences, clusters, monitors)


def _monitor(saved: SavedModel, method: str, plane: Plane) -> Monitor:
    """Read one method's alarm.

    In format 1 the alarm's window is the plane's, and there is no slow decline.
    """
    size, alarm, decline = len(plane.signs), f"alarm.{method}", f"decline.{method}"
    monitor = Monitor(
        saved.array(f"{alarm}.weights", size),
        saved.array(f"{alarm}.covariances", size, size),
        saved.array(f"{alarm}.spreads", len(STRETCHES)),
        saved.array(f"{alarm}.area_edge", finite=False),
        saved.array(f"{alarm}.interval"),
        saved.array(f"{alarm}.window") if f"{alarm}.window" in saved.arrays else plane.window,
        Decline(saved.array(f"{decline}.weights", 2, size), saved.array(f"{decline}.scale"))
        if f"{decline}.scale" in saved.arrays
        else None,
    )
    if min(monitor.window, monitor.interval) <= 0:
        raise ValueError("the alarm's windows have no width")
    return monitor


def _clusters(saved: SavedModel, method: str) -> Clusters:
    points = saved.array(f"{method}.members.points", -1, 2)
    labels = saved.array(f"{method}.labels", -1).astype(int)
    offsets = saved.array(f"{method}.members.offsets", len(labels) + 1).astype(np.int64)
    if offsets[0] != 0 or offsets[-1] != len(points) or (np.diff(offsets) < 1).any():
        raise ValueError(f"the {method} trajectories do not fit their offsets")
    if labels.min() < 1:
        raise ValueError(f"the {method} clusters are not numbered from 1")
    return Clusters(
        method,
        Ragged(points, saved.array(f"{method}.members.times", len(points)), offsets),
        labels,
        saved.array(f"{method}.course_weight"),
        saved.array(f"{method}.far"),
        saved.array(f"{method}.tree", len(labels) - 1, 4),
        {int(k): float(score) for k, score in saved.array(f"{method}.silhouettes", -1, 2)},
        saved.array(f"{method}.stability", labels.max(), finite=False),
    )
