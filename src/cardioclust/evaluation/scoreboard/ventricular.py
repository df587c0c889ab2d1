"""The jobs on records with long episodes of VF and VT."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.evaluation import waveform
from cardioclust.evaluation.scoreboard.cases import METHODS, Case, pooled
from cardioclust.evaluation.scoreboard.scores import Score, se_and_sp
from cardioclust.evaluation.timeline import Timeline, reference_annotations
from cardioclust.methods.spans import inside, overlap_s, overlaps, total_s, union, without

SEGMENT_S = 8
SLOW_VT_BPM = 150
FINE_VF_MV = 0.2
"""Peak to peak. Slow VT and fine VF are neither shockable nor not, as in Figuera et al. 2016."""
HALF_RATE = 0.65
"""A listed rate under this share of the signal's own counts as half of it."""


def shockable(cases: list[Case]) -> list[Score]:
    """Score Se and Sp for shockable 8 s segments.

    A segment is called shockable if VF or VT events cover at least half of it.
    """
    tables = []
    for case in cases:
        spans, rows = _segments(case)
        for method in METHODS:
            detected = without(case.spans(method, "vf", "vt"), case.spans(method, "unreadable"))
            rows[method] = overlap_s(spans, detected) >= SEGMENT_S / 2
        tables.append(rows[rows.shockable | rows.other].assign(patient=case.person))
    rows = pd.concat(tables, ignore_index=True)
    return se_and_sp(rows.patient, rows.shockable, {method: rows[method] for method in METHODS})


def vf_told_from_vt(cases: list[Case]) -> list[Score]:
    """Score the share of the time with the right one of VF and VT: overall, in VF and in VT.

    Only time that both the reference and the method call VF or VT counts.
    """

    def score(*kinds: str) -> Score:
        def count(case: Case, method: str) -> tuple[float, float]:
            ours, marked = _by_kind(case.timelines[method]), _by_kind(case.reference)
            right_s = sum(overlap_s(marked[kind], ours[kind]).sum() for kind in kinds)
            detected = union(*ours.values())
            return right_s, sum(overlap_s(marked[kind], detected).sum() for kind in kinds)

        return pooled(cases, count)

    return [score("vf", "vt"), score("vf"), score("vt")]


def beats_in_vf(cases: list[Case]) -> list[Score]:
    """Score the beats listed per minute of marked ventricular flutter or fibrillation."""

    def count(case: Case, method: str) -> tuple[float, float]:
        marked = case.reference.spans("vf")
        return inside(case.timelines[method].time_s, marked).sum(), total_s(marked)

    return [pooled([case for case in cases if len(case.reference.spans("vf"))], count, scale=60)]


def misread_vt(cases: list[Case]) -> list[Score]:
    """Score the 8 s segments of marked VT that have a pause, and those read at half the rate.

    These records have no beat marks in VT, so the true rate is taken from the signal.
    """
    segments = {id(case): _segments(case) for case in cases}

    def paused(case: Case, method: str) -> tuple[float, float]:
        spans, rows = segments[id(case)]
        return overlaps(spans[rows.vt], case.spans(method, "pause")).sum(), rows.vt.sum()

    def halved(case: Case, method: str) -> tuple[float, float]:
        spans, rows = segments[id(case)]
        counted = rows.vt & ~overlaps(spans, case.spans(method, "vf", "unreadable"))
        beats = np.diff(np.searchsorted(case.timelines[method].time_s, spans))[:, 0]
        rate_bpm = beats * 60 / SEGMENT_S
        return (counted & (rate_bpm < HALF_RATE * rows.rate_bpm)).sum(), rows.vt.sum()

    return [pooled(cases, paused), pooled(cases, halved)]


def _by_kind(timeline: Timeline) -> dict[str, Floats]:
    """Return the spans (s) of `vf`, and those of `vt` outside them."""
    vf = union(timeline.spans("vf"))
    return {"vf": vf, "vt": without(union(timeline.spans("vt")), vf)}


def _segments(case: Case) -> tuple[Floats, pd.DataFrame]:
    """Return the spans of the 8 s segments, and whether each is `vt`, `shockable` or `other`.

    One that holds a transition, asystole or marked noise is none of these.
    """
    ecg, reference = case.ecg, case.reference
    marked = _by_kind(reference)
    spans, samples = waveform.segments_of(waveform.filtered_lead(ecg), ecg.fs, SEGMENT_S)

    def within(kind: str) -> Bools:
        return np.asarray(np.isclose(overlap_s(spans, marked[kind]), np.diff(spans)[:, 0]))

    marks = reference_annotations(ecg.reference)
    known = (spans[:, 0] >= (marks.time_s[0] if marks else 0)) & (spans[:, 1] <= reference.end_s)
    known &= ~overlaps(spans, union(reference.spans("unreadable"), reference.spans("asystole")))
    rate_bpm = waveform.cycle_rate_bpm(samples, ecg.fs)
    seconds = np.array_split(samples, SEGMENT_S, axis=1)
    coarse = np.median([np.ptp(second, axis=1) for second in seconds], axis=0) >= FINE_VF_MV
    rows = {
        "rate_bpm": rate_bpm,
        "vt": known & within("vt"),
        "shockable": known & (within("vf") & coarse | within("vt") & (rate_bpm >= SLOW_VT_BPM)),
        "other": known & ~overlaps(spans, union(*marked.values())),
    }
    return spans, pd.DataFrame(rows)
