"""The heart rate of a stretch of intervals, as a Holter report gives it."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.units import MINUTE_S

MIN_SECONDS = 30
"""A minute with fewer seconds of intervals has no heart rate."""


def rates_by_minute(ends_s: Floats, rr_s: Floats) -> pd.Series:
    """Return the heart rate in bpm of each minute, indexed by the minute's start in seconds.

    `rr_s` are the intervals and `ends_s` their ends, both in seconds.
    """
    minutes = pd.Series(rr_s).groupby(ends_s // MINUTE_S * MINUTE_S).agg(["size", "sum"])
    return (60 * minutes["size"] / minutes["sum"])[minutes["sum"] >= MIN_SECONDS]


def heart_rates(ends_s: Floats, rr_s: Floats) -> dict[str, float]:
    """Return the mean heart rate and those of the slowest and the fastest minute, in bpm."""
    rates = rates_by_minute(ends_s, rr_s)
    mean = 60 / rr_s.mean() if rr_s.any() else np.nan
    return {"mean_hr_bpm": mean, "lowest_hr_bpm": rates.min(), "highest_hr_bpm": rates.max()}
