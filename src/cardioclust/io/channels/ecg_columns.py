"""Read columns of numbers as an ECG, at the rate that the file or its time column gives."""

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import large_array, row_blocks
from cardioclust.core.recordings import Ecg
from cardioclust.core.units import HOUR_S
from cardioclust.io.channels import sample_times
from cardioclust.io.channels.ecg import ALL_MISSING, FLAT, NO_RATE, build_ecg, choose_rate
from cardioclust.io.channels.packets import packet_starts
from cardioclust.io.channels.source import Column, Source, without_count_row
from cardioclust.io.limits import MIN_FS_HZ, check_ecg_size
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import MILLIVOLTS, SECONDS, unit_in

_RATE_TOLERANCE = 0.01
"""The rate of a time column may differ from the stated rate by this share."""
_MAX_LOST_PER_SAMPLE = 100
"""Gaps are refused if they lack this many times more samples than the file holds."""
_ALWAYS_KEPT_GAP_S = HOUR_S
"""Gaps up to this total length are accepted however short the signal is."""


def read_ecg_columns(
    source: Source, chosen: list[int], clock: int | None, sample: Sample, among_others: bool
) -> Ecg:
    """Read the `chosen` columns as an ECG, with rate and gaps from the time column `clock`.

    `among_others` says that the file has further channels.
    """
    notes: list[str] = []
    unit = None if clock is None else _ecg_time_unit(source, source.columns[clock], sample)
    signal, times = source.load(chosen, clock if unit else None, np.float32)
    signal, times = without_count_row(signal, times, notes)
    stated = source.fs
    if times is not None and unit is not None and clock is not None and len(times) > 2:
        measured, after_gaps, lost = sample_times.rate_and_gaps(times, unit, notes)
        if not stated or abs(measured / stated - 1) > _RATE_TOLERANCE:
            word = next(word for word, seconds in SECONDS.items() if seconds == unit)
            but = f", and not the {stated:g} Hz that the file states" if stated else ""
            notes.append(
                f"The rate is that of the times in column {clock + 1}, read in {word}{but}."
            )
            stated = measured
        if lost.any():
            signal = _with_gaps(signal, after_gaps, lost, measured)
            notes.append(f"The times show gaps: {lost.sum()} samples are missing.")
    if not stated and not sample.fs:
        raise _no_rate_error(signal, clock)
    fs, rate_notes = choose_rate(stated, sample.fs)
    units = [unit_in(source.columns[j].name, MILLIVOLTS) or source.unit for j in chosen]
    leads = [source.label(j) for j in chosen]
    all_notes = [*notes, *rate_notes, *dict.fromkeys(source.notes)]
    return build_ecg(sample, signal, fs, leads, units, source.start, all_notes, among_others)


def _with_gaps(signal: Floats, after_gaps: Ints, lost: Ints, fs: float) -> Floats:
    """Insert `lost` rows of NaN before each of the rows `after_gaps`."""
    if lost.sum() > max(_MAX_LOST_PER_SAMPLE * len(signal), _ALWAYS_KEPT_GAP_S * fs):
        raise InputError(
            f"its times jump by {lost.max() / fs / HOUR_S:,.1f} hours after sample "
            f"{after_gaps[lost.argmax()]:,}, but it holds only {len(signal) / fs:,.0f} s of signal."
            " Split the file there, or remove the time column and give --fs."
        )
    length = len(signal) + int(lost.sum())
    shifts = np.cumsum(np.r_[0, lost])
    check_ecg_size(length, signal.shape[1], fs)
    padded = large_array((length, signal.shape[1]), np.float32, np.nan)
    for block in row_blocks(signal):
        rows = np.arange(*block.indices(len(signal)))
        padded[rows + shifts[np.searchsorted(after_gaps, rows, "right")]] = signal[block]
    return padded


def _no_rate_error(signal: Floats, clock: int | None) -> InputError:
    known = signal[np.isfinite(signal)]
    if not len(known):
        return InputError(ALL_MISSING)
    if known.min() == known.max():
        return InputError(FLAT)
    if clock is not None:
        return InputError(f"{NO_RATE} If its time column is in ms, --unit ms will do.")
    if known.min() > 0 and signal.shape[1] == 1:
        return InputError(f"this looks like an ECG, but {NO_RATE} For intervals, give --unit.")
    return InputError(NO_RATE)


def _ecg_time_unit(source: Source, clock: Column, sample: Sample) -> float | None:
    """Return the seconds in one unit of the time column; None if it cannot give the rate."""
    known_rate = source.fs or sample.fs
    step = sample_times.usual_step(clock.head)
    unit = clock.time_unit_s
    if unit is None and sample.unit == "ms" and step >= 0.1:
        unit = SECONDS["ms"]
    if unit is None and not sample_times.is_counter(clock.head):
        unit = sample_times.ecg_time_unit(clock.head)
        if unit and unit < 1 and known_rate and abs(known_rate * step * unit - 1) > _RATE_TOLERANCE:
            return None  # It may count samples or ticks.
    if unit and known_rate and packet_starts(clock.head) is None:
        steps = sample_times.known_steps(clock.head)
        coarse = np.mean(steps > 0) < 0.5 or (steps < 0).any() or step * unit > 1 / MIN_FS_HZ
        return None if coarse else unit
    return unit
