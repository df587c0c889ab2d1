"""Read a column of numbers as intervals, or as the times of beats."""

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import WARNING, InputError
from cardioclust.core.recordings import Intervals
from cardioclust.io.channels import sample_times
from cardioclust.io.channels.intervals import build_intervals, unit_by_size
from cardioclust.io.channels.plausibility import is_smooth_wave, varies
from cardioclust.io.channels.source import Column, Source, without_count_row
from cardioclust.io.kinds import require_kind
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import SECONDS, ticks_per_second, unit_in, words

_CHECKED_VALUES = 20_000
"""Only this many first values are checked for being a smooth wave."""


def read_interval_column(source: Source, j: int, clock: int | None, sample: Sample) -> Intervals:
    """Read column `j` as RR intervals, with gaps from the time column `clock`, if any."""
    rows, times = source.load([j], clock, np.float64)
    rows, times = without_count_row(rows, times, source.notes)
    values, stated = _in_known_unit(rows[:, 0], source, source.columns[j].name, sample)
    if empty := int(np.isnan(values).sum()):
        source.notes.append(f"Rows with no interval: {empty}.")
    if times is not None and clock is not None:
        times = _rr_clock(values, times, source.columns[clock], source.notes)
    if not sample.unit and is_smooth_wave(values[:_CHECKED_VALUES]):
        raise InputError(
            f"{source.label(j)} is a smooth wave, such as a pulse wave or resampled intervals, and "
            "not one interval for each beat. For an ECG give --fs; for intervals all the same,"
            " --unit."
        )
    notes = list(dict.fromkeys(source.notes))
    return build_intervals(sample, values, source.label(j), stated, times, source.start, notes)


def _in_known_unit(values: Floats, source: Source, name: str, sample: Sample) -> tuple[Floats, str]:
    """Return the values, in s if they counted ticks or samples, and their unit: s, ms or none."""
    if sample.unit:
        return values, ""
    unit_s = SECONDS.get(unit_in(name, SECONDS))
    tick_hz = ticks_per_second(name) or source.tick_hz or (1e6 if unit_s == 1e-6 else None)
    if tick_hz and unit_by_size(values / tick_hz) == "s":
        source.notes.append(f"They were converted from units of 1/{tick_hz:.0f} s.")
        return values / tick_hz, "s"
    if {"samples", "smp", "ticks"} & set(words(name)):
        if not (fs := source.fs or sample.fs):
            raise InputError("its intervals count samples. Give their rate with --fs.")
        source.notes.append(f"They were converted from samples at {fs:g} Hz.")
        return values / fs, "s"
    return values, {1.0: "s", 1e-3: "ms"}.get(unit_s or 0, "")


def _rr_clock(values: Floats, times: Floats, clock: Column, notes: list[str]) -> Floats | None:
    """Return the time column in seconds, or None if it does not keep pace with the intervals."""
    usable = np.isfinite(times) & (values > 0)
    rr_unit = unit_by_size(values)
    if not rr_unit or usable.sum() < 10:
        return None
    typical_s = float(np.median(values[usable])) * SECONDS[rr_unit]
    step = sample_times.usual_step(times[usable])
    stated = clock.time_unit_s
    outliers = sample_times.blank_outlier_stamps(times, stated or typical_s / (step or 1))
    notes += sample_times.outlier_note(outliers)
    usable &= np.isfinite(times)
    steps = np.diff(times[usable])
    # The mean step suits coarse stamps, and the median one a series with many gaps.
    ticks_per_s = np.array([sample_times.usual_step(times[usable]), np.median(steps)]) / typical_s
    on_a_grid = not sample_times.is_counter(times) and 0 < np.ptp(np.r_[0, steps]) < 0.6 * typical_s
    if (stated and ticks_per_s.max() * stated < 0.6) or (not stated and on_a_grid):
        raise InputError(
            "its intervals are repeated or resampled on a time grid, not one for each beat. "
            "Export beat-to-beat intervals instead."
        )
    if not stated and sample_times.is_counter(times):
        return None
    units = [stated] if stated else sample_times.GUESSED_UNITS_S
    unit = next((unit for unit in units if (abs(ticks_per_s * unit - 1.15) < 0.55).any()), None)
    if unit is None and clock.stamped:  # Most beats are missing.
        unit = 1.0
    if unit is None:
        notes.append(f"{WARNING} the time column does not fit the intervals, and was not used.")
        return None
    return times * unit


def read_beat_times(
    source: Source, clock: int, sample: Sample, kinds: tuple[str, ...]
) -> Intervals:
    """Read column `clock` as the times or sample numbers of beats, and return the intervals."""
    _, times = source.load([], clock, np.float64)
    steps = sample_times.known_steps(times) if times is not None else np.empty(0)
    if not varies(steps.round(6)):
        raise InputError("the file holds a time axis, but no signal")
    require_kind("rr", kinds)
    unit = source.columns[clock].time_unit_s
    if unit is None and not sample.unit and (steps == np.rint(steps)).all():
        if not sample.fs:
            raise InputError(
                "this looks like beat positions. Give --fs if they are sample numbers, "
                "or --unit ms if they are times."
            )
        unit = 1 / sample.fs
    description = f"the steps between the beat times of {source.label(clock)}"
    if unit is None:
        return build_intervals(sample, steps, description, start=source.start)
    without_options = Sample(sample.record, sample.path)  # The known unit outranks --unit.
    return build_intervals(without_options, steps * unit, description, "s", start=source.start)
