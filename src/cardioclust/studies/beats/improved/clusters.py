"""How well a record's clusters separate."""

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from cardioclust.core.arrays import random_subset
from cardioclust.ecg.shapes.sorting import BeatClusters
from cardioclust.methods.silhouette import mean_silhouettes, silhouette_rows

SILHOUETTE_BEATS = 500
"""The silhouette is computed on at most this many beats."""


def record_silhouettes(beats: BeatClusters) -> pd.DataFrame:
    """Return the mean silhouette, in shape and timing, of the clusters and of coarser groupings."""
    # Renumber the clusters, since a merge leaves a number out.
    cluster = np.unique(np.append(0, beats.cluster), return_inverse=True)[1][1:]
    k = int(cluster.max())
    by_k = {}
    if k > 1:
        points = np.column_stack([beats.points, np.log(beats.interval_ratio)])
        means = [points[cluster == number].mean(axis=0) for number in range(1, k + 1)]
        groupings = hierarchy.cut_tree(hierarchy.linkage(means, "ward"))[:, :-1]
        partitions = {int(groups.max()) + 1: groups[cluster - 1] for groups in groupings.T}
        rows = random_subset(np.flatnonzero(cluster), SILHOUETTE_BEATS)
        by_k = mean_silhouettes(points, partitions, rows)
    return silhouette_rows("improved", by_k, k)
