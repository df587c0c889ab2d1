"""Decide what some columns of numbers are, an ECG or intervals, and read them as that."""

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.io.channels import ecg_likeness, sample_times
from cardioclust.io.channels.ecg import named_channels, no_single_channel_error
from cardioclust.io.channels.ecg_columns import read_ecg_columns
from cardioclust.io.channels.interval_columns import read_beat_times, read_interval_column
from cardioclust.io.channels.intervals import HEART_RATE_LOG, like_heart_rate, unit_by_size
from cardioclust.io.channels.plausibility import is_smooth_wave, varies
from cardioclust.io.channels.source import Column, Source
from cardioclust.io.channels.time_order import in_time_order
from cardioclust.io.kinds import require_kind
from cardioclust.io.limits import MIN_FS_HZ
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import (
    MILLIVOLTS,
    SECONDS,
    Role,
    leads_among,
    role_of,
    safe_to_quote,
    unit_in,
)

_MAX_NEGATIVE_SHARE = 0.02
"""Intervals may hold a few negative error codes."""


def read_series(source: Source, sample: Sample, kinds: tuple[str, ...]) -> Ecg | Intervals:
    """Read columns of numbers as an ECG or as intervals, judged by their names and values.

    `kinds` lists the kinds of recording that the caller accepts, the preferred one first.
    """
    source = in_time_order(source)
    roles = [_role(column, alone=len(source.columns) == 1) for column in source.columns]
    clock = _time_column(source, roles, sample)
    chosen = _choose_columns(source, roles, clock, sample, kinds)
    if not chosen and clock is not None:
        return read_beat_times(source, clock, sample, kinds)
    kind = _kind(source, chosen, roles[chosen[0]], clock, sample, kinds)
    guessed = kind == "rr" and roles[chosen[0]] is not Role.RR and "ecg" in kinds
    require_kind(kind, kinds, " If it is an ECG, give --fs." if guessed else "")
    if kind == "ecg":
        others = sum(role not in (Role.TIME, Role.COUNTER) for role in roles) > len(chosen)
        return read_ecg_columns(source, chosen, clock, sample, others and source.fs is not None)
    return read_interval_column(source, chosen[0], clock, sample)


def _role(column: Column, alone: bool) -> Role:
    """Judge what a column holds by its name and first values. `alone` means the only column."""
    known = column.head[np.isfinite(column.head)]
    named = role_of(column.name)
    if column.stamped:
        return Role.TIME
    if alone and named is Role.UNKNOWN and len(known) < 10:
        return named
    if sample_times.is_counter(known) and named is not Role.RR:
        return Role.TIME if named is Role.TIME else Role.COUNTER
    if named is Role.TIME and not sample_times.rises(known) and len(np.unique(known)) > 9:
        named = Role.TIME if np.mean(np.diff(known) >= 0) > 0.9 else Role.UNKNOWN  # `RR time`
    if named in (Role.UNKNOWN, Role.COUNTER):
        if sample_times.rises(known):
            return Role.TIME
        return Role.UNKNOWN if len(known) else Role.OTHER
    # Above a single column, the name may as well be a title.
    return Role.UNKNOWN if alone and named is Role.OTHER and " " in column.name else named


def _time_column(source: Source, roles: list[Role], sample: Sample) -> int | None:
    """Return the index of the time column, if there is one.

    A device's own count outranks the clock of the phone that received it.
    """
    names = source.names
    if sample.time:
        return named_channels(sample.time, names, source.labels, "--time")[0]
    clocks = [j for j, role in enumerate(roles) if role is Role.TIME]
    moving = [j for j in clocks if sample_times.usual_step(source.columns[j].head) > 0]
    return min(
        moving,
        key=lambda j: (source.columns[j].stamped, not unit_in(names[j], SECONDS), not names[j]),
        default=None,
    )


def _choose_columns(
    source: Source, roles: list[Role], clock: int | None, sample: Sample, kinds: tuple[str, ...]
) -> list[int]:
    """Return the columns to read; none if the file holds only a time column."""
    if sample.channel and len(roles) > 1:
        return named_channels(sample.channel, source.names, source.labels)
    by_role = {role: [j for j, r in enumerate(roles) if r is role and j != clock] for role in Role}
    intervals, unknown = by_role[Role.RR], by_role[Role.UNKNOWN]
    leads = [j for j in leads_among(source.names) if j in by_role[Role.ECG]]
    leads = [j for j in leads if np.isfinite(source.columns[j].head).any()] or leads
    intervals = [j for j in intervals if unit_by_size(source.columns[j].head)] or intervals
    if leads and not (intervals and kinds[0] == "rr"):
        return leads
    unknown = [j for j in unknown if varies(source.columns[j].head)] or unknown
    usable = [j for j in unknown if sample.fs or unit_by_size(source.columns[j].head)]
    if by_role[Role.HEART_RATE] and not intervals and not usable:
        raise InputError(HEART_RATE_LOG)
    possible = intervals or unknown
    if len(possible) == 1 or (not possible and clock is not None and len(roles) == 1):
        return possible
    raise no_single_channel_error(source.labels, possible)


def _kind(
    source: Source,
    chosen: list[int],
    role: Role,
    clock: int | None,
    sample: Sample,
    kinds: tuple[str, ...],
) -> str:
    """Return `ecg` or `rr` for the chosen columns."""
    column = source.columns[chosen[0]]
    values = column.head
    if role is Role.HEART_RATE and not (sample.fs or ecg_likeness.surely_ecg(values)):
        raise InputError(HEART_RATE_LOG)
    if role is Role.RR and len(chosen) == 1:
        return "rr"
    positive = np.mean(values < 0) < _MAX_NEGATIVE_SHARE
    if len(chosen) > 1 or not positive or unit_in(column.name, MILLIVOLTS):
        return "ecg"
    # A title such as `ECG study` above a single column proves nothing.
    if role is Role.ECG and safe_to_quote(column.name):
        return "ecg"
    if not varies(values) and not sample.fs and not source.fs:
        return "rr" if "rr" in kinds else "ecg"  # Either says that it is flat, empty or short.
    if clock is not None and (by_clock := _kind_by_clock(values, source.columns[clock])):
        return by_clock
    fs = source.fs or sample.fs
    plausible = bool(unit_by_size(values)) or like_heart_rate(values)
    if fs and "ecg" in kinds and (fs >= MIN_FS_HZ or not plausible):
        surely_intervals = (
            unit_by_size(values)
            and varies(values)
            and not ecg_likeness.maybe_ecg(values, fs)
            and not is_smooth_wave(values)
        )
        return "rr" if surely_intervals and "rr" in kinds else "ecg"
    if sample.unit and (clock is None or plausible):
        return "rr"
    return "rr" if plausible and not ecg_likeness.surely_ecg(values) else "ecg"


def _kind_by_clock(values: Floats, clock: Column) -> str:
    """Return `ecg` or `rr` by the step of the time column; empty if that does not tell."""
    step = sample_times.usual_step(clock.head)
    unit = clock.time_unit_s
    if unit is not None:
        return "ecg" if step * unit < 5 / MIN_FS_HZ else "rr"
    if step < 1 / MIN_FS_HZ:
        return "ecg"
    if rr_unit := unit_by_size(values):
        median_s = float(np.nanmedian(values)) * SECONDS[rr_unit]
        if step != 1 and any(0.8 < step * scale / median_s < 1.25 for scale in (1, 1e-3)):
            return "rr"
    return ""
