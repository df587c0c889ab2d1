"""The Holter summary of a record and of each of its hours."""

from itertools import pairwise

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Strings
from cardioclust.core.recordings import LABELS
from cardioclust.core.units import HOUR_S
from cardioclust.ecg.events import PAUSE, UNREADABLE
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.ecg.runs import COUPLET, S_RUN, V_RUN
from cardioclust.rr.fibrillation import AF
from cardioclust.rr.heart_rate import heart_rates


def burden_table(annotated: AnnotatedEcg) -> pd.DataFrame:
    """Return the Holter summary: one row for the whole record, then one for each hour.

    Hours count from the record's start. A run or a pause belongs to the hour that it starts in.
    """
    duration_s, beats, events = annotated.ecg.duration_s, annotated.beats, annotated.events
    rr_s = np.diff(annotated.beats_s)[annotated.valid_rr]
    rr_ends_s = annotated.beats_s[1:][annotated.valid_rr]

    def summary(span: str, start_s: float, end_s: float) -> dict[str, object]:
        inside_s = events.end_s.clip(start_s, end_s) - events.start_s.clip(start_s, end_s)
        intervals = slice(*np.searchsorted(rr_ends_s, [start_s, end_s]))
        rows = slice(*np.searchsorted(beats.time_s, [start_s, end_s]))
        return {
            "span": span,
            "start_s": start_s,
            "end_s": end_s,
            "readable_s": end_s - start_s - inside_s[events.kind == UNREADABLE].sum(),
            "af_s": inside_s[events.kind == AF].sum(),
            **heart_rates(rr_ends_s[intervals], rr_s[intervals]),
            **_beat_counts(beats.label[rows]),
            **_event_counts(events[events.start_s.between(start_s, end_s, "left")]),
        }

    hour_edges_s = [*np.arange(0, max(duration_s - 1, 1), HOUR_S), duration_s]
    hours = [summary("hour", *span_s) for span_s in pairwise(hour_edges_s)]
    return pd.DataFrame([summary("record", 0, duration_s), *hours]).round(3)


def _beat_counts(labels: Strings) -> dict[str, float]:
    """Count the beats of each class. Artefacts (X) are not in the total or the percentages."""
    counts = {label.lower(): int((labels == label).sum()) for label in LABELS}
    total = len(labels) - counts["x"]
    return {
        "beats": total,
        **{f"{label}_beats": count for label, count in counts.items()},
        **{f"{label}_percent": 100 * (counts[label] / (total or np.nan)) for label in "nsvfq"},
    }


def _event_counts(events: pd.DataFrame) -> dict[str, float]:
    """Count the couplets, runs and pauses, and find the longest and the fastest."""
    row = {f"{kind}s": (events.kind == kind).sum() for kind in (COUPLET, V_RUN, S_RUN, PAUSE)}
    for kind in (V_RUN, S_RUN):
        runs = events.loc[events.kind == kind, ["beats", "rate_bpm"]].astype(float)
        row[f"longest_{kind}_beats"] = runs.beats.max()
        row[f"fastest_{kind}_bpm"] = runs.rate_bpm.max()
    return row | {"longest_pause_s": (events.end_s - events.start_s)[events.kind == PAUSE].max()}
