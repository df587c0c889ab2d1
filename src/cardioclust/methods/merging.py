"""Find the number of clusters of a sequence by cutting it too finely and merging what belongs.

Two clusters belong together if their means are close for their spread, or if they take turns in
long episodes, as one thing does when it drifts, and are not far apart. Pairs merge in Ward's order.
"""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints, group_means

MAX_KMEANS_POINTS = 25_000
"""k-means is fitted to at most this many points, since more hardly move the small clusters."""


@dataclass(frozen=True)
class MergeRule:
    """The limits within which two clusters are merged.

    Distances are between the means of two clusters, in the units of the points.
    """

    always_within: float
    never_beyond: float
    spreads: float
    """Between those two, the limit is this many times the summed spread along the joining line."""
    shrinkage: float
    """A cluster of this many points has its squared distances halved: its mean is uncertain."""
    episode_mixing: float
    """Episodes: fewer changes between the two than this share of those in a random order."""
    episode_within: float
    trait_scales: tuple[float, ...]
    """Episodes merge only if their mean traits differ by less than these."""
    similar_traits: float
    similar_allowance: float
    """The limit grows by this factor if traits differ by under `similar_traits` of their scales."""


def overcluster(points: Floats, count: int, seed: int) -> Ints:
    """Split points by dimensions into at most `count` small k-means clusters, labelled from 0."""
    from sklearn.cluster import KMeans

    rows = np.random.default_rng(seed).permutation(len(points))[:MAX_KMEANS_POINTS]
    drawn = points[np.sort(rows)]
    if len(np.unique(drawn.round(6), axis=0)) <= count:
        return np.unique(points.round(6), axis=0, return_inverse=True)[1]
    fitted = KMeans(count, n_init=1, max_iter=30, random_state=seed).fit(drawn)
    return np.unique(fitted.predict(points), return_inverse=True)[1]


def merge_clusters(
    points: Floats, labels: Ints, traits: Floats, rule: MergeRule, most: int
) -> Ints:
    """Merge clusters as `rule` allows, then on until at most `most` are left; return the labels.

    `points` (points by dimensions) are in sequence order. `traits` has a row for each point and a
    column for each of `rule.trait_scales`.
    """
    clusters = _Clusters(points, labels, traits, rule)
    for episodes in (False, True):
        rows = [clusters.costs(a, episodes) for a in range(len(clusters.size))]
        cost, allowed = (np.array(part) for part in zip(*rows, strict=True))
        allowed &= allowed.T
        while allowed.any() or (episodes and clusters.alive.sum() > most):
            eligible = np.where(allowed, cost, np.inf) if allowed.any() else cost
            a, b = divmod(int(eligible.argmin()), len(cost))
            clusters.merge(a, b)
            for changed in (a, b):
                cost[changed], allowed[changed] = clusters.costs(changed, episodes)
                cost[:, changed], allowed[:, changed] = cost[changed], allowed[changed]
    return np.unique(clusters.labels, return_inverse=True)[1]


class _Clusters:
    """The moments of each cluster, kept exact through merges."""

    def __init__(self, points: Floats, labels: Ints, traits: Floats, rule: MergeRule) -> None:
        self.rule = rule
        self.labels = labels.copy()
        self.size = np.bincount(labels).astype(float)
        members = [points[labels == cluster] for cluster in range(len(self.size))]
        self.mean = np.array([part.mean(axis=0) for part in members])
        centred = [part - mean for part, mean in zip(members, self.mean, strict=True)]
        self.covariance = np.array([part.T @ part / len(part) for part in centred])
        self.traits = group_means(traits, labels)
        self.alive = np.ones(len(self.size), bool)

    def costs(self, a: int, episodes: bool) -> tuple[Floats, Bools]:
        """Return Ward's cost of merging `a` with each cluster, and whether the rule allows it."""
        rule = self.rule
        if not self.alive[a]:
            return np.full(len(self.size), np.inf), np.zeros(len(self.size), bool)
        apart = self.mean - self.mean[a]
        distance = np.linalg.norm(apart, axis=1)
        direction = apart / np.maximum(distance, 1e-12)[:, None]
        variance_a = ((direction @ self.covariance[a]) * direction).sum(axis=1)
        variance_others = np.einsum("ki,kij,kj->k", direction, self.covariance, direction)
        spread = np.sqrt(np.abs(variance_a)) + np.sqrt(np.abs(variance_others))
        limit = np.clip(rule.spreads * spread, rule.always_within, rule.never_beyond)
        # Also the number of runs that either cluster would have in a random order.
        weight = self.size * self.size[a] / (self.size + self.size[a])
        if episodes:
            alternating = self._runs_between(a) < rule.episode_mixing * weight
            trait_distance = (abs(self.traits - self.traits[a]) / rule.trait_scales).max(axis=1)
            limit[trait_distance < rule.similar_traits] *= rule.similar_allowance
            limit[alternating & (trait_distance < 1)] = rule.episode_within
        others = self.alive & (np.arange(len(distance)) != a)
        allowed = others & (distance * np.sqrt(weight / (weight + rule.shrinkage)) <= limit)
        return np.where(others, weight * distance**2, np.inf), allowed

    def _runs_between(self, a: int) -> Ints:
        """Count each cluster's runs in the sequence of only its points and `a`'s."""
        in_a = self.labels == a
        count = len(self.size)
        pairs = np.sort(np.cumsum(in_a)[~in_a] * count + self.labels[~in_a])
        return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] % count, minlength=count)

    def merge(self, a: int, b: int) -> None:
        share = self.size[b] / (self.size[a] + self.size[b])
        apart = self.mean[b] - self.mean[a]
        self.covariance[a] += share * (self.covariance[b] - self.covariance[a])
        self.covariance[a] += share * (1 - share) * np.outer(apart, apart)
        self.mean[a] += share * apart
        self.traits[a] += share * (self.traits[b] - self.traits[a])
        self.size[a] += self.size[b]
        self.alive[b] = False
        self.labels[self.labels == b] = a
