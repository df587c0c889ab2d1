"""One record, from intervals to their measures, and to clustered segments by both methods."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Strings
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.events import concat_events
from cardioclust.ecg.intervals import LabelledIntervals, gap_events
from cardioclust.methods.silhouette import silhouette_rows
from cardioclust.rr.cleaning import CleanIntervals
from cardioclust.rr.faults import is_plausible
from cardioclust.rr.fibrillation import AF
from cardioclust.rr.spans import span_measures
from cardioclust.studies.hrv import scoring
from cardioclust.studies.hrv.comparison.spectra import span_spectra
from cardioclust.studies.hrv.details import RecordDetails, variability_plot_data
from cardioclust.studies.hrv.features.clustering import Clustering
from cardioclust.studies.hrv.features.measures import corrected_series, measures_table
from cardioclust.studies.hrv.features.tracks import LEVEL_COLUMNS, Track
from cardioclust.studies.hrv.improved.clusters import cluster_improved
from cardioclust.studies.hrv.improved.segments import improved_segments, improved_tracks
from cardioclust.studies.hrv.paper.segments import (
    cluster_paper,
    fdpv_work,
    paper_segments,
    paper_tracks,
)
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.results import RecordResult
from cardioclust.studies.tables import Tables, stack_by

SHORTEST_RECORD_S = 8
"""The least total of RR intervals for any measure: the beats of a 10 s strip."""
SHORTEST_FOR_CHANGES_S = 120
"""The least total of NN intervals in which changes are sought: what LF power needs."""
TIMELINE_POINTS = 1440
"""The most points of a series that are kept for drawing."""
LEADING_COLUMNS = ["start_s", "end_s", *LEVEL_COLUMNS.values(), "cluster", "duration_s"]


def analyse_record(
    recording: Ecg | Intervals,
    settings: HrvSettings,
    seed: int,
    analysis: RecordAnalysis | None = None,
) -> RecordResult[RecordDetails]:
    """Clean a recording's RR intervals, measure its HRV, and find and cluster its segments."""
    labelled = (analysis or RecordAnalysis(recording, seed)).labelled_intervals
    intervals = labelled.intervals
    if (measured_s := np.nansum(intervals.rr_s)) < SHORTEST_RECORD_S:
        raise InputError(
            f"too short: {measured_s:.0f} s of beats, and HRV takes {SHORTEST_RECORD_S} s"
        )
    faults, clean = labelled.cleaned(settings.cleaning, settings.improved.longest_repair_s)
    tables = labelled.tables | {
        "measures": measures_table(labelled, clean, settings.measure_settings),
        "cleaning": _cleaning_table(labelled, faults, clean),
    }
    if clean and isinstance(recording, Intervals):
        tables["events"] = concat_events(tables["events"], gap_events(clean, tables["events"]))
    series = corrected_series(intervals, faults, clean)
    tables |= {"intervals": series} if settings.write_intervals else {}
    start_hours = scoring.clock_hours(intervals.start) if intervals.start else None
    variability = variability_plot_data(series, clean, settings.measure_settings)
    phases, measures = intervals.reference.phases, tables["measures"]
    compared = measures.head(1) if phases is None else measures.tail(len(phases))
    spectra = span_spectra(clean, compared, settings.measure_settings)
    result = RecordResult(RecordDetails(start_hours, phases, {}, variability, spectra), tables)
    result.for_page = (
        clean,
        settings.measure_settings,
        settings.cleaning,
        settings.improved.longest_repair_s,
    )
    if clean and clean.rr_s[~clean.corrected].sum() >= SHORTEST_FOR_CHANGES_S:
        add_segments(result, intervals.where(labelled.rhythm == ""), clean, settings, seed)
    return result


def add_segments(
    result: RecordResult[RecordDetails],
    sinus: Intervals,
    clean: CleanIntervals,
    settings: HrvSettings,
    seed: int,
) -> None:
    """Add each method's change points, clustered segments and scores to `result`.

    Nothing is added if no run of sinus beats between the gaps lasts long enough.
    """
    improved = improved_tracks(clean, settings)
    if not len(improved["rr"].values):
        return
    segments = improved_segments(improved, clean, settings.improved)
    tracks, clusterings = {}, {}
    if settings.with_paper:
        paper = tracks["paper"] = paper_tracks(sinus, settings)
        clusterings["paper"] = cluster_paper(paper_segments(paper, clean.duration_s), settings)
        result.tables["fdpv_work"] = fdpv_work(paper["rr"], settings.paper)
    tracks["improved"] = improved
    clusterings["improved"] = cluster_improved(segments, settings, seed)
    by_method = {m: _method_tables(tracks[m], clusterings[m], sinus) for m in tracks}
    result.tables |= {name: _stacked(by_method, name) for name in by_method["improved"]}
    segments = result.tables["segments"]
    measures = span_measures(
        clean, segments.start_s.to_numpy(), segments.end_s.to_numpy(), settings.measure_settings
    )
    result.tables["segments"] = segments.join(measures.drop(columns="rr_ms"))
    for method, method_tracks in tracks.items():
        result.details.timelines[method] = _timeline(method_tracks, clean.duration_s)


def _method_tables(
    tracks: dict[str, Track], clustering: Clustering, intervals: Intervals
) -> Tables:
    segments, reference = clustering.segments, intervals.reference
    changes = [pd.DataFrame({"series": n, "time_s": t.changes_s}) for n, t in tracks.items()]
    silhouette = silhouette_rows("", clustering.silhouettes, int(segments.cluster.max()))
    tables = {
        "changepoints": pd.concat(changes),
        "segments": segments[[*LEADING_COLUMNS, *segments.columns.drop(LEADING_COLUMNS)]],
        "silhouette": silhouette.drop(columns="method"),
        "components": clustering.components,
        "variable_ranking": clustering.ranking,
        "change_scores": scoring.change_scores(tracks, reference.labels),
    }
    if reference.phases is not None and len(reference.phases) > 1:
        tables["phase_boundaries"] = scoring.phase_boundaries(tracks, reference.phases)
        tables["phase_agreement"] = scoring.phase_agreement(tracks, segments, reference.phases)
    if intervals.start is not None:
        tables["day_night"] = scoring.day_and_night(segments, intervals.start)
    return tables


def _stacked(by_method: dict[str, Tables], name: str) -> pd.DataFrame:
    parts = {method: tables[name] for method, tables in by_method.items()}
    filled = {method: part for method, part in parts.items() if len(part)} or parts
    return stack_by("method", filled)


def _cleaning_table(
    labelled: LabelledIntervals, faults: Strings, clean: CleanIntervals | None
) -> pd.DataFrame:
    in_af, rr_s = faults == AF, labelled.intervals.rr_s
    row = {
        "duration_s": labelled.intervals.duration_s,
        "intervals": len(faults),
        "corrected_share": np.mean(~clean.kept & ~in_af) if clean else 0.0,
        **(clean.faults if clean else dict.fromkeys(("ectopic", "missed", "extra"), 0)),
        "gaps": len(clean.gap_starts_s) if clean else 1,
        "gap_s": clean.gap_s if clean else labelled.intervals.duration_s,
        "af_s": rr_s[(labelled.rhythm == AF) & is_plausible(rr_s)].sum(),
    }
    return pd.DataFrame([row])


def _timeline(tracks: dict[str, Track], duration_s: float) -> pd.DataFrame:
    """Average the three series down for drawing."""
    edges = np.linspace(0, duration_s, min(TIMELINE_POINTS, int(duration_s / 10)) + 1)
    means = {name: track.means(edges) for name, track in tracks.items()}
    return pd.DataFrame({"time_s": (edges[1:] + edges[:-1]) / 2, **means}, dtype=np.float32)
