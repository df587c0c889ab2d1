"""Consistency checks of what was read. A failure is corrected with a note, or refused."""

from dataclasses import replace

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import WARNING, InputError
from cardioclust.core.recordings import Ecg, Intervals, Recording
from cardioclust.io.channels.plausibility import median_amplitude, shows_heartbeats

ECG_AMPLITUDE_MV = (0.01, 50)
"""Plausible peak-to-peak amplitudes. A wrong unit is off by a factor of 100 or more."""
BLUETOOTH_TICKS_PER_MS = 1.024
"""Bluetooth chest straps count intervals in 1/1024 s."""
_TICK_RATIO_TOLERANCE = 0.005
"""A drift ratio this close to `BLUETOOTH_TICKS_PER_MS` means that the intervals are such ticks."""
_DRIFT_SPAN_S = (60, 240)
"""The shortest and the longest stretch over which intervals are summed against their stamps."""
_WARNING_DRIFT_RATIO = 1.02
"""The drift ratio is the sum of the intervals over the time that their stamps show."""
_REFUSED_DRIFT_RATIO = 1.15
_OTHER_UNIT_FACTOR = 100
"""An interval this many times above or below the median is taken to be in another unit."""
_OTHER_UNIT_SHARE = 0.05
"""A file with more than this share of such intervals, plus two, is refused."""


def checked_reading(recording: Recording) -> Recording:
    """Check that a recording's values fit their unit, as the last step of every reader.

    An ECG of impossible amplitude loses its unit. Intervals in mixed units raise InputError.
    """
    if isinstance(recording, Ecg):
        return _with_possible_unit(recording)
    if isinstance(recording, Intervals):
        _refuse_mixed_units(recording.rr_s)
    return recording


def check_against_stamps(
    rr_s: Floats, clock_s: Floats, unit_given: bool
) -> tuple[Floats, list[str]]:
    """Check intervals against their time stamps, and return them with any notes.

    Both arrays are (intervals,), in seconds. Intervals that count 1/1024 s are converted. Any other
    excess over the stamps gives a warning, or InputError if it is large.

    If the user has given their unit, they are neither changed nor refused.
    """
    drift_ratio = _drift_ratio(rr_s, clock_s)
    if abs(drift_ratio - BLUETOOTH_TICKS_PER_MS) < _TICK_RATIO_TOLERANCE and not unit_given:
        note = "By their time stamps they count 1/1024 s, and they were converted."
        return rr_s / BLUETOOTH_TICKS_PER_MS, [note]
    excess = f"intervals add up to {drift_ratio - 1:.0%} more time than their stamps show"
    if drift_ratio > _REFUSED_DRIFT_RATIO and not unit_given:
        raise InputError(
            f"its {excess}, so rows may be repeated. To read them all the same, give --unit."
        )
    return rr_s, [f"{WARNING} the {excess}."] if drift_ratio > _WARNING_DRIFT_RATIO else []


def _drift_ratio(rr_s: Floats, clock_s: Floats) -> float:
    """Return the sum of the intervals over the time passed in a typical stretch; 1 if unknown."""
    known = np.isfinite(clock_s)
    sums_s, stamps_s = np.cumsum(rr_s)[known], clock_s[known]
    if len(sums_s) < 2 or (total_s := sums_s[-1] - sums_s[0]) < _DRIFT_SPAN_S[0]:
        return 1.0
    ends = np.searchsorted(sums_s, sums_s + min(total_s * 0.7, _DRIFT_SPAN_S[1]))
    firsts = np.flatnonzero(ends < len(sums_s))
    passed = (stamps_s[ends[firsts]] - stamps_s[firsts]) / (sums_s[ends[firsts]] - sums_s[firsts])
    return 1 / max(float(np.median(passed)), 1e-3)


def _with_possible_unit(ecg: Ecg) -> Ecg:
    """Drop the unit of an ECG of impossible amplitude. Its true scale cannot be known."""
    if ecg.unit != "mV":
        return ecg
    amplitudes_mv = [median_amplitude(lead, ecg.fs) for lead in ecg.signal.T]
    lead = int(np.argmax(amplitudes_mv))
    low, high = ECG_AMPLITUDE_MV
    too_small = 0 < amplitudes_mv[lead] < low and shows_heartbeats(ecg.signal[:, lead], ecg.fs)
    if not too_small and np.median(amplitudes_mv) <= high:
        return ecg
    note = (
        f"{WARNING} by the file's unit the ECG is {amplitudes_mv[lead]:.3g} mV high, which no ECG "
        "is. It is shown without a unit."
    )
    return replace(ecg, unit="a.u.", notes=(*ecg.notes, note))


def _refuse_mixed_units(rr_s: Floats) -> None:
    ratios = rr_s / np.nanmedian(rr_s)
    unlike = int(np.sum((ratios > _OTHER_UNIT_FACTOR) | (ratios < 1 / _OTHER_UNIT_FACTOR)))
    if unlike > _OTHER_UNIT_SHARE * len(rr_s) + 2:
        raise InputError(
            f"{unlike} of its {len(rr_s)} intervals are over {_OTHER_UNIT_FACTOR} times longer or "
            "shorter than the rest. Write one interval in each cell, and all in one unit."
        )
