"""One record, from intervals to clustered segments, by both methods."""

import numpy as np
import pandas as pd

from cardioclust.ecg.events import UNREADABLE
from cardioclust.ecg.intervals import trusted_intervals
from cardioclust.errors import InputError
from cardioclust.methods.silhouette import silhouette_rows
from cardioclust.recordings import Ecg, Intervals
from cardioclust.rr.cleaning import CleanIntervals, clean_intervals
from cardioclust.rr.measures import hrv_measures
from cardioclust.rr.spans import span_measures
from cardioclust.studies.hrv import scoring
from cardioclust.studies.hrv.details import RecordDetails
from cardioclust.studies.hrv.features.clustering import Clustering
from cardioclust.studies.hrv.features.tracks import LEVEL_COLUMNS, Track
from cardioclust.studies.hrv.improved.segments import (
    cluster_improved,
    improved_segments,
    improved_tracks,
)
from cardioclust.studies.hrv.paper.segments import (
    cluster_paper,
    fdpv_work,
    paper_segments,
    paper_tracks,
)
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.results import RecordResult, Tables, stack_by

SHORTEST_RECORD_S = 120
TIMELINE_POINTS = 1440
LEADING_COLUMNS = ["start_s", "end_s", *LEVEL_COLUMNS.values(), "cluster", "duration_s"]


def analyse_record(
    recording: Ecg | Intervals, settings: HrvSettings, seed: int
) -> RecordResult[RecordDetails]:
    intervals, looked_at = trusted_intervals(recording, seed)
    clean = clean_intervals(intervals.time_s, intervals.rr_s, settings.improved.longest_repair_s)
    usable_s = float(clean.rr_s[~clean.corrected].sum())
    if usable_s < SHORTEST_RECORD_S:
        raise InputError(
            f"too short: {usable_s:.0f} s of sinus beats, and LF power needs {SHORTEST_RECORD_S} s"
        )
    paper, improved = paper_tracks(intervals, settings), improved_tracks(clean, settings)
    if not len(improved["rr"].values):
        raise InputError("too broken: no run of sinus beats between the gaps lasts long enough")
    tracks = {"paper": paper, "improved": improved}
    segments = improved_segments(improved, clean, settings.improved)
    clusterings = {
        "paper": cluster_paper(paper_segments(paper, clean.duration_s), settings),
        "improved": cluster_improved(segments, settings, seed),
    }
    by_method = {m: _method_tables(tracks[m], clusterings[m], intervals) for m in tracks}
    tables = {name: _stacked(by_method, name) for name in by_method["paper"]}
    segments = tables["segments"]
    measures = span_measures(clean, segments.start_s.to_numpy(), segments.end_s.to_numpy())
    tables["segments"] = segments.join(measures.drop(columns="rr_ms"))
    whole = {"span": "record", "start_s": 0.0, "end_s": clean.duration_s}
    tables["measures"] = pd.DataFrame([whole | hrv_measures(clean.measured_rr_s())])
    tables["cleaning"] = _cleaning(clean, len(intervals.rr_s))
    gaps = {"kind": UNREADABLE, "start_s": clean.gap_starts_s, "end_s": clean.gap_ends_s}
    tables |= looked_at or {"events": pd.DataFrame(gaps).assign(cause="no usable beats")}
    tables["fdpv_work"] = fdpv_work(paper["rr"], settings.paper)
    start_hours = scoring.clock_hours(intervals.start) if intervals.start else None
    timelines = {m: _timeline(own, clean.duration_s) for m, own in tracks.items()}
    return RecordResult(RecordDetails(start_hours, intervals.reference.phases, timelines), tables)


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


def _cleaning(clean: CleanIntervals, intervals: int) -> pd.DataFrame:
    row = {
        "duration_s": clean.duration_s,
        "intervals": intervals,
        "corrected_share": clean.corrected_share,
        **clean.faults,
        "gaps": len(clean.gap_starts_s),
        "gap_s": clean.gap_s,
    }
    return pd.DataFrame([row])


def _timeline(tracks: dict[str, Track], duration_s: float) -> pd.DataFrame:
    """The three series, thinned for drawing."""
    edges = np.linspace(0, duration_s, min(TIMELINE_POINTS, int(duration_s / 10)) + 1)
    means = {name: track.means(edges) for name, track in tracks.items()}
    return pd.DataFrame({"time_s": (edges[1:] + edges[:-1]) / 2, **means}, dtype=np.float32)
