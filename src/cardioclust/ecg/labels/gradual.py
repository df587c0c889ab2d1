"""Recognise sinus tachycardia by its gradual onset, as implanted defibrillators do.

A runner's steps deform the beats until they look ventricular. But VT starts and ends within a few
beats, whereas the sinus node takes many to change its rate.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from cardioclust.arrays import Bools, Floats

LEVEL_BEATS, SUDDEN = 15, 0.15
"""The rate is the median of so many intervals. It jumps if it changes that much within them."""
SLOWEST_BPM = 110
ON_TIME, STEADY_BEATS, STEADY_SHARE = 0.08, 31, 0.5
"""An interval may be that far from the median, and that share of its neighbours must be as near."""
SLOWER, SLOWER_BEATS = 1.2, 30
"""The same rhythm must hold so many normal beats whose intervals are that much longer."""


def in_sinus_tachycardia(beats_s: Floats, normal: Bools) -> tuple[Bools, Bools]:
    """The beats that lie in it, and those of them that come on time."""
    if len(beats_s) <= SLOWER_BEATS:
        return np.zeros(len(beats_s), bool), np.zeros(len(beats_s), bool)
    rr_s = np.diff(beats_s).clip(1e-3)
    log_rr = np.log(np.append(rr_s[0], rr_s))
    level = median_filter(log_rr, LEVEL_BEATS, mode="mirror")
    jumps = maximum_filter1d(level, LEVEL_BEATS) + maximum_filter1d(-level, LEVEL_BEATS) > SUDDEN
    rhythm, on_time = np.cumsum(jumps), np.abs(log_rr - level) < ON_TIME
    sure = pd.DataFrame({"rhythm": rhythm, "level": level})[normal & on_time & ~jumps]
    ranked = sure.sort_values("level", ascending=False).groupby("rhythm")
    slow = ranked.nth(SLOWER_BEATS - 1).set_index("rhythm").level.reindex(rhythm).to_numpy()
    inside = ~jumps & (level < np.minimum(slow - np.log(SLOWER), np.log(60 / SLOWEST_BPM)))
    inside &= uniform_filter1d(1.0 * on_time, STEADY_BEATS) >= STEADY_SHARE
    return inside, inside & on_time & np.append(on_time[1:], True)
