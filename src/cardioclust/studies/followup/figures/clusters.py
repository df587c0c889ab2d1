"""The dendrogram, the silhouette curve and a panel for each cluster."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from cardioclust.core.arrays import Ints
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.colours import LIGHT_GREY, line_colour
from cardioclust.studies.followup.details import DRAWN_PER_CLUSTER, FollowupResults
from cardioclust.studies.followup.figures import parts
from cardioclust.studies.plotting import Plot, blank_figure, legend_above, line_key, omit_letters

MAX_PANELS = 20
TOP_IN = 1.8
DESCRIPTIONS = {
    "paper": "the paper's method (DTW of the derivatives plus the distance of the means)",
    "improved": "the improved method (a dissimilarity that does not grow with length)",
}


def cluster_panels(results: FollowupResults, method: str) -> Plot:
    """Draw a method's dendrogram, silhouette curve and clusters of trajectories."""
    fitted, drawn = results.details.model.clusters[method], results.details.drawn[method]
    summary = results.tables["cluster_summary"]
    summary = summary[summary.method == method].nlargest(MAX_PANELS, "records").sort_index()
    titles = {
        row.cluster: (f"Cluster {row.cluster}" if row.cluster else "No cluster")
        + f"\nn = {row.records}"
        + ("" if np.isnan(row.stability) else f", stability {row.stability:.2f}")
        for row in summary.itertuples()
    }
    names = parts.axis_names(results)
    figure = clustering_figure(
        fitted, fitted.members, drawn.trajectories, drawn.labels, titles, names
    )
    caption = (
        f"Clusters by {DESCRIPTIONS[method]}: (a) the dendrogram with its cut, (b) the silhouette "
        f"that chooses the cut, and (c) each cluster over all records in grey. {parts.STARTS}"
    )
    if method == "improved" and fitted.k == 1:
        caption += " There is one cluster, since no cut is better than those of a single cloud."
    if summary.records.max() > DRAWN_PER_CLUSTER:
        caption += f" At most {DRAWN_PER_CLUSTER} records of a cluster are drawn."
    if results.details.settings.model:
        caption += " The dendrogram, the silhouette and the grey records are the saved model's."
    paper_figure = "Fig. 8" if method == "paper" else ""
    return Plot(f"clusters-{method}", figure, caption, "cluster_summary", paper_figure)


def clustering_figure(
    found: Any,
    background: Ragged,
    paths: Ragged,
    labels: Ints,
    titles: dict[int, str],
    names: Sequence[str],
) -> Figure:
    """Draw the `tree`, `silhouettes` and `k` of `found` over a panel for each title's cluster."""
    columns = min(len(titles), 3 if len(titles) in (5, 6, 9) else 4)
    height = math.ceil(len(titles) / columns) * (min(5.6 / columns, 2.6) + 0.15) + 0.3
    figure = blank_figure(TOP_IN + height)
    grid = figure.add_gridspec(2, height_ratios=[TOP_IN, height])
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    tree, curve = top.subplots(1, 2, width_ratios=[2, 1])
    parts.draw_tree(tree, found.tree, found.k)
    parts.draw_silhouettes(curve, found.silhouettes, found.k)
    planes = parts.small_planes(bottom, len(titles), columns, names)
    omit_letters(planes[1:])
    cut = parts.cut_keys() if found.k > 1 else []
    legend_above(figure, *cut, line_key("all records", LIGHT_GREY), parts.start_key())
    for axes, (cluster, title) in zip(planes, titles.items(), strict=True):
        axes.update_datalim(np.r_[paths.points, background.points])
        parts.draw_background(axes, background)
        members = paths.take(np.flatnonzero(labels == cluster))
        parts.draw_paths(axes, members, line_colour(cluster), 0.7, size=6)
        axes.set_title(title, size=7)
    return figure
