"""Prematurity: which beats come early or late, judged against the rhythm around them."""

from enum import IntEnum

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.methods.windows import running_quantile

# Changes of interval are natural logarithms of ratios.
EARLY_BY = 0.12
"""The least shortening that makes a beat early."""
RUN_EARLY_BY = 0.15
"""The least shortening that keeps a run of early beats going."""
SINUS_EARLY_BY = 0.15
"""Breathing seldom shortens one interval by more than this against the one before."""
LATE_BY = 0.4
"""The least lengthening that makes a beat late."""
IRREGULARITIES = 4.0
"""An early beat must also be this many times the usual change of interval early."""
LONGEST_RUN = 200
"""The longest run of early beats, in beats."""
LONGEST_SLOW_RUN = 10
"""In beats. A longer run that is no tachycardia is a change of rate, as when a block ends."""
TACHYCARDIA_INTERVAL_S = 0.6
"""A run with a shorter mean interval is a tachycardia."""
LONGEST_INTERVAL_S = 3.0
"""Longer intervals are clipped to this."""
SLOW_WINDOW_S = 301
"""The window of the slowest running median."""
RECENT_BEATS = 11
"""The window of a running median that follows a change of rate."""
NEARBY_BEATS = 41
"""The window of a running median that outlasts a run."""
IRREGULARITY_BEATS = 61
"""The window for the usual change of interval, which also outlasts a run."""


class Timing(IntEnum):
    """Whether a beat comes when it is expected."""

    ON_TIME, EARLY, LATE = 0, 1, 2


def beat_timing(beats_s: Floats, sinus: Bools | bool = False) -> tuple[Ints, Floats]:
    """Return each beat's `Timing`, and the ratio of its RR interval to the expected one.

    In an irregular rhythm a beat must be much earlier, unless P waves show that it is `sinus`.
    """
    if len(beats_s) < 4:
        return np.full(len(beats_s), Timing.ON_TIME), np.ones(len(beats_s))
    intervals = np.clip(np.diff(beats_s), 0.1, LONGEST_INTERVAL_S)
    observed = np.log(intervals)
    expected = _expected(intervals)
    margin = np.maximum(EARLY_BY, IRREGULARITIES * _irregularity(observed))
    sinus = np.broadcast_to(sinus, len(beats_s))[1:]
    margin[sinus] = margin[sinus].clip(max=SINUS_EARLY_BY)
    late = observed > expected + np.maximum(LATE_BY, 1.5 * margin)
    early = _early(observed, expected, margin)
    timing = np.select([early, late], [Timing.EARLY, Timing.LATE], Timing.ON_TIME)
    return np.append(Timing.ON_TIME, timing), np.append(1, np.exp(observed - expected))


def _expected(intervals: Floats) -> Floats:
    """Return the expected log interval, as the median of three running medians.

    With three, a run of fast beats does not set its own standard. They span the last 11 beats, the
    41 around and the five minutes around. Each is of the mean of two intervals in a row, which an
    early beat and its pause leave in place.
    """
    pairs = np.log((intervals + np.append(intervals[1], intervals[:-1])) / 2)
    before = np.arange(len(pairs)) - (RECENT_BEATS + 1) // 2
    recent = running_quantile(pairs, RECENT_BEATS, 0.5)[before.clip(0)]
    # Counted in seconds, not beats, where a fast run would outvote the rest; gaps are skipped.
    clock = np.cumsum(intervals)
    seconds = np.arange(0, clock[-1], 1.0)
    slow = running_quantile(np.interp(seconds, clock, pairs), SLOW_WINDOW_S, 0.5)
    medians = [recent, running_quantile(pairs, NEARBY_BEATS, 0.5), np.interp(clock, seconds, slow)]
    return np.asarray(np.median(medians, axis=0))


def _irregularity(observed: Floats) -> Floats:
    """Return the usual change of interval at its most regular lag: high in AF, low in bigeminy."""
    changes = (np.abs(observed - np.roll(observed, lag)) for lag in (1, 2, 3, 4))
    return np.asarray(np.min([running_quantile(x, IRREGULARITY_BEATS, 0.4) for x in changes], 0))


def _early(observed: Floats, expected: Floats, margin: Floats) -> Bools:
    """Mark each beat that is suddenly early, and those after it while the rate stays that high."""
    previous = np.append(observed[1], observed[:-1])
    early: Bools = observed < np.minimum(expected, previous) - margin
    in_run = observed + np.maximum(margin, RUN_EARLY_BY)
    end = 0
    for onset in np.flatnonzero(early).tolist():
        if onset >= end:
            ended = in_run[onset + 1 : onset + LONGEST_RUN] >= expected[onset]
            end = onset + 1 + int(np.append(ended, True).argmax())
            fast = observed[onset:end].mean() < np.log(TACHYCARDIA_INTERVAL_S)
            if fast or end - onset <= LONGEST_SLOW_RUN:
                early[onset:end] = True
            else:
                early[onset] = False
                end = onset + 1
    return early
