"""Everything that is fitted on a reference cohort, and its saved form."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from cardioclust.arrays import Bools, Floats
from cardioclust.errors import InputError
from cardioclust.io.models import SavedModel, load_model
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import LEVELS
from cardioclust.methods.smca.correspondence import Correspondence
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.improved.alarm import HORIZONS, Monitor
from cardioclust.studies.followup.model.clusters import Clusters
from cardioclust.studies.results import METHODS

STUDY = "followup"


@dataclass(frozen=True)
class FollowupModel:
    variables: tuple[str, ...]
    time_unit: str
    plane: Plane
    fences: Floats
    """Variables by the lowest and highest plausible value."""
    clusters: dict[str, Clusters]
    monitors: dict[str, Monitor]
    """By alarm method; empty if the reference cohort could not give one."""

    def matching(self, panel: Panel) -> Panel:
        """The panel with the model's variables, or InputError."""
        absent = [name for name in self.variables if name not in panel.variables]
        if absent:
            raise InputError(f"the model needs variables that the data lack: {', '.join(absent)}")
        if panel.time_unit != self.time_unit and "step" not in (panel.time_unit, self.time_unit):
            raise InputError(
                f"the model counts time in {self.time_unit}s, but the data in {panel.time_unit}s"
            )
        return panel.with_variables(self.variables)

    def out_of_range(self, series: Ragged) -> Bools:
        """Records with most values of a variable beyond the fences, as with a wrong unit.

        The coding saturates, so the plane alone would show them among the extreme patients.
        """
        outside = (series.points < self.fences[:, 0]) | (series.points > self.fences[:, 1])
        counts = [
            np.add.reduceat(mask, series.offsets[:-1], dtype=np.int32)
            for mask in (outside, ~np.isnan(series.points))
        ]
        return np.asarray((2 * counts[0] > counts[1]).any(axis=1))


def fences_of(series: Ragged, knots: Floats) -> Floats:
    """The span of the outer knots again on either side, and at least all that was seen."""
    span = knots[:, 2] - knots[:, 0]
    lowest = np.fmin(np.fmin.reduce(series.points, axis=0), knots[:, 0] - span)
    highest = np.fmax(np.fmax.reduce(series.points, axis=0), knots[:, 2] + span)
    return np.stack([lowest, highest], axis=1)


def to_saved(model: FollowupModel) -> SavedModel:
    arrays = {"fences": model.fences}
    arrays |= _flat("plane", model.plane, skip=("analysis",)) | _flat("axes", model.plane.analysis)
    for method, clusters in model.clusters.items():
        arrays |= _flat(method, clusters, skip=("method", "members", "silhouettes"))
        arrays |= _flat(f"{method}.members", clusters.members)
        scores = np.array(list(clusters.silhouettes.items()), float).reshape(-1, 2)
        arrays[f"{method}.silhouettes"] = scores
    for method, monitor in model.monitors.items():
        arrays |= _flat(f"alarm.{method}", monitor)
    meta = {"variables": model.variables, "time_unit": model.time_unit, "alarms": [*model.monitors]}
    return SavedModel(STUDY, meta, arrays)


def read_model(path: str) -> FollowupModel:
    saved = load_model(path, STUDY)
    try:
        return _from_saved(saved)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: the model is damaged ({cause})") from None


def _flat(prefix: str, item: Any, skip: tuple[str, ...] = ()) -> dict[str, Any]:
    names = (field.name for field in fields(item) if field.name not in skip)
    return {f"{prefix}.{name}": np.asarray(getattr(item, name)) for name in names}


class _Arrays:
    """A model's arrays, each checked as it is taken: the DTW kernel trusts its indices."""

    def __init__(self, saved: SavedModel) -> None:
        self._arrays = saved.arrays

    def take(self, name: str, *shape: int, finite: bool = True) -> Any:
        """−1 in the shape stands for any length."""
        array = self._arrays[name]
        fits = array.ndim == len(shape) and all(
            wanted in (-1, actual) for wanted, actual in zip(shape, array.shape, strict=True)
        )
        if not fits or array.dtype.kind not in "if" or (finite and not np.isfinite(array).all()):
            raise ValueError(f"{name} has the wrong shape or values")
        return array if shape else float(array)


def _from_saved(saved: SavedModel) -> FollowupModel:
    arrays = _Arrays(saved)
    variables = tuple(str(name) for name in saved.meta["variables"])
    size, columns = len(variables), len(variables) * len(LEVELS)
    plane = Plane(
        arrays.take("plane.knots", size, len(LEVELS)),
        arrays.take("plane.window"),
        arrays.take("plane.signs", size),
        Correspondence(
            arrays.take("axes.masses", columns),
            arrays.take("axes.eigenvalues", columns),
            arrays.take("axes.standard", columns, columns),
        ),
    )
    if plane.window <= 0 or (np.diff(plane.knots) <= 0).any():
        raise ValueError("the coding's windows have no width")
    monitors = {
        method: Monitor(
            arrays.take(f"alarm.{method}.weights", size),
            arrays.take(f"alarm.{method}.covariances", size, size),
            arrays.take(f"alarm.{method}.spreads", len(HORIZONS)),
            arrays.take(f"alarm.{method}.area_edge", finite=False),
            arrays.take(f"alarm.{method}.interval"),
        )
        for method in saved.meta["alarms"]
    }
    clusters = {method: _clusters(arrays, method) for method in METHODS}
    fences = arrays.take("fences", size, 2)
    return FollowupModel(variables, str(saved.meta["time_unit"]), plane, fences, clusters, monitors)


def _clusters(arrays: _Arrays, method: str) -> Clusters:
    points = arrays.take(f"{method}.members.points", -1, 2)
    labels = arrays.take(f"{method}.labels", -1).astype(int)
    offsets = arrays.take(f"{method}.members.offsets", len(labels) + 1).astype(np.int64)
    if offsets[0] != 0 or offsets[-1] != len(points) or (np.diff(offsets) < 1).any():
        raise ValueError(f"the {method} trajectories do not fit their offsets")
    if labels.min() < 1:
        raise ValueError(f"the {method} clusters are not numbered from 1")
    return Clusters(
        method,
        Ragged(points, arrays.take(f"{method}.members.times", len(points)), offsets),
        labels,
        arrays.take(f"{method}.course_weight"),
        arrays.take(f"{method}.far"),
        arrays.take(f"{method}.tree", len(labels) - 1, 4),
        {int(k): float(score) for k, score in arrays.take(f"{method}.silhouettes", -1, 2)},
        arrays.take(f"{method}.stability", labels.max(), finite=False),
    )
