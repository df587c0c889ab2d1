"""The table of a record's clusters, and how well they separate."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from cardioclust.arrays import Floats, Ints
from cardioclust.ecg.shapes.sorting import SortedBeats
from cardioclust.ecg.shapes.timing import Timing
from cardioclust.methods.silhouette import silhouette_rows, silhouette_values

SILHOUETTE_BEATS = 500


class ClusterKind(NamedTuple):
    """What most beats of a cluster are like."""

    usual_shape: bool
    timing: Timing

    @property
    def description(self) -> str:
        when = "" if self.timing == Timing.ON_TIME else f", {self.timing.name.lower()}"
        return f"{'usual' if self.usual_shape else 'other'} shape{when}"

    @property
    def symbol(self) -> str:
        """In a WFDB annotation file: usual (N), usual but early (S) or other (Q)."""
        return "Q" if not self.usual_shape else "S" if self.timing == Timing.EARLY else "N"


def cluster_table(beats_s: Floats, beats: SortedBeats) -> tuple[pd.DataFrame, list[ClusterKind]]:
    """One row and one kind a cluster."""
    rows, kinds = [], []
    for cluster in range(1, beats.cluster.max() + 1):
        own = np.flatnonzero(beats.cluster == cluster)
        majority = (timing for timing in Timing if np.mean(beats.timing[own] == timing) > 0.5)
        kinds.append(ClusterKind(bool(beats.shape[own[0]] == 1), next(majority, Timing.ON_TIME)))
        off_centre = np.linalg.norm(beats.points[own] - beats.points[own].mean(axis=0), axis=1)
        ratio = np.median(beats.interval_ratio[own])
        typical = own[np.argmin(off_centre + np.abs(np.log(beats.interval_ratio[own] / ratio)))]
        size, times_s = (len(own), len(own) / len(beats_s)), beats_s[[own[0], own[-1], typical]]
        rows.append((cluster, kinds[-1].description, *size, ratio, *times_s))
    columns = ["cluster", "description", "beats", "share", "interval_ratio"]
    return pd.DataFrame(rows, columns=[*columns, "first_s", "last_s", "example_s"]), kinds


def thinned(rows: Ints, most: int) -> Ints:
    """A random share, since every n-th beat could miss one half of a bigeminy."""
    return rows if len(rows) <= most else np.random.default_rng(0).choice(rows, most, replace=False)


def record_silhouettes(beats: SortedBeats) -> pd.DataFrame:
    """The silhouette in shape and timing of the clusters, and of coarser groupings of them."""
    k = int(beats.cluster.max())
    by_k = {}
    if k > 1:
        points = np.column_stack([beats.points, np.log(beats.interval_ratio)])
        means = [points[beats.cluster == cluster].mean(axis=0) for cluster in range(1, k + 1)]
        groupings = hierarchy.cut_tree(hierarchy.linkage(means, "ward"))[:, :-1]
        rows = thinned(np.flatnonzero(beats.cluster), SILHOUETTE_BEATS)
        distances = squareform(pdist(points[rows]))
        for groups in groupings.T:
            values = silhouette_values(distances, groups[beats.cluster[rows] - 1])
            by_k[int(groups.max()) + 1] = float(values.mean())
    return silhouette_rows("improved", by_k, k)
