"""The table of a record's clusters, and how well they separate."""

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from cardioclust.arrays import Ints
from cardioclust.ecg.labels.naming import NamedBeats
from cardioclust.ecg.shapes.sorting import SortedBeats
from cardioclust.ecg.shapes.timing import Timing
from cardioclust.methods.silhouette import silhouette_rows, silhouette_values

SILHOUETTE_BEATS = 500


def cluster_table(named: NamedBeats) -> pd.DataFrame:
    """One row a cluster. Its label is that of most of its beats, and its confidence their mean."""
    rows, beats, beats_s = [], named.sorted, named.time_s
    for cluster in np.unique(beats.cluster[beats.cluster > 0]):
        own = np.flatnonzero(beats.cluster == cluster)
        off_centre = np.linalg.norm(beats.points[own] - beats.points[own].mean(axis=0), axis=1)
        ratio = np.median(beats.interval_ratio[own])
        typical = own[np.argmin(off_centre + np.abs(np.log(beats.interval_ratio[own] / ratio)))]
        size, times_s = (len(own), len(own) / len(beats_s)), beats_s[[own[0], own[-1], typical]]
        label = pd.Series(named.label[own]).mode()[0]
        confidence = round(np.mean(named.confidence[own] * (named.label[own] == label)), 3)
        rows.append((cluster, _description(beats, own), *size, ratio, *times_s, label, confidence))
    columns = ["cluster", "description", "beats", "share", "interval_ratio"]
    return pd.DataFrame(
        rows, columns=[*columns, "first_s", "last_s", "example_s", "label", "confidence"]
    )


def _description(beats: SortedBeats, own: Ints) -> str:
    """What most beats of a cluster are like."""
    if beats.artefact[own].mean() > 0.5:
        return "rare shapes in noise"
    timings = (
        timing
        for timing in (Timing.EARLY, Timing.LATE)
        if np.mean(beats.timing[own] == timing) > 0.5
    )
    when = "".join(f", {timing.name.lower()}" for timing in timings)
    return f"{'usual' if np.mean(beats.shape[own] == 1) > 0.5 else 'other'} shape{when}"


def thinned(rows: Ints, most: int) -> Ints:
    """A random share, since every n-th beat could miss one half of a bigeminy."""
    return rows if len(rows) <= most else np.random.default_rng(0).choice(rows, most, replace=False)


def record_silhouettes(beats: SortedBeats) -> pd.DataFrame:
    """The silhouette in shape and timing of the clusters, and of coarser groupings of them."""
    # A merge by the reader leaves a number out.
    cluster = np.unique(np.append(0, beats.cluster), return_inverse=True)[1][1:]
    k = int(cluster.max())
    by_k = {}
    if k > 1:
        points = np.column_stack([beats.points, np.log(beats.interval_ratio)])
        means = [points[cluster == number].mean(axis=0) for number in range(1, k + 1)]
        groupings = hierarchy.cut_tree(hierarchy.linkage(means, "ward"))[:, :-1]
        rows = thinned(np.flatnonzero(cluster), SILHOUETTE_BEATS)
        distances = squareform(pdist(points[rows]))
        for groups in groupings.T:
            values = silhouette_values(distances, groups[cluster[rows] - 1])
            by_k[int(groups.max()) + 1] = float(values.mean())
    return silhouette_rows("improved", by_k, k)
