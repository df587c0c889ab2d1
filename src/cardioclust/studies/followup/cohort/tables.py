"""The tables of the plane, the trajectories and the clusters."""

import numpy as np
import pandas as pd

from cardioclust.methods.silhouette import silhouette_rows
from cardioclust.methods.smca.coding import LEVELS
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.features.panel import Panel, events_of
from cardioclust.studies.followup.model.fitting import Projection
from cardioclust.studies.followup.model.saved import FollowupModel
from cardioclust.studies.tables import Tables


def cluster_tables(
    name: str, panel: Panel, model: FollowupModel, placed: dict[str, Projection]
) -> Tables:
    """Build the tables `trajectories`, `clusters`, `silhouette` and `cluster_summary`."""
    trajectories, clusters, silhouettes, summaries = [], [], [], []
    for method, placement in placed.items():
        fitted = model.clusters[method]
        trajectories.append(_trajectories(panel, method, placement, model.plane.window))
        keys = pd.DataFrame({"record": panel.records, "method": method})
        clusters.append(keys.join(placement.assignment))
        silhouettes.append(silhouette_rows(method, fitted.silhouettes, fitted.k))
        stability = pd.Series(fitted.stability, index=np.arange(1, fitted.k + 1))
        summary = _summary(panel, method, placement, stability)
        summaries.append(summary.assign(p_no_groups=fitted.p_no_groups))
    return {
        "trajectories": pd.concat(trajectories, ignore_index=True),
        "clusters": pd.concat(clusters, ignore_index=True),
        "silhouette": pd.concat(silhouettes, ignore_index=True).assign(record=name),
        "cluster_summary": pd.concat(summaries, ignore_index=True),
    }


def _trajectories(panel: Panel, method: str, placed: Projection, window: float) -> pd.DataFrame:
    paths = placed.trajectories
    return pd.DataFrame(
        {
            "record": panel.records.astype(object)[paths.owner],
            "method": method,
            "step": paths.times.astype(int),
            "axis1": paths.points[:, 0],
            "axis2": paths.points[:, 1],
            "time": panel.series.starts[paths.owner] + window * paths.times,
            "cos2": placed.squared_cosines,
        }
    )


def _summary(panel: Panel, method: str, placed: Projection, stability: pd.Series) -> pd.DataFrame:
    paths = placed.trajectories
    columns = ["axis1", "axis2", "change_axis1", "change_axis2"]
    records = pd.DataFrame(np.hstack([paths.means(), paths.displacements()]), columns=columns)
    by_cluster = records.groupby(placed.assignment.cluster)
    summary = by_cluster.mean().round(3)
    summary.insert(0, "records", by_cluster.size())
    summary["stability"] = stability.round(3)
    if panel.events is not None:
        with_event = pd.Series(records.index.isin(events_of(panel).owner))
        summary["records_with_event"] = with_event.groupby(placed.assignment.cluster).sum()
    summary = summary.reset_index()
    summary.insert(0, "method", method)
    return summary


def modalities_table(model: FollowupModel) -> pd.DataFrame:
    """Tabulate the knot, mass, coordinates and contributions of each level of each variable."""
    analysis = model.plane.analysis
    table = {
        "variable": np.repeat(model.variables, len(LEVELS)),
        "level": LEVELS * len(model.variables),
        "knot": model.plane.knots.ravel(),
        "mass": analysis.masses,
    }
    for prefix, values in (
        ("axis", analysis.columns),
        ("contribution", analysis.contributions),
        ("cos2_axis", analysis.squared_cosines),
    ):
        table |= {f"{prefix}{axis + 1}": values[:, axis] for axis in range(2)}
    return pd.DataFrame(table)


def eigenvalues_table(plane: Plane) -> pd.DataFrame:
    """Tabulate each axis's eigenvalue and share of the variance."""
    analysis = plane.analysis
    axes = np.arange(max(2, int(np.count_nonzero(analysis.eigenvalues))))
    return pd.DataFrame(
        {"axis": axes + 1, "eigenvalue": analysis.eigenvalues[axes], "share": analysis.shares[axes]}
    )
