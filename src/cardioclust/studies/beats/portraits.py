"""What a reader is shown of a record's clusters: a table, typical waveforms and examples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from cardioclust.arrays import Floats, Ints
from cardioclust.ecg.gaps import bridged
from cardioclust.ecg.shapes.cutting import sample_at
from cardioclust.ecg.shapes.sorting import SortedBeats
from cardioclust.ecg.shapes.timing import EARLY, LATE
from cardioclust.methods.silhouette import silhouette_rows, silhouette_values
from cardioclust.recordings import Ecg

SHOWN_LEADS = 2
EXAMPLE_OFFSETS_S = np.arange(-250, 251) * 0.008
MOST_BEATS = 2000
SILHOUETTE_BEATS = 500


@dataclass(frozen=True)
class Portraits:
    """Arrays have a row a cluster."""

    leads: list[str]
    unit: str
    duration_s: float
    quantiles: Floats
    """Clusters by (10th, 50th, 90th percentile) by leads by `OFFSETS_S`."""
    examples: Floats
    """The first shown lead at `EXAMPLE_OFFSETS_S` around each cluster's most typical beat."""


def cluster_table(beats_s: Floats, beats: SortedBeats) -> pd.DataFrame:
    """One row a cluster."""
    rows = []
    for cluster in range(1, beats.cluster.max() + 1):
        own = np.flatnonzero(beats.cluster == cluster)
        early, late = (np.mean(beats.timing[own] == kind) for kind in (EARLY, LATE))
        shape = "usual shape" if beats.shape[own[0]] == 1 else "other shape"
        timing = ", early" if early > 0.5 else ", late" if late > 0.5 else ""
        off_centre = np.linalg.norm(beats.points[own] - beats.points[own].mean(axis=0), axis=1)
        ratio = np.median(beats.interval_ratio[own])
        typical = own[np.argmin(off_centre + np.abs(np.log(beats.interval_ratio[own] / ratio)))]
        rows.append(
            {
                "cluster": cluster,
                "description": shape + timing,
                "beats": len(own),
                "share": len(own) / len(beats_s),
                "interval_ratio": ratio,
                "first_s": beats_s[own[0]],
                "last_s": beats_s[own[-1]],
                "example_s": beats_s[typical],
            }
        )
    return pd.DataFrame(rows)


def portraits(ecg: Ecg, waves: Floats, cluster: Ints, examples_s: Floats) -> Portraits:
    leads = _shown_leads(ecg, waves)
    quantiles = [
        _quantiles(waves[_thinned(np.flatnonzero(cluster == number), MOST_BEATS)][:, leads])
        for number in range(1, len(examples_s) + 1)
    ]
    return Portraits(
        [ecg.leads[lead] for lead in leads],
        ecg.unit,
        ecg.duration_s,
        np.array(quantiles),
        np.array([_example(ecg, leads[0], time_s) for time_s in examples_s], np.float32),
    )


def _shown_leads(ecg: Ecg, waves: Floats) -> list[int]:
    """The live leads, with the rhythm leads II and V1 first."""
    present = np.isfinite(waves[:, :, 0]).mean(axis=0)
    live = np.flatnonzero(present >= 0.5 * present.max()).tolist()
    rank = {"II": 0, "MLII": 0, "V1": 1}
    return sorted(live, key=lambda lead: rank.get(ecg.leads[lead].upper(), 2))[:SHOWN_LEADS]


def _quantiles(waves: Floats) -> Floats:
    last = np.maximum(np.isfinite(waves).sum(axis=0) - 1, 0)
    ranks = np.round(np.multiply.outer([0.1, 0.5, 0.9], last)).astype(int)
    return np.take_along_axis(np.sort(waves, axis=0), ranks, axis=0)


def _thinned(rows: Ints, most: int) -> Ints:
    """A random share, since every n-th beat could miss one half of a bigeminy."""
    return rows if len(rows) <= most else np.random.default_rng(0).choice(rows, most, replace=False)


def _example(ecg: Ecg, lead: int, time_s: float) -> Floats:
    first = max(0, int((time_s + EXAMPLE_OFFSETS_S[0]) * ecg.fs))
    end = int((time_s + EXAMPLE_OFFSETS_S[-1]) * ecg.fs) + 2
    signal, bad = bridged(ecg.signal[first:end, [lead]], ecg.fs)
    signal[bad] = np.nan
    at_s = np.array([time_s - first / ecg.fs])
    example = sample_at(signal, ecg.fs, at_s, EXAMPLE_OFFSETS_S)[0, 0]
    inside = np.abs(time_s + EXAMPLE_OFFSETS_S - ecg.duration_s / 2) <= ecg.duration_s / 2
    return np.where(inside, example, np.nan)


def record_silhouettes(beats: SortedBeats) -> pd.DataFrame:
    """The silhouette in shape and timing of the clusters, and of coarser groupings of them."""
    k = int(beats.cluster.max())
    by_k = {}
    if k > 1:
        points = np.column_stack([beats.points, np.log(beats.interval_ratio)])
        means = [points[beats.cluster == cluster].mean(axis=0) for cluster in range(1, k + 1)]
        groupings = hierarchy.cut_tree(hierarchy.linkage(means, "ward"))[:, :-1]
        rows = _thinned(np.flatnonzero(beats.cluster), SILHOUETTE_BEATS)
        distances = squareform(pdist(points[rows]))
        for groups in groupings.T:
            values = silhouette_values(distances, groups[beats.cluster[rows] - 1])
            by_k[int(groups.max()) + 1] = float(values.mean())
    return silhouette_rows("improved", by_k, k)
