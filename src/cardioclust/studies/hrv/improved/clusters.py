"""Clusters of one record's segments by their levels of RR, LF and HF."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints, group_means
from cardioclust.studies.hrv.features.clustering import (
    PROFILE,
    Clustering,
    best_clustering,
    ks_to_try,
    log_profiles,
    principal_components,
    weighted_kmeans,
    weighted_scale,
)
from cardioclust.studies.hrv.settings import HrvSettings, ImprovedSettings


def cluster_improved(segments: pd.DataFrame, settings: HrvSettings, seed: int) -> Clustering:
    """Cluster the segments by k-means on ln RR, ln LF and ln HF, weighted by their duration."""
    data = segments[PROFILE].dropna(axis=1, how="all").dropna()
    weights = segments.duration_s[data.index].to_numpy()
    logs = log_profiles(data.reindex(columns=PROFILE, fill_value=0.0))
    centre, spread = weighted_scale(logs, weights)
    points = (logs - centre) / spread
    scores, components = principal_components(pd.DataFrame(points, columns=PROFILE))
    partitions = {
        k: weighted_kmeans(points, weights, k, seed) for k in ks_to_try(points, settings.clusters)
    }
    if not settings.clusters:
        distinct = {
            k: labels
            for k, labels in partitions.items()
            if _all_differ(logs, labels, weights, settings.improved)
        }
        partitions = distinct or {1: np.zeros(len(data), int)}
    return best_clustering(segments, data, weights, points, partitions, scores, components)


def _all_differ(logs: Floats, labels: Ints, weights: Floats, settings: ImprovedSettings) -> bool:
    """Whether every two clusters differ by as much as a change must, in at least one series."""
    means = group_means(logs, np.unique(labels, return_inverse=True)[1], weights)
    means[:, 0] = np.exp(means[:, 0])
    least = [settings.smallest_rr_jump_ms, *[np.log(settings.smallest_power_ratio)] * 2]
    differing = (np.abs(means[:, None] - means) >= least).any(axis=2)
    return bool((differing | np.eye(len(means), dtype=bool)).all())
