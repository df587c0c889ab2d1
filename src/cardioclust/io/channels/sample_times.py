"""Time columns of signals: their unit, the sampling rate that they imply, and their gaps."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cardioclust.arrays import Floats, Ints
from cardioclust.errors import InputError
from cardioclust.io.limits import MIN_FS_HZ, check_ecg_size
from cardioclust.io.tabular.dates import CLOCK, clock_seconds

_DAY_S = 86_400
_HIGHEST_GUESSED_HZ = 10_000
_NO_PACE = "its time column stands still or runs backwards. Give the rate with --fs."


def stamp_seconds(stamps: NDArray[Any], iso: bool) -> Floats:
    """Seconds since 1970 for ISO stamps; else since midnight, which needs no date order."""
    if iso:
        moments = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        return np.asarray((moments - pd.Timestamp(0, tz="UTC")).total_seconds(), float)
    if (alike := _alike_stamp_seconds(stamps)) is not None:
        return alike
    codes, distinct = pd.factorize(stamps)
    seconds = np.array([*(clock_seconds(str(stamp)) for stamp in distinct), None], float)
    return np.asarray(seconds[codes])


def _alike_stamp_seconds(stamps: NDArray[Any]) -> Floats | None:
    """By arithmetic on their digits, if all stamps are h:mm:ss laid out as the first one is."""
    found = CLOCK.search(stamps[0]) if len(stamps) and isinstance(stamps[0], str) else None
    if not found or not found[3] or found[5] or set(map(len, stamps)) != {len(stamps[0])}:
        return None
    letters = stamps.astype(str).view(np.int32).reshape(len(stamps), -1) - ord("0")
    is_digit = (letters >= 0) & (letters <= 9)
    if (is_digit != is_digit[0]).any():
        return None
    weights = np.zeros(letters.shape[1])
    for group, seconds in ((1, 3600), (2, 60), (3, 1)):
        first, end = found.span(group)
        weights[first:end] = seconds * 10.0 ** np.arange(end - first)[::-1]
    if found[4]:
        first, end = found.span(4)
        weights[first + 1 : end] = 0.1 ** np.arange(1, end - first)
    return np.asarray(letters @ weights)


def past_midnight(clock_s: Floats) -> Floats:
    """Keep counting where a time of day starts again at zero."""
    known = np.flatnonzero(np.isfinite(clock_s))
    days = np.zeros(len(clock_s))
    days[known[1:]] = np.diff(clock_s[known]) < -_DAY_S / 2
    return clock_s + _DAY_S * np.cumsum(days) if days.any() else clock_s


def rises(values: Floats) -> bool:
    """Whether a column can be a time axis."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < 2:
        return False
    return bool(np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.6)


def counts(values: Floats) -> bool:
    """Whether a column only numbers the rows."""
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 1 and bool(np.mean(steps == 1) > 0.9)


def usual_step(times: Floats) -> float:
    """The mean step without the gaps. Stamps may be rounded, or shared by a packet of samples."""
    steps = np.diff(times[np.isfinite(times)])
    return float(steps[~_is_gap(steps)].mean()) if (steps > 0).any() else 0.0


def ecg_time_unit(times: Floats) -> float | None:
    """Seconds in one unit of the column: only one of s, ms, µs and ns gives an ECG's rate."""
    step = usual_step(times)
    fitting = (
        unit
        for unit in (1.0, 1e-3, 1e-6, 1e-9)
        if step > 0 and 0.999 * MIN_FS_HZ <= 1 / (step * unit) <= _HIGHEST_GUESSED_HZ
    )
    return next(fitting, None)


def rate_and_rows(times_s: Floats, leads: int) -> tuple[float, Ints | None]:
    """The sampling rate, and the row of each sample if there are gaps to leave open."""
    known = np.isfinite(times_s)
    if not known.all():
        times_s = np.interp(np.arange(len(known)), np.flatnonzero(known), times_s[known])
    steps = np.diff(times_s)
    if not (steps > 0).any() or steps.min() < -1:
        raise InputError(_NO_PACE)
    gaps = np.flatnonzero(_is_gap(steps))
    lost_s = steps[gaps]
    fs = _rate(np.delete(steps, gaps) if len(gaps) else steps, stretches=1 + len(gaps))
    if not len(gaps):
        return fs, None
    check_ecg_size(int((times_s[-1] - times_s[0]) * fs), leads, fs)
    advance = np.ones(len(times_s), np.int64)
    advance[gaps + 1] = np.maximum(1, np.rint(lost_s * fs))
    return fs, np.cumsum(advance) - 1


def _rate(steps: Floats, stretches: int) -> float:
    """A whole number of Hz, if the rounding of the stamps allows that one."""
    if steps.sum() <= 0:
        raise InputError(_NO_PACE)
    rounding = steps.max() - steps.min()
    if not steps.all() and len(ticks := np.flatnonzero(steps)) > 2:
        # Many samples share a stamp, so count those between the first and the last tick.
        steps = steps[ticks[0] + 1 : ticks[-1] + 1]
        rounding = min(rounding, 2 * abs(steps.mean()))
    fs = float(1 / steps.mean())
    doubt = rounding * stretches / steps.sum() + 1e-6
    return float(round(fs)) if abs(round(fs) - fs) <= doubt * fs and fs > 1 else round(fs, 4)


def _is_gap(steps: Floats) -> NDArray[np.bool_]:
    some = steps[:100_000] if (steps[:100_000] > 0).any() else steps
    typical = np.median(some)
    steady = typical > 0 and np.mean(np.abs(some - typical) < 0.1 * typical) > 0.9
    # In an unsteady column, a late packet is followed by early ones.
    if steady and not (some <= 0).any():
        return np.asarray(steps > 1.5 * typical)
    return np.asarray(steps > max(3 * np.percentile(some[some > 0], 90), 50 * some.mean()))
