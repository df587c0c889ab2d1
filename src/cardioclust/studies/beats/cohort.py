"""The beats study on a cohort: gather the records' tables and score what has a reference."""

import pandas as pd

from cardioclust.core.recordings import Annotations
from cardioclust.ecg.wfdb_marks import wfdb_marks
from cardioclust.evaluation.shipped_models import fitted_models
from cardioclust.io.corrections import COLUMNS
from cardioclust.studies.beats.details import BeatsCohort, BeatsResults, CohortDetails
from cardioclust.studies.beats.report import summarise
from cardioclust.studies.beats.scoring import beats, strips
from cardioclust.studies.beats.scoring.labels import label_rates
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.results import Results
from cardioclust.studies.tables import Tables

NOTABLE_CLUSTER_BEATS = 10
NOTABLE_CLUSTER_SHARE = 0.05
"""A cluster under both limits does not make its record more worth drawing."""


def analyse_cohort(cohort: BeatsCohort, settings: BeatsSettings) -> BeatsResults:
    """Gather the records' tables, score those that have a reference, and write the findings."""
    tables = cohort.tables()
    _score_strips(tables, cohort, settings)
    if "detection" in tables:
        detection = tables["detection"]
        tables["detection_summary"] = beats.detection_summary(detection, cohort.development)
    if "cluster_types" in tables:
        agreement = beats.record_agreement(tables["cluster_types"]).merge(tables["kmeans"])
        tables["agreement"] = agreement
        tables["label_scores"] = _label_scores(tables["label_counts"], cohort)
        tables["agreement_summary"] = beats.agreement_summary(agreement, cohort.development)
    tables.pop("kmeans", None)
    if "clusters" in tables:
        checksums = {name: details.checksum for name, details in cohort.details.items()}
        template = tables["clusters"][["record", "cluster", "beats"]]
        template = template.assign(checksum=template.record.map(checksums))
        tables["corrections_template"] = template.reindex(columns=COLUMNS)
    positions = pd.Series([details.positions for details in cohort.details.values()]).mode()[0]
    results = Results(tables, details=CohortDetails(positions, cohort.details, settings))
    with_beats = _figure_order(tables["clusters"]) if "clusters" in tables else []
    results.figure_records = list(dict.fromkeys([*with_beats, *cohort.records]))
    for name, details in cohort.details.items():
        if (rows := cohort.records[name].tables.get("beats")) is not None:
            results.annotations[name] = _beat_annotations(rows), details.fs
            results.readings[name] = wfdb_marks(rows, details.events), details.fs
    summarise(results)
    return results


def _score_strips(tables: Tables, cohort: BeatsCohort, settings: BeatsSettings) -> None:
    """Add the cross-validated thresholds and the scores of the screening to `tables`."""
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


def _label_scores(counts: pd.DataFrame, cohort: BeatsCohort) -> pd.DataFrame:
    """Score the beat labels, separately for people whom the shipped classifier was fitted on."""
    fitted = {
        name: bool(fitted_models(["reader"], dataset, name, cohort.checksums.get(name, ())))
        for name, dataset in cohort.samples.dataset.items()
    }
    seen = counts.record.map(fitted)
    parts = counts.groupby([counts.positions, seen.astype(int).rename("fitted_on")])
    return parts.apply(label_rates).reset_index(["positions", "fitted_on"]).reset_index(drop=True)


def _beat_annotations(rows: pd.DataFrame) -> Annotations:
    """Return the beats as WFDB annotations, with the cluster as the note.

    The symbol is the beat's label, or WFDB's symbol for an artefact or a paced beat.
    """
    symbols = rows.label.replace("X", "|").mask(rows.paced == 1, "/").to_numpy(str)
    return Annotations(rows.time_s.to_numpy(), symbols, rows.cluster.to_numpy().astype("U3"))


def _figure_order(clusters: pd.DataFrame) -> list[str]:
    """Rank the records by their kinds of cluster, then by their share of unusual beats."""
    enough = clusters[
        (clusters.beats >= NOTABLE_CLUSTER_BEATS) | (clusters.share >= NOTABLE_CLUSTER_SHARE)
    ]
    ranks = pd.DataFrame(
        {
            "kinds": enough.groupby("record").description.nunique(),
            "unusual": 1 - clusters.groupby("record").share.max(),
        }
    )
    return list(ranks.sort_values(["kinds", "unusual"], ascending=False, kind="stable").index)
