"""The tables that describe a record's states: what each is like, their order, and their tree."""

from itertools import repeat

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints, every_nth
from cardioclust.methods.htree.tree import Tree
from cardioclust.methods.silhouette import mean_silhouettes, silhouette_rows
from cardioclust.methods.windows import row_medians
from cardioclust.studies.states.features.labels import visits
from cardioclust.studies.states.improved import SHRINKAGE_EPISODES, FoundStates

MEASURES = (
    "heart_rate_bpm",
    "hr_drop_bpm",
    "rr_step_ms",
    "sdnn_ms",
    "resp_rate_per_min",
    "resp_depth_percent",
    "qte_ms",
)
SILHOUETTE_WINDOWS = 400
"""The silhouette is computed on at most this many windows."""
SILHOUETTE_MOST_K = 12
TREE_LEAVES = 30
"""HTree's tree is tabulated from the iteration that has at most this many clusters."""


def profile(features: pd.DataFrame, states: Ints, step_s: float) -> pd.DataFrame:
    """Tabulate each state's total time, its number of stays, and the median of each measure."""
    measures = features[list(MEASURES)].to_numpy().T
    stays = np.bincount(states[visits(states)[0]])
    rows = []
    for state in np.flatnonzero(stays):
        state_measures = measures[:, states == state]
        heart_range = np.percentile(state_measures[0], [10, 90])
        duration_s = state_measures.shape[1] * step_s
        rows.append((state, duration_s, stays[state], *row_medians(state_measures), *heart_range))
    columns = ["state", "duration_s", "visits", *MEASURES]
    return pd.DataFrame(rows, columns=[*columns, "heart_rate_p10_bpm", "heart_rate_p90_bpm"])


def transitions(features: pd.DataFrame, states: Ints) -> pd.DataFrame:
    """Count the transitions between each ordered pair of states, with the time of the first."""
    firsts, _ = visits(states)
    pairs = np.column_stack([states[firsts[:-1]], states[firsts[1:]]])
    distinct, first, counts = np.unique(pairs, axis=0, return_index=True, return_counts=True)
    table = pd.DataFrame(distinct, columns=["from_state", "to_state"])
    return table.assign(count=counts, first_s=features.time_s.to_numpy()[firsts[1:][first]])


def assignment(features: pd.DataFrame, states: Ints, distance: Floats) -> pd.DataFrame:
    """Tabulate each window's state under a saved model, whether it fits, and its distance."""
    status = np.select([states > 0, features.readable == 1], ["fits", "fits none"], "unreadable")
    return pd.DataFrame(
        {"time_s": features.time_s, "state": states, "status": status, "distance": distance}
    )


def level_table(found: FoundStates, time_s: Floats, step_s: float) -> pd.DataFrame:
    """Tabulate the state of each episode at each level of the improved method's hierarchy."""
    firsts, lasts = visits(found.episode + 1)
    spans = {"start_s": time_s[firsts] - step_s / 2, "end_s": time_s[lasts] + step_s / 2}
    levels = (
        {"states": k, "chosen": int(k == found.chosen), **spans, "state": level.labels + 1}
        | {"separation": round(level.shrunk_distance(SHRINKAGE_EPISODES), 3) if k > 1 else np.nan}
        for k, level in sorted(found.levels.items())
    )
    return pd.concat(map(pd.DataFrame, levels), ignore_index=True)


def tree_levels(tree: Tree) -> dict[int, Ints]:
    """Return the windows' labels at the top levels of HTree's tree, by the number of clusters."""
    counts = {int(parent.max()) + 1: rounds for rounds, parent in enumerate(tree.parents, 1)}
    return {k: tree.labels(rounds) for k, rounds in counts.items() if k <= SILHOUETTE_MOST_K}


def silhouettes(method: str, points: Floats, levels: dict[int, Ints], final: Ints) -> pd.DataFrame:
    """Tabulate the mean silhouette of each level and of `final`, on evenly spaced windows."""
    chosen, sample = len(np.unique(final)), every_nth(len(points), SILHOUETTE_WINDOWS)
    by_k = mean_silhouettes(points, levels | {chosen: final}, sample)
    return silhouette_rows(method, by_k, chosen)


def tree_top(tree: Tree, time_s: Floats) -> pd.DataFrame:
    """Tabulate the clusters of each HTree iteration that merges some, once few enough are left."""
    rows: list[tuple[int, Ints]] = []
    for iteration, parent in enumerate(tree.parents, 1):
        k = int(parent.max()) + 1
        if (k <= TREE_LEAVES and (k < len(parent) or not rows)) or iteration == len(tree.parents):
            rows.append((iteration, tree.labels(iteration)))
    levels: list[tuple[float, ...]] = []
    for (iteration, labels), (_, parent_labels) in zip(rows, [*rows[1:], rows[-1]], strict=True):
        _, first, sizes = np.unique(labels, return_index=True, return_counts=True)
        levels += zip(
            repeat(iteration), labels[first] + 1, parent_labels[first] + 1, sizes, time_s[first]
        )
    return pd.DataFrame(levels, columns=["iteration", "cluster", "parent", "windows", "first_s"])
