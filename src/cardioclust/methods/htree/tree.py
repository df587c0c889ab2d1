"""HTree (Schrumpf et al. 2018): nearest neighbours merge under a threshold that grows.

Neighbours come from a k-d tree, so memory is linear in the number of points.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cardioclust.core.arrays import Floats, Ints, group_means
from cardioclust.core.compiled import compiled

SINGULAR = 1e-10
"""A direction with less than this share of the largest variance is taken as constant."""
FEW_POINTS = 300
"""Up to here, trying every pair is faster than building a k-d tree."""


@dataclass(frozen=True)
class Tree:
    """A tree whose nodes may have any number of children."""

    size: int
    parents: list[Ints]
    """For each round, the new cluster of each cluster of the round before."""
    thresholds: list[float]

    def labels(self, rounds: int | None = None) -> Ints:
        """Return each point's cluster after that many rounds, from 0 by first appearance."""
        labels: Ints = np.arange(self.size)
        for parent in self.parents[:rounds]:
            labels = parent[labels]
        return labels


def whiten(points: Floats) -> Floats:
    """Return coordinates in which Euclidean distance is the Mahalanobis distance of `points`.

    A singular covariance is inverted on the directions that vary.
    """
    scaled = standardise(points)
    variances, axes = np.linalg.eigh(scaled.T @ scaled / max(len(points) - 1, 1))
    varies = variances > SINGULAR * variances.max()
    if not varies.any():
        return np.zeros((len(points), 1))
    white: Floats = scaled @ (axes[:, varies] / np.sqrt(variances[varies]))
    return white


def standardise(points: Floats) -> Floats:
    """Scale each column to mean 0 and variance 1. One that varies by rounding alone becomes 0."""
    centre, spread = points.mean(axis=0), points.std(axis=0)
    scaled: Floats = (points - centre) / np.where(spread > 1e-9 * np.abs(centre), spread, np.inf)
    return scaled


def diameter(points: Floats) -> float:
    """Return the exact largest distance between two rows of `points`."""
    radii = np.linalg.norm(points - points.mean(axis=0), axis=1)
    order = np.argsort(-radii)
    return _farthest_pair(np.ascontiguousarray(points[order], float), radii[order].astype(float))


def grow(centroids: Floats, thresholds: Iterable[float]) -> Tree:
    """Build the tree of points by dimensions, with one round for each threshold.

    A round links nearest neighbours under its threshold, and the next goes on with their centroids.
    """
    tree = Tree(len(centroids), [], [])
    sizes = np.ones(len(centroids))
    distance, neighbour = _nearest_among_copies(centroids)
    for threshold in thresholds:
        linked = (distance < threshold) | (distance == 0)
        parent = _components(np.where(linked, neighbour, np.arange(len(linked))).astype(np.int64))
        tree.parents.append(parent)
        tree.thresholds.append(float(threshold))
        if linked.any():
            centroids = group_means(centroids, parent, sizes)
            sizes = np.bincount(parent, sizes).astype(float)
            distance, neighbour = _nearest(centroids)
    return tree


def _nearest(points: Floats) -> tuple[Floats, Ints]:
    """Return the distance to each point's nearest neighbour, and that neighbour's index."""
    if len(points) <= FEW_POINTS:
        return _nearest_of_few(np.ascontiguousarray(points, float))
    distances, indices = KDTree(points).query(points, k=2)
    is_self = indices[:, 0] == np.arange(len(points))
    return distances[:, 1], np.where(is_self, indices[:, 1], indices[:, 0])


def _nearest_among_copies(points: Floats) -> tuple[Floats, Ints]:
    """As `_nearest`. A k-d tree takes quadratic time on identical points, so they go in once."""
    if len(np.unique(points[:, 0])) == len(points):
        return _nearest(points)
    distinct, first, which, copies = np.unique(
        points, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    distance, neighbour = _nearest(distinct)
    repeated = copies > 1
    neighbour = np.where(repeated, np.arange(len(distinct)), neighbour)
    return np.where(repeated, 0.0, distance)[which], first[neighbour][which]


@compiled
def _nearest_of_few(points: Floats) -> tuple[Floats, Ints]:
    distance, neighbour = np.empty(len(points)), np.arange(len(points))
    for i in range(len(points)):
        best = np.inf
        for j in range(len(points)):
            squared = 0.0
            for axis in range(points.shape[1]):
                squared += (points[i, axis] - points[j, axis]) ** 2
            if squared < best and i != j:
                best, neighbour[i] = squared, j
        distance[i] = best**0.5
    return distance, neighbour


@compiled
def _components(link: Ints) -> Ints:
    """Label the connected groups of one link a point, from 0 by first appearance."""
    root = np.arange(len(link))
    for point in range(len(link)):
        a, b = point, link[point]
        while root[a] != a:
            root[a] = a = root[root[a]]
        while root[b] != b:
            root[b] = b = root[root[b]]
        root[max(a, b)] = min(a, b)
    groups = 0
    for point in range(len(link)):
        if root[point] == point:
            root[point] = groups
            groups += 1
        else:
            root[point] = root[root[point]]
    return root


@compiled
def _farthest_pair(points: Floats, radii: Floats) -> float:
    """Return the largest distance between two points, which are sorted by falling radius.

    Two points are no farther apart than the sum of their radii.
    """
    best = 0.0
    for i in range(len(points)):
        for j in range(i + 1, len(points)):
            if (radii[i] + radii[j]) ** 2 <= best:
                break
            squared = 0.0
            for axis in range(points.shape[1]):
                squared += (points[i, axis] - points[j, axis]) ** 2
            best = max(best, squared)
    return float(best**0.5)
