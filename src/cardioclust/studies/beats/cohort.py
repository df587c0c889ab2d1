"""The beats study on a cohort: gather the records' tables and score what has a reference."""

import numpy as np
import pandas as pd

from cardioclust.recordings import Annotations
from cardioclust.studies.beats.details import (
    BeatsCohort,
    BeatsResults,
    CohortDetails,
    RecordDetails,
)
from cardioclust.studies.beats.report import summarise
from cardioclust.studies.beats.scoring import beats, strips
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.results import RecordResult, Results, Tables

FEW_BEATS, SMALL_SHARE = 10, 0.05
"""A cluster under both does not make its record more worth drawing."""


def analyse_cohort(cohort: BeatsCohort, settings: BeatsSettings) -> BeatsResults:
    tables = cohort.tables()
    _score_strips(tables, cohort, settings)
    if "detection" in tables:
        detection = tables["detection"]
        tables["detection_summary"] = beats.detection_summary(detection, cohort.development)
    if "cluster_types" in tables:
        agreement = tables["agreement"] = beats.record_agreement(tables["cluster_types"])
        tables["agreement_summary"] = beats.agreement_summary(agreement, cohort.development)
    positions = pd.Series([details.positions for details in cohort.details.values()]).mode()[0]
    with_beats = _figure_order(tables["clusters"]) if "clusters" in tables else []
    results = Results(
        tables,
        annotations={
            name: (_marks(own), own.details.fs)
            for name, own in cohort.records.items()
            if own.details.kinds
        },
        details=CohortDetails(positions, cohort.details, settings),
        figure_records=list(dict.fromkeys([*with_beats, *cohort.records])),
    )
    summarise(results)
    return results


def _score_strips(tables: Tables, cohort: BeatsCohort, settings: BeatsSettings) -> None:
    scores = tables["strip_scores"]
    patients = scores.record.map(cohort.samples.patient)
    chosen = [
        strips.cross_validate(part, patients[part.index], settings.folds, cohort.seed)
        for _, part in scores[scores.ectopic.notna()].groupby("positions")
    ]
    if usable := [thresholds for thresholds in chosen if thresholds is not None]:
        scores = tables["strip_scores"] = scores.join(pd.concat(usable))
    labelled = scores[scores.ectopic.notna()]
    if len(labelled):
        tables["contingency"] = strips.contingency(labelled, cohort.development, settings)
        tables["threshold_sweep"] = strips.threshold_sweep(labelled, settings)
        if len(effect := strips.detection_effect(labelled, settings)):
            tables["detection_effect"] = effect


def _marks(result: RecordResult[RecordDetails]) -> Annotations:
    """The note is the cluster, and the symbol its kind. An unreadable beat is a Q."""
    rows = result.tables["beats"]
    symbols = np.array(["Q", *(kind.symbol for kind in result.details.kinds)])
    cluster = rows.cluster.to_numpy()
    return Annotations(rows.time_s.to_numpy(), symbols[cluster], cluster.astype("U3"))


def _figure_order(clusters: pd.DataFrame) -> list[str]:
    """First the records with the most kinds of cluster, then those with the most unusual beats."""
    enough = clusters[(clusters.beats >= FEW_BEATS) | (clusters.share >= SMALL_SHARE)]
    ranks = pd.DataFrame(
        {
            "kinds": enough.groupby("record").description.nunique(),
            "unusual": 1 - clusters.groupby("record").share.max(),
        }
    )
    return list(ranks.sort_values(["kinds", "unusual"], ascending=False, kind="stable").index)
