"""Atrial fibrillation (AF) in a recording that has intervals and no ECG."""

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.methods.filters import runs
from cardioclust.methods.two_state import posterior_log_odds
from cardioclust.rr.faults import is_plausible
from cardioclust.rr.networks import shipped_networks

AF = "af"
NOISE = "noise"
MIN_INTERVALS = 10
"""AF is not looked for in fewer usable intervals."""
SHORTEST_S = 30.0
"""The shortest AF episode, by convention."""
MIN_AF_SHARE_OF_STRIP = 0.6
"""In a recording that is hardly longer, an episode need only fill this share of it."""
LOG_ODDS_OFFSET = 0.7
"""Subtracted from the network's log odds of AF."""
EVIDENCE_WEIGHT = 0.1
"""The factor on each interval's log odds, since neighbours share most of their evidence."""
MAX_LOG_ODDS = 6.0
SWITCH_PROBABILITY = 1e-3
"""The probability that AF starts or ends at any one interval."""
FASTEST_S = 0.28
"""The AV node seldom conducts faster, but a loose chest strap fires as fast as it can."""
NOISE_SHARE = 0.06
"""A stretch with this share of too short or impossible intervals is noise, not AF."""
NOISE_WINDOW_BEATS = 241
"""The window over which that share is taken."""
MIN_FILLED_SHARE = 0.9
"""An episode has dropouts if its intervals fill less than this share of its time."""
LOOSE_FASTEST_S = 0.33
"""A strap that also loses over a tenth of the time is loose even if it fires a little slower."""
LONGEST_GAP_S = 30.0
"""A longer gap in the beats ends an episode."""


def detect_af(rr_s: Floats, time_s: Floats | None = None) -> Strings:
    """Detect AF from RR intervals in seconds; return `AF`, `NOISE` or "" for each.

    `time_s`, when each interval ends, reveals dropouts.
    """
    rhythm = np.full(len(rr_s), "", "U5")
    usable = is_plausible(rr_s)
    if usable.sum() < MIN_INTERVALS:
        return rhythm
    usable_s = rr_s[usable]
    log_odds = shipped_networks().af_log_odds(usable_s) - LOG_ODDS_OFFSET
    evidence = EVIDENCE_WEIGHT * log_odds.clip(-MAX_LOG_ODDS, MAX_LOG_ODDS)
    implausible = (rr_s < FASTEST_S) | ~usable
    too_fast = uniform_filter1d(implausible.astype(float), NOISE_WINDOW_BEATS) >= NOISE_SHARE
    shortest_s = min(SHORTEST_S, MIN_AF_SHARE_OF_STRIP * usable_s.sum())
    indices = np.flatnonzero(usable)
    for first, end in zip(*runs(posterior_log_odds(evidence, SWITCH_PROBABILITY) > 0), strict=True):
        episode_rr_s = usable_s[first:end]
        if (filled_s := episode_rr_s.sum()) >= shortest_s:
            span = slice(indices[first], indices[end - 1] + 1)
            drops_out = time_s is not None and filled_s < MIN_FILLED_SHARE * np.ptp(time_s[span])
            loose = drops_out and np.mean(episode_rr_s < LOOSE_FASTEST_S) >= NOISE_SHARE
            rhythm[span] = NOISE if loose or too_fast[span].mean() > 0.5 else AF
    return rhythm


def af_events(time_s: Floats, rr_s: Floats, in_af: Bools) -> pd.DataFrame:
    """Return the AF episodes as rows of `events.csv`, bridging short gaps.

    The arguments are each interval's end and length in seconds, and whether it is in AF.
    """
    indices = np.flatnonzero(in_af & is_plausible(rr_s))
    starts_s, ends_s = (time_s - rr_s)[indices], time_s[indices]
    after_other_rhythm = np.diff(np.cumsum(~in_af)[indices], prepend=-1) > 0
    after_gap = starts_s - np.roll(ends_s, 1) > LONGEST_GAP_S
    is_first = after_other_rhythm | after_gap
    starts_s, ends_s = starts_s[is_first], ends_s[np.roll(is_first, -1)]
    return pd.DataFrame({"kind": AF, "start_s": starts_s, "end_s": ends_s, "cause": ""})
