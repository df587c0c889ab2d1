"""HTree's tree, and the graph of which state follows which."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch

from cardioclust.core.arrays import every_nth
from cardioclust.studies.colours import GREY, INK, colour
from cardioclust.studies.plotting import Plot, panels
from cardioclust.studies.states.details import StatesResults
from cardioclust.studies.states.figures.timeline import MAX_POINTS, state_legend

MAX_STATES = 10
PROFILE_COLUMNS = {
    "duration_s": "Time\n(s)",
    "heart_rate_bpm": "Heart rate\n(1/min)",
    "hr_drop_bpm": "Below peak\n(1/min)",
    "sdnn_ms": "SDNN\n(ms)",
    "resp_rate_per_min": "Breathing\n(1/min)",
    "qte_ms": "QT\n(ms)",
}


def tree(results: StatesResults, record: str) -> Plot:
    """Draw the top of HTree's tree, and the record's windows coloured by state."""
    figure, (left, right) = panels(1, 2, height=3.2, width_ratios=[1.3, 1])
    _draw_tree(left, results.rows("tree", record))
    features, states = results.rows("features", record), results.rows("states", record)
    few = every_nth(len(features), MAX_POINTS)
    shades = [colour(state) for state in states.state[states.method == "paper"].iloc[few]]
    has_qt = features.qte_ms.notna().any()
    other = features.qte_ms if has_qt else features.resp_depth_percent
    right.scatter(features.sdnn_ms.iloc[few], other.iloc[few], s=5, c=shades, lw=0, rasterized=True)
    right.set(xlabel="SDNN (ms)", ylabel="QT (ms)" if has_qt else "Depth of breathing (%)")
    state_legend(figure, states[states.method == "paper"])
    caption = (
        f"(a) The top of HTree's tree for record {record}: a node can join more than two "
        "clusters, and each remaining trunk is a state. A dot's area grows with its windows. (b) "
        "The windows in two of the features, coloured by state."
    )
    return Plot("tree", figure, caption, "tree", "Fig. 1")


def _draw_tree(ax: Axes, nodes: pd.DataFrame) -> None:
    iterations, levels = zip(*nodes.groupby("iteration"), strict=True)
    parents = [level.parent.to_numpy() - 1 for level in levels]
    ancestors = [np.arange(len(parents[0]))]
    for parent in parents:
        ancestors.append(parent[ancestors[-1]])
    x = np.argsort(np.lexsort(ancestors)).astype(float)
    born = np.full(len(x), iterations[0])
    for depth, (level, parent) in enumerate(zip(levels, parents, strict=True)):
        top = iterations[min(depth + 1, len(levels) - 1)]
        state = ancestors[-1][np.unique(ancestors[depth], return_index=True)[1]]
        shades = np.array([colour(index + 1) for index in state])
        children = np.bincount(parent)
        joined = np.bincount(parent, x) / children
        elbows = [
            [(below, iterations[depth]), (below, top), (above, top)]
            for below, above in zip(x, joined[parent], strict=True)
        ]
        ax.add_collection(LineCollection(elbows, colors=shades.tolist(), linewidths=1))
        new = born == iterations[depth]
        areas = 4 + 70 * level.windows.to_numpy() / level.windows.sum()
        ax.scatter(x[new], born[new], s=areas[new], c=shades[new], zorder=3)
        x, born = joined, np.where(children > 1, top, -1)
    ax.set(ylabel="Iteration", xlabel="Clusters of windows", xticks=[])
    ax.locator_params("y", integer=True)


def transitions(results: StatesResults, record: str) -> Plot:
    """Draw the changes between the improved method's states, beside a table of the states."""
    everything = results.rows("profiles", record, "improved")
    states = everything.nlargest(MAX_STATES, "duration_s").sort_values("state")
    height = max(2.2, 1.1 + 0.27 * len(states))
    figure, (left, right) = panels(1, 2, height=height, width_ratios=[1, 1.7])
    _draw_graph(left, states, results.rows("transitions", record, "improved"))
    _draw_profiles(right, states)
    caption = (
        "The improved method's states. (a) An arrow is a change from one state to another, with "
        "how often it happened. (b) Each state's total time and median measures; below peak is "
        "how far the heart rate lies under its peak of the last four minutes."
    )
    if len(everything) > MAX_STATES:
        caption += " Only the ten longest states are drawn."
    return Plot("transitions", figure, caption, "transitions")


def _draw_graph(ax: Axes, states: pd.DataFrame, passages: pd.DataFrame) -> None:
    angles = np.pi - 2 * np.pi * np.arange(len(states)) / len(states)
    place = dict(zip(states.state, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    for source, target, count in passages[["from_state", "to_state", "count"]].to_numpy():
        if source not in place or target not in place:
            continue
        start, end = place[source], place[target]
        arrow = FancyArrowPatch(start, end, shrinkA=11, shrinkB=11, mutation_scale=9, color=GREY)
        arrow.set(arrowstyle="-|>", connectionstyle="arc3,rad=-0.15", lw=min(0.6 + 0.4 * count, 3))
        ax.add_patch(arrow)
        along = end - start
        middle = start + 0.45 * along + 0.075 * np.array([-along[1], along[0]])
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
        ax.text(middle[0], middle[1], str(count), ha="center", va="center", fontsize=7, bbox=box)
    for state, (x, y) in place.items():
        _badge(ax, x, y, state, 0.5)
    ax.set(xlim=(-1.3, 1.3), ylim=(-1.25, 1.25), aspect="equal", anchor="N")
    ax.set_axis_off()


def _draw_profiles(ax: Axes, states: pd.DataFrame) -> None:
    columns = {name: text for name, text in PROFILE_COLUMNS.items() if states[name].notna().any()}
    for row, state in enumerate(states.state):
        _badge(ax, 0.2, row, state, 0.2)
    for x, (name, text) in enumerate(columns.items(), 1):
        ax.text(x, -1, text, ha="center", va="center", fontsize=7)
        for row, value in enumerate(states[name]):
            ax.text(x, row, f"{value:.0f}" if np.isfinite(value) else "–", ha="center", va="center")
    ax.set(xlim=(-0.1, len(columns) + 0.5), ylim=(len(states), -1.8))
    ax.set_axis_off()


def _badge(ax: Axes, x: float, y: float, state: int, pad: float) -> None:
    ring = {"boxstyle": f"circle,pad={pad}", "fc": "white", "ec": colour(state), "lw": 2.5}
    ax.text(x, y, str(state), ha="center", va="center", color=INK, bbox=ring)
