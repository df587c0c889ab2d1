"""Choose the ECG channels of a file, and make a checked recording of them."""

from collections.abc import Sequence
from datetime import time

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.core.large_arrays import large_array, row_blocks
from cardioclust.core.recordings import Ecg
from cardioclust.io.channels.plausibility import is_pulse_wave, shows_heartbeats
from cardioclust.io.limits import MAX_FS_HZ, MIN_FS_HZ, check_ecg_size
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import (
    Role,
    is_voltage,
    leads_among,
    matching_names,
    millivolts_in,
    role_of,
    without_unit,
)
from cardioclust.io.tabular.text import key

NO_RATE = "the file gives no sampling rate. Give it with --fs."
ALL_MISSING = "every sample is missing (NaN)"
FLAT = "the signal is flat: every sample has the same value"
_SHORTEST_ECG_S = 1.0


def named_channels(
    option: str, names: Sequence[str], labels: Sequence[str], flag: str = "--channel"
) -> list[int]:
    """Return the indices of the channels that an option gives by name or by number from 1.

    Names match in any case. `labels` are the channels' names in messages, and match too.
    """

    def matching(typed: str) -> list[int]:
        spellings = (str.casefold, key, lambda name: key(without_unit(name)))
        if matches := matching_names(typed, names, spellings):
            return matches
        if typed.isdecimal() and 1 <= int(typed) <= len(names):
            return [int(typed) - 1]
        return [i for i, name in enumerate(labels) if key(name) == key(typed)]

    if whole := matching(option.strip()):
        return whole
    chosen = []
    for typed in filter(None, map(str.strip, option.split(","))):
        if not matching(typed):
            hint = did_you_mean(typed, labels)
            suggestion = f"{hint} " if hint.startswith("Did") else ""
            raise InputError(
                f"no channel '{typed}'. {suggestion}"
                f"{flag} takes a name or a number: {_listing(labels, range(len(labels)))}."
            )
        chosen += matching(typed)
    return list(dict.fromkeys(chosen))


def choose_leads(names: Sequence[str], option: str, unnamed_are_leads: bool = False) -> list[int]:
    """Return the indices of the channels to read as ECG leads.

    They are those that `option` names, else those named as ECG, else the only one possible.
    """
    if option:
        return named_channels(option, names, names)
    if leads := leads_among(names):
        return leads
    possible = [i for i, name in enumerate(names) if role_of(name) is Role.UNKNOWN]
    if len(possible) == 1 or (possible and unnamed_are_leads):
        return possible
    raise no_single_channel_error(names, possible)


def no_single_channel_error(labels: Sequence[str], possible: Sequence[int]) -> InputError:
    """Return the error for a file in which no channel, or more than one, could be meant."""
    cause = "several channels could be the one to read" if possible else "no channel is an ECG"
    return InputError(
        f"{cause}. Choose with --channel, by name or number: "
        f"{_listing(labels, possible or range(len(labels)))}."
    )


def _listing(names: Sequence[str], positions: Sequence[int]) -> str:
    """List up to 20 channels for a message, as in `1 (I), 2 (II)`."""
    entries = [f"{i + 1} ({names[i]})".replace(f" (column {i + 1})", "") for i in positions[:20]]
    return ", ".join(entries) + (", ..." if len(positions) > len(entries) else "")


def choose_rate(stated: float | None, given: float | None) -> tuple[float, list[str]]:
    """Return the sampling rate in Hz to use, from the file's and --fs, and any note.

    A file's rate outranks --fs, which may be meant for other files of the same folder. --fs is used
    if the file's rate is missing, impossible for an ECG, or within 1% of it.
    """
    usable = stated is not None and MIN_FS_HZ <= stated <= MAX_FS_HZ
    if given is not None and (not stated or not usable or abs(given / stated - 1) < 0.01):
        return float(given), []
    if not stated:
        raise InputError(NO_RATE)
    if given is None:
        return float(stated), []
    return float(stated), [f"The file's own rate of {stated:g} Hz was used, not --fs {given:g}."]


def build_ecg(
    sample: Sample,
    signal: Floats,
    fs: float,
    leads: Sequence[str],
    units: Sequence[str],
    start: time | None = None,
    notes: Sequence[str] = (),
    among_others: bool = False,
) -> Ecg:
    """Return a checked Ecg of a float32 signal (samples, leads), scaled to mV in place.

    Flat or missing leads are left out, and what holds no ECG raises InputError. `fs` is in Hz.
    `among_others` says that the leads were picked from more channels.
    """
    check_ecg_size(len(signal), len(leads), fs)
    if not len(signal):
        raise InputError("the record holds no samples")
    if len(signal) < _SHORTEST_ECG_S * fs:
        raise InputError(f"too short: {len(signal)} samples, or {len(signal) / fs:.2g} s")
    lows, highs = np.transpose(
        [[_extremes(lead) for lead in signal[rows].T] for rows in row_blocks(signal)]
    )
    spans = np.fmax.reduce(highs, axis=1) - np.fmin.reduce(lows, axis=1)
    if np.isnan(spans).all():
        raise InputError(ALL_MISSING)
    varying = [i for i, span in enumerate(spans) if span > 0]
    if not varying:
        raise InputError(FLAT)
    if len(varying) < len(leads):
        flat_names = ", ".join(lead for i, lead in enumerate(leads) if i not in varying)
        notes = [*notes, f"Left out as flat or missing: {flat_names}."]
        all_leads = signal
        signal = large_array((len(signal), len(varying)), signal.dtype)
        for rows in row_blocks(all_leads):
            signal[rows] = all_leads[rows, varying]
        leads, units = [leads[i] for i in varying], [units[i] for i in varying]
    if not sample.channel and not leads_among(leads):
        _check_unnamed_leads(signal, fs, leads, among_others)
    unit, unit_note = _to_millivolts(signal, units)
    summary = f"Took {', '.join(leads)} at {fs:g} Hz, {unit_note}."
    return Ecg(
        name=sample.record,
        signal=signal,
        fs=fs,
        leads=tuple(leads),
        unit=unit,
        start=start,
        notes=(summary, *notes),
    )


def _check_unnamed_leads(
    signal: Floats, fs: float, leads: Sequence[str], among_others: bool
) -> None:
    """Refuse leads not named as ECG that are pulse waves or show no heartbeats.

    A file's only channel may hold VF or noise, so that needs no heartbeats.
    """
    if all(is_pulse_wave(lead, fs) for lead in signal.T):
        cause = "is a smooth pulse wave, not an ECG"
    elif among_others and not any(shows_heartbeats(lead, fs) for lead in signal.T):
        cause = "is not named as an ECG, and shows no heartbeats"
    else:
        return
    raise InputError(f"{leads[0]} {cause}. To read it all the same, name it with --channel.")


def _extremes(lead: Floats) -> tuple[float, float]:
    """Return the minimum and maximum of a block of a lead, and set infinite samples to NaN."""
    low, high = float(np.fmin.reduce(lead)), float(np.fmax.reduce(lead))
    if np.isinf(low) or np.isinf(high):
        lead[np.isinf(lead)] = np.nan
        return _extremes(lead)
    return low, high


def _to_millivolts(signal: Floats, units: Sequence[str]) -> tuple[str, str]:
    """Scale leads in a voltage unit to mV in place. Return the unit, and words for a note."""
    for lead, unit in zip(signal.T, units, strict=True):
        if (scale := millivolts_in(unit)) != 1:
            for rows in row_blocks(signal):
                lead[rows] *= scale
    others = [unit for unit in units if not is_voltage(unit)]
    if others:
        return (others[0], f"in {others[0]}") if others[0] else ("a.u.", "with no unit given")
    symbols = {1e-6: "nV", 1e-3: "µV", 1e3: "V"}
    scales = sorted({millivolts_in(unit) for unit in units} - {1.0})
    converted = " and ".join(symbols[scale] for scale in scales)
    return "mV", f"converted from {converted} to mV" if converted else "in mV"
