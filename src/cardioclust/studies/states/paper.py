"""HTree as published, and the methods that it is compared with."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.cluster import KMeans

from cardioclust.core.arrays import Floats, Ints, every_nth
from cardioclust.methods.fuzzy_clustering import fuzzy_c_means, gustafson_kessel
from cardioclust.methods.htree.estimator import HTree
from cardioclust.methods.htree.tree import Tree, standardise
from cardioclust.studies.states.settings import PaperOptions

FEATURES = ("acf_resp_rate_per_min", "resp_depth_percent", "sdnn_ms", "qte_ms")
"""The four features of Schrumpf et al. 2018, as columns of `features.csv`."""
MAX_BASELINE_WINDOWS = 3000
"""A binary tree needs all distances, so longer records are thinned for the baselines."""


def paper_points(features: pd.DataFrame) -> Floats:
    """Return the paper's features of the readable windows, as windows by features.

    A feature that most windows lack is left out, and gaps in the others are interpolated.
    """
    rows = features.loc[features.readable == 1, list(FEATURES)]
    usable = rows.loc[:, rows.notna().mean() >= 0.5]
    return np.asarray(usable.interpolate(limit_direction="both"), float)


def paper_tree(points: Floats, options: PaperOptions, start: float | None = None) -> Tree:
    """Cluster the points by HTree (Schrumpf et al. 2018). `start` overrides the start threshold."""
    start = start or options.start_threshold
    return HTree(start, growth=options.growth, iterations=options.iterations).fit(points).tree_


def paper_baselines(points: Floats, k: int, seed: int) -> dict[str, Ints]:
    """Return the labels of `k` clusters by the paper's baselines: FCeucl, FCmahal and BiTree.

    The paper names no linkage for BiTree; ours is Ward's.
    """
    sample, nearest = _thinned(points)
    scaled = standardise(sample)
    euclidean = fuzzy_c_means(scaled, k, seed)
    labels = {
        "fceucl": euclidean.argmax(axis=1),
        "fcmahal": gustafson_kessel(scaled, euclidean).argmax(axis=1),
        "bitree": fcluster(linkage(scaled, "ward"), k, "maxclust"),
    }
    return {method: found[nearest] for method, found in labels.items()}


def told_k_baselines(points: Floats, heart_bpm: Floats, k: int, seed: int) -> dict[str, Ints]:
    """Find `k` clusters by k-means on heart rate, and by k-means and Ward on scaled `points`."""

    def kmeans(rows: Floats) -> Ints:
        distinct = len(np.unique(rows, axis=0))
        return np.asarray(KMeans(min(k, distinct), n_init=4, random_state=seed).fit_predict(rows))

    sample, nearest = _thinned(points)
    scaled = standardise(sample)
    return {
        "kmeans_hr": kmeans(standardise(_thinned(heart_bpm[:, None])[0]))[nearest],
        "kmeans": kmeans(scaled)[nearest],
        "ward": fcluster(linkage(scaled, "ward"), k, "maxclust")[nearest],
    }


def _thinned(points: Floats) -> tuple[Floats, Ints]:
    """Return an evenly spaced sample of the points, and each point's nearest row in that sample."""
    stride = every_nth(len(points), MAX_BASELINE_WINDOWS).step
    sample = points[::stride]
    return sample, ((np.arange(len(points)) + stride // 2) // stride).clip(max=len(sample) - 1)
