"""The spectrum of a series of intervals, and its trend."""

from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.linalg import solveh_banded
from scipy.signal import lombscargle, periodogram

from cardioclust.core.arrays import Bools, Floats
from cardioclust.rr.complexity import gapless_windows
from cardioclust.rr.coverage import GAP_RATIO

LONGEST_TREND_BEATS = 150_000
"""A longer series has its trend fitted in two halves, to save memory."""
TREND_MARGIN_BEATS = 5000
"""Each half reaches this far into the other."""
RESAMPLING_HZ = 4.0
"""The rate at which the intervals are resampled evenly."""
MIN_MEASURED = 0.8
"""A window counts only if that share of it is neither a gap nor repaired."""
AR_ORDER = 16
"""The order of the autoregressive model at 4 Hz, after Boardman et al. 2002."""
AR_POINTS = 2**15
"""The model's peaks can be narrow, so its spectrum is taken every 0.0001 Hz."""

Estimator = Literal["welch", "lomb-scargle"]


class Spectrum(NamedTuple):
    """The power spectral density of a series of intervals."""

    hz: Floats
    density: Floats
    """In ms²/Hz."""
    measured_s: float
    """The time of the measured intervals in the windows that were averaged."""


def mean_spectrum(
    time_s: Floats, rr_ms: Floats, window_s: float, overlap: float, estimator: Estimator = "welch"
) -> Spectrum | None:
    """Return the mean spectrum of overlapping windows, or None if none has enough data.

    `time_s` is when each interval ends, and `overlap` is a share of the window. A repaired interval
    is NaN. Lomb-Scargle takes the measured intervals as they are, with no interpolation or taper.
    """
    grid_s, even = _resampled(time_s, rr_ms)
    measured = _is_measured(grid_s, time_s, rr_ms)
    full = round(window_s * RESAMPLING_HZ)
    size = min(full, len(grid_s))
    step = max(int(size * (1 - overlap)), 1)
    windows, shares = (sliding_window_view(series, size)[::step] for series in (even, measured))
    if not (usable := shares.mean(axis=1) >= MIN_MEASURED).any():
        return None
    starts = step * np.flatnonzero(usable)
    if estimator == "welch":
        centred = windows[usable] - even[measured].mean()
        hz, densities = periodogram(centred, RESAMPLING_HZ, "hann", nfft=full, detrend=False)
    else:
        hz = fft.rfftfreq(full, 1 / RESAMPLING_HZ)
        length_s = size / RESAMPLING_HZ
        densities = [_lomb_scargle(time_s - grid_s[at], rr_ms, length_s, hz) for at in starts]
    used = np.zeros(len(grid_s), bool)
    for start in starts:
        used[start : start + size] = True
    return Spectrum(hz, np.mean(densities, axis=0), float((used & measured).sum() / RESAMPLING_HZ))


def _lomb_scargle(time_s: Floats, rr_ms: Floats, length_s: float, hz: Floats) -> Floats:
    """Return the density in ms²/Hz from time 0 to `length_s`; 0 above half the heart rate."""
    in_window = (time_s >= 0) & (time_s <= length_s) & np.isfinite(rr_ms)
    density = np.zeros(len(hz))
    if in_window.sum() > 2:
        mean_ms = rr_ms[in_window].mean()
        below_nyquist = (hz > 0) & (hz < 500 / mean_ms)
        radians = 2 * np.pi * hz[below_nyquist]
        power = lombscargle(time_s[in_window], rr_ms[in_window] - mean_ms, radians)
        density[below_nyquist] = 2 * power * length_s / in_window.sum()
    return density


def autoregressive_powers(time_s: Floats, rr_ms: Floats, edges_hz: list[float]) -> Floats:
    """Return the power in ms² between successive edges, from an autoregressive model.

    It is fitted to the measured stretches by forward and backward least squares (Marple 1987).
    Unlike the fits in statsmodels, it can step over gaps.
    """
    grid_s, even = _resampled(time_s, rr_ms)
    even[~_is_measured(grid_s, time_s, rr_ms)] = np.nan
    runs = gapless_windows(even - np.nanmean(even), AR_ORDER + 1)
    if len(runs) <= 2 * AR_ORDER:
        return np.full(len(edges_hz) - 1, np.nan)
    products = runs.T @ runs
    products = (products + products[::-1, ::-1]) / (2 * len(runs))
    taps = np.append(1, -np.linalg.lstsq(products[1:, 1:], products[1:, 0])[0])
    innovation = max(taps @ products @ taps, 0)
    response = np.abs(fft.rfft(taps, AR_POINTS)) ** 2 + np.finfo(float).eps ** 2
    hz = fft.rfftfreq(AR_POINTS, 1 / RESAMPLING_HZ)
    return powers_between(hz, 2 * innovation / RESAMPLING_HZ / response, edges_hz)


def peak_hz(spectrum: Spectrum, low_hz: float, high_hz: float) -> float:
    """Return the frequency of the highest density in a band, which can be at its edge."""
    band = (spectrum.hz > low_hz - 1e-9) & (spectrum.hz < high_hz + 1e-9)
    return float(spectrum.hz[band][spectrum.density[band].argmax()]) if band.any() else np.nan


def slow_powers(time_s: Floats, rr_ms: Floats, edges_hz: list[float]) -> Floats:
    """Return the power in ms² between successive edges, from one transform of the whole series.

    Welch's windows are too short to tell VLF from slower drift. The cosine transform mirrors the
    series, so the step between its two ends does not leak into the bands. Each band's mean square
    is taken over the measured time only, so gaps do not dilute it.
    """
    grid_s, even = _resampled(time_s, rr_ms)
    measured = _is_measured(grid_s, time_s, rr_ms)
    coefficients = fft.dct(even - even[measured].mean())
    hz = np.arange(len(even)) * RESAMPLING_HZ / (2 * len(even))
    bands = (coefficients * ((hz >= low) & (hz < high)) for low, high in pairwise(edges_hz))
    return np.array([np.mean(fft.idct(band)[measured] ** 2) for band in bands])


def powers_between(hz: Floats, density: Floats, edges_hz: list[float]) -> Floats:
    """Integrate a spectral density between successive edges."""
    power_below = np.interp(edges_hz, hz, cumulative_trapezoid(density, hz, initial=0))
    return np.asarray(np.diff(power_below))


def trend_of(time_s: Floats, rr_ms: Floats, smoothness: float) -> Floats:
    """Return the trend in ms at each interval, by smoothness priors (Tarvainen et al. 2002).

    It is fitted at 4 Hz. `smoothness` is lambda, and an infinite one gives a straight line.
    """
    if len(rr_ms) > LONGEST_TREND_BEATS and smoothness < np.inf:
        # The trend is local, so overlapping halves give the same with less memory.
        middle = len(rr_ms) // 2
        early, late = slice(middle + TREND_MARGIN_BEATS), slice(middle - TREND_MARGIN_BEATS, None)
        if np.isfinite(rr_ms[early]).any() and np.isfinite(rr_ms[late]).any():
            first = trend_of(time_s[early], rr_ms[early], smoothness)
            second = trend_of(time_s[late], rr_ms[late], smoothness)
            return np.concatenate([first[:middle], second[TREND_MARGIN_BEATS:]])
    known = np.isfinite(rr_ms)
    grid_s, even = _resampled(time_s, rr_ms)
    if np.isinf(smoothness) or len(even) < 5:
        return np.asarray(np.polynomial.Polynomial.fit(time_s[known], rr_ms[known], 1)(time_s))
    # The bands of the second difference's square.
    ones = np.ones(len(even) - 2)
    bands = [np.convolve(ones, taps) for taps in ([0, 0, 1], [0, -2, -2], [1, 4, 1])]
    system = smoothness**2 * np.array(bands) + np.array([0, 0, 1])[:, None]
    return np.asarray(np.interp(time_s, grid_s, solveh_banded(system, even)))


def _is_measured(grid_s: Floats, time_s: Floats, rr_ms: Floats) -> Bools:
    """Return whether each time of the grid lies in neither a gap nor a repaired interval."""
    ending = np.searchsorted(time_s, grid_s)
    return np.asarray(time_s[ending] - grid_s <= GAP_RATIO * rr_ms[ending] / 1000)


def _resampled(time_s: Floats, rr_ms: Floats) -> tuple[Floats, Floats]:
    """Resample the intervals by cubic spline, but linearly across gaps, where it would swing."""
    known = np.isfinite(rr_ms)
    filled = np.interp(time_s, time_s[known], rr_ms[known])
    # Rounding can put the last point beyond the last beat.
    grid_s = np.arange(time_s[0], time_s[-1], 1 / RESAMPLING_HZ).clip(max=time_s[-1])
    even = CubicSpline(time_s, filled)(grid_s)
    after_gap = np.append(False, np.diff(time_s) > GAP_RATIO * filled[1:] / 1000)
    in_gap = after_gap[np.searchsorted(time_s, grid_s)]
    even[in_gap] = np.interp(grid_s[in_gap], time_s, filled)
    return grid_s, even
