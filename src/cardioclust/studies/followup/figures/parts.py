"""What the followup figures share: paths on the plane, dendrograms and silhouette curves."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import dendrogram

from cardioclust.core.arrays import Floats, evenly_spaced
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.colours import GREY, INK, LIGHT_GREY, RED
from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.plotting import line_key, marker_key

MAX_LEAVES = 80
MAX_BACKGROUND_PATHS = 150
STARTS = "A circle marks each start."


def draw_paths(
    axes: Axes, paths: Ragged, colours: str | Sequence[str], width: float = 0.8, size: float = 9
) -> None:
    """Draw trajectories, with a circle of area `size` at the start of each."""
    lines = [paths[index] for index in range(len(paths))]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=width))
    if size:
        x, y = paths.points[paths.offsets[:-1]].T
        axes.scatter(x, y, s=size, facecolors="white", edgecolors=colours, lw=0.6, zorder=3)
    axes.autoscale_view()


def draw_background(axes: Axes, paths: Ragged) -> None:
    """Draw the reference cohort in grey, thinned if it is large."""
    shown = evenly_spaced(len(paths), MAX_BACKGROUND_PATHS)
    draw_paths(axes, paths.take(shown), LIGHT_GREY, 0.5, size=0)


def axis_names(results: FollowupResults) -> list[str]:
    """The labels of the plane's two axes, with their shares of the variance."""
    shares = results.tables["eigenvalues"].share
    return [f"Axis {axis + 1} ({shares[axis]:.0%} of variance)" for axis in range(2)]


def as_plane(axes: Axes, names: Sequence[str] = ("", "")) -> None:
    """Give the axes equal scales, so that distances compare, and lines through the centre."""
    axes.axhline(0, color=GREY, lw=0.4, zorder=0)
    axes.axvline(0, color=GREY, lw=0.4, zorder=0)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.locator_params(nbins=4)


def small_planes(figure: Any, count: int, columns: int, names: Sequence[str]) -> list[Axes]:
    """Add a grid of planes. The caller gives them the same limits by drawing one background."""
    rows = math.ceil(count / columns)
    grid = figure.add_gridspec(rows, columns)
    planes = [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]
    for index, axes in enumerate(planes):
        as_plane(axes)
        axes.tick_params(labelleft=index % columns == 0, labelbottom=index + columns >= count)
    figure.supxlabel(names[0])
    figure.supylabel(names[1])
    return planes


def draw_tree(axes: Axes, tree: Floats, k: int) -> None:
    """Draw a dendrogram with its cut into `k` clusters; of a large tree, the last merges only."""
    axes.set(xticks=[], ylabel="Dissimilarity")
    axes.locator_params(axis="y", nbins=4)
    if not len(tree):
        return
    layout = dendrogram(tree, MAX_LEAVES, "lastp", no_plot=True, no_labels=True)
    links = np.stack([layout["icoord"], layout["dcoord"]], axis=2)
    axes.add_collection(LineCollection(list(links), colors=INK, linewidths=0.6))
    if 1 < k <= len(tree):
        axes.axhline((tree[-k, 2] + tree[1 - k, 2]) / 2, color=RED, ls="--", lw=0.8)
    axes.autoscale_view()
    axes.set_ylim(bottom=0)


def draw_silhouettes(axes: Axes, scores: dict[int, float], k: int) -> None:
    """Draw the mean silhouette against the number of clusters, and mark `k`."""
    axes.plot(list(scores), list(scores.values()), ".-", color=INK)
    if k in scores:
        axes.plot(k, scores[k], "o", color=RED)
    axes.set(xlabel="Number of clusters", ylabel="Mean silhouette")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.locator_params(axis="y", nbins=4)


def start_key() -> Line2D:
    """The legend entry for the start of a trajectory."""
    return marker_key("start", INK, mfc="white", mew=0.6)


def cut_keys() -> list[Line2D]:
    """The legend entries for a dendrogram's cut and the chosen number of clusters."""
    return [line_key("cut", RED, "--", lw=0.8), marker_key("chosen number of clusters", RED)]
