"""Artefact correction: from RR intervals to NN intervals, with interpolation and gaps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from cardioclust.core.arrays import Bools, Floats, Ints, Strings
from cardioclust.core.errors import InputError
from cardioclust.rr.faults import LONGEST_RR_S, MIN_INTERVALS, SHORTEST_RR_S, interval_faults

LONGEST_REPAIR_S = 6.0
"""A longer run of faulty intervals becomes a gap, and is not interpolated."""


@dataclass(frozen=True)
class CleanIntervals:
    """A series of NN intervals, with short faults repaired and longer ones left as gaps."""

    time_s: Floats
    """When each interval ends; strictly increasing."""
    rr_s: Floats
    corrected: Bools
    """True where the interval is interpolated, not measured."""
    gap_starts_s: Floats
    gap_ends_s: Floats
    duration_s: float
    faults: dict[str, int]
    """How many repairs were of `ectopic`, `missed` and `extra` beats."""
    kept: Bools
    """Whether each original interval is in the series."""

    @property
    def gap_s(self) -> float:
        """The total length of the gaps, in seconds."""
        return float((self.gap_ends_s - self.gap_starts_s).sum())

    def measured_rr_s(self) -> Floats:
        """Return the intervals in seconds, with NaN for each that was repaired."""
        return np.where(self.corrected, np.nan, self.rr_s)

    def covers(self, times_s: Floats, margin_s: float = 0.0) -> Bools:
        """Return whether each time is in the record and over `margin_s` from any gap."""
        starts = np.r_[-np.inf, self.gap_starts_s, self.time_s[-1]] - margin_s
        ends = np.r_[self.time_s[0] - self.rr_s[0], self.gap_ends_s, np.inf] + margin_s
        return np.asarray(times_s >= ends[np.searchsorted(starts, times_s) - 1])

    def at(self, times_s: Floats) -> Floats:
        """Interpolate the RR interval, in seconds, at these times by cubic spline.

        Gaps get straight lines, which carry no oscillation.
        """
        values: Floats = self._spline(times_s)
        after = np.searchsorted(self.time_s, times_s).clip(max=len(self.time_s) - 1)
        # A spline overshoots up to the first beat after a gap, so the line runs that far.
        resumed = np.searchsorted(self.time_s, self.gap_ends_s, side="right")
        straight = np.isin(after, np.r_[0, resumed]) | (times_s > self.time_s[-1])
        values[straight] = np.interp(times_s[straight], self.time_s, self.rr_s)
        return values

    @cached_property
    def _spline(self) -> CubicSpline:
        return CubicSpline(self.time_s, self.rr_s)


def clean_intervals(
    time_s: Floats,
    rr_s: Floats,
    longest_repair_s: float = LONGEST_REPAIR_S,
    faults: Strings | None = None,
) -> CleanIntervals:
    """Return the NN series, with faulty intervals interpolated or left out as gaps.

    `rr_s` are the intervals and `time_s` their ends, both in seconds. `faults` is "" for each valid
    interval, and by default comes from `interval_faults`.

    A run of faulty intervals is replaced by as many interpolated ones as fit into it, so no later
    beat moves. A run, or a jump in `time_s`, longer than `longest_repair_s` becomes a gap.
    """
    time_s, rr_s = np.asarray(time_s, float), np.asarray(rr_s, float)
    valid = _valid_intervals(time_s, interval_faults(rr_s) if faults is None else faults)
    times, values = time_s[valid], rr_s[valid]
    holes_s = times[1:] - values[1:] - times[:-1]
    is_gap = holes_s > longest_repair_s
    fill_counts = np.round(2 * holes_s / (values[1:] + values[:-1])).clip(min=0).astype(int)
    fill_counts[is_gap] = 0
    added = _spread_evenly(times[:-1], holes_s, fill_counts)
    order = np.argsort(np.r_[times, added], kind="stable")
    # A repair that has more intervals than it replaces was of a missed beat.
    removed = np.diff(np.flatnonzero(valid)) - 1
    surplus = (fill_counts - removed)[~is_gap & ((fill_counts > 0) | (removed > 0))]
    duration_s = float(np.nanmax(time_s))
    starts = np.r_[0.0, times[:-1][is_gap], times[-1]]
    ends = np.r_[times[0] - values[0], (times[1:] - values[1:])[is_gap], duration_s]
    long = ends - starts > longest_repair_s
    return CleanIntervals(
        time_s=np.r_[times, added][order],
        rr_s=np.r_[values, np.interp(added, times, values)][order],
        corrected=order >= len(times),
        gap_starts_s=starts[long],
        gap_ends_s=ends[long],
        duration_s=duration_s,
        faults={
            "ectopic": int((surplus == 0).sum()),
            "missed": int((surplus > 0).sum()),
            "extra": int((surplus < 0).sum()),
        },
        kept=valid,
    )


def _valid_intervals(time_s: Floats, faults: Strings) -> Bools:
    """Return which intervals have no fault and advance in time. Too few raise InputError."""
    valid: Bools = (faults == "") & np.isfinite(time_s)
    latest = np.maximum.accumulate(np.where(valid, time_s, -np.inf))
    valid[1:] &= time_s[1:] > latest[:-1]
    if len(valid) < MIN_INTERVALS:
        raise InputError(f"too short: it has only {len(valid)} intervals")
    if valid.sum() < MIN_INTERVALS:
        raise InputError(
            f"only {valid.sum()} of {len(valid)} intervals look like heartbeats"
            f" ({SHORTEST_RR_S:g} to {LONGEST_RR_S:g} s, in a steady rhythm)"
        )
    return valid


def _spread_evenly(starts_s: Floats, lengths_s: Floats, counts: Ints) -> Floats:
    """Return the ends of `counts` equal parts of each stretch."""
    stretch = np.repeat(np.arange(len(counts)), counts)
    part = np.arange(len(stretch)) - (np.cumsum(counts) - counts)[stretch] + 1
    return np.asarray(starts_s[stretch] + lengths_s[stretch] * part / counts[stretch])
