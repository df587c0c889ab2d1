"""Check a guess against the data: intervals are no smooth wave, and an ECG is no pulse wave."""

import numpy as np

from cardioclust.core.arrays import Floats, block_means, evenly_spaced

_FFT_LENGTH = 64
"""The length of the segments whose spectra measure roughness."""
_MIN_SEGMENTS = 3
_SMOOTH_POWER_RATIO = 0.0025
"""The power at high frequencies over that at low ones. RR intervals always have more."""
_MIN_DISTINCT_STEPS = 60
"""A series with fewer distinct steps is never taken as interpolated."""
_EQUAL_STEP_TOLERANCE = 0.03
"""Two successive steps are equal if they differ by less than this share."""
_INTERPOLATED_SHARE = 0.3
"""A series is interpolated if more than this share of its steps equal the one before."""
_EXCERPT_S = 5
_MAX_EXCERPTS = 24
"""A lead is judged by up to this many excerpts."""
_QRS_BAND_HZ = (8, 24)
_PULSE_HZ = (0.6, 2.6)
"""The range of a pulse wave's fundamental frequency."""
_PULSE_QRS_POWER_SHARE = 0.012
"""A pulse wave has under this share of its power in `_QRS_BAND_HZ`."""
_PULSE_AUTOCORRELATION = 0.6
"""A pulse wave's autocorrelation exceeds this at the lag of one beat."""
_QRS_KURTOSIS = 4.2
"""An excerpt with QRS complexes exceeds this in their band. Gaussian noise has 3."""
_MIN_LEVELS = 20
"""A channel with fewer distinct values, such as a trigger, is no ECG."""


def varies(values: Floats) -> bool:
    """Return whether a series has more than three distinct values, unlike a constant or flag."""
    return len(np.unique(values[np.isfinite(values)])) > 3


def is_smooth_wave(values: Floats) -> bool:
    """Return whether a series is sampled far faster than it changes.

    Means of four values uncover a noisy one.
    """
    known = values[np.isfinite(values)].astype(float)
    return _is_interpolated(known) or any(
        _roughness(block_means(known, count)) < _SMOOTH_POWER_RATIO for count in (1, 4)
    )


def _is_interpolated(values: Floats) -> bool:
    """Return whether a series looks linearly interpolated.

    A coarse clock repeats steps too, but has few distinct ones.
    """
    steps = np.diff(values)
    if len(np.unique(steps.round(6))) < _MIN_DISTINCT_STEPS:
        return False
    repeats = np.abs(np.diff(steps)) < _EQUAL_STEP_TOLERANCE * np.abs(steps[1:])
    return bool(repeats.mean() > _INTERPOLATED_SHARE)


def _roughness(values: Floats) -> float:
    """Return the power at high frequencies over that at low ones; infinite if unknown.

    Both are medians over frequencies, so that a strong, slow rhythm of breathing counts for little.
    """
    segments = values[: len(values) // _FFT_LENGTH * _FFT_LENGTH].reshape(-1, _FFT_LENGTH)
    if len(segments) < _MIN_SEGMENTS:
        return np.inf
    power = np.median(_power_spectra(_detrended(segments)), axis=0)
    slow, fast = np.median(power[2:9]), np.median(power[20:])
    return float(fast / slow) if slow > 1e-12 * values.var() else np.inf


def is_pulse_wave(lead: Floats, fs: float) -> bool:
    """Return whether a lead (samples,) at `fs` Hz is a pulse wave: slow, with no sharp part.

    Fibrillation and flutter are faster.
    """
    excerpts = _excerpts(lead, fs)
    if not len(excerpts):
        return False
    hz = np.fft.rfftfreq(excerpts.shape[1], 1 / fs)
    power = _power_spectra(excerpts)
    power[:, hz < _PULSE_HZ[0]] = 0
    qrs_power = power[:, (hz >= _QRS_BAND_HZ[0]) & (hz <= _QRS_BAND_HZ[1])].sum(axis=1)
    slow = hz[power.argmax(axis=1)] <= _PULSE_HZ[1]
    autocorrelation = np.fft.irfft(power)
    beat_lags = slice(round(fs / _PULSE_HZ[1]), round(fs / _PULSE_HZ[0]))
    at_beat_lag = autocorrelation[:, beat_lags].max(axis=1)
    smooth = slow & (qrs_power < _PULSE_QRS_POWER_SHARE * power.sum(axis=1))
    if np.mean(smooth & (at_beat_lag > _PULSE_AUTOCORRELATION * autocorrelation[:, 0])) > 0.6:
        return True
    # At the wrist, movement hides the repeats.
    return bool(smooth.mean() > 0.6) and not shows_heartbeats(lead, fs)


def median_amplitude(lead: Floats, fs: float) -> float:
    """Return a lead's median peak-to-peak amplitude over a few seconds, in the lead's unit.

    It is 0 if every excerpt is flat or has a gap.
    """
    excerpts = _excerpts(lead, fs)
    return float(np.median(np.ptp(excerpts, axis=1))) if len(excerpts) else 0.0


def shows_heartbeats(lead: Floats, fs: float) -> bool:
    """Return whether over a third of a lead's excerpts have spikes in the QRS band."""
    excerpts = _excerpts(lead, fs)
    levels = np.unique(lead[: round(_MAX_EXCERPTS * _EXCERPT_S * fs)])
    if not len(excerpts) or len(levels) < _MIN_LEVELS:
        return False
    hz = np.fft.rfftfreq(excerpts.shape[1], 1 / fs)
    gain = np.exp(-(((hz - np.mean(_QRS_BAND_HZ)) / _QRS_BAND_HZ[0]) ** 2))
    squares = np.fft.irfft(np.fft.rfft(excerpts) * gain)[:, round(fs / 4) : -round(fs / 4)] ** 2
    has_spikes = (squares**2).mean(axis=1) > _QRS_KURTOSIS * squares.mean(axis=1) ** 2
    return bool(has_spikes.mean() > 1 / 3)


def _excerpts(lead: Floats, fs: float) -> Floats:
    """Return detrended excerpts from all over a lead, without those that are flat or have gaps."""
    size = min(round(_EXCERPT_S * fs), len(lead))
    firsts = evenly_spaced(len(lead) // size, _MAX_EXCERPTS) * size
    excerpts = np.array([lead[first : first + size] for first in firsts], float)
    excerpts = excerpts[np.isfinite(excerpts).all(axis=1)]
    return _detrended(excerpts[np.ptp(excerpts, axis=1) > 0])


def _power_spectra(rows: Floats) -> Floats:
    """Return the power spectrum of each row, under a Hann window."""
    return np.abs(np.fft.rfft(rows * np.hanning(rows.shape[1]))) ** 2


def _detrended(rows: Floats) -> Floats:
    """Subtract from each row its least-squares line."""
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, rows.shape[1]), 2))[0]
    return np.asarray(rows - rows @ basis @ basis.T)
