"""The strips of ECG that a printout gives as evidence. The page's `printout.js` picks the same."""

from typing import Any

import numpy as np

from cardioclust.core.units import MINUTE_S
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.methods.filters import fill_gaps
from cardioclust.methods.spans import between
from cardioclust.report.view.packing import packed

STRIP_S = 7
"""175 mm at 25 mm/s, which fits both A4 and Letter."""
LEAD_IN_S = 2
MAX_LEADS = 3
KINDS = ("vf", "vt", "pause", "af", "v_run", "svt", "s_run", "couplet", "bigeminy", "trigeminy")
"""The kinds of event that get a strip: the longest of each, but the first of AF."""


def strips_of(annotated: AnnotatedEcg, numbers: dict[str, Any]) -> list[dict[str, Any]]:
    """Choose and cut the ECG strips of the printout.

    Each says `what` it shows: the `fastest` or `slowest` minute, the `start`, or a kind of event.
    """
    strips = [
        _strip(annotated, what, numbers[f"{what}_s"] + MINUTE_S // 2, 0)
        for what in ("fastest", "slowest")
        if f"{what}_s" in numbers
    ] or [_strip(annotated, "start", 0, 0)]
    for kind in KINDS:
        events = annotated.events[annotated.events.kind == kind]
        if len(events):
            lengths_s = events.end_s - events.start_s
            row = events.index[0] if kind == "af" else lengths_s.idxmax()
            strip = _strip(annotated, kind, events.start_s[row], lengths_s[row])
            # A run that is also VT or SVT has been shown.
            onsets_s = [other["at_s"] for other in strips if other["what"] in ("vt", "svt")]
            if strip["at_s"] not in onsets_s:
                strips.append(strip)
    return strips


def _strip(annotated: AnnotatedEcg, what: str, at_s: float, length_s: float) -> dict[str, Any]:
    ecg = annotated.ecg
    start_s = at_s - max((STRIP_S - length_s) / 2, min(LEAD_IN_S, length_s / 8))
    first = round(max(min(start_s, ecg.duration_s - STRIP_S), 0) * ecg.fs)
    leads = np.array(ecg.signal[first : first + round(STRIP_S * ecg.fs), :MAX_LEADS].T, float)
    leads -= [[np.median(fill_gaps(lead))] for lead in leads]
    in_strip = between(annotated.beats.time_s, first / ecg.fs, first / ecg.fs + STRIP_S)
    return {
        "what": what,
        "at_s": float(at_s),
        "start_s": first / ecg.fs,
        "fs": ecg.fs,
        "leads": [packed(lead, "<f4") for lead in leads],
        "beats_s": annotated.beats.time_s[in_strip].tolist(),
        "labels": "".join(annotated.beats.label[in_strip]),
    }
