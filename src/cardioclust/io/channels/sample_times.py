"""Time columns of signals: their unit, the sampling rate that they imply, and their gaps."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import release_pages
from cardioclust.core.units import DAY_S, HOUR_S
from cardioclust.io.channels.packets import packet_period, packet_starts
from cardioclust.io.limits import MIN_FS_HZ
from cardioclust.io.tabular.dates import CLOCK, clock_seconds

GUESSED_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
"""A time column that states no unit may count s, ms, µs or ns."""
_HIGHEST_GUESSED_HZ = 10_000
"""No time unit is guessed that would give a higher sampling rate."""
_SAMPLED_STEPS = 100_000
"""The typical step is estimated from this many first steps."""
_OUTLIER_DISTANCE_STEPS = 10
"""A stamp more than this many typical steps from its neighbours may be an outlier."""
_OUTLIER_WINDOW_STAMPS = 7
"""A stamp is compared with the median of this many around it."""
END_OUTLIER_S = 600
"""The first or last stamp has neighbours on one side only, and is an outlier if this far off."""
_PIECE_ROWS = 2**22
"""A long column is judged in pieces of up to this length, so that memory stays flat."""
_NOT_RISING = "its time column stands still or runs backwards. Give the rate with --fs."


def stamp_seconds(stamps: NDArray[Any], iso: bool) -> Floats:
    """Convert text stamps to seconds, with NaN for those that cannot be read.

    ISO stamps count from 1970. Others count from midnight, which needs no date order.
    """
    if iso:
        moments = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        # Nanoseconds could not count back to a wild stamp of the year 1.
        since = moments.tz_localize(None).to_numpy("datetime64[us]") - np.datetime64(0, "us")
        return np.asarray(since / np.timedelta64(1, "s"))
    if (converted := _fixed_width_stamp_seconds(stamps)) is not None:
        return converted
    codes, distinct = pd.factorize(stamps)
    seconds = np.array([*(clock_seconds(str(stamp)) for stamp in distinct), None], float)
    return np.asarray(seconds[codes])


def _fixed_width_stamp_seconds(stamps: NDArray[Any]) -> Floats | None:
    """Convert h:mm:ss stamps by arithmetic on their digits; None unless all have one layout."""
    match = CLOCK.search(stamps[0]) if len(stamps) and isinstance(stamps[0], str) else None
    if not match or not match[3] or match[5] or set(map(len, stamps)) != {len(stamps[0])}:
        return None
    letters = stamps.astype(str).view(np.int32).reshape(len(stamps), -1) - ord("0")
    is_digit = (letters >= 0) & (letters <= 9)
    if (is_digit != is_digit[0]).any():
        return None
    weights = np.zeros(letters.shape[1])
    for group, seconds in ((1, HOUR_S), (2, 60), (3, 1)):
        first, end = match.span(group)
        weights[first:end] = seconds * 10.0 ** np.arange(end - first)[::-1]
    if match[4]:
        first, end = match.span(4)
        weights[first + 1 : end] = 0.1 ** np.arange(1, end - first)
    return np.asarray(letters @ weights)


def unwrap_midnight(clock_s: Floats) -> Floats:
    """Unwrap times of day in seconds, so that they keep counting past midnight.

    The rows may also be listed newest first.
    """
    known = np.flatnonzero(np.isfinite(clock_s))
    steps = np.diff(clock_s[known])
    direction = -1 if np.sum(steps < 0) > np.sum(steps > 0) else 1
    crossings = np.flatnonzero(direction * steps < -DAY_S / 2)
    # One wild stamp jumps there and back.
    padded = np.r_[0, direction * steps, 0]
    crossings = crossings[np.maximum(padded[crossings], padded[crossings + 2]) < DAY_S / 2]
    if not len(crossings):
        return clock_s
    days = np.zeros(len(clock_s))
    days[known[crossings + 1]] = direction
    return np.asarray(clock_s + DAY_S * np.cumsum(days))


def blank_outlier_stamps(times: Floats, unit_s: float) -> int:
    """Set the stamps that lie far from their neighbours to NaN in place, and count them.

    `unit_s` is the seconds in one unit of `times`.
    """
    known = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[known])
    first_steps = steps[:_SAMPLED_STEPS]
    if len(known) < _OUTLIER_WINDOW_STAMPS or not (first_steps > 0).any():
        return 0
    far = _OUTLIER_DISTANCE_STEPS * float(np.median(first_steps[first_steps > 0]))
    far_at_an_end = max(far, END_OUTLIER_S / unit_s)
    moves = np.flatnonzero(steps)
    if steps.min() > -far and abs(steps[moves[[0, -1]]]).max() < far_at_an_end:
        return 0
    # The rows of a packet share their stamp, and are judged together.
    firsts = np.r_[0, moves + 1]
    stamps = times[known[firsts]]
    local_median = _around(stamps).median().to_numpy()
    distances = abs(stamps - local_median)
    near_a_step_back = _around(np.r_[0, steps[moves]] < -far).sum().to_numpy() > 0
    is_outlier = (distances > far) & near_a_step_back
    is_outlier[[0, -1]] |= distances[[0, -1]] > far_at_an_end
    times[known[np.repeat(is_outlier, np.diff(np.r_[firsts, len(known)]))]] = np.nan
    return int(is_outlier.sum())


def _around(values: Floats | Bools) -> Any:
    """Return the rolling window of the stamps around each one."""
    return pd.Series(values).rolling(_OUTLIER_WINDOW_STAMPS, min_periods=1, center=True)


def outlier_note(count: int) -> list[str]:
    """Return a note on how many outlying stamps were ignored, if any were."""
    noun = "stamp" if count == 1 else "stamps"
    return [f"Ignored {count} wild time {noun}."] if count else []


def known_steps(values: Floats) -> Floats:
    """Return the differences between successive values, passing over those that are missing."""
    return np.diff(values[np.isfinite(values)])


def rises(values: Floats) -> bool:
    """Return whether a column rises steadily enough to be a time axis."""
    steps = known_steps(values)
    if len(steps) < 2:
        return False
    return bool(np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.6)


def is_counter(values: Floats) -> bool:
    """Return whether a column only numbers the rows."""
    steps = known_steps(values)
    return len(steps) > 1 and bool(np.mean(steps == 1) > 0.9)


def usual_step(times: Floats) -> float:
    """Return the mean step of a time column without its gaps, in its unit; 0 if it never rises.

    Stamps may be rounded, or shared by a packet of samples.
    """
    if (starts := packet_starts(times)) is not None and rises(times[starts]):
        return packet_period(times[starts], starts)[0]
    steps = known_steps(times)
    if not (steps > 0).any():
        return 0.0
    jumps_back = steps < -_OUTLIER_DISTANCE_STEPS * np.median(steps[steps > 0])
    steps = steps[~jumps_back] if jumps_back.mean() < 0.05 else steps
    return float(steps[~_is_gap(steps)].mean())


def ecg_time_unit(times: Floats) -> float | None:
    """Return the seconds in one unit of a time column, or None if no unit fits.

    Only one of s, ms, µs and ns gives the sampling rate of an ECG.
    """
    step = usual_step(times)
    for unit in GUESSED_UNITS_S:
        if step > 0 and 0.999 * MIN_FS_HZ <= 1 / (step * unit) <= _HIGHEST_GUESSED_HZ:
            return unit
    return None


def rate_and_gaps(times: Floats, unit_s: float, notes: list[str]) -> tuple[float, Ints, Ints]:
    """Return the sampling rate in Hz, the rows that follow a gap, and the samples each lacks.

    `times` is (samples,), in units of `unit_s` seconds. Its outliers are set to NaN in place, and
    `notes` gains a line on them.
    """
    edges = np.linspace(0, len(times) - 1, 2 + len(times) // _PIECE_ROWS).astype(int)
    rates, after_gaps, lost = [], [], []
    outliers = 0
    for first, last in pairwise(edges):
        piece = times[first : last + 1]
        outliers += blank_outlier_stamps(piece, unit_s)
        fs, rows, missing = _rate_and_gaps((piece - piece[np.isfinite(piece)][0]) * unit_s)
        rates.append(fs)
        after_gaps.append(first + rows)
        lost.append(missing.astype(np.int64))
        release_pages()
    notes += outlier_note(outliers)
    return round(float(np.mean(rates)), 4), np.concatenate(after_gaps), np.concatenate(lost)


def _rate_and_gaps(times_s: Floats) -> tuple[float, Ints, Floats | Ints]:
    if (starts := packet_starts(times_s)) is not None and rises(times_s[starts]):
        period_s, relative_error, lost = packet_period(times_s[starts], starts)
        return _rounded_rate(1 / period_s, relative_error), starts[lost > 0], lost[lost > 0]
    known = np.isfinite(times_s)
    if not known.all():
        times_s = np.interp(np.arange(len(known)), np.flatnonzero(known), times_s[known])
    steps = np.diff(times_s)
    if not (steps > 0).any() or steps.min() < -1:
        raise InputError(_NOT_RISING)
    gaps = np.flatnonzero(_is_gap(steps))
    fs = _rate(np.delete(steps, gaps) if len(gaps) else steps, stretches=1 + len(gaps))
    return fs, gaps + 1, np.maximum(np.rint(steps[gaps] * fs) - 1, 0)


def _rate(steps: Floats, stretches: int) -> float:
    """Return the rate in Hz of steps in s: a whole number if the stamps' rounding allows it."""
    if steps.sum() <= 0:
        raise InputError(_NOT_RISING)
    rounding = steps.max() - steps.min()
    if not steps.all() and len(ticks := np.flatnonzero(steps)) > 2:
        # Many samples share a stamp, so count those between the first and the last tick.
        steps = steps[ticks[0] + 1 : ticks[-1] + 1]
        rounding = min(rounding, 2 * abs(steps.mean()))
    fs = float(1 / steps.mean())
    return _rounded_rate(fs, rounding * stretches / steps.sum())


def _rounded_rate(fs: float, relative_error: float) -> float:
    is_whole = abs(round(fs) - fs) <= (relative_error + 1e-6) * fs and fs > 1
    return float(round(fs)) if is_whole else round(fs, 4)


def _is_gap(steps: Floats) -> Bools:
    first_steps = steps[:_SAMPLED_STEPS] if (steps[:_SAMPLED_STEPS] > 0).any() else steps
    typical = np.median(first_steps)
    steady = typical > 0 and np.mean(np.abs(first_steps - typical) < 0.1 * typical) > 0.9
    # In an unsteady column, a late packet is followed by early ones.
    if steady and not (first_steps <= 0).any():
        return np.asarray(steps > 1.5 * typical)
    long_step = np.percentile(first_steps[first_steps > 0], 90)
    return np.asarray(steps > max(3 * long_step, 50 * first_steps.mean()))
