"""Band-pass filters with a flat top, and the instantaneous power in a band."""

import numpy as np
from scipy import fft

from cardioclust.core.arrays import Floats

EDGE_HZ = 0.02
"""An edge this wide keeps a burst's power within about half a minute of the burst."""
REACH_S = 200
"""Half the length of a filter's impulse response."""
BLOCK_IN_TAPS = 16
"""The length of an FFT block, as a multiple of the number of taps."""


def band_power(series: Floats, fs: float, low_hz: float, high_hz: float) -> Floats:
    """Return the instantaneous power in a band at each sample, in the series' unit squared.

    `series` has shape (samples,) at `fs` Hz. The power is half the squared envelope: a sinusoid of
    amplitude a gives a²/2. Unlike a Gabor wavelet, the filter is flat across the band.
    """
    in_phase = band_passed(series, fs, low_hz, high_hz)
    quadrature = band_passed(series, fs, low_hz, high_hz, phase=1j)
    return (in_phase**2 + quadrature**2) / 2


def band_passed(
    series: Floats, fs: float, low_hz: float, high_hz: float, phase: complex = 1
) -> Floats:
    """Band-pass filter a series of shape (samples,) at `fs` Hz, mirrored at its ends.

    Where two bands meet, their powers add up to the whole. The gain is multiplied by `phase`.
    """
    half = round(REACH_S * fs)
    size = 8 * half
    hz = fft.rfftfreq(size, 1 / fs)
    inside = np.minimum(hz - low_hz, high_hz - hz) / min(EDGE_HZ, high_hz - low_hz) + 0.5
    gain = np.sin(np.pi / 2 * np.sin(np.pi / 2 * inside.clip(0, 1)) ** 2)
    taps = np.roll(fft.irfft(phase * gain, size), half)[: 2 * half + 1]
    # Without their mean, the taps pass no constant.
    return convolved(np.pad(series, half, "reflect"), taps - taps.mean())


def convolved(series: Floats, taps: Floats) -> Floats:
    """Return the valid part of the convolution, computed a block at a time.

    SciPy's `oaconvolve` transforms all blocks at once, which outgrows the cache on long records.
    """
    size = fft.next_fast_len(max(BLOCK_IN_TAPS * len(taps), 8192), real=True)
    spectrum = fft.rfft(taps, size)
    overlap = len(taps) - 1
    result = np.empty(len(series) - overlap)
    for start in range(0, len(result), size - overlap):
        block = series[start : start + size]
        whole = fft.irfft(fft.rfft(block, size) * spectrum, size)
        result[start : start + size - overlap] = whole[overlap : len(block)]
    return result
