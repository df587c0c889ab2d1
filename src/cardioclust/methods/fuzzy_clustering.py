"""Fuzzy c-means (Bezdek 1981) and Gustafson-Kessel clustering (1978), with a fuzzifier of 2."""

import numpy as np

from cardioclust.core.arrays import Floats

MAX_ITERATIONS = 100
TOLERANCE = 1e-3
"""The iteration stops when no membership changes by this much."""
MIN_VARIANCE_RATIO = 1e-6
"""The least variance of a cluster, as a share of its largest, which keeps a flat one invertible."""


def fuzzy_c_means(points: Floats, k: int, seed: int) -> Floats:
    """Cluster points by dimensions with fuzzy c-means; return memberships, points by clusters."""
    start = np.random.default_rng(seed).dirichlet(np.ones(k), len(points))
    return _alternate(points, start, adaptive=False)


def gustafson_kessel(points: Floats, start: Floats) -> Floats:
    """Refine the memberships `start`, points by clusters, by Gustafson-Kessel clustering.

    Each cluster has its own Mahalanobis distance of unit volume.
    """
    return _alternate(points, start, adaptive=True)


def _alternate(points: Floats, start: Floats, adaptive: bool) -> Floats:
    """Update centres and memberships in turn until they converge."""
    columns = np.ascontiguousarray(points.T)
    memberships = start.T
    for _ in range(MAX_ITERATIONS):
        weights = memberships**2
        weights /= weights.sum(axis=1, keepdims=True)
        offsets: Floats = columns - (weights @ points)[:, :, None]
        if adaptive:
            offsets = _in_cluster_metric(offsets, weights)
        closeness = 1 / np.maximum((offsets**2).sum(axis=1), 1e-12)
        previous, memberships = memberships, closeness / closeness.sum(axis=0)
        if np.abs(memberships - previous).max() < TOLERANCE:
            break
    return memberships.T


def _in_cluster_metric(offsets: Floats, weights: Floats) -> Floats:
    variances, axes = np.linalg.eigh((offsets * weights[:, None]) @ offsets.mT)
    variances = np.maximum(variances, MIN_VARIANCE_RATIO * variances[:, -1:] + 1e-30)
    volume = np.exp(np.log(variances).mean(axis=1, keepdims=True))
    stretched: Floats = (axes * np.sqrt(volume / variances)[:, None]).mT @ offsets
    return stretched
