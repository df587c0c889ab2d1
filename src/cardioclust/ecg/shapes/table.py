"""The table of a record's clusters of beats."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Ints
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.ecg.shapes.sorting import BeatClusters
from cardioclust.ecg.shapes.timing import Timing

COLUMNS = [
    *("cluster", "description", "beats", "share", "interval_ratio"),
    *("first_s", "last_s", "example_s", "label", "confidence"),
]


def cluster_table(annotated: AnnotatedEcg) -> pd.DataFrame:
    """Return one row a cluster, with its size, timing, typical beat and commonest label.

    `confidence` is the mean over its beats, in which those of another label count as 0.
    """
    beats, clusters = annotated.beats, annotated.clusters
    rows = []
    for number in np.unique(clusters.cluster[clusters.cluster > 0]):
        members = np.flatnonzero(clusters.cluster == number)
        time_s, labels = beats.time_s[members], beats.label[members]
        points, ratios = clusters.points[members], clusters.interval_ratio[members]
        off_centre = np.linalg.norm(points - points.mean(axis=0), axis=1)
        typical = np.argmin(off_centre + np.abs(np.log(ratios / np.median(ratios))))
        label = pd.Series(labels).mode()[0]
        row = {
            "cluster": number,
            "description": _description(clusters, members),
            "beats": len(members),
            "share": len(members) / len(beats.time_s),
            "interval_ratio": np.median(ratios),
            "first_s": time_s[0],
            "last_s": time_s[-1],
            "example_s": time_s[typical],
            "label": label,
            "confidence": round(np.mean(beats.confidence[members] * (labels == label)), 3),
        }
        rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)


def _description(clusters: BeatClusters, members: Ints) -> str:
    """Describe in words the shape and timing of most beats of a cluster."""
    if clusters.artefact[members].mean() > 0.5:
        return "rare shapes in noise"
    shape = "usual shape" if np.mean(clusters.shape[members] == 1) > 0.5 else "other shape"
    for timing in (Timing.EARLY, Timing.LATE):
        if np.mean(clusters.timing[members] == timing) > 0.5:
            return f"{shape}, {timing.name.lower()}"
    return shape
