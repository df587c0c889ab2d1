"""The figures of the paper's two tests on simulated trajectories."""

import numpy as np

from cardioclust.studies.colours import BLUE, INK, ORANGE, SKY
from cardioclust.studies.followup.claims import PUBLISHED_K, runs_of
from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.followup.figures import parts
from cardioclust.studies.followup.figures.clusters import MAX_PANELS, clustering_figure
from cardioclust.studies.plotting import (
    COLUMN_WIDTH_IN,
    Plot,
    keys_of,
    legend_above,
    legend_below,
    panels,
)

COURSES = {"first": (SKY, 3.0), "second": (ORANGE, 0.8), "first, reversed": (INK, 0.4)}
"""Colours and line widths; the reversed course lies on top of the first."""


def shape_set(results: FollowupResults) -> Plot:
    """Draw the 27 simulated trajectories of the paper's first test."""
    example = results.details.examples["shape_test"]
    figure, axes = panels(height=3.2, width=1.3 * COLUMN_WIDTH_IN)
    for course, (name, (shade, width)) in enumerate(COURSES.items(), 1):
        copies = example.trajectories.take(np.flatnonzero(example.truth == course))
        parts.draw_paths(axes, copies, shade, width, size=16)
        axes.plot([], [], color=shade, label=name)
    parts.as_plane(axes, ("Axis 1", "Axis 2"))
    legend_above(figure, *keys_of(axes), parts.start_key(), title="27 simulated trajectories")
    caption = (
        "27 simulated trajectories: noisy copies of two of this cohort's trajectories, and of the "
        f"first run backwards, at three places. {parts.STARTS}"
    )
    return Plot("test-27-trajectories", figure, caption, "shape_test", "Fig. 5")


def shape_trees(results: FollowupResults) -> Plot:
    """Draw the first test's dendrogram and silhouette curve under each dissimilarity."""
    partitions = results.details.examples["shape_test"].partitions
    figure, grid = panels(2, len(PUBLISHED_K), height=4.0)
    for (tree, curve), (name, published) in zip(grid.T, PUBLISHED_K.items(), strict=True):
        found = partitions[name]
        parts.draw_tree(tree, found.tree, found.k)
        parts.draw_silhouettes(curve, found.silhouettes, found.k)
        tree.set_title(f"DTW on {name}\nk = {found.k} (published: {published})", size=7)
    figure.suptitle("27 simulated trajectories")
    legend_below(figure, *parts.cut_keys())
    caption = (
        "The 27 simulated trajectories under three dissimilarities, in the first repeat. Each "
        "dendrogram (a to c) is cut where its silhouette (d to f) is highest."
    )
    return Plot("test-27-dendrograms", figure, caption, "shape_test", "Fig. 6")


def noise_clusters(results: FollowupResults) -> Plot:
    """Draw the clusters of the 77 noisy trajectories of the paper's second test."""
    example = results.details.examples["noise_test"]
    found, paths = example.partitions["paper"], example.trajectories
    sizes = np.bincount(found.labels)[1 : MAX_PANELS + 1]
    titles = {n: f"Cluster {n}\n{size} simulated" for n, size in enumerate(sizes, 1)}
    figure = clustering_figure(found, paths, paths, found.labels, titles, ("Axis 1", "Axis 2"))
    caption = (
        "77 simulated trajectories in the first repeat: seven of this cohort's records and ten "
        "copies of each with noise at 3 dB, through the whole method. (a) The dendrogram, (b) "
        "the silhouette and (c) the clusters. The paper finds seven clusters of 11; this run "
        f"finds {found.k}. {parts.STARTS}"
    )
    return Plot("test-77-clusters", figure, caption, "noise_test", "Fig. 7")


def noise_sweeps(results: FollowupResults) -> Plot:
    """Draw the second test's success against the noise, the window and the analysis."""
    test, model = results.tables["noise_test"], results.details.model
    figure, grid = panels(1, 3, height=2.4, sharey=True, width_ratios=[3, 2, 1.5])
    sweeps = {
        "snr_db": "Simulated signal-to-noise ratio (dB)",
        "window_factor": f"Window ({model.time_unit}s)",
        "analysis": "Analysis",
    }
    for axes, (varied, name) in zip(grid, sweeps.items(), strict=True):
        means = runs_of(test, varied).groupby(varied)[["recovered", "silhouette"]].mean()
        x = means.index * model.plane.window if varied == "window_factor" else means.index
        axes.plot(x, means.recovered, "o-", color=BLUE, label="share of repeats with all 7 right")
        axes.plot(x, means.silhouette, "s-", color=ORANGE, label="mean silhouette")
        axes.set(xlabel=name, xticks=list(x), ylim=(-0.05, 1.05), xmargin=0.15)
    grid[0].set_ylabel("Share, or silhouette")
    legend_above(figure, *keys_of(grid[0]))
    caption = (
        f"The test on 77 simulated trajectories over {test.repeat.max()} repeats, changing one "
        "thing at a time: (a) the noise from 3 dB, (b) the window from the usual one, and (c) "
        "the analysis from that with smoothing (SMCA)."
    )
    return Plot("test-77-sweeps", figure, caption, "noise_test")
