"""The cohort step: fit and cross-validate a model, or score the records with a saved one."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Ints
from cardioclust.core.checks import require
from cardioclust.evaluation.development import ALL, HELD_OUT, by_split
from cardioclust.methods.silhouette import mean_silhouettes, silhouette_rows
from cardioclust.studies.rhythms.claims import NOT_FITTED, paper_claims
from cardioclust.studies.rhythms.details import (
    CohortDetails,
    ExampleWindow,
    RhythmsCohort,
    RhythmsResults,
)
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.model import episodes, training
from cardioclust.studies.rhythms.model.saved import RhythmModel, read_model
from cardioclust.studies.rhythms.paper import tables as paper_tables
from cardioclust.studies.rhythms.paper.maps import CANDIDATES, MERGED, TWO
from cardioclust.studies.rhythms.paper.parameters import UNITS
from cardioclust.studies.rhythms.report import summarise
from cardioclust.studies.rhythms.scoring import accuracy
from cardioclust.studies.rhythms.scoring.protocols import Predictions
from cardioclust.studies.rhythms.settings import RhythmsSettings
from cardioclust.studies.spec import EVENT_COLUMNS
from cardioclust.studies.tables import Tables

SILHOUETTE_WINDOWS = 300
"""A record's silhouette is computed on at most about this many windows."""
WINDOW_COLUMNS = [
    *("record", "method", "start_s", "label", "score", "predicted", "status", "score_alone")
]
SEGMENT_COLUMNS = [
    *("record", "method", "start_s", "truth", "score", "predicted", "shock", "score_alone"),
    *("predicted_alone", "shock_alone", "rate_bpm", "amplitude_mv", "excluded", "shock_excluded"),
]


def analyse_cohort(cohort: RhythmsCohort, settings: RhythmsSettings) -> RhythmsResults:
    """Find the VF/VT episodes of a cohort, and score them against any reference labels.

    A cohort in `settings.train_on` gets a new model and is cross-validated by patient. Any other is
    scored by the saved model.
    """
    windows, results = Windows.of(cohort), RhythmsResults()
    datasets = {name: list(samples.index) for name, samples in cohort.samples.groupby("dataset")}
    splits = by_split(cohort.samples, cohort.samples.index.isin(cohort.development), (HELD_OUT,))
    groups = {ALL: [], **(datasets if len(datasets) > 1 else {})}
    groups |= {split: list(samples.index) for split, samples in splits} | settings.score_groups
    if settings.trains_on([cohort.name, *datasets]):
        require(settings.with_paper, "fitting a model takes the paper's map too: add --paper")
        training.require_labels(windows, cohort.name)
        model = _reproduce_paper(results, cohort, windows, settings)
        predictions = training.cross_validate(windows, settings, cohort.seed)
        scores = accuracy.score_rows(predictions, accuracy.CROSS_VALIDATED, groups, cohort.seed)
        for dataset, unseen in training.cross_datasets(windows, settings, cohort.seed).items():
            scores += accuracy.score_rows(unseen, dataset, datasets, cohort.seed)
    else:
        model = read_model(settings.model)
        predictions = model.apply(windows, settings.methods, by_reader=not settings.model)
        scores = accuracy.score_rows(predictions, accuracy.SAVED_MODEL, groups, cohort.seed)
        results.details = CohortDetails(cohort.details, model.map, {}, {})
        if settings.with_paper:
            results.claims = [NOT_FITTED]
            results.tables["map_units"] = paper_tables.map_units({MERGED: model.map})
    if settings.with_paper:
        results.tables["parameters"] = _parameters(windows, model)
    results.tables |= _prediction_tables(predictions, cohort, settings) | {
        "scores": pd.DataFrame(scores, columns=accuracy.COLUMNS),
        "silhouette": _silhouettes(windows, predictions["windows"], model),
    }
    results.figure_records = _figure_order(results.tables["records"])
    summarise(results, cohort, model)
    return results


def _reproduce_paper(
    results: RhythmsResults, cohort: RhythmsCohort, windows: Windows, settings: RhythmsSettings
) -> RhythmModel:
    """Add the paper's tables and claims, and return the model of the whole cohort."""
    paper = training.fit_paper_maps(cohort, windows, settings)
    provenance = training.provenance_of(cohort, windows, settings)
    model = training.complete_model(windows, paper.maps[MERGED], cohort.seed, provenance)
    results.tables |= {
        "parameters_by_class": paper_tables.parameters_by_class(windows),
        "curve_readings": paper_tables.curve_readings(windows),
        "selection": paper_tables.selection(paper.dropped),
        "search": paper.search,
        "map_units": paper_tables.map_units(paper.maps),
        "overlaps": paper_tables.overlaps(paper.maps, cohort.seed),
    }
    if TWO in paper.maps:
        results.tables["plane_ranks"] = paper_tables.plane_ranks(paper.maps[TWO])
    results.claims = paper_claims(results.tables)
    results.models["model"] = model.saved()
    examples = _typical_examples(cohort, windows)
    results.details = CohortDetails(cohort.details, model.map, paper.maps, examples)
    return model


def _prediction_tables(
    predictions: Predictions, cohort: RhythmsCohort, settings: RhythmsSettings
) -> Tables:
    """Build the output tables of windows, segments, episodes and false alarms."""
    rows, segments = predictions["windows"], predictions["segments"]
    found = episodes.find_episodes(rows, cohort, settings)
    totals = episodes.record_totals(rows, found, cohort)
    status = rows.predicted.map({0: "other", 1: episodes.VENTRICULAR}).fillna(episodes.UNREADABLE)
    truth = segments.truth.astype("Int8").mask(segments.excluded != "")
    fold = ["fold"] if "fold" in rows else []
    segments = segments.assign(truth=truth)[[*SEGMENT_COLUMNS, *fold, "kurtosis"]]
    scored = accuracy.episode_accuracy(rows, found, cohort)
    return ({"episode_scores": scored} if len(scored) else {}) | {
        "events": cohort.table("events").reindex(columns=EVENT_COLUMNS),
        "quality": cohort.table("quality"),
        "windows": rows.assign(status=status)[WINDOW_COLUMNS + fold].reset_index(drop=True),
        "segments": segments.reset_index(drop=True),
        "episodes": found,
        "records": totals,
        "false_alarms": episodes.alarm_rates(totals),
        "exclusions": accuracy.exclusions(predictions),
    }


def _parameters(windows: Windows, model: RhythmModel) -> pd.DataFrame:
    """Tabulate each readable window's map unit and its 27 parameters."""
    table = windows.rows[["record", "start_s", "label"]]
    table = table.assign(unit=model.map.place(windows.parameters))
    table = table.join(windows.parameters[list(UNITS)])
    return table[windows.rows.readable].reset_index(drop=True)


def _silhouettes(windows: Windows, predictions: pd.DataFrame, model: RhythmModel) -> pd.DataFrame:
    """Measure how well each record's two predicted classes separate in the method's features."""
    tables = []
    for (record, method), rows in predictions[predictions.readable].groupby(
        ["record", "method"], sort=False
    ):
        predicted = rows.predicted.to_numpy(bool)
        sampled = _thinned(predicted)
        if method == "paper":
            points = model.map.standardise(windows.parameters.loc[rows.index[sampled]])
        else:
            points = windows.shape.loc[rows.index[sampled]].to_numpy(float) / model.detector.scale
        k = len(np.unique(predicted))
        by_k = mean_silhouettes(points, {k: predicted[sampled].astype(int)}, slice(None))
        tables.append(silhouette_rows(method, by_k, k).assign(record=record))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _thinned(predicted: Bools) -> Ints:
    """Return evenly spaced indices from each of the two predicted classes."""
    step = 1 + len(predicted) // SILHOUETTE_WINDOWS
    return np.concatenate([np.flatnonzero(predicted == side)[::step] for side in (False, True)])


def _typical_examples(cohort: RhythmsCohort, windows: Windows) -> dict[str, ExampleWindow]:
    """Pick for each class the example window whose parameters are nearest the class median."""
    values = windows.parameters[CANDIDATES]
    spread, medians = values.std(), values.groupby(windows.classes).median()
    candidates: dict[str, list[tuple[float, ExampleWindow]]] = {}
    for result in cohort.records.values():
        for label, example in result.details.examples.items():
            parameters = result.tables["parameters"].loc[example.window, CANDIDATES]
            distance = ((parameters - medians.loc[label]) / spread).abs().sum()
            candidates.setdefault(label, []).append((distance, example))
    return {label: min(pairs, key=lambda pair: pair[0])[1] for label, pairs in candidates.items()}


def _figure_order(totals: pd.DataFrame) -> list[str]:
    """Order the records for the figures, the most even mix of VF/VT and other rhythms first."""
    improved = totals[totals.method == "improved"]
    mix = np.minimum(improved.episodes_s, improved.duration_s - improved.episodes_s)
    mix += improved.episodes > 0  # A record that is all VF/VT comes before one without any.
    return list(improved.record.iloc[np.argsort(-mix.to_numpy(), kind="stable")])
