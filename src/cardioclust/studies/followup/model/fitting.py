"""Fit a model to a reference cohort, and place a cohort on a model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.errors import InputError
from cardioclust.core.seeds import seed_for
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.correspondence import NEGLIGIBLE_INERTIA
from cardioclust.methods.smca.estimator import SMCA
from cardioclust.methods.smca.plane import Plane, usual_window
from cardioclust.studies.followup.features.outcomes import time_scale_of
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.features.variables import require_variables, worse_signs
from cardioclust.studies.followup.improved.alarm import fit_monitors, leading_variable
from cardioclust.studies.followup.model.clusters import fit_clusters
from cardioclust.studies.followup.model.saved import FollowupModel, fences_of
from cardioclust.studies.followup.scoring.held_out import FITTED_RECORDS, FOLDS, sample_of
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.spec import METHODS

FITTED_ROWS = 1_000_000
"""More observations than this would not move the plane, and would cost memory."""
PLACED_AT_ONCE = 2000
"""The number of records that are projected in one batch."""


@dataclass(frozen=True)
class Projection:
    """A cohort on the plane, by one method."""

    trajectories: Ragged
    squared_cosines: Floats
    assignment: pd.DataFrame
    """One row a record: `cluster`, `basis` and `dissimilarity`."""


def usable_variables(panel: Panel, settings: FollowupSettings) -> tuple[list[str], list[str]]:
    """Return the variables to analyse, and those left out as empty or constant."""
    for key in ("exclude_variables", "unfavourable_low", "unfavourable_high"):
        require_variables(getattr(settings, key), panel.variables, key)
    points = panel.series.points
    varies = np.fmax.reduce(points, axis=0) > np.fmin.reduce(points, axis=0)
    wanted = dict(zip(panel.variables, varies, strict=True))
    wanted = {name: ok for name, ok in wanted.items() if name not in settings.exclude_variables}
    if not any(wanted.values()):
        raise InputError("no variable that varies is left to analyse")
    return [name for name in wanted if wanted[name]], [name for name in wanted if not wanted[name]]


def fit_model(
    panel: Panel, settings: FollowupSettings, seed: int, alarms: bool = True
) -> tuple[FollowupModel, Ints]:
    """Fit the plane, clusters and alarms; return the model and the clustered records' indices."""
    series, everyone = panel.series, np.arange(len(panel.records))

    def sample(limit: int, purpose: str) -> Ints:
        return sample_of(everyone, limit, seed_for(seed, purpose))

    max_records = max(len(series) * FITTED_ROWS // len(series.times), FITTED_RECORDS)
    reference = series if max_records >= len(series) else series.take(sample(max_records, "plane"))
    window = settings.window or usual_window(series, panel.natural_window)
    plane = SMCA(window, signs=worse_signs(panel.variables, settings)).fit(reference).plane_
    members = sample(settings.max_clustered_records, "clusters")
    if (settings.clusters or 0) > len(members):
        raise InputError(f"clusters: {settings.clusters} clusters of only {len(members)} records")
    clusters = {
        method: fit_clusters(series.take(members), plane, method, settings, seed)
        for method in METHODS
    }
    monitors = {}
    # Heart rate variability swings every night, so an alarm on its hours would mean nothing.
    if alarms and not panel.from_beats and len(series) >= FOLDS:
        watched = series.take(sample(FITTED_RECORDS, "alarm"))
        time_scale = time_scale_of(panel, window, settings.horizon)
        monitors = fit_monitors(watched, plane, time_scale, leading_variable(plane))
    fences = fences_of(series, plane.knots)
    model = FollowupModel(panel.variables, panel.time_unit, plane, fences, clusters, monitors)
    return model, members


def place(series: Ragged, model: FollowupModel, members: Ints | None) -> dict[str, Projection]:
    """Project the records on the model's plane and assign them to clusters, by each method.

    `members` are the records that the model has clustered; None if all are new to it.
    """
    parts: dict[str, list[tuple[Ragged, Floats]]] = {method: [] for method in METHODS}
    for start in range(0, len(series), PLACED_AT_ONCE):
        batch = np.arange(start, min(start + PLACED_AT_ONCE, len(series)))
        coded = model.plane.code(series.take(batch))
        for method in METHODS:
            table = model.plane.table(coded, method)
            paths = coded.windows.with_points(model.plane.analysis.project(table))
            parts[method].append((paths, squared_cosines(model.plane, table, paths)))
    placed = {}
    for method, pairs in parts.items():
        trajectories = Ragged.joined([paths for paths, _ in pairs])
        if members is None:
            assignment = _assign_new(trajectories, series, model, method)
        else:
            assignment = _assign_rest(trajectories, members, model, method)
        placed[method] = Projection(trajectories, np.concatenate([c for _, c in pairs]), assignment)
    return placed


def _assign_new(
    trajectories: Ragged, series: Ragged, model: FollowupModel, method: str
) -> pd.DataFrame:
    """Give each record its nearest member's cluster, or 0 if it is out of range or far from all."""
    clusters = model.clusters[method]
    labels, dissimilarity = clusters.closest(trajectories)
    rejected = [model.out_of_range(series), dissimilarity > clusters.far + 1e-9]
    basis = np.select(rejected, ["out of range", "far from all"], "closest")
    labels = np.where(basis == "closest", labels, 0)
    return pd.DataFrame({"cluster": labels, "basis": basis, "dissimilarity": dissimilarity})


def _assign_rest(
    trajectories: Ragged, members: Ints, model: FollowupModel, method: str
) -> pd.DataFrame:
    """Keep the clusters of `members`, and give each other record that of its nearest member."""
    clusters = model.clusters[method]
    labels, dissimilarity = np.zeros(len(trajectories), int), np.zeros(len(trajectories))
    labels[members] = clusters.labels
    basis = np.where(labels > 0, "clustered", "closest")
    rest = np.flatnonzero(labels == 0)
    if len(rest):
        labels[rest], dissimilarity[rest] = clusters.closest(trajectories.take(rest))
    return pd.DataFrame({"cluster": labels, "basis": basis, "dissimilarity": dissimilarity})


def squared_cosines(plane: Plane, table: Floats, trajectories: Ragged) -> Floats:
    """Return the share of each window's squared distance from the centre that the plane shows."""
    whole = plane.analysis.row_squared_distances(table)
    return np.asarray((trajectories.points**2).sum(axis=1) / np.maximum(whole, NEGLIGIBLE_INERTIA))
