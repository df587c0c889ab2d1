"""Bigeminy, trigeminy, bradycardia and tachycardia. The page's `events.js` does the same."""

from collections.abc import Iterator

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.methods.filters import runs
from cardioclust.methods.spans import as_spans, union

PERIODS = {"bigeminy": 2, "trigeminy": 3}
"""From one ventricular beat to the next, in beats."""
MIN_REPEATS = 3
"""The fewest ventricular beats that make bigeminy or trigeminy."""
SLOW_BPM = 50
"""A slower rate is bradycardia."""
FAST_BPM = 100
"""A faster rate is tachycardia."""
RATE_INTERVALS = 5
"""The number of RR intervals over which the rate is taken."""
SHORTEST_EPISODE_S = 30
"""A slow or fast rate must last this long."""
LONGEST_SLOW_INTERVAL_S = 4
"""A longer interval is a pause and nothing else. It would pass for bradycardia on its own."""


def patterns(
    time_s: Floats, labels: Strings, valid_rr: Bools
) -> Iterator[tuple[str, float, float]]:
    """Yield (kind, start_s, end_s) of each bigeminy, trigeminy, bradycardia and tachycardia.

    `time_s` and `labels` have the shape (beats,), and `valid_rr` (beats - 1,).
    """
    # Two beats have the same count of breaks if every interval between them is valid.
    breaks = np.cumsum(np.r_[0, ~valid_rr])
    v_beats = np.flatnonzero(labels == "V")
    for kind, period in PERIODS.items():
        linked = (np.diff(v_beats) == period) & (np.diff(breaks[v_beats]) == 0)
        for first, last in zip(*runs(linked), strict=True):
            if last - first + 1 >= MIN_REPEATS:
                yield kind, time_s[v_beats[first]], time_s[v_beats[last]]
    windows = np.column_stack([time_s[:-RATE_INTERVALS], time_s[RATE_INTERVALS:]])
    breaks += np.cumsum(np.r_[0, np.diff(time_s) > LONGEST_SLOW_INTERVAL_S])
    unbroken = (breaks[RATE_INTERVALS:] == breaks[:-RATE_INTERVALS])[: len(windows)]
    lengths_s = np.diff(windows)[:, 0]
    for kind, beyond_limit in (
        ("bradycardia", lengths_s > 60 * RATE_INTERVALS / SLOW_BPM),
        ("tachycardia", lengths_s < 60 * RATE_INTERVALS / FAST_BPM),
    ):
        for start_s, end_s in union(as_spans(windows[beyond_limit & unbroken])):
            if end_s - start_s >= SHORTEST_EPISODE_S:
                yield kind, start_s, end_s
