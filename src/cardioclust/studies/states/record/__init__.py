"""One record: its features, its states by every method, and their scores."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Ints
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals, Reference
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.methods.htree.tree import whiten
from cardioclust.studies.results import RecordResult
from cardioclust.studies.states import paper
from cardioclust.studies.states.details import RecordDetails, Strip
from cardioclust.studies.states.features.labels import count_states, numbered
from cardioclust.studies.states.features.windows import Beats, measure_beats, window_features
from cardioclust.studies.states.improved import find_states
from cardioclust.studies.states.model import StateModel
from cardioclust.studies.states.record.tables import (
    SILHOUETTE_MOST_K,
    assignment,
    level_table,
    profile,
    silhouettes,
    transitions,
    tree_levels,
    tree_top,
)
from cardioclust.studies.states.scoring import validation
from cardioclust.studies.states.scoring.phases import KnownPhases
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.studies.tables import stack_by

SWEPT_THRESHOLDS = tuple(step / scale for scale in (100, 10) for step in range(1, 9))
"""HTree's start thresholds in the sweep: 0.01 to 0.08, and 0.1 to 0.8."""
MIN_WINDOWS = 3
"""How many readable windows it takes to look for states."""


def analyse_record(
    recording: Ecg | Intervals,
    settings: StatesSettings,
    seed: int,
    analysis: RecordAnalysis | None = None,
) -> RecordResult[RecordDetails]:
    """Measure a recording in windows, find its states, and score them against any reference.

    An ECG that is too short for states still gives its wave boundaries.
    """
    model = StateModel.load(settings.model) if settings.model else None
    analysis = analysis or RecordAnalysis(recording, seed)
    beats = measure_beats(recording, analysis)
    result = _delineation(beats, recording.reference, getattr(recording, "unit", ""))
    if beats.duration_s < 2 * settings.window_s:
        cause = f"{beats.duration_s:.0f} s is too short for states, which take"
        result.details.why_no_states = f"{cause} {2 * settings.window_s:g} s"
        if not beats.lead:
            raise InputError(result.details.why_no_states)
        return result
    features = result.tables["features"] = window_features(beats, settings)
    breaths = recording.reference.annotations.get("breath")
    if breaths:
        errors = validation.breathing_errors(breaths, features, settings.window_s)
        result.tables["respiration_errors"] = errors
    if features.readable.sum() >= MIN_WINDOWS:
        _add_states(result, recording, model, settings, seed)
        return result
    result.details.why_no_states = "no stretch is readable: it is noise, or not sinus rhythm"
    if rhythm := analysis.labelled_intervals.other_rhythm():
        result.details.why_no_states += f" but {rhythm}"
    # A validation record stays in, so that what could not be read counts against us.
    if not breaths:
        raise InputError(result.details.why_no_states)
    return result


def _delineation(beats: Beats, reference: Reference, unit: str) -> RecordResult[RecordDetails]:
    """Start the result with the wave boundaries, and their errors where the reference has marks."""
    result = RecordResult(RecordDetails(), dict(beats.tables))
    if beats.fiducials is None or not beats.lead:
        return result
    result.tables["fiducials"] = beats.fiducials.assign(in_noise=np.asarray(beats.noisy, int))
    marked = validation.marked_boundaries(reference)
    if marked:
        found = {wave: beats.fiducials[f"{wave}_s"].to_numpy() for wave in marked}
        result.tables["delineation_errors"] = validation.boundary_errors(marked, found)
    lead = beats.lead
    result.details.strip = Strip(lead.strip_start_s, lead.strip_fs, unit, lead.strip)
    return result


def _add_states(
    result: RecordResult[RecordDetails],
    recording: Ecg | Intervals,
    model: StateModel | None,
    settings: StatesSettings,
    seed: int,
) -> None:
    """Find the states by each method, and add the tables that describe them to `result`."""
    features, tables = result.tables["features"], result.tables
    readable, time_s = features.readable.to_numpy(bool), features.time_s.to_numpy()
    found = find_states(features, settings)
    labels, by_silhouette = {"improved": found.states()}, []
    if settings.with_paper:
        points = paper.paper_points(features)
        tree = paper.paper_tree(points, settings.paper)
        labels = {"paper": tree.labels()} | labels
        labels |= paper.paper_baselines(points, settings.paper.baseline_clusters, seed)
        by_silhouette = [silhouettes("paper", whiten(points), tree_levels(tree), labels["paper"])]
        tables["tree"] = tree_top(tree, time_s[readable])
    protocol = KnownPhases.of(recording.reference.phases, time_s)
    if protocol:
        heart_bpm = features.heart_rate_bpm.to_numpy()[readable]
        labels |= paper.told_k_baselines(found.logs, heart_bpm, protocol.kinds, seed)
        labels["thirds"] = (3 * time_s[readable] / recording.duration_s).astype(int)
    states = {method: numbered(clusters, readable) for method, clusters in labels.items()}
    if model:
        states["model"], distance = np.zeros(len(time_s), int), np.full(len(time_s), np.nan)
        states["model"][readable], distance[readable] = model.assign(features, settings)
        tables["assignment"] = assignment(features, states["model"], distance)
        result.details.assigned_to = model.record
    series = {m: pd.DataFrame({"time_s": time_s, "state": states[m]}) for m in states}
    tables["states"] = stack_by("method", series)
    main = [method for method in ("paper", "improved", "model") if np.any(states.get(method, 0))]
    profiles = {m: profile(features, states[m], settings.step_s) for m in main}
    tables["profiles"] = stack_by("method", profiles)
    tables["transitions"] = stack_by("method", {m: transitions(features, states[m]) for m in main})
    levels = {k: found.states(k) for k in found.levels if k <= SILHOUETTE_MOST_K}
    by_silhouette.append(silhouettes("improved", found.points, levels, labels["improved"]))
    tables["silhouette"] = pd.concat(by_silhouette)
    tables["levels"] = level_table(found, time_s[readable], settings.step_s)
    result.details.inputs = found.inputs
    result.details.model = StateModel.learn(recording.name, found, settings.step_s).saved()
    if protocol:
        _add_scores(result, protocol, states, settings)


def _add_scores(
    result: RecordResult[RecordDetails],
    protocol: KnownPhases,
    states: dict[str, Ints],
    settings: StatesSettings,
) -> None:
    """Score each method against the known phases, and count its states in the first rest alone."""
    features, tables = result.tables["features"], result.tables
    tables["scores"] = pd.DataFrame({"method": m, **protocol.scores(states[m])} for m in states)
    if settings.with_paper:
        tables["sweep"] = _sweep(features, protocol, settings)
    phases = {"phase": protocol.names, "start_s": protocol.starts_s, "end_s": protocol.ends_s}
    medians = features[list(paper.FEATURES)].groupby(protocol.phase).median()
    tables["phases"] = pd.DataFrame(phases).join(medians)
    whole_windows = (features.time_s + settings.window_s / 2 <= protocol.ends_s[0]).to_numpy()
    rest = features[(protocol.phase == 0) & whole_windows]
    if protocol.names[0].lower() == "rest" and rest.readable.sum() >= MIN_WINDOWS:
        alone = {}
        if settings.with_paper:
            alone["paper"] = paper.paper_tree(paper.paper_points(rest), settings.paper).labels()
        alone["improved"] = find_states(rest, settings.model_copy(update={"states": 0})).states()
        counts = [len(np.unique(labels)) for labels in alone.values()]
        tables["rest_alone"] = pd.DataFrame({"method": list(alone), "states": counts})


def _sweep(features: pd.DataFrame, protocol: KnownPhases, settings: StatesSettings) -> pd.DataFrame:
    """Tabulate HTree's number of states and its time errors at each start threshold."""
    points, readable = paper.paper_points(features), features.readable.to_numpy(bool)
    swept = {
        start: numbered(paper.paper_tree(points, settings.paper, start).labels(), readable)
        for start in SWEPT_THRESHOLDS
    }
    return pd.DataFrame(
        {"threshold": start, "states": count_states(states), **protocol.timings(states)}
        for start, states in swept.items()
    )
