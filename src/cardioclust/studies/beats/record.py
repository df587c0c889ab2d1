"""The beats study on one record: find the beats, screen the strips, sort the beats."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import Annotations, Ecg
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.burden import burden_table
from cardioclust.ecg.reader import AnnotatedEcg, annotate, require_readable
from cardioclust.ecg.runs import COUPLET, S_RUN, V_RUN
from cardioclust.ecg.shapes.table import cluster_table
from cardioclust.studies.beats.details import RecordDetails, example_strip, templates
from cardioclust.studies.beats.features import STRIP_S, filtered_strips, strip_starts
from cardioclust.studies.beats.improved.clusters import record_silhouettes
from cardioclust.studies.beats.improved.screening import MIN_BEATS, beat_scores, improved_verdict
from cardioclust.studies.beats.paper import RULE_SCORES, cluster_strip_by_paper, paper_verdict
from cardioclust.studies.beats.scoring import truth
from cardioclust.studies.beats.scoring.beats import against_reference
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.results import RecordResult

TOO_FEW_BEATS = "too few beats"
NO_SIGNAL = "no signal"
SCORES = [*RULE_SCORES, "prematurity", "shape_change", "shortest_interval"]


def analyse_record(
    recording: Ecg, settings: BeatsSettings, seed: int, analysis: RecordAnalysis | None = None
) -> RecordResult[RecordDetails]:
    """Screen an ECG's strips, cluster and label its beats, and score them against any reference."""
    analysis = analysis or RecordAnalysis(recording, seed)
    require_readable(analysis.detection, allow_noise=True)
    marks = truth.reference_marks(recording.reference)
    positions = _beat_positions(analysis, marks, settings)
    main_source = next(iter(positions))
    strip_labels = truth.strip_truth(recording.reference, strip_starts(recording.duration_s))
    scored: dict[str, list[pd.DataFrame]] = {}
    for name, given_s in positions.items():
        if name == main_source:
            annotated = analysis.annotated_at(given_s, settings.max_clusters)
        else:
            # Corrections name the clusters of the main positions.
            uncorrected = replace(recording, corrections=None)
            annotated = annotate(
                uncorrected, analysis.detection, seed, given_s, settings.max_clusters
            )
        strips, scores = screen_strips(annotated, settings, seed)
        tables = {"strip_scores": pd.concat([scores, strip_labels], axis=1)}
        if name == main_source:
            result = _record_result(annotated, main_source, strips, settings, seed)
        if marks is not None:
            tables |= against_reference(marks, annotated, seed)
            if name == "detected":
                counts = _score_detection(marks, annotated.beats_s, tables["strip_scores"])
                result.tables["detection"] = counts
        for table, rows in tables.items():
            scored.setdefault(table, []).append(rows.assign(positions=name))
    result.tables |= {name: pd.concat(parts, ignore_index=True) for name, parts in scored.items()}
    return result


def _beat_positions(
    analysis: RecordAnalysis, marks: Annotations | None, settings: BeatsSettings
) -> dict[str, Floats | None]:
    """Return the beat times by their source; None stands for detected beats.

    The first source gives the results, and a second is only scored for comparison.
    """
    if analysis.ecg.beats_s is not None and analysis.given_s is not None:
        # Each given beat keeps its row, even one that is repeated or lies outside the signal.
        given = np.sort(analysis.ecg.beats_s)
        is_reference = marks is not None and np.array_equal(given, marks.beats().time_s)
        given = analysis.given_s if len(given) == len(analysis.given_s) else given
        return {"reference" if is_reference else "given": given}
    if marks is not None and settings.positions == "reference":
        return {"reference": marks.beats().time_s, "detected": None}
    return {"detected": None}


def _record_result(
    annotated: AnnotatedEcg,
    positions: str,
    strips: pd.DataFrame,
    settings: BeatsSettings,
    seed: int,
) -> RecordResult[RecordDetails]:
    """Build the record's tables of beats, clusters and events, and the details for its figures."""
    ecg, beats, grouped = annotated.ecg, annotated.beats, annotated.clusters
    details = RecordDetails(positions, ecg.fs, ecg.duration_s, ecg.checksum, annotated.events)
    tables = annotated.tables(COUPLET, V_RUN, S_RUN) | {"strips": strips}
    tables["burden"] = burden_table(annotated)
    if not grouped.cluster.any():
        return RecordResult(details, tables)
    clusters = cluster_table(annotated)
    example = example_strip(annotated, strips, settings, seed)
    silhouettes = [record_silhouettes(grouped)]
    if example:
        silhouettes.insert(0, example.silhouettes.assign(start_s=example.start_s))
    rows: dict[str, object] = {
        "time_s": beats.time_s,
        "cluster": grouped.cluster,
        "interval_ratio": grouped.interval_ratio.round(3),
        "label": beats.label,
        "confidence": beats.confidence.round(3),
        "corrected": 1 * beats.corrected,
        "paced": 1 * beats.paced,
    }
    tables |= {
        "beats": pd.DataFrame(rows),
        "clusters": clusters,
        "silhouette": pd.concat(silhouettes, ignore_index=True),
    }
    details = replace(details, other_shapes=int((grouped.shape > 1).sum()), example=example)
    if settings.with_paper:
        details = replace(details, templates=templates(annotated, clusters))
    return RecordResult(details, tables)


def _score_detection(marks: Annotations, found_s: Floats, scores: pd.DataFrame) -> pd.DataFrame:
    """Count true, missed and false detections, and add each strip's errors to `scores`."""
    hits, missed_s, false_s = truth.detection_errors(marks, found_s)
    errors_s = np.append(missed_s, false_s)
    scores["detection_errors"] = truth.per_strip(errors_s, scores.start_s.to_numpy())
    return pd.DataFrame([{"tp": hits, "fn": len(missed_s), "fp": len(false_s)}])


def screen_strips(
    annotated: AnnotatedEcg, settings: BeatsSettings, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Judge each strip by each method. Return `strips.csv`, and the scores before thresholding."""
    beats_s, waves = annotated.beats.time_s, annotated.waves
    verdicts, scores, starts_s = [], [], strip_starts(annotated.ecg.duration_s)
    strips = filtered_strips(annotated, starts_s, with_signal=settings.with_paper)
    for strip in strips:
        first, end = np.searchsorted(beats_s, [strip.start_s, strip.start_s + STRIP_S]).tolist()
        row = {"start_s": strip.start_s, "beats": end - first}
        not_judged = {"k": 0, "abnormal": 0, "note": TOO_FEW_BEATS if strip.leads else NO_SIGNAL}
        by_paper = by_improved = not_judged
        clustered = settings.with_paper and cluster_strip_by_paper(strip, beats_s, settings, seed)
        if clustered:
            by_paper = paper_verdict(clustered, settings)
            row |= zip(RULE_SCORES, clustered.scores.max(axis=0, initial=-1), strict=True)
        if strip.leads and end - first >= MIN_BEATS:
            before_s = beats_s[max(0, first - 1) : first]
            early, change = beat_scores(waves[first:end], beats_s[first:end], before_s)
            by_improved = improved_verdict(early, change, settings)
            rr_s = np.sort(np.diff(beats_s[first:end]))
            row |= {"prematurity": early.max(), "shape_change": change.max()}
            row["shortest_interval"] = rr_s[0] / max(rr_s[len(rr_s) // 2], 1e-3)
        scores.append(row)
        by_method = {"paper": by_paper, "improved": by_improved}
        shared = {"start_s": strip.start_s, "note": ""}
        verdicts += [shared | {"method": method} | by_method[method] for method in settings.methods]
    columns = ["method", "start_s", "k", "silhouette", "abnormal", "note"]
    return (
        pd.DataFrame(verdicts, columns=columns),
        pd.DataFrame(scores, columns=["start_s", "beats", *SCORES]),
    )
