"""What the improved detector measures: the signal's shape over 1, 2 and 5 s around each window.

Every feature is a ratio and an even function of the signal, so gain and polarity cancel. None
looks above 32 Hz, so the sampling rate and mains hum do not matter either.
"""

import numpy as np
import pandas as pd
from scipy import fft, ndimage
from scipy import signal as dsp

from cardioclust.arrays import Floats
from cardioclust.methods.filters import band_pass
from cardioclust.studies.rhythms.features.windowing import FS, WINDOW, frames

FRAME_WINDOWS = 5
LONG_FRAME = FRAME_WINDOWS * WINDOW
SHORT_FRAME = 2 * WINDOW
LEVELLING_SAMPLES = 160
POWER_EDGES_HZ = (0.5, 1.5, 2.5, 4, 6, 9, 14, 20, 30)
PULSE_EDGES_HZ = (0.4, 1.2, 2, 2.8, 4, 6, 10)
ENVELOPE_BANDS_HZ = ((2, 5), (4, 9), (8, 16), (16, 32))
LONGEST_CYCLE_S, FAST_CYCLE_S, SHORTEST_CYCLE_S = 2.0, 0.4, 0.12
TINY = 1e-12

Features = dict[str, Floats]
MONITOR_BAND_HZ, WANDER_HZ, QRS_HZ, PULSE_HZ = (1.0, 30.0), 2.2, 6.5, 10.0
"""A defibrillator's band; the top of wander; where the QRS leaves the T wave and VF behind; and
the fastest pulse that its envelope can show."""


def monitor_band(samples: Floats) -> Floats:
    return band_pass(samples, FS, *MONITOR_BAND_HZ)


def above_wander(samples: Floats) -> Floats:
    return band_pass(samples, FS, WANDER_HZ, None)


def shape_features(samples: Floats) -> pd.DataFrame:
    """One row for each window of a block."""
    samples = samples / (samples.std() or 1.0)
    wave = monitor_band(samples)
    slope = np.gradient(wave)
    # Beats show as pulses in the envelope of the QRS band, even under large slow waves.
    pulse = band_pass(np.abs(band_pass(wave, FS, QRS_HZ, None)), FS, None, PULSE_HZ)
    groups: dict[str, Features] = {}
    for span, length in (("1s", WINDOW), ("2s", SHORT_FRAME), ("5s", LONG_FRAME)):
        waves = _unit_frames(wave, length)
        groups[f"wave_{span}"] = _spread(waves)
        groups[f"slope_{span}"] = _spread(_unit_frames(slope, length))
        if length > WINDOW:
            groups[f"wave_{span}"] |= _spectrum(waves)
            groups[f"pulse_{span}"] = _pulse(_unit_frames(pulse, length))
    groups["wave_5s"] |= _steadiness(wave) | {"drift": _drift(samples, wave)}
    groups["slope_5s"] |= _steadiness(slope)
    levelled = _unit_frames(_levelled(wave), LONG_FRAME)
    groups["levelled_5s"] = _spread(levelled) | _spectrum(levelled)
    for low, high in ENVELOPE_BANDS_HZ:
        envelope = np.abs(dsp.hilbert(band_pass(samples, FS, low, high)))
        rows = _unit_frames(envelope, LONG_FRAME)
        groups[f"envelope_{low}_{high}hz"] = _quantiles(rows) | {"mean": rows.mean(axis=1)}
    columns = {f"{group}_{name}": own[name] for group, own in groups.items() for name in own}
    return pd.DataFrame(columns).astype(np.float16)


def cycle_rate_bpm(wave: Floats) -> Floats:
    """The rate of each window's 3 s, from the first autocorrelation peak of half the top height."""
    correlation = _autocorrelation(_power(_unit_frames(wave, 3 * WINDOW))[0])
    inner = correlation[:, 1:-1]
    peaks = np.where((inner > correlation[:, :-2]) & (inner >= correlation[:, 2:]), inner, 0)
    peaks[:, : round(SHORTEST_CYCLE_S * FS) - 1] = 0
    top = peaks.max(axis=1)
    lag = 1 + (peaks >= top[:, None] / 2).argmax(axis=1)
    return np.where(top > 0, 60 * FS / lag, np.nan)


def _log(values: Floats) -> Floats:
    logs: Floats = np.log(values + 1e-4)
    return logs


def _mean_product(first: Floats, second: Floats) -> Floats:
    means: Floats = np.einsum("ij,ij->i", first, second) / first.shape[1]
    return means


def _unit_frames(signal: Floats, length: int) -> Floats:
    rows = frames(signal.astype(np.float32), length)
    return rows / np.maximum(np.sqrt(_mean_product(rows, rows)), TINY)[:, None]


def _levelled(wave: Floats) -> Floats:
    """Without slow waves and at a steady level, so that one artefact cannot rule a frame."""
    fast = above_wander(wave)
    level = ndimage.uniform_filter1d(fast * fast, LEVELLING_SAMPLES)
    levelled: Floats = fast / np.sqrt(np.maximum(level, TINY))
    return levelled


def _quantiles(sizes: Floats) -> Features:
    """How much of the time is quiet, as it is between beats."""
    ordered, length = np.sort(sizes, axis=1), sizes.shape[1]
    top = np.maximum(ordered[:, length * 97 // 100], TINY)
    return {f"q{share}": _log(ordered[:, length * share // 100] / top) for share in (20, 50, 75)}


def _spread(rows: Floats) -> Features:
    squares = rows * rows
    return {
        "kurtosis": _log(_mean_product(squares, squares)),
        "skew": np.sqrt(np.abs(_mean_product(squares, rows)) + 0.05),
        **_quantiles(np.abs(rows)),
    }


def _power(rows: Floats) -> tuple[Floats, Floats]:
    """Spectra that sum to 1, padded so that their inverse is a plain autocorrelation; and Hz."""
    length = rows.shape[1]
    taper = dsp.windows.tukey(length, 0.25).astype(np.float32)
    power = np.abs(fft.rfft(rows * taper, 2 * length)) ** 2
    power /= np.maximum(power.sum(axis=1, keepdims=True), TINY)
    return power, fft.rfftfreq(2 * length, 1 / FS).astype(np.float32)


def _band_shares(power: Floats, hz: Floats, edges: tuple[float, ...]) -> Features:
    shares = np.add.reduceat(power, np.searchsorted(hz, edges), axis=1)
    return {f"from_{low:g}hz": _log(shares[:, band]) for band, low in enumerate(edges[:-1])}


def _autocorrelation(power: Floats) -> Floats:
    lags = min(power.shape[1] * 5 // 8, round(LONGEST_CYCLE_S * FS))
    products: Floats = fft.irfft(power)[:, :lags]
    return products / np.maximum(products[:, :1], TINY)


def _repeats(power: Floats) -> Features:
    """How well the signal repeats itself, and after how long."""
    correlation = _autocorrelation(power)
    echoes = np.where(np.minimum.accumulate(correlation, axis=1) < 0, correlation, 0)
    # Soft maxima, here and below: an argmax would jump with the last bit of the signal.
    squares = np.maximum(echoes, 0).astype(float) ** 2
    weights = squares * squares * squares + TINY
    return {
        "repeat": echoes.max(axis=1),
        "fast_repeat": echoes[:, : round(FAST_CYCLE_S * FS)].max(axis=1),
        "trough": correlation.min(axis=1),
        "period": weights @ np.log1p(np.arange(echoes.shape[1])) / weights.sum(axis=1),
    }


def _spectrum(rows: Floats) -> Features:
    power, hz = _power(rows)
    floored = power + np.float32(1e-10)
    weights = floored * floored * floored
    centre = floored @ hz
    return {
        **_band_shares(power, hz, POWER_EDGES_HZ),
        **_repeats(power),
        "peak": _log(weights @ hz / weights.sum(axis=1)),
        "centre": _log(centre),
        "bandwidth": _log(_mean_product(power, (hz / centre[:, None] - 1) ** 2) * len(hz) + 0.01),
        "concentration": _log(_mean_product(floored, floored) * len(hz)),
    }


def _pulse(rows: Floats) -> Features:
    centred = rows - rows.mean(axis=1, keepdims=True)
    power, hz = _power(centred)
    return {
        "depth": centred.std(axis=1),
        **_band_shares(power, hz, PULSE_EDGES_HZ),
        **_repeats(power),
    }


def _steadiness(signal: Floats) -> Features:
    """The size of the frame's own, weakest and strongest window against the whole frame."""
    windows = _unit_frames(signal, LONG_FRAME).reshape(-1, WINDOW)
    sizes = _log(np.sqrt(_mean_product(windows, windows))).reshape(-1, FRAME_WINDOWS)
    return {"own": sizes[:, FRAME_WINDOWS // 2], "least": sizes.min(1), "most": sizes.max(1)}


def _drift(samples: Floats, wave: Floats) -> Floats:
    """The size of the signal below 30 Hz against its part above 1 Hz."""
    slow = band_pass(samples, FS, None, MONITOR_BAND_HZ[1])
    sizes = [frames(signal, LONG_FRAME).std(axis=1) + TINY for signal in (slow, wave)]
    return _log(sizes[0] / sizes[1])
