"""What the studies' findings and printed tables share."""

import pandas as pd

from cardioclust.ecg.events import PAUSE, SHORTEST_PAUSE_S, UNREADABLE
from cardioclust.rr.fibrillation import AF
from cardioclust.studies.phrases import counted, duration


def headed(table: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """Those of the columns that the table has, in that order and under those headings."""
    return table[[name for name in headings if name in table]].rename(columns=headings)


def unreadable(events: pd.DataFrame | None, duration_s: float) -> str:
    """How much of the recordings was left out and why, and whether the heart paused."""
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
    """A sentence to follow another, or nothing."""
    own = events[events.kind == AF]
    if own.empty:
        return ""
    total_s = (own.end_s - own.start_s).sum()
    return (
        f" Atrial fibrillation takes {duration(total_s)}, or {min(total_s / readable_s, 1):.1%} of "
        f"the time, in {counted(len(own), 'episode')}."
    )


def pauses(events: pd.DataFrame) -> str:
    """A sentence to follow another, or nothing."""
    own = events[events.kind == PAUSE]
    if own.empty:
        return ""
    longest = own.iloc[(own.end_s - own.start_s).argmax()]
    return (
        f" The beats stop in {counted(len(own), 'pause')} of {SHORTEST_PAUSE_S:g} s or more,"
        f" at most for {longest.end_s - longest.start_s:.1f} s"
        f"{longest.cause and f' ({longest.cause}: the signal cannot tell)'}."
    )
