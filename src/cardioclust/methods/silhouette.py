"""Silhouette values from a distance matrix, and the choice of k by their mean."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from cardioclust.core.arrays import Floats, Ints


def silhouette_values(distances: Floats, labels: Ints, singleton: float = 0.0) -> Floats:
    """Return each point's silhouette from a square distance matrix; NaN for a single cluster.

    `singleton` is the value of a point that is alone in its cluster.
    """
    _, cluster, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if len(sizes) < 2:
        return np.full(len(labels), np.nan)
    points = np.arange(len(labels))
    totals = distances @ np.eye(len(sizes))[cluster]
    within = totals[points, cluster] / np.maximum(sizes[cluster] - 1, 1)
    means = totals / sizes
    means[points, cluster] = np.inf
    nearest = means.min(axis=1)
    larger = np.maximum(within, nearest)
    values = np.divide(nearest - within, larger, out=np.zeros(len(labels)), where=larger > 0)
    return np.where(sizes[cluster] == 1, singleton, values)


def silhouette_rows(method: str, by_k: Mapping[int, float], chosen: int) -> pd.DataFrame:
    """Return the rows of `silhouette.csv`, without the record, from each k's mean silhouette.

    A chosen k with no score (k = 1) also gets a row.
    """
    scores = dict(sorted({chosen: np.nan, **by_k}.items()))
    rows = [(method, k, score, int(k == chosen)) for k, score in scores.items()]
    return pd.DataFrame(rows, columns=["method", "k", "silhouette", "chosen"])


def mean_silhouettes(
    points: Floats,
    partitions: Mapping[int, Ints],
    rows: slice | Ints,
    weights: Floats | None = None,
) -> dict[int, float]:
    """Return the mean Euclidean silhouette of each partition, by its number of clusters.

    `points` is (points, features). Each partition, and `weights`, has a value for each point. Only
    the points at `rows` are used, since the cost grows with the square of their number.
    """
    distances = cdist(points[rows], points[rows])
    weights = None if weights is None else weights[rows]
    return {
        k: float(np.average(silhouette_values(distances, labels[rows]), weights=weights))
        for k, labels in partitions.items()
    }
