"""Sentences on unreadable time, pauses and fibrillation, for the studies' findings."""

import pandas as pd

from cardioclust.ecg.events import PAUSE, SHORTEST_PAUSE_S, UNREADABLE
from cardioclust.rr.fibrillation import AF
from cardioclust.studies.phrases import counted, duration


def unreadable(events: pd.DataFrame | None, duration_s: float) -> str:
    """Write sentences on the unreadable time and its causes, on pauses and on fibrillation.

    `events` has the columns `kind`, `start_s`, `end_s` and `cause`. `duration_s` is the total
    length of the recordings.
    """
    if events is None or events.empty:
        return f"All {duration(duration_s)} were readable."
    events = events.assign(length_s=events.end_s - events.start_s)
    lost = events[events.kind == UNREADABLE].groupby("cause").length_s.sum()
    text = f"All {duration(duration_s)} were readable."
    if len(lost):
        text = (
            f"{duration(lost.sum())} of {duration(duration_s)} were unreadable"
            f" ({', '.join(lost.sort_values(ascending=False).index)}) and left out;"
            " events.csv says when."
        )
    return text + pauses(events) + fibrillation(events, duration_s - lost.sum())


def fibrillation(events: pd.DataFrame, readable_s: float) -> str:
    """Write a sentence on the AF burden, with a leading space; empty without an episode."""
    episodes = events[events.kind == AF]
    if episodes.empty:
        return ""
    total_s = (episodes.end_s - episodes.start_s).sum()
    return (
        f" Atrial fibrillation takes {duration(total_s)}, or {min(total_s / readable_s, 1):.1%} of "
        f"the time, in {counted(len(episodes), 'episode')}."
    )


def pauses(events: pd.DataFrame) -> str:
    """Write a sentence on the pauses and the longest, with a leading space; empty without any."""
    rows = events[events.kind == PAUSE]
    if rows.empty:
        return ""
    longest = rows.iloc[(rows.end_s - rows.start_s).argmax()]
    doubt = f" ({longest.cause}: the signal cannot tell)" if longest.cause else ""
    return (
        f" The beats stop in {counted(len(rows), 'pause')} of {SHORTEST_PAUSE_S:g} s or more,"
        f" at most for {longest.end_s - longest.start_s:.1f} s{doubt}."
    )
