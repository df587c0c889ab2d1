"""Hierarchical clusters of a dissimilarity matrix, such as DTW gives, and their stability."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from cardioclust.core.arrays import Floats, Ints
from cardioclust.methods.silhouette import silhouette_values


@dataclass(frozen=True)
class Partition:
    """A hierarchical clustering, and its cut into clusters."""

    labels: Ints
    """Each item's cluster, numbered from 1."""
    tree: Floats
    """SciPy's linkage matrix; empty for a single item."""
    silhouettes: dict[int, float]
    """The mean silhouette of each k that was tried."""

    @property
    def k(self) -> int:
        return int(self.labels.max())


def partition(
    distances: Floats, link: str, max_k: int, k: int | None = None, *, finest: bool = False
) -> Partition:
    """Cluster a square distance matrix, and cut at `k` or else at the best mean silhouette.

    `link` is a SciPy linkage method. Without `k`, fewer than three items form one cluster.

    `finest` takes the largest k whose silhouette is within one standard error of the best.
    """
    size = len(distances)
    if size < 2:
        return Partition(np.ones(size, int), np.empty((0, 4)), {})
    tree = _linkage(distances, link)
    scores, errors = {}, {}
    tried = np.arange(2, min(max(max_k, k or 0), size - 1) + 1)
    for wanted, roots in zip(tried.tolist(), _roots(tree, tried), strict=True):
        if tree[1 - wanted, 2] > tree[-wanted, 2]:  # merges of equal height cannot be parted
            values = silhouette_values(distances, roots)
            scores[wanted], errors[wanted] = float(values.mean()), values.std() / np.sqrt(size)
    if k is None:
        k = best = max(scores, key=scores.__getitem__, default=1)
        if finest and scores:
            k = max(other for other in scores if scores[other] >= scores[best] - errors[best])
    return Partition(fcluster(tree, k, "maxclust"), tree, scores)


def bootstrap_jaccard(
    distances: Floats, labels: Ints, link: str, resamples: int, rng: np.random.Generator
) -> Floats:
    """Return each cluster's stability over bootstrap resamples of the items (Hennig 2007).

    It is the mean Jaccard index with the best matching cluster. `distances` is a square matrix, and
    `labels` count from 1.
    """
    k = int(labels.max())
    if k < 2:
        return np.full(k, np.nan)
    totals, counts = np.zeros(k), np.zeros(k)
    for _ in range(resamples):
        drawn = np.unique(rng.integers(len(labels), size=len(labels)))
        if len(drawn) < 2:
            continue
        resampled_labels = fcluster(_linkage(distances[drawn][:, drawn], link), k, "maxclust")
        shared = _contingency_table(labels[drawn], resampled_labels, k)
        sizes = shared.sum(axis=1)
        union = sizes[:, None] + shared.sum(axis=0) - shared
        totals += (shared / np.maximum(union, 1)).max(axis=1)
        counts += sizes > 0
    return totals / np.where(counts > 0, counts, np.nan)


def _linkage(distances: Floats, link: str) -> Floats:
    return np.asarray(linkage(squareform(distances, checks=False), link))


def _roots(tree: Floats, ks: Ints) -> Ints:
    """Return each item's top node for each k: `fcluster` for all k in the time of one."""
    size = len(tree) + 1
    nodes = np.arange(2 * size - 1)
    parents = nodes.copy()
    parents[tree[:, :2].astype(int)] = nodes[size:, None]
    tops = np.where(parents < 2 * size - ks[:, None], parents, nodes)
    for _ in range(size.bit_length()):
        tops = np.take_along_axis(tops, tops, axis=1)
    return tops[:, :size]


def _contingency_table(first: Ints, second: Ints, k: int) -> Ints:
    """Return the contingency table of two labellings that count from 1."""
    return np.bincount((first - 1) * k + second - 1, minlength=k * k).reshape(k, k)
