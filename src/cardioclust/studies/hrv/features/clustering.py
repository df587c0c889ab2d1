"""Clusters of one record's segments, and which variables tell them apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA

from cardioclust.core.arrays import Floats, Ints, every_nth, group_means
from cardioclust.methods.silhouette import mean_silhouettes
from cardioclust.studies.hrv.features.tracks import LEVEL_COLUMNS, VARIABLES

MAX_CLUSTERS = 8
"""The largest k among which the silhouette chooses."""
KMEANS_STARTS = 10
MAX_SILHOUETTE_POINTS = 1000
"""The silhouette costs the square of this, so records of many days are thinned evenly."""
PROFILE = list(LEVEL_COLUMNS.values())
# Scaling never goes below these spreads of log RR, log LF and log HF, or a series that is in fact
# constant would have its noise blown up to a full dimension.
MIN_SPREADS = np.array([0.05, 0.4, 0.4])


@dataclass(frozen=True)
class Clustering:
    """A record's clustered segments, with silhouettes by k, principal components and ranking."""

    segments: pd.DataFrame
    """With `cluster` (1 has the slowest heart, 0 has no data), `pc1` and `pc2`."""
    silhouettes: dict[int, float]
    components: pd.DataFrame
    ranking: pd.DataFrame
    """The variables, ranked by how well they separate the clusters."""


def log_profiles(segments: pd.DataFrame) -> Floats:
    """Return ln RR, ln LF and ln HF of each segment, as segments by 3."""
    return np.column_stack([np.log(segments.rr_ms), segments.log_lf, segments.log_hf])


def weighted_scale(logs: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the weighted mean and SD of `log_profiles`; no SD is under `MIN_SPREADS`."""
    centre = np.average(logs, axis=0, weights=weights)
    spread = np.sqrt(np.average((logs - centre) ** 2, axis=0, weights=weights))
    return centre, np.maximum(spread, MIN_SPREADS)


def weighted_kmeans(points: Floats, weights: Floats, k: int, seed: int) -> Ints:
    model = KMeans(k, n_init=KMEANS_STARTS, random_state=seed)
    labels: Ints = model.fit_predict(points, sample_weight=weights)
    return labels


def ks_to_try(points: Floats, wanted: int) -> list[int]:
    """Return the numbers of clusters to try: only `wanted` unless it is 0, if points allow."""
    distinct = len(np.unique(points.round(9), axis=0))
    if wanted or distinct <= 2:
        return [min(wanted or 2, distinct)]
    return list(range(2, min(MAX_CLUSTERS, distinct - 1) + 1))


def principal_components(scaled: pd.DataFrame) -> tuple[Floats, pd.DataFrame]:
    """Return the PCA scores (two columns or more), and a table of variance shares and loadings."""
    if len(scaled) < 2 or not np.ptp(scaled.to_numpy(), axis=0).any():
        return np.zeros((len(scaled), 2)), pd.DataFrame(columns=["component", "variance_share"])
    # Centring uses up one dimension; a component beyond that would be rounding noise.
    pca = PCA(min(len(scaled) - 1, scaled.shape[1]), svd_solver="full")
    scores = pca.fit_transform(scaled.to_numpy())
    components = pd.DataFrame(pca.components_, columns=[f"loading_{c}" for c in scaled.columns])
    components.insert(0, "variance_share", pca.explained_variance_ratio_)
    components.insert(0, "component", components.index + 1)
    return np.pad(scores, ((0, 0), (0, max(2 - scores.shape[1], 0)))), components


def best_clustering(
    segments: pd.DataFrame,
    data: pd.DataFrame,
    weights: Floats,
    points: Floats,
    partitions: dict[int, Ints],
    scores: Floats,
    components: pd.DataFrame,
) -> Clustering:
    """Choose the partition of the highest silhouette, and number its clusters by heart rate.

    `data` holds the variables of those `segments` that were clustered. `weights`, `points`, the PCA
    `scores` and each of the `partitions`, which are by k, have a row for each of its rows.
    """
    sample = every_nth(len(points), MAX_SILHOUETTE_POINTS)
    silhouettes = mean_silhouettes(points, partitions, sample, weights)
    best = max(silhouettes, key=lambda k: np.nan_to_num(silhouettes[k]))
    labels = np.unique(partitions[best], return_inverse=True)[1]
    rr_ms = group_means(data[["rr_ms"]].to_numpy(), labels, weights)[:, 0]
    numbers = np.argsort(np.argsort(-rr_ms, kind="stable")) + 1
    first_scores = pd.DataFrame({"pc1": scores[:, 0], "pc2": scores[:, 1]}, index=data.index)
    clusters = pd.Series(numbers[labels], data.index).reindex(segments.index, fill_value=0)
    # A variable without values is left out of the fit, but keeps its column.
    loadings = [f"loading_{name}" for name in VARIABLES]
    components = components.reindex(columns=["component", "variance_share", *loadings])
    clustered = segments.assign(cluster=clusters).join(first_scores)
    return Clustering(clustered, silhouettes, components, _ranking(data, weights, labels))


def _ranking(data: pd.DataFrame, weights: Floats, labels: Ints) -> pd.DataFrame:
    """Rank the variables by their share of variance between the clusters (eta squared)."""
    centred = data.to_numpy() - np.average(data, axis=0, weights=weights)
    between = weights @ group_means(centred, labels, weights)[labels] ** 2
    total = weights @ centred**2
    table = pd.DataFrame({"variable": data.columns, "eta_squared": between / (total + 1e-9)})
    table = table.sort_values("eta_squared", ascending=False, kind="stable", ignore_index=True)
    return table.assign(rank=table.index + 1) if labels.any() else table.iloc[:0]
