"""The table of events, from the beats and the episodes. The page's `events.js` does the same."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.ecg.classify import Beats
from cardioclust.ecg.decode import RhythmTracks
from cardioclust.ecg.episodes import Episodes
from cardioclust.ecg.patterns import FAST_BPM, patterns
from cardioclust.ecg.prepare import Cause
from cardioclust.ecg.quality import Quality
from cardioclust.ecg.runs import RUN_BEATS, S_RUN, ectopic_runs
from cardioclust.methods.filters import runs
from cardioclust.methods.spans import as_spans, between, overlaps, union, without
from cardioclust.rr.fibrillation import AF

UNREADABLE = "unreadable"
PAUSE = "pause"
VT = "vt"
VF = "vf"
PACED = "paced"
SVT = "svt"
COLUMNS = ["kind", "start_s", "end_s", "cause", "beats", "rate_bpm", "confidence"]
SHORTEST_PAUSE_S = 2.0
"""The least time without a beat that is listed as a pause."""
ASYSTOLE_OR_LEAD_OFF = "asystole or loose leads"
"""The cause of a pause that is not between two beats, or in which the leads go flat."""

Event = dict[str, object]


def event_table(
    beats: Beats, episodes: Episodes, tracks: RhythmTracks, quality: Quality, duration_s: float
) -> pd.DataFrame:
    """Return all events in order of time, one a row, with the columns `COLUMNS`."""
    heartbeats = beats.where(beats.is_beat)
    rows = [
        *_signal_events(episodes, tracks, quality),
        *_rhythm_events(heartbeats, episodes),
        *(_vt_event(heartbeats, tracks, span_s) for span_s in episodes.vt),
        *_pauses(beats, episodes, tracks, duration_s),
    ]
    dtypes = dict.fromkeys(("start_s", "end_s", "rate_bpm", "confidence"), float)
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dtypes | {"beats": "Int64"})
    return table.sort_values("start_s", kind="stable", ignore_index=True)


def concat_events(*tables: pd.DataFrame) -> pd.DataFrame:
    """Concatenate tables of events and sort the rows by their start."""
    columns = list(dict.fromkeys(name for table in tables for name in table))
    filled = [table for table in tables if len(table)] or tables[:1]
    joined = pd.concat(filled).reindex(columns=columns)
    return joined.sort_values("start_s", kind="stable", ignore_index=True)


def _signal_events(episodes: Episodes, tracks: RhythmTracks, quality: Quality) -> Iterator[Event]:
    """Yield the events that have no beats: unreadable stretches and VF."""
    for span_s in episodes.unreadable:
        noise = tracks.noise[_frames(tracks, span_s)]
        # The probability of noise is exactly 1 where samples are missing.
        if_brief = Cause.MISSING if (noise == 1).any() else Cause.NOISE
        cause = quality.commonest_cause(span_s[0], span_s[1], if_brief)
        yield _event(UNREADABLE, span_s, noise, cause=cause)
    for span_s in episodes.vf:
        yield _event(VF, span_s, tracks.ventricular[_frames(tracks, span_s)])


def _rhythm_events(beats: Beats, episodes: Episodes) -> Iterator[Event]:
    """Yield AF, pacing, ectopic runs, SVT, bigeminy, trigeminy, bradycardia and tachycardia."""
    time_s = beats.time_s
    valid_rr = episodes.valid_rr(time_s)
    for span_s in episodes.af:
        yield _event(AF, span_s, beats.af[between(time_s, *span_s)])
    for first, last in zip(*runs(valid_rr & beats.paced[1:] & beats.paced[:-1]), strict=True):
        if last - first + 1 >= RUN_BEATS:
            yield _run_event(PACED, beats, time_s[first], time_s[last])
    for run in ectopic_runs(time_s, beats.label, valid_rr).itertuples():
        yield _run_event(run.kind, beats, run.start_s, run.end_s)
        if run.kind == S_RUN and run.rate_bpm > FAST_BPM:
            yield _run_event(SVT, beats, run.start_s, run.end_s)
    for kind, start_s, end_s in patterns(time_s, beats.label, valid_rr):
        yield _run_event(kind, beats, start_s, end_s)


def _event(kind: str, span_s: Floats, probabilities: Floats, **other_columns: object) -> Event:
    confidence = round(float(np.mean(probabilities)), 3) if len(probabilities) else np.nan
    times = {"start_s": span_s[0], "end_s": span_s[1]}
    return {"kind": kind, **times, "cause": "", "confidence": confidence} | other_columns


def _frames(tracks: RhythmTracks, span_s: Floats) -> slice:
    first, last = tracks.frame_of(span_s + np.array([1e-6, -1e-6]))
    return slice(first, last + 1)


def _run_event(kind: str, beats: Beats, start_s: float, end_s: float) -> Event:
    """Return an event with the count, rate and mean confidence of its beats."""
    confidences = beats.confidence[between(beats.time_s, start_s, end_s)]
    rate = round(60 * (len(confidences) - 1) / max(end_s - start_s, 1e-3), 1)
    span_s = np.array([start_s, end_s])
    return _event(kind, span_s, confidences, beats=len(confidences), rate_bpm=rate)


def _vt_event(beats: Beats, tracks: RhythmTracks, span_s: Floats) -> Event:
    in_episode = between(beats.time_s, *span_s)
    if (count := in_episode.stop - in_episode.start) < RUN_BEATS:
        return _event(VT, span_s, tracks.ventricular[_frames(tracks, span_s)], beats=count)
    # The median interval, since a missed beat must not halve the rate.
    rate = round(60 / np.median(np.diff(beats.time_s[in_episode])).clip(min=1e-3), 1)
    return _event(VT, span_s, beats.vt[in_episode], beats=count, rate_bpm=rate)


def _pauses(
    beats: Beats, episodes: Episodes, tracks: RhythmTracks, duration_s: float
) -> Iterator[Event]:
    """Yield the pauses, each from one beat to the next.

    A pause that meets unreadable time, VF, VT or the record's edge ends there. The network's
    artefacts end a pause too, since the signal is not quiet there.
    """
    beats_s = beats.time_s[beats.is_beat | ~beats.corrected]
    excluded = union(episodes.unreadable, episodes.vf, episodes.vt_waves)
    for start_s, end_s in without(as_spans([0, duration_s]), excluded):
        edges_s = np.r_[start_s, beats_s[between(beats_s, start_s, end_s)], end_s]
        # Beside a fault, a beat may be hidden at its edge.
        needed_s = np.full(len(edges_s) - 1, SHORTEST_PAUSE_S)
        needed_s[[0, -1]] = 2 * SHORTEST_PAUSE_S
        for index in np.flatnonzero(np.diff(edges_s) >= needed_s):
            span_s = edges_s[index : index + 2]
            ambiguous = index in (0, len(needed_s) - 1) or overlaps(span_s[None], episodes.flat)[0]
            readable = 1 - tracks.noise[_frames(tracks, span_s)]
            yield _event(PAUSE, span_s, readable, cause=ASYSTOLE_OR_LEAD_OFF if ambiguous else "")
