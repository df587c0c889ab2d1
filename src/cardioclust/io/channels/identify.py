"""Decide what some columns of numbers are, an ECG or intervals, and read them as that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import time

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.errors import InputError
from cardioclust.io.channels import ecg_likeness, sample_times
from cardioclust.io.channels.ecg import (
    NO_RATE,
    build_ecg,
    named_channels,
    no_single_channel,
    settle_rate,
)
from cardioclust.io.channels.intervals import (
    HEART_RATE_LOG,
    build_intervals,
    like_heart_rate,
    unit_by_size,
)
from cardioclust.io.channels.plausibility import is_smooth_wave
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
    without_unit,
    words,
)
from cardioclust.recordings import Ecg, Intervals

_MOST_NEGATIVE_SHARE, _RATE_TOLERANCE = 0.02, 0.01
"""Intervals may hold a few negative error codes, and a clock may be this far off its rate."""
_CHECKED_VALUES = 20_000
_COUNT = "The first number counts the rest, and was left out."


@dataclass(frozen=True)
class Column:
    name: str
    head: Floats
    """The first few thousand values; NaN for text."""
    stamped: bool = False
    """Whether it holds clock times, which `head` gives in seconds."""


@dataclass(frozen=True)
class Source:
    """Columns of a text file or arrays of a MATLAB file, and what the file says of them."""

    columns: list[Column]
    load: Callable[[Sequence[int], int | None, type], tuple[Floats, Floats | None]]
    """Rows by the given columns in the given type, and the time column, if one is given."""
    fs: float | None = None
    unit: str = ""
    start: time | None = None
    notes: list[str] = field(default_factory=list)
    """`load` may add to these."""

    def label(self, j: int) -> str:
        name = self.columns[j].name
        heading = (
            len(self.columns) > 1
            and role_of(name) is not Role.UNKNOWN
            and " " not in without_unit(name)
        )
        return without_unit(name) if heading or safe_to_quote(name) else f"column {j + 1}"


def read_series(source: Source, sample: Sample, kinds: tuple[str, ...]) -> Ecg | Intervals:
    roles = [_role(column, alone=len(source.columns) == 1) for column in source.columns]
    clock = _time_column(source, roles, sample)
    chosen = _choose(source, roles, clock, sample, kinds)
    if not chosen and clock is not None:
        return _from_beat_times(source, clock, sample, kinds)
    kind = _kind(source, chosen, roles[chosen[0]], clock, sample, kinds)
    guessed = kind == "rr" and roles[chosen[0]] is not Role.RR and "ecg" in kinds
    require_kind(kind, kinds, " If it is an ECG, give --fs." if guessed else "")
    if kind == "ecg":
        others = sum(role not in (Role.TIME, Role.COUNTER) for role in roles) > len(chosen)
        return _read_ecg(source, chosen, clock, sample, others and source.fs is not None)
    return _read_intervals(source, chosen[0], clock, sample)


def _role(column: Column, alone: bool) -> Role:
    known = column.head[np.isfinite(column.head)]
    named = role_of(column.name)
    if column.stamped:
        return Role.TIME
    if alone and named is Role.UNKNOWN and len(known) < 10:
        return named
    if sample_times.counts(known) and named is not Role.RR:
        return Role.TIME if named is Role.TIME else Role.COUNTER
    if named is Role.TIME and not sample_times.rises(known) and len(np.unique(known)) > 9:
        named = Role.TIME if np.mean(np.diff(known) >= 0) > 0.9 else Role.UNKNOWN  # `RR time`
    if named in (Role.UNKNOWN, Role.COUNTER):
        return (
            Role.TIME if sample_times.rises(known) else Role.UNKNOWN if len(known) else Role.OTHER
        )
    # Above a lone column, the name may as well be a title.
    return Role.UNKNOWN if alone and named is Role.OTHER and " " in column.name else named


def _time_column(source: Source, roles: list[Role], sample: Sample) -> int | None:
    """A device's own count outranks the clock of the phone that received it."""
    names = [column.name for column in source.columns]
    if sample.time:
        return named_channels(sample.time, names, _labels(source), "--time")[0]
    found = [j for j, role in enumerate(roles) if role is Role.TIME]
    moving = [j for j in found if sample_times.usual_step(source.columns[j].head) > 0]
    return min(
        moving,
        key=lambda j: (source.columns[j].stamped, not unit_in(names[j], SECONDS), not names[j]),
        default=None,
    )


def _labels(source: Source) -> list[str]:
    return [source.label(j) for j in range(len(source.columns))]


def _choose(
    source: Source, roles: list[Role], clock: int | None, sample: Sample, kinds: tuple[str, ...]
) -> list[int]:
    names = [column.name for column in source.columns]
    if sample.channel and len(roles) > 1:
        return named_channels(sample.channel, names, _labels(source))
    having = {role: [j for j, r in enumerate(roles) if r is role and j != clock] for role in Role}
    intervals, unknown = having[Role.RR], having[Role.UNKNOWN]
    leads = [j for j in leads_among(names) if j in having[Role.ECG]]
    leads = [j for j in leads if np.isfinite(source.columns[j].head).any()] or leads
    intervals = [j for j in intervals if unit_by_size(source.columns[j].head)] or intervals
    if leads and not (intervals and kinds[0] == "rr"):
        return leads
    unknown = [j for j in unknown if _varies(source.columns[j].head)] or unknown
    usable = [j for j in unknown if sample.fs or unit_by_size(source.columns[j].head)]
    if having[Role.HEART_RATE] and not intervals and not usable:
        raise InputError(HEART_RATE_LOG)
    possible = intervals or unknown
    if len(possible) == 1 or (not possible and clock is not None and len(roles) == 1):
        return possible
    raise no_single_channel(_labels(source), possible)


def _varies(values: Floats) -> bool:
    """More than a constant or a flag."""
    return len(np.unique(values[np.isfinite(values)])) > 3


def _kind(
    source: Source,
    chosen: list[int],
    role: Role,
    clock: int | None,
    sample: Sample,
    kinds: tuple[str, ...],
) -> str:
    column = source.columns[chosen[0]]
    values = column.head
    if role is Role.HEART_RATE and not (sample.fs or ecg_likeness.surely_ecg(values)):
        raise InputError(HEART_RATE_LOG)
    if role is Role.RR and len(chosen) == 1:
        return "rr"
    positive = np.mean(values < 0) < _MOST_NEGATIVE_SHARE
    if len(chosen) > 1 or not positive or unit_in(column.name, MILLIVOLTS):
        return "ecg"
    # A title such as `ECG study` above a lone column proves nothing.
    if role is Role.ECG and safe_to_quote(column.name):
        return "ecg"
    if not _varies(values) and not sample.fs and not source.fs:
        return "rr" if "rr" in kinds else "ecg"  # Either says that it is flat, empty or short.
    if clock is not None and (by_clock := _kind_by_clock(values, source.columns[clock])):
        return by_clock
    fs = source.fs or sample.fs
    plausible = bool(unit_by_size(values)) or like_heart_rate(values)
    if fs and "ecg" in kinds and (fs >= MIN_FS_HZ or not plausible):
        surely_not = (
            unit_by_size(values) and not ecg_likeness.maybe_ecg(values, fs) and _varies(values)
        ) and not is_smooth_wave(values)
        return "rr" if surely_not and "rr" in kinds else "ecg"
    if sample.unit and (clock is None or plausible):
        return "rr"
    return "rr" if plausible and not ecg_likeness.surely_ecg(values) else "ecg"


def _kind_by_clock(values: Floats, clock: Column) -> str:
    step = sample_times.usual_step(clock.head)
    unit = _stated_unit(clock)
    if unit is not None:
        return "ecg" if step * unit < 5 / MIN_FS_HZ else "rr"
    if step < 1 / MIN_FS_HZ:
        return "ecg"
    if rr_unit := unit_by_size(values):
        mean_s = float(np.nanmedian(values)) * SECONDS[rr_unit]
        if step != 1 and any(0.8 < step * scale / mean_s < 1.25 for scale in (1, 1e-3)):
            return "rr"
    return ""


def _stated_unit(clock: Column) -> float | None:
    return 1.0 if clock.stamped else SECONDS.get(unit_in(clock.name, SECONDS))


def _read_ecg(
    source: Source, chosen: list[int], clock: int | None, sample: Sample, among_others: bool
) -> Ecg:
    unit, notes = None, []
    if clock is not None:
        unit = _ecg_time_unit(source, source.columns[clock], sample)
    signal, times = source.load(chosen, clock if unit else None, np.float32)
    if _is_count(signal):
        signal, times = signal[1:], None if times is None else times[1:]
        notes.append(_COUNT)
    stated = source.fs
    if times is not None and unit is not None and clock is not None and len(times) > 2:
        times -= times[np.isfinite(times)][0]
        times *= unit
        measured, rows = sample_times.rate_and_rows(times, len(chosen))
        if not stated or abs(measured / stated - 1) > _RATE_TOLERANCE:
            stated = measured
            word = next(word for word, seconds in SECONDS.items() if seconds == unit)
            notes.append(f"The rate is that of the times in column {clock + 1}, read in {word}.")
        if rows is not None:
            spread = np.full((rows[-1] + 1, len(chosen)), np.nan, np.float32)
            spread[rows] = signal
            notes.append(f"The times show gaps: {len(spread) - len(signal)} samples are missing.")
            signal = spread
    if not stated and not sample.fs:
        raise _no_rate(signal, clock)
    fs, overruled = settle_rate(stated, sample.fs)
    units = [unit_in(source.columns[j].name, MILLIVOLTS) or source.unit for j in chosen]
    leads = [source.label(j) for j in chosen]
    told = [*notes, *overruled, *source.notes]
    return build_ecg(sample, signal, fs, leads, units, source.start, told, among_others)


def _is_count(rows: Floats) -> bool:
    """Whether the first row says how many follow, and is unlike them."""
    if len(rows) < 3 or not rows.size or (rows[0] != len(rows) - 1).any():
        return False
    return not np.fmin.reduce(rows[1:], None) <= rows[0, 0] <= np.fmax.reduce(rows[1:], None)


def _no_rate(signal: Floats, clock: int | None) -> InputError:
    known = signal[np.isfinite(signal)]
    if not len(known):
        return InputError("every sample is missing (NaN)")
    if known.min() == known.max():
        return InputError("the signal is flat: every sample has the same value")
    if clock is not None:
        return InputError(f"{NO_RATE} If its time column is in ms, --unit ms will do.")
    if known.min() > 0 and signal.shape[1] == 1:
        return InputError(f"this looks like an ECG, but {NO_RATE} For intervals, give --unit.")
    return InputError(NO_RATE)


def _ecg_time_unit(source: Source, clock: Column, sample: Sample) -> float | None:
    """Seconds in one unit of the time column, or None if the column cannot give the rate."""
    known_rate = source.fs or sample.fs
    step = sample_times.usual_step(clock.head)
    unit = _stated_unit(clock)
    if unit is None and sample.unit == "ms" and step >= 0.1:
        unit = SECONDS["ms"]
    if unit is None and not sample_times.counts(clock.head):
        unit = sample_times.ecg_time_unit(clock.head)
        if unit and unit < 1 and known_rate and abs(known_rate * step * unit - 1) > _RATE_TOLERANCE:
            return None  # It may count samples or ticks.
    if unit and known_rate:
        steps = np.diff(clock.head[np.isfinite(clock.head)])
        coarse = np.mean(steps > 0) < 0.5 or (steps < 0).any() or step * unit > 1 / MIN_FS_HZ
        return None if coarse else unit
    return unit


def _read_intervals(source: Source, j: int, clock: int | None, sample: Sample) -> Intervals:
    rows, times = source.load([j], clock, np.float64)
    if _is_count(rows):
        rows, times = rows[1:], None if times is None else times[1:]
        source.notes.append(_COUNT)
    values, stated = rows[:, 0], unit_in(source.columns[j].name, SECONDS)
    if {"samples", "smp", "ticks"} & set(words(source.columns[j].name)) and not sample.unit:
        if not (fs := source.fs or sample.fs):
            raise InputError("its intervals count samples. Give their rate with --fs.")
        values, stated = values / fs, "s"
        source.notes.append(f"They were converted from samples at {fs:g} Hz.")
    if times is not None and clock is not None:
        times = _rr_clock(values, times, source.columns[clock])
    if not sample.unit and is_smooth_wave(values[:_CHECKED_VALUES]):
        raise InputError(
            f"{source.label(j)} is a smooth wave, such as a pulse wave or resampled intervals, and "
            "not one interval for each beat. For an ECG give --fs; for intervals all the same,"
            " --unit."
        )
    stated = {1.0: "s", 1e-3: "ms"}.get(SECONDS.get(stated, 0), "")
    return build_intervals(
        sample, values, source.label(j), stated, times, source.start, source.notes
    )


def _rr_clock(values: Floats, times: Floats, clock: Column) -> Floats | None:
    """The time column in seconds, if it keeps pace with the intervals."""
    usable = np.isfinite(times) & (values > 0)
    rr_unit = unit_by_size(values)
    if not rr_unit or usable.sum() < 10:
        return None
    typical_s = np.median(values[usable]) * SECONDS[rr_unit]
    # The mean step suits coarse stamps, and the median one a series with many gaps.
    paces = np.array([sample_times.usual_step(times[usable]), np.median(np.diff(times[usable]))])
    paces /= typical_s
    stated = _stated_unit(clock)
    steps = np.diff(times[usable])
    on_a_grid = not sample_times.counts(times) and 0 < np.ptp(np.r_[0, steps]) < 0.6 * typical_s
    if (stated and paces.max() * stated < 0.6) or (not stated and on_a_grid):
        raise InputError(
            "its intervals are repeated or resampled on a time grid, not one for each beat. "
            "Export beat-to-beat intervals instead."
        )
    if not stated and sample_times.counts(times):
        return None
    units = [stated] if stated else [1.0, 1e-3, 1e-6, 1e-9]
    return next((times * unit for unit in units if (abs(paces * unit - 1.15) < 0.55).any()), None)


def _from_beat_times(
    source: Source, clock: int, sample: Sample, kinds: tuple[str, ...]
) -> Intervals:
    _, times = source.load([], clock, np.float64)
    steps = np.diff(times[np.isfinite(times)]) if times is not None else np.empty(0)
    if not _varies(steps.round(6)):
        raise InputError("the file holds a time axis, but no signal")
    require_kind("rr", kinds)
    unit = _stated_unit(source.columns[clock])
    if unit is None and not sample.unit and (steps == np.rint(steps)).all():
        if not sample.fs:
            raise InputError(
                "this looks like beat positions. Give --fs if they are sample numbers, "
                "or --unit ms if they are times."
            )
        unit = 1 / sample.fs
    what = f"the steps between the beat times of {source.label(clock)}"
    if unit is None:
        return build_intervals(sample, steps, what, start=source.start)
    return build_intervals(Sample(sample.record, ""), steps * unit, what, "s", start=source.start)
