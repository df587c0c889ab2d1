"""The table of a record's clusters, and how well they separate."""

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from cardioclust.arrays import Floats, Ints
from cardioclust.ecg.shapes.sorting import SortedBeats
from cardioclust.ecg.shapes.timing import EARLY, LATE
from cardioclust.methods.silhouette import silhouette_rows, silhouette_values

SILHOUETTE_BEATS = 500


def cluster_table(beats_s: Floats, beats: SortedBeats) -> pd.DataFrame:
    """One row a cluster."""
    rows = []
    for cluster in range(1, beats.cluster.max() + 1):
        own = np.flatnonzero(beats.cluster == cluster)
        early, late = (np.mean(beats.timing[own] == kind) for kind in (EARLY, LATE))
        shape = "usual shape" if beats.shape[own[0]] == 1 else "other shape"
        timing = ", early" if early > 0.5 else ", late" if late > 0.5 else ""
        off_centre = np.linalg.norm(beats.points[own] - beats.points[own].mean(axis=0), axis=1)
        ratio = np.median(beats.interval_ratio[own])
        typical = own[np.argmin(off_centre + np.abs(np.log(beats.interval_ratio[own] / ratio)))]
        rows.append(
            {
                "cluster": cluster,
                "description": shape + timing,
                "beats": len(own),
                "share": len(own) / len(beats_s),
                "interval_ratio": ratio,
                "first_s": beats_s[own[0]],
                "last_s": beats_s[own[-1]],
                "example_s": beats_s[typical],
            }
        )
    return pd.DataFrame(rows)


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
