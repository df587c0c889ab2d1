"""The public HTree."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin

from cardioclust.core.checks import as_features, check_number, require
from cardioclust.methods.htree.tree import diameter, grow, whiten


class HTree(ClusterMixin, BaseEstimator):
    """Hierarchical clusters without a given number: nearest neighbours merge under a threshold.

    Each round links every point to its nearest neighbour if that is under the threshold, puts the
    centroid in place of each linked group, and raises the threshold. Distances are Mahalanobis
    distances, so units do not matter. NaN is a gap: such a row is left out and labelled −1.

    Parameters
    ----------
    start_threshold : float
        The first threshold, as a share of the largest distance.
    growth : float
        The share by which the threshold grows from one round to the next.
    iterations : int
        The number of rounds.

    Attributes
    ----------
    labels_ : array of shape (rows,)
        Each row's cluster, numbered from 0 by first appearance.
    tree_ : Tree
        Over the rows without NaN. `tree_.labels(n)` gives their clusters after n rounds,
        `tree_.parents` each round's merges, and `tree_.thresholds` its threshold.

    References
    ----------
    Schrumpf et al. 2018.

    Examples
    --------
    >>> from cardioclust import HTree
    >>> HTree().fit_predict([[60.0], [61.0], [120.0], [122.0], [62.0]]).tolist()
    [0, 0, 1, 1, 0]
    """

    def __init__(
        self, start_threshold: float = 0.05, *, growth: float = 0.05, iterations: int = 35
    ) -> None:
        self.start_threshold = start_threshold
        self.growth = growth
        self.iterations = iterations

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Cluster rows by features."""
        check_number("start_threshold", self.start_threshold, 0, 1)
        check_number("growth", self.growth, 0, 1)
        check_number("iterations", self.iterations, 1, kind=Integral)
        rows = as_features(self, X)
        complete = ~np.isnan(rows).any(axis=1)
        require(complete.any(), "every row of X has a NaN: leave out the columns that are empty")
        points = whiten(rows if complete.all() else rows[complete])
        first_threshold = self.start_threshold * diameter(points)
        self.tree_ = grow(points, first_threshold * (1 + self.growth) ** np.arange(self.iterations))
        self.labels_ = np.full(len(rows), -1)
        self.labels_[complete] = self.tree_.labels()
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
