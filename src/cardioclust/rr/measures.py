"""The standard measures of heart rate variability of one series, by their plain definitions."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.signal import periodogram

from cardioclust.arrays import Floats, Ints
from cardioclust.checks import as_floats, require
from cardioclust.compiled import compiled_fast
from cardioclust.methods.filters import fill_gaps
from cardioclust.rr.spans import HF_HZ, LF_HZ, RESAMPLING_HZ

BANDS = {"vlf_ms2": (0.0, LF_HZ[0], 270), "lf_ms2": (*LF_HZ, 120), "hf_ms2": (*HF_HZ, 60)}
"""Edges in Hz, and the fewest seconds: the Task Force's, with leeway on the five minutes of VLF."""
WELCH_WINDOW_S, LEAST_MEASURED = 300, 0.9
"""A window counts only if that share of it is no gap."""
NN50_MS = 50 + 1e-3
"""A step of exactly 50 ms must not be counted through rounding."""
ENTROPY_TOLERANCE_SD, FEWEST_ENTROPY_BEATS = 0.2, 100
DFA_BOXES, FEWEST_BOXES = {"dfa_alpha1": range(4, 17), "dfa_alpha2": range(17, 65)}, 4
LONGEST_USUAL_S, LONGEST_S = 10, 3600
"""A longer median is in another unit, and a longer interval is no heartbeat."""


def hrv_measures(rr_s: ArrayLike) -> dict[str, float]:
    """The standard measures of heart rate variability, with no cleaning and no detrending.

    Parameters
    ----------
    rr_s : array
        Successive intervals between beats, in seconds. NaN is a gap, such as a beat that you have
        removed: no difference, template or box reaches across it.

    Returns
    -------
    dict
        `mean_rr_ms`, `sdnn_ms`, `rmssd_ms` and `pnn50_percent`; `vlf_ms2` (under 0.04 Hz), `lf_ms2`
        (to 0.15 Hz) and `hf_ms2` (to 0.4 Hz) by Welch's method, in windows of 300 s at 4 Hz;
        Poincaré's `sd1_ms` and `sd2_ms`; `sampen`, the sample entropy with m = 2 and r = 0.2 SDNN;
        and `dfa_alpha1` (4 to 16 beats) and `dfa_alpha2` (17 to 64). A measure is NaN if the series
        is too short or too broken for it: HF takes 60 s, LF 120 s, VLF 270 s, the entropy 100
        intervals, and the two exponents 64 and 256.

    References
    ----------
    Task Force of the ESC and NASPE 1996; Richman and Moorman 2000; Peng et al. 1995.

    Examples
    --------
    >>> from cardioclust import hrv_measures
    >>> measures = hrv_measures([0.78, 0.82] * 200)
    >>> round(measures["mean_rr_ms"]), round(measures["rmssd_ms"])
    (800, 40)
    """
    rr_ms = 1000 * as_floats("rr_s", rr_s)[:, 0].astype(float)
    known = rr_ms[~np.isnan(rr_ms)]
    require(len(known) > 1, "rr_s needs at least two intervals besides NaN")
    in_seconds = np.median(known) < 1000 * LONGEST_USUAL_S
    require(in_seconds, "rr_s must be seconds: divide ms by 1000, or take np.diff of beat times")
    possible = known.min() > 0 and known.max() <= 1000 * LONGEST_S
    require(possible, "rr_s holds 0 or less, or over an hour: make those NaN, which is a gap")
    pairs = _unbroken(rr_ms, 2)
    steps, sums = (pairs @ [[-1, 1], [1, 1]]).T if len(pairs) > 1 else np.full((2, 2), np.nan)
    measures = {
        "mean_rr_ms": known.mean(),
        "sdnn_ms": known.std(ddof=1),
        "rmssd_ms": np.sqrt(np.mean(steps**2)),
        "pnn50_percent": 100 * np.heaviside(np.abs(steps) - NN50_MS, 0).mean(),
        **_band_powers(rr_ms),
        "sd1_ms": steps.std(ddof=1) / np.sqrt(2),
        "sd2_ms": sums.std(ddof=1) / np.sqrt(2),
        "sampen": _sample_entropy(rr_ms, ENTROPY_TOLERANCE_SD * known.std(ddof=1)),
        **{name: _dfa_exponent(rr_ms, sizes) for name, sizes in DFA_BOXES.items()},
    }
    return {name: float(value) for name, value in measures.items()}


def box_fluctuations(intervals: Floats, size: int) -> Floats:
    """The mean square of the summed intervals about their line, in each box of `size` beats."""
    boxes = intervals[: len(intervals) // size * size].reshape(-1, size).cumsum(axis=1)
    line = np.linalg.qr(np.vander(np.arange(size), 2))[0]
    return np.asarray(((boxes - boxes @ line @ line.T) ** 2).mean(axis=1))


def _unbroken(rr_ms: Floats, length: int) -> Floats:
    """Every run of `length` intervals without a gap, one a row."""
    runs = sliding_window_view(np.append(rr_ms, np.full(length, np.nan)), length)
    return np.asarray(runs[~np.isnan(runs).any(axis=1)])


def _band_powers(rr_ms: Floats) -> dict[str, float]:
    filled = fill_gaps(rr_ms)
    time_s = np.cumsum(filled) / 1000
    grid_s = np.arange(time_s[0], time_s[-1], 1 / RESAMPLING_HZ)
    even = CubicSpline(time_s, filled)(grid_s)
    measured = ~np.isnan(rr_ms[np.searchsorted(time_s, grid_s)])
    full = round(WELCH_WINDOW_S * RESAMPLING_HZ)
    size = min(full, len(grid_s))
    windows, shares = (sliding_window_view(x, size)[:: size // 2 or 1] for x in (even, measured))
    if not (usable := shares.mean(axis=1) >= LEAST_MEASURED).any():
        return dict.fromkeys(BANDS, np.nan)
    hz, density = periodogram(windows[usable] - even.mean(), RESAMPLING_HZ, "hann", full, False)
    below = cumulative_trapezoid(density.mean(axis=0), hz, initial=0)
    return {
        name: np.diff(np.interp([low, high], hz, below))[0] if time_s[-1] >= seconds else np.nan
        for name, (low, high, seconds) in BANDS.items()
    }


def _sample_entropy(rr_ms: Floats, tolerance: float) -> float:
    templates = _unbroken(rr_ms, 3).astype(np.float32)
    first, second, third = np.ascontiguousarray(templates[np.argsort(templates[:, 0])].T)
    ends = np.searchsorted(first, first + np.float32(tolerance), "right")
    two, three = _count_matches(second, third, ends, np.float32(tolerance))
    return np.log(two / three) if three and len(first) + 2 >= FEWEST_ENTROPY_BEATS else np.nan


@compiled_fast
def _count_matches(second: Floats, third: Floats, ends: Ints, limit: np.float32) -> tuple[int, int]:
    """Templates are sorted by their first value, and match in it up to their entry in `ends`."""
    two = three = 0
    for i in range(len(ends)):
        seconds, thirds = second[i + 1 : ends[i]], third[i + 1 : ends[i]]
        for j in range(len(seconds)):
            near = abs(seconds[j] - second[i]) <= limit
            two, three = two + near, three + (near & (abs(thirds[j] - third[i]) <= limit))
    return two, three


def _dfa_exponent(rr_ms: Floats, sizes: range) -> float:
    boxes = [box_fluctuations(rr_ms - np.nanmean(rr_ms), size) for size in sizes]
    if min(np.sum(own > 1e-12) for own in boxes) < FEWEST_BOXES:
        return np.nan
    return float(np.polyfit(np.log(sizes), np.log(list(map(np.nanmean, boxes))) / 2, 1)[0])
