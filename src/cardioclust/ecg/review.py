"""The beats and episodes after the user's corrections. The page's `annotated.js` does the same."""

from dataclasses import dataclass, replace

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.recordings import Correction, Ecg
from cardioclust.ecg.classify import Beats
from cardioclust.ecg.corrections import correction_rows, spans_of, user_labels, within
from cardioclust.ecg.episodes import Episodes, fast_ventricular_runs
from cardioclust.methods.spans import as_spans, overlaps, union, without
from cardioclust.rr.fibrillation import LONGEST_GAP_S

SAME_BEAT_S = 0.002
"""A beat that is added this near to another is that one."""


@dataclass(frozen=True)
class Findings:
    """What corrections can change: the beats, each beat's cluster, and the episodes."""

    beats: Beats
    cluster: Ints
    episodes: Episodes


def apply_corrections(ecg: Ecg, findings: Findings, excluded_s: Floats) -> tuple[Findings, Floats]:
    """Apply the user's corrections; return the new findings and the times of the added beats.

    `excluded_s` are the peaks in VF and noise. They become beats where the user clears that.
    """
    rows = correction_rows(ecg)
    stretches = [row for row in rows if row.end_s > 0 and row.action != "accept"]
    episodes = _with_stretches(findings.episodes, stretches)
    restored = within(excluded_s, spans_of(stretches))
    restored &= ~within(excluded_s, union(episodes.unreadable, episodes.vf))
    added_s = excluded_s[restored]
    for time_s in (row.start_s for row in rows if row.action == "add"):
        known_s = np.append(findings.beats.time_s, added_s)
        if np.abs(known_s - time_s).min(initial=np.inf) > SAME_BEAT_S:
            added_s = np.append(added_s, time_s)
    added_s = np.sort(added_s)
    beats = findings.beats.with_added(added_s)
    cluster = np.insert(findings.cluster, np.searchsorted(findings.beats.time_s, added_s), 0)
    cluster, labels = user_labels(ecg, beats.time_s, cluster, beats.label)
    beats = beats.relabelled(labels)
    # In AF no beat has a time at which it is due, so none is early.
    beats.label[within(beats.time_s, episodes.af) & (beats.label == "S") & ~beats.corrected] = "N"
    if rows:
        episodes = replace(episodes, vt=_corrected_vt(beats, episodes, stretches))
    return Findings(beats, cluster, episodes), added_s


def _effect(row: Correction) -> tuple[list[str], list[str]]:
    """Return the kinds of episode that a stretch is added to, and those it is taken out of."""
    if row.action == "clear":
        return [], ["vt_waves" if row.event == "vt" else row.event]
    if row.event == "af":
        return ["af"], []
    if row.event == "vt":
        return ["vt_waves"], ["vf", "unreadable"]
    if row.event == "vf":
        return ["vf"], ["vt_waves", "unreadable", "af"]
    if row.label == "X" and row.end_s - row.start_s > LONGEST_GAP_S:
        return ["unreadable"], ["vt_waves", "vf", "af"]
    if row.label == "X":
        return ["unreadable"], ["vt_waves", "vf"]
    if row.label == "V":
        return [], []
    return [], ["vt_waves", "vf"]


def _with_stretches(episodes: Episodes, stretches: list[Correction]) -> Episodes:
    spans = dict(vars(episodes))
    for row in stretches:
        added_to, taken_from = _effect(row)
        spans |= {kind: union(spans[kind], spans_of([row])) for kind in added_to}
        spans |= {kind: without(spans[kind], spans_of([row])) for kind in taken_from}
    return Episodes(**spans)


def _corrected_vt(beats: Beats, episodes: Episodes, stretches: list[Correction]) -> Floats:
    """Return the VT episodes, found again from the beat labels where the user changed any."""
    marked, cleared, relabelled = as_spans(), as_spans(), as_spans()
    for row in stretches:
        span = spans_of([row])
        added_to, taken_from = _effect(row)
        if "vt_waves" in added_to:
            marked = union(marked, span)
        elif "vt_waves" in taken_from:
            marked = without(marked, span)
            if row.action == "clear":
                cleared = union(cleared, span)
            else:
                relabelled = union(relabelled, span)
    not_v_s = beats.time_s[beats.corrected & (beats.label != "V")]
    starts_s, ends_s = episodes.vt.T
    has_other_beat = np.searchsorted(not_v_s, ends_s, "right") > np.searchsorted(not_v_s, starts_s)
    edited = has_other_beat | overlaps(episodes.vt, relabelled)
    beats = beats.where(beats.is_beat)
    to_redo = beats.corrected | within(beats.time_s, episodes.vt[edited])
    runs = [run for run in fast_ventricular_runs(beats, episodes) if to_redo[run].any()]
    redetected = as_spans([beats.time_s[run][[0, -1]] for run in runs])
    return union(without(union(episodes.vt[~edited], redetected), cleared), marked)
