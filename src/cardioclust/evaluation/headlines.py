"""Whether the main numbers of a record's report agree with its reference marks."""

from typing import NamedTuple

import numpy as np

from cardioclust.evaluation.metrics import ratio
from cardioclust.evaluation.rmssd import RmssdRange
from cardioclust.evaluation.timeline import ReferenceTimeline, Timeline
from cardioclust.methods.spans import clipped, inside, total_s, union

TOLERANCES = {
    "beats": (0.02, 0),
    "v_beats": (0.15, 5),
    "s_beats": (0.30, 10),
    "af_percent": (0, 5),
    "vt": (0, 0),
    "vf": (0, 0),
    "pause": (0, 0),
    "rmssd_ms": (0.15, 5),
}
"""By headline: a share of the reference, and an amount in its unit. The larger applies."""
MOSTLY_NORMAL = 0.5
"""With a smaller share of normal intervals, a report may decline to give an RMSSD."""


class Headline(NamedTuple):
    """One main number of a report, its reference value, and whether they agree within tolerance."""

    headline: str
    ours: float
    """NaN where the report gives no value. `vt`, `vf` and `pause` are 1 if present and 0 if not."""
    reference: float
    right: bool


def headlines(reference: ReferenceTimeline, test: Timeline) -> list[Headline]:
    """Compare a report's main numbers, except RMSSD, with the reference over the annotated time.

    Numbers of which the reference marks say nothing are left out.
    """
    annotated = {"vt", "vf"}
    if len(reference.time_s):
        annotated |= {"beats", "pause"}
    if reference.has_classes:
        annotated |= {"v_beats", "s_beats"}
    if reference.has_rhythms:
        annotated.add("af_percent")
    ours, marked = _main_numbers(test, reference), _main_numbers(reference, reference)
    return [_compared(name, ours[name], marked[name]) for name in TOLERANCES if name in annotated]


def rmssd_headline(ours_ms: float, marked: RmssdRange | None) -> list[Headline]:
    """Compare the reported RMSSD (ms) with the nearest value in the reference range.

    The list is empty if there is no range, or if few intervals are normal and no RMSSD is reported.
    """
    if marked is None or (np.isnan(ours_ms) and marked.normal_share < MOSTLY_NORMAL):
        return []
    nearest = np.clip(np.nan_to_num(ours_ms, nan=np.inf), marked.low_ms, marked.high_ms)
    return [_compared("rmssd_ms", ours_ms, float(nearest))]


def _compared(name: str, ours: float, reference: float) -> Headline:
    share, amount = TOLERANCES[name]
    right = abs(ours - reference) <= max(share * reference, amount) + 1e-9
    return Headline(name, ours, reference, bool(right))


def _main_numbers(timeline: Timeline, reference: ReferenceTimeline) -> dict[str, float]:
    start_s = reference.start_s
    end_s = reference.end_s
    time_s = timeline.time_s
    spans = {
        kind: clipped(timeline.spans(kind), start_s, end_s)
        for kind in ("af", "vt", "vf", "pause", "unreadable")
    }
    counted = (time_s >= start_s) & (time_s <= end_s)
    outside_af = counted & ~inside(time_s, reference.spans("af"))
    # The report gives AF as a share of the readable time. A marked rhythm goes on under noise.
    unreadable_s = 0 if timeline is reference else total_s(union(spans["unreadable"]))
    return {
        "beats": int(counted.sum()),
        "v_beats": int((timeline.label[counted] == "V").sum()),
        "s_beats": int((timeline.label[outside_af] == "S").sum()),
        "af_percent": min(100 * ratio(total_s(spans["af"]), end_s - start_s - unreadable_s), 100),
        "vt": int(len(spans["vt"]) > 0),
        "vf": int(len(spans["vf"]) > 0),
        "pause": int(len(spans["pause"]) > 0),
    }
