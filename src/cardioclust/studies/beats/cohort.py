"""The beats study on a cohort: gather the records' tables and score what has a reference."""

import numpy as np
import pandas as pd

from cardioclust.recordings import Annotations
from cardioclust.studies.beats.report import summarise
from cardioclust.studies.beats.scoring import beats, strips
from cardioclust.studies.beats.scoring.splits import development_records
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.results import Cohort, RecordResult, Results

SYMBOLS = {"usual shape": "N", "usual shape, late": "N", "usual shape, early": "S"}
FEW_BEATS = 10


def analyse_cohort(cohort: Cohort, settings: BeatsSettings) -> Results:
    names = ("strips", "beats", "clusters", "silhouette", "strip_scores")
    results = Results(tables={name: cohort.table(name) for name in names})
    development = development_records(cohort)
    _score_strips(results.tables, cohort, development, settings)
    _score_beats(results.tables, cohort, development)
    results.annotations = {
        record: (_marks(result), result.details["fs"]) for record, result in cohort.records.items()
    }
    sources = pd.Series([result.details["positions"] for result in cohort.records.values()])
    results.details = {
        "positions": sources.mode()[0],
        "records": {record: result.details for record, result in cohort.records.items()},
        "figure_records": _figure_order(results.tables["clusters"]),
        "thresholds": (settings.prematurity_threshold, settings.shape_threshold),
    }
    summarise(results, settings)
    return results


def _score_strips(
    tables: dict[str, pd.DataFrame], cohort: Cohort, development: list[str], settings: BeatsSettings
) -> None:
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
        tables["contingency"] = strips.contingency(labelled, development, settings)
        tables["threshold_sweep"] = strips.threshold_sweep(labelled, settings)
        if len(effect := strips.detection_effect(labelled, settings)):
            tables["detection_effect"] = effect


def _score_beats(tables: dict[str, pd.DataFrame], cohort: Cohort, development: list[str]) -> None:
    if len(detection := cohort.table("detection")):
        tables["detection"] = detection
        tables["detection_summary"] = beats.detection_summary(detection, development)
    if len(types := cohort.table("cluster_types")):
        tables["cluster_types"] = types
        agreement = tables["agreement"] = beats.record_agreement(types)
        tables["agreement_summary"] = beats.agreement_summary(agreement, development)


def _marks(result: RecordResult) -> Annotations:
    """The note is the cluster. The symbol only says usual (N), usual but early (S) or other (Q)."""
    beats, clusters = result.tables["beats"], result.tables["clusters"]
    symbols = np.array(["Q", *(SYMBOLS.get(text, "Q") for text in clusters.description)])
    cluster = beats.cluster.to_numpy()
    return Annotations(beats.time_s.to_numpy(), symbols[cluster], cluster.astype("U3"))


def _figure_order(clusters: pd.DataFrame) -> list[str]:
    """First the records with the most kinds of cluster, then those with the most unusual beats."""
    enough = clusters[(clusters.beats >= FEW_BEATS) | (clusters.share >= 0.05)]
    ranks = pd.DataFrame(
        {
            "kinds": enough.groupby("record").description.nunique(),
            "unusual": 1 - clusters.groupby("record").share.max(),
        }
    )
    return list(ranks.sort_values(["kinds", "unusual"], ascending=False, kind="stable").index)
