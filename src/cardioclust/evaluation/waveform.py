"""Plain measures of a stretch of raw signal, for the plain rules and the scoring protocols."""

import numpy as np
from scipy import fft

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import Ecg
from cardioclust.methods.filters import band_pass, fill_gaps

MONITOR_BAND_HZ = (1.0, 30.0)
SHORTEST_CYCLE_S = 0.15
LONGEST_CYCLE_S = 1.0
CYCLE_PEAK_SHARE = 0.8
"""A shorter lag whose autocorrelation reaches this share of the best one is the true cycle."""


def filtered_lead(ecg: Ecg, lead: int = 0) -> Floats:
    """Return one lead with its gaps filled, band-passed at 1-30 Hz, of shape (samples,)."""
    return band_pass(fill_gaps(ecg.signal[:, lead].astype(float)), ecg.fs, *MONITOR_BAND_HZ)


def segments_of(wave: Floats, fs: float, length_s: float) -> tuple[Floats, Floats]:
    """Cut a wave into successive segments of `length_s`, dropping any remainder.

    The result is their spans in seconds, of shape (segments, 2), and their samples, of shape
    (segments, size).
    """
    size = round(length_s * fs)
    count = len(wave) // size
    edges_s = np.arange(count + 1) * size / fs
    return np.column_stack([edges_s[:-1], edges_s[1:]]), wave[: count * size].reshape(count, size)


def kurtosis(segments: Floats) -> Floats:
    """Return each row's kurtosis: 3 for Gaussian noise, 1.5 for a sine, and 0 for a flat line."""
    squares = (segments - segments.mean(axis=1, keepdims=True)) ** 2
    return np.asarray((squares**2).mean(axis=1) / (squares.mean(axis=1) ** 2).clip(min=1e-30))


def cycle_rate_bpm(segments: Floats, fs: float) -> Floats:
    """Return the rate at which each row repeats, from 60 to 400 a minute, by autocorrelation."""
    power = np.abs(fft.rfft(segments, 2 * segments.shape[1])) ** 2
    lags = np.arange(round(SHORTEST_CYCLE_S * fs), round(LONGEST_CYCLE_S * fs))
    correlation = fft.irfft(power)
    before, at, after = (correlation[:, lags + step] for step in (-1, 0, 1))
    peaks = np.where((at >= before) & (at >= after), at, 0)
    first = (peaks >= CYCLE_PEAK_SHARE * peaks.max(axis=1, keepdims=True)).argmax(axis=1)
    return np.asarray(60 * fs / lags[first])
