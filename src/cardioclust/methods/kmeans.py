"""k-means and silhouettes for every k of a few dozen points, in one compiled call.

At this size a library's overhead is a hundred times its work.
"""

from typing import NamedTuple

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled

RESTARTS = 12
"""The number of k-means++ starts for each k."""
CONVENTIONS = ("singleton-0", "singleton-1", "singleton-1-squared")
"""What a point alone in its cluster scores, and whether distances are squared."""


class Partitions(NamedTuple):
    """The best k-means partition for each k, and its scores.

    Row i is for k = i + 2. The silhouettes have a column for each of `CONVENTIONS`.
    """

    labels: Ints
    inertia: Floats
    mean_silhouette: Floats
    least_silhouette: Floats


def partitions(points: Floats, max_k: int, rng: np.random.Generator) -> Partitions:
    """Run k-means on points by dimensions for each k from 2 to `max_k`, keeping the best start.

    k stops at the number of distinct points if that is smaller.
    """
    squared = ((points[:, None] - points) ** 2).sum(axis=2, dtype=float)
    first_copy = (squared == 0).argmax(axis=1)
    distinct = int((first_copy == np.arange(len(points))).sum())
    count = max(0, min(max_k, distinct) - 1)
    result = Partitions(
        np.zeros((count, len(points)), np.int64),
        np.full(count, np.inf),
        np.zeros((count, len(CONVENTIONS))),
        np.ones((count, len(CONVENTIONS))),
    )
    _search(squared, rng.random((RESTARTS, count + 1)), result.labels, result.inertia)
    _silhouettes(squared, result.labels, result.mean_silhouette, result.least_silhouette)
    return result


@compiled
def _search(squared: Floats, draws: Floats, best: Ints, inertia: Floats) -> None:
    """Write the labels and the inertia of the best start for each k into `best` and `inertia`.

    Each restart draws one k-means++ sequence, whose first k seeds start the run for k.
    """
    n = len(squared)
    seeded, labels, nearest = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n)
    for restart in range(len(draws)):
        for i in range(n):
            seeded[i], nearest[i] = 0, squared[int(draws[restart, 0] * n), i]
        for row in range(len(best)):
            seed = 0
            left = draws[restart, row + 1] * nearest.sum()
            for i in range(n):
                if nearest[i] > 0 and left >= 0:
                    seed, left = i, left - nearest[i]
            for i in range(n):
                if squared[seed, i] < nearest[i]:
                    seeded[i], nearest[i] = row + 1, squared[seed, i]
                labels[i] = seeded[i]
            run_inertia = _hartigan(squared, labels, row + 2)
            if run_inertia < inertia[row]:
                inertia[row] = run_inertia
                for i in range(n):
                    best[row, i] = labels[i]


@compiled
def _hartigan(squared: Floats, labels: Ints, k: int) -> float:
    """Move single points while that lowers the inertia, which escapes some of Lloyd's optima.

    A cluster's inertia is the sum of its pairs' squared distances over its size.
    """
    n = len(labels)
    size, pairs, to_cluster = np.zeros(k), np.zeros(k), np.zeros((k, n))
    for i in range(n):
        size[labels[i]] += 1
        pairs[labels[i]] += to_cluster[labels[i], i]
        for j in range(n):
            to_cluster[labels[i], j] += squared[i, j]
    for _ in range(100):
        moved = False
        for i in range(n):
            current = target = labels[i]
            if size[current] == 1:
                continue
            to_centre = to_cluster[current, i] - pairs[current] / size[current]
            lowest = to_centre / (size[current] - 1) * (1 - 1e-9)
            for other in range(k):
                cost = (to_cluster[other, i] - pairs[other] / size[other]) / (size[other] + 1)
                if other != current and cost < lowest:
                    lowest, target = cost, other
            if target != current:
                pairs[current] -= to_cluster[current, i]
                pairs[target] += to_cluster[target, i]
                size[current] -= 1
                size[target] += 1
                for j in range(n):
                    to_cluster[current, j] -= squared[i, j]
                    to_cluster[target, j] += squared[i, j]
                labels[i] = target
                moved = True
        if not moved:
            break
    total = 0.0
    for cluster in range(k):
        total += pairs[cluster] / size[cluster]
    return total


@compiled
def _silhouettes(squared: Floats, labels: Ints, mean: Floats, least: Floats) -> None:
    """Write each partition's silhouettes, by convention, into `mean` and `least`."""
    n = len(squared)
    for row in range(len(labels)):
        k = row + 2
        size, totals = np.zeros(k), np.zeros((n, k, 2))
        for j in range(n):
            size[labels[row, j]] += 1
            for i in range(n):
                totals[i, labels[row, j], 0] += np.sqrt(squared[i, j])
                totals[i, labels[row, j], 1] += squared[i, j]
        for i in range(n):
            cluster = labels[row, i]
            for convention in range(3):
                value = 0.0 if convention == 0 else 1.0
                if size[cluster] > 1:
                    within = totals[i, cluster, convention // 2] / (size[cluster] - 1)
                    between = np.inf
                    for other in range(k):
                        if other != cluster:
                            between = min(between, totals[i, other, convention // 2] / size[other])
                    value = (between - within) / max(between, within, 1e-300)
                mean[row, convention] += value / n
                least[row, convention] = min(least[row, convention], value)
