"""The run-by-run comparison (rxr): a run is found only by one that is long enough."""

from collections.abc import Iterator

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.evaluation.timeline import MATCH_S, Timeline
from cardioclust.methods.spans import ROUNDING_S, clipped, inside

LONG_BEATS = 6
"""A run of this many beats or more is long."""
LENGTHS = {"couplet": (2, 2), "short": (3, 5), "long": (LONG_BEATS, LONG_BEATS)}
"""The fewest and the most beats of each class of run. Lengths are counted up to six."""
SUSTAINED = {"V": "vf", "S": "af"}
"""The rhythm that counts as a long run of each kind."""
_ONSET, _OFFSET, _MEMBER, _BREAK = range(4)


def run_counts(
    reference: Timeline, test: Timeline, kind: str, start_s: float, end_s: float
) -> dict[str, tuple[int, int, int, int]]:
    """Compare the couplets, short runs and long runs of `kind` V or S, as WFDB's rxr does.

    The counts are the reference runs found and missed, then the test runs that are true and false.
    """
    test = test.outside("unreadable")
    marked = _paired_lengths(reference, test, kind, start_s, end_s)
    detected = _paired_lengths(test, reference, kind, start_s, end_s)
    return {
        name: (*_matched_and_not(marked, *limits), *_matched_and_not(detected, *limits))
        for name, limits in LENGTHS.items()
    }


def _matched_and_not(pairs: Ints, fewest: int, most: int) -> tuple[int, int]:
    """Count the runs of `fewest` to `most` beats that have a long enough partner, and the rest."""
    length, partner_length = pairs.T
    matched = partner_length[(length >= fewest) & (length <= most)] >= fewest
    return int(matched.sum()), int((~matched).sum())


def _paired_lengths(
    timeline: Timeline, other: Timeline, kind: str, start_s: float, end_s: float
) -> Ints:
    """Return shape (runs, 2): each run's length, and that of `other`'s longest in its window."""
    # In the window, though not in the run itself, rxr also takes the other rhythm for a break.
    other_rhythm = SUSTAINED["S" if kind == "V" else "V"]
    time_s, steps = _steps(other, kind, -np.inf, np.inf, ("unreadable", other_rhythm))
    sustained = _until_unreadable(other, SUSTAINED[kind])
    lengths = []
    for length, from_s, to_s in _runs(*_steps(timeline, kind, start_s, end_s, ("unreadable",))):
        if ((sustained[:, 0] <= to_s) & (sustained[:, 1] > from_s)).any():
            longest = LONG_BEATS
        else:
            window = steps[slice(*np.searchsorted(time_s, [from_s, to_s]))]
            breaks = np.flatnonzero(np.r_[True, window != _MEMBER, True])
            longest = np.diff(breaks).max() - 1
        lengths.append((length, longest))
    return np.array(lengths, int).reshape(-1, 2).clip(max=LONG_BEATS)


def _until_unreadable(timeline: Timeline, rhythm: str) -> Floats:
    """Return each episode of `rhythm`, cut at the first unreadable span that starts within it."""
    starts_s, ends_s = timeline.spans(rhythm).T
    unreadable_s = np.append(timeline.spans("unreadable")[:, 0], np.inf)
    return np.column_stack(
        [starts_s, np.minimum(ends_s, unreadable_s[unreadable_s.searchsorted(starts_s)])]
    )


def _steps(
    timeline: Timeline, kind: str, start_s: float, end_s: float, breaking: tuple[str, ...]
) -> tuple[Floats, Ints]:
    """Return the times and codes of all that starts, extends or breaks a run, in time order.

    The start of an episode of a `breaking` kind also breaks a run.
    """
    time_s, label = timeline.time_s, timeline.label
    if kind == "V":
        member = np.isin(label, ["V", "F"])
    else:
        member = (label == "S") | ((label == "N") & inside(time_s, timeline.spans("af")))
    onsets_s, offsets_s = clipped(timeline.spans(SUSTAINED[kind]), start_s, end_s).T
    breaks_s = np.concatenate([time_s[~member], *(timeline.spans(k)[:, 0] for k in breaking)])
    parts = {_ONSET: onsets_s, _OFFSET: offsets_s, _MEMBER: time_s[member], _BREAK: breaks_s}
    time_s = np.concatenate(list(parts.values()))
    steps = np.repeat(list(parts), [len(part) for part in parts.values()])
    order = np.argsort(time_s, kind="stable")
    order = order[(time_s[order] >= start_s) & (time_s[order] <= end_s)]
    return time_s[order], steps[order]


def _runs(time_s: Floats, steps: Ints) -> Iterator[tuple[int, float, float]]:
    """Yield each run's length in beats, and the start and end of its match window."""
    margin_s = MATCH_S + ROUNDING_S
    length, first_s, last_s = 0, 0.0, 0.0
    for now_s, step in zip([*time_s.tolist(), np.inf], [*steps.tolist(), _BREAK], strict=True):
        if step == _BREAK:
            if length > 1:
                yield min(length, LONG_BEATS), first_s - margin_s, last_s + margin_s
            length = 0
        elif length:
            last_s = now_s
            if step == _MEMBER:
                length += 1
        elif step != _OFFSET:
            length = 1 if step == _MEMBER else LONG_BEATS
            first_s = last_s = now_s
