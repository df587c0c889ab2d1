"""Whole-record clusters of detected beats, beside plain k-means at the same k."""

import harness  # isort: skip

import pandas as pd

from cardioclust.ecg.examination import Examination
from cardioclust.evaluation.development import SEEN
from cardioclust.studies.beats.scoring.beats import (
    against_reference,
    agreement_summary,
    record_agreement,
)


def main(database):
    parts = {
        ecg.name: against_reference(ecg.reference.annotations["atr"], Examination(ecg, 0).named, 0)
        for ecg in harness.records(database)
    }
    types, kmeans = (
        pd.concat(
            own[name].assign(record=record, positions="detected") for record, own in parts.items()
        )
        for name in ("cluster_types", "kmeans")
    )
    summary = agreement_summary(record_agreement(types).merge(kmeans), SEEN["beats", database])
    for row in summary.itertuples():
        what = f"{database}, {row.split}"
        harness.show(
            f"{what}: purity (k is {row.mean_k:.1f}, at most {row.max_k})",
            100 * row.purity,
            "%",
            at_least=97.5,
        )
        harness.show(f"{what}: by k-means", 100 * row.kmeans_purity, "%")
        harness.show(f"{what}: with one cluster", 100 * row.majority_baseline, "%")


if __name__ == "__main__":
    main("svdb") if harness.real_data() else print("This needs real records: set CARDIOCLUST_DATA.")
