"""Score beat detection and the whole-record clusters against the reference."""

from typing import Any

import numpy as np
import pandas as pd

from cardioclust.core.recordings import Annotations
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.evaluation.development import by_split
from cardioclust.evaluation.metrics import Confusion, adjusted_rand, ratio
from cardioclust.evaluation.timeline import from_beats
from cardioclust.studies.beats.scoring.labels import label_counts
from cardioclust.studies.beats.scoring.truth import SUPRAVENTRICULAR, VENTRICULAR, types_by_cluster
from cardioclust.studies.tables import Tables

CLASSES = {"ventricular": VENTRICULAR, "supraventricular": SUPRAVENTRICULAR}
MIN_MINORITY_SHARE = 0.01
"""A record counts as mixed if this share of its beats is not of its commonest type.

With almost one type only, the adjusted Rand index is near 0 unless every beat is right.
"""


def against_reference(marks: Annotations, annotated: AnnotatedEcg, seed: int) -> Tables:
    """Compare a record's clusters, plain k-means at the same k, and labels with the reference."""
    from sklearn.cluster import KMeans

    time_s = annotated.beats.time_s
    cluster, points = annotated.clusters.cluster, annotated.clusters.points
    kmeans_cluster = np.ones(len(time_s), int)
    k = min(len(np.unique(cluster[cluster > 0])), len(np.unique(points, axis=0)))
    if k > 1:
        kmeans_cluster = KMeans(k, n_init=1, random_state=seed).fit_predict(points)
    by_kmeans = types_by_cluster(marks, time_s, kmeans_cluster).groupby("cluster").beats
    kmeans_purity = ratio(by_kmeans.max().sum(), by_kmeans.sum().sum())
    return {
        "cluster_types": types_by_cluster(marks, time_s, cluster),
        "kmeans": pd.DataFrame([{"kmeans_purity": kmeans_purity}]),
        "label_counts": label_counts(marks, from_beats(time_s, annotated.beats.label)),
    }


def record_agreement(types: pd.DataFrame) -> pd.DataFrame:
    """Score the table `cluster_types`, with a row for each record and source of beat positions."""
    return pd.DataFrame(
        {"record": record, "positions": positions} | _agreement(rows)
        for (record, positions), rows in types.groupby(["record", "positions"])
    )


def _agreement(rows: pd.DataFrame) -> dict[str, Any]:
    """Return the purity, the adjusted Rand index and the counts of each ectopic class.

    Every cluster takes the type of its majority. Unreadable beats count as one more cluster.
    """
    table = rows.pivot_table("beats", "cluster", "type", "sum", fill_value=0)
    counts, symbols = table.to_numpy(), table.columns.to_numpy(str)
    beats, pure = int(counts.sum()), int(counts.max(axis=1).sum())
    scores = {
        "beats": beats,
        "k": int((table.index > 0).sum()),
        "purity": pure / beats,
        "majority_baseline": counts.sum(axis=0).max() / beats,
        "ari": adjusted_rand(counts),
    }
    for name, members in CLASSES.items():
        in_class = np.isin(symbols, members)
        called_class = in_class[counts.argmax(axis=1)]
        scores[f"{name}_tp"] = counts[called_class][:, in_class].sum()
        scores[f"{name}_fn"] = counts[~called_class][:, in_class].sum()
        scores[f"{name}_fp"] = counts[called_class][:, ~in_class].sum()
    return scores


def agreement_summary(agreement: pd.DataFrame, development: frozenset[str]) -> pd.DataFrame:
    """Average `record_agreement` over the records of each split and source of beat positions.

    Purity and the class rates weight every beat equally; k and the adjusted Rand index, every
    record.
    """
    rows = []
    for split, records in by_split(agreement, agreement.record.isin(development)):
        for positions, part in records.groupby("positions"):
            kmeans_purity = part.get("kmeans_purity", part.purity * np.nan)
            is_mixed = part.majority_baseline <= 1 - MIN_MINORITY_SHARE
            row = {
                "split": split,
                "positions": positions,
                "records": len(part),
                "beats": part.beats.sum(),
                "purity": np.average(part.purity, weights=part.beats),
                "majority_baseline": np.average(part.majority_baseline, weights=part.beats),
                "kmeans_purity": np.average(kmeans_purity, weights=part.beats),
                "mean_k": part.k.mean(),
                "max_k": part.k.max(),
                "mean_ari": part.ari.mean(),
                "mean_ari_mixed": part.ari[is_mixed].mean(),
            }
            for name in CLASSES:
                counts = Confusion(*(part[f"{name}_{cell}"].sum() for cell in ("tp", "fn", "fp")))
                row |= {f"{name}_se": counts.se, f"{name}_ppv": counts.ppv}
            rows.append(row)
    return pd.DataFrame(rows)


def detection_summary(detection: pd.DataFrame, development: frozenset[str]) -> pd.DataFrame:
    """Sum the QRS detection counts over each split's records, with sensitivity and PPV."""
    rows = []
    for split, part in by_split(detection, detection.record.isin(development)):
        tp, fn, fp = part[["tp", "fn", "fp"]].sum()
        counts = {"records": len(part), "tp": tp, "fn": fn, "fp": fp}
        rows.append({"split": split, **counts, "se": ratio(tp, tp + fn), "ppv": ratio(tp, tp + fp)})
    return pd.DataFrame(rows)
