"""Make a checked recording of a series of beat-to-beat intervals."""

from collections.abc import Sequence
from datetime import time

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Intervals
from cardioclust.core.units import DAY_S
from cardioclust.io.channels.consistency import check_against_stamps
from cardioclust.io.channels.late_stamps import split_lag
from cardioclust.io.limits import check_duration
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import SECONDS

HEART_RATE_LOG = (
    "a heart rate log (bpm), not beat-to-beat intervals. Export RR intervals or an ECG instead."
)
MEDIAN_RR_S = (0.22, 3.0)
"""The range in which the median of a series of RR intervals is expected."""
MEDIAN_HEART_RATE_BPM = (25, 220)
_SHORTEST_GAP_BEATS = 0.6
"""Less lost time is carried on until it adds up to this many heartbeats."""
_CATCH_UP_BEATS = 60
"""A time stamp that was only late has caught up within this many beats."""
_LONGEST_INTERVAL_S = DAY_S
_CLOCK_RESET_S = 50
"""A clock that steps back by more than this has been reset."""


def _positive_median(values: Floats) -> float:
    """Return the median of the positive values, or 0 if there are none."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 0.0


def unit_by_size(values: Floats) -> str:
    """Return `ms` or `s` if the median is an RR interval in that unit; else an empty string.

    The median is blind to the few huge values of a long export.
    """
    median = _positive_median(values)
    low, high = MEDIAN_RR_S
    return next((unit for unit in ("ms", "s") if low <= median * SECONDS[unit] <= high), "")


def like_heart_rate(values: Floats) -> bool:
    """Return whether the values look like heart rates in beats per minute."""
    low, high = MEDIAN_HEART_RATE_BPM
    return not (values < 0).any() and low <= _positive_median(values) <= high


def build_intervals(
    sample: Sample,
    values: Floats,
    source: str,
    stated_unit: str = "",
    clock_s: Floats | None = None,
    start: time | None = None,
    notes: Sequence[str] = (),
) -> Intervals:
    """Return checked Intervals from values in ms or s, of shape (intervals,).

    `clock_s`, a time stamp in seconds for each value, places the gaps. `source` says in the notes
    where the values came from.
    """
    if len(values) and np.isnan(values).all():
        raise InputError("every value is missing (NaN)")
    if len(values) > 1 and np.nanmin(values) == np.nanmax(values):
        raise InputError("the series is flat: every value is the same")
    unit, reason = _unit(values, sample.unit, stated_unit)
    rr_s: Floats = values / round(1 / SECONDS[unit])
    usable = (rr_s > 0) & (rr_s < _LONGEST_INTERVAL_S)
    all_notes = [f"Took {source} as intervals in {unit} ({reason}).", *notes]
    if dropped := int((~usable & ~np.isnan(rr_s)).sum()):
        all_notes.append(f"Left out {dropped} values that are zero, negative or longer than a day.")
    rr_s = rr_s[usable]
    gaps_s: Floats = np.zeros(len(rr_s))
    if clock_s is not None and len(rr_s) > 2:
        clock_s, reset_notes = _undo_clock_resets(rr_s, clock_s[usable])
        rr_s, drift_notes = check_against_stamps(rr_s, clock_s, unit_given=bool(sample.unit))
        all_notes += reset_notes + drift_notes
        gaps_s = _gaps(rr_s, clock_s)
        if gaps_s.any():
            all_notes.append(f"The time stamps show gaps: {gaps_s.sum():.0f} s are missing.")
    return with_checked_length(
        Intervals(
            name=sample.record,
            time_s=np.cumsum(rr_s) + np.cumsum(gaps_s),
            rr_s=rr_s,
            start=start,
            notes=tuple(all_notes),
            file_unit=unit,
        )
    )


def with_checked_length(intervals: Intervals) -> Intervals:
    """Return the intervals, or raise InputError if they are too few or last too long."""
    if len(intervals.rr_s) < 2:
        raise InputError("too short: fewer than two intervals")
    check_duration(intervals.duration_s)
    return intervals


def _unit(values: Floats, given: str, stated: str) -> tuple[str, str]:
    """Return the unit and the reason for it: from --unit, else the file, else the values' size."""
    median = _positive_median(values)
    if not median:
        raise InputError("the file holds no intervals")
    low, high = MEDIAN_RR_S
    if given:
        if given not in ("ms", "s"):
            raise InputError(f"--unit is '{given}', not ms or s")
        # Wide enough for a mouse, and still a guard against a factor of 1,000.
        if not low / 5 <= median * SECONDS[given] <= high * 2:
            raise InputError(
                f"a median interval of {median:g} {given} is no heartbeat. Check --unit."
            )
        return given, "from --unit"
    if stated and low / 5 <= median * SECONDS[stated] <= high:
        return stated, "as the file says"
    if unit := unit_by_size(values):
        return unit, "judged by their size"
    if like_heart_rate(values):
        raise InputError(f"with a median of {median:g}, this looks like {HEART_RATE_LOG}")
    raise InputError(
        f"a median of {median:g} is no beat-to-beat interval in ms or in s. "
        "Choose another column with --channel, or give --unit."
    )


def _undo_clock_resets(rr_s: Floats, clock_s: Floats) -> tuple[Floats, list[str]]:
    """Return the clock as if it had never been set back, as it is in autumn, and any note."""
    known = np.flatnonzero(np.isfinite(clock_s))
    steps_s = np.diff(clock_s[known])
    expected_steps_s = np.diff(np.cumsum(rr_s)[known])
    back_s = np.zeros(len(clock_s))
    back_s[known[1:]] = np.where(steps_s < -_CLOCK_RESET_S, expected_steps_s - steps_s, 0)
    resets = np.count_nonzero(back_s)
    notes = [f"Backward jumps of the clock, which were ignored: {resets}."] if resets else []
    return clock_s + np.cumsum(back_s), notes


def _gaps(rr_s: Floats, clock_s: Floats) -> Floats:
    """Return the seconds lost before each interval, where the clock gets and stays ahead."""
    gaps_s = np.zeros(len(rr_s))
    known = np.flatnonzero(np.isfinite(clock_s))
    if len(known) < 3:
        return gaps_s
    ends_s = np.cumsum(rr_s)
    # A stamp may mark either end of its interval.
    lags = [(clock_s - beats_s)[known] for beats_s in (ends_s, ends_s - rr_s)]
    lag = min(lags, key=lambda lag: float(np.abs(np.diff(lag)).sum()))
    # Packets that arrive late catch up again, so only a lag that stays counts.
    lasting_lag, longest_delay_s = split_lag(lag, _CATCH_UP_BEATS)
    # The last stamps have no later ones to show that they were only late.
    tolerance_s = np.zeros(len(lag))
    tolerance_s[-_CATCH_UP_BEATS:] = longest_delay_s
    beat_s = pd.Series(rr_s).rolling(9, 1, center=True).median().to_numpy()[known]
    explained_lag_s = lasting_lag[0]
    for index in (1 + np.flatnonzero(np.diff(lasting_lag) > 1e-9)).tolist():
        lost_s = lasting_lag[index] - explained_lag_s
        if lost_s > _SHORTEST_GAP_BEATS * beat_s[index] + tolerance_s[index]:
            gaps_s[known[index]] = lost_s
            explained_lag_s = lasting_lag[index]
    return gaps_s
