"""Agglomerative clustering of weighted points, in which small clusters count as closer."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from cardioclust.core.arrays import Floats, Ints, group_means


@dataclass(frozen=True)
class Level:
    """The points' clusters, numbered from 0 by first appearance, and the pair that merges next."""

    labels: Ints
    distance: float
    """The distance between that pair's centroids."""
    size: float
    """The product of that pair's sizes over their sum: about the smaller of the two."""

    def shrunk_distance(self, shrinkage: float) -> float:
        """Return the distance, shrunk because a small cluster's centroid is uncertain.

        At a size of `shrinkage`, its square is halved.
        """
        return float(self.distance * np.sqrt(self.size / (self.size + shrinkage)))


def agglomerate(points: Floats, sizes: Floats, shrinkage: float) -> dict[int, Level]:
    """Merge the two closest clusters until one is left; return each level by its cluster count.

    `points` are points by dimensions and `sizes` their weights. Closeness is
    `Level.shrunk_distance`.
    """
    labels = np.arange(len(points))
    levels = {}
    for count in range(len(points), 1, -1):
        centroids, cluster_sizes = group_means(points, labels, sizes), np.bincount(labels, sizes)
        distances = cdist(centroids, centroids)
        pair_sizes = 1 / np.add.outer(1 / cluster_sizes, 1 / cluster_sizes)
        shrunk = np.where(
            np.tri(count), np.inf, distances**2 * pair_sizes / (pair_sizes + shrinkage)
        )
        kept, merged = divmod(int(shrunk.argmin()), count)
        levels[count] = Level(labels, distances[kept, merged], pair_sizes[kept, merged])
        labels = np.where(labels == merged, kept, labels - (labels > merged))
    return levels | {1: Level(labels, 0.0, 1.0)}
