"""What the calibrated FDpV learns of the noise: its oscillations, its size and its memory."""

from math import comb

import numpy as np
from scipy import fft, ndimage

from cardioclust.core.arrays import Floats

HIGHEST_CORRELATION = 0.6
"""The limit on the lag-one correlation of block means. A longer memory counts as change."""
LONGEST_MEMORY = 6.0
"""The limit on the ratio of the long-run to the short-run variance, for the same reason."""
SCALE_REACH = 5
"""The window of the local variance, in shortest segments."""
SLOWEST_DAMPED_PERIOD = 8
"""The period of the slowest oscillation that is damped, in shortest segments."""
SPECTRUM_LENGTH = 40
"""The length of the pieces whose spectra are averaged, in shortest segments."""
CHANCE_SCATTER = 4.0
"""The variance that chance gives the log of a local variance, times the number of its samples."""
MIN_CYCLES = 8
"""The fewest cycles that a sinusoid must make in the series."""
LINE_PROMINENCE = 30.0
"""A sinusoid's power must be this many times the median of the spectrum around it."""
MEDIAN_OF_CHI_SQUARED = 0.455
"""With one degree of freedom."""
SCATTER_ALLOWANCE = 6
"""Standard errors by which a spectrum may rise by chance."""
NEGLIGIBLE_GAIN = 0.8
"""A damping filter whose gain stays above this is not worth applying."""


def local_variance(residuals: Floats, shortest: int) -> Floats:
    """Return the relative variance of the noise at each sample, with a geometric mean of 1.

    Scatter that chance explains is removed.
    """
    reach = SCALE_REACH * shortest + 1
    squares = np.pad(np.diff(residuals, 2), 1, mode="edge") ** 2
    squares += 1e-6 * squares.mean() + 1e-300
    logs = np.log(ndimage.convolve1d(squares, np.ones(reach), mode="mirror"))
    logs -= logs.mean()
    real_share = 1 - CHANCE_SCATTER / reach / max(float(logs.var()), 1e-12)
    variance: Floats = np.exp(max(real_share, 0) * logs)
    return variance


def short_run_variance(values: Floats, profile: Floats, block: int, order: int) -> float:
    """Estimate the long-run variance from differences of block means, taken as independent.

    Being a median, it is barely moved by steps. Differences of order 2 also ignore drifts.
    """
    differences = _block_means(values, block)
    for _ in range(order):
        differences = differences[block:] - differences[:-block]
    scaled = differences**2 / profile[(order + 1) * block // 2 :][: len(differences)]
    return float(block * np.median(scaled) / MEDIAN_OF_CHI_SQUARED / comb(2 * order, order))


def long_run_variance(residuals: Floats, block: int) -> float:
    """Return n times the variance of a mean of n samples, by an AR(1) model of block means."""
    means = _block_means(residuals, block)
    variance = float(np.mean(means**2)) + 1e-300
    correlation = float(np.mean(means[block:] * means[:-block])) / variance
    correlation = min(max(correlation, 0), HIGHEST_CORRELATION)
    return block * variance * (1 + correlation) / (1 - correlation)


def damping_gain(values: Floats, shortest: int) -> Floats | None:
    """Return the gain, by frequency, of a filter that damps oscillations; None if not needed.

    It takes out whatever rises above the spectrum at slower frequencies.

    An oscillation averages out within a segment, but would pass for noise with a long memory.
    The spectrum of steps only falls with frequency, so steps do not set the filter off.
    """
    length = SPECTRUM_LENGTH * shortest
    if len(values) < 3 * length:
        return None
    pieces = np.lib.stride_tricks.sliding_window_view(values, length)[:: length // 2]
    tapered = (pieces - pieces.mean(axis=1, keepdims=True)) * np.hanning(length)
    power = np.mean(np.abs(fft.rfft(tapered)) ** 2, axis=0)[2:] + 1e-300
    cycles = np.arange(len(power)) + 2
    slow = cycles < SPECTRUM_LENGTH // SLOWEST_DAMPED_PERIOD
    # Evenly spaced steps have harmonics, which fall with the square of the frequency.
    harmonics = np.max((power * cycles**2)[slow]) / cycles**2
    falling = np.minimum.accumulate(power)
    allowed = (1 + SCATTER_ALLOWANCE / np.sqrt(len(pieces))) * (falling + harmonics)
    gain = np.r_[1, 1, np.where(slow, 1, np.sqrt(np.minimum(allowed / power, 1)))]
    if gain.min() > NEGLIGIBLE_GAIN:
        return None
    size = 2 * fft.next_fast_len((len(values) + length) // 2, real=True)
    return np.asarray(np.interp(fft.rfftfreq(size), fft.rfftfreq(length), gain))


def damped(values: Floats, gain: Floats | None) -> Floats:
    """Apply the filter of `damping_gain`, if there is one."""
    if gain is None:
        return values
    filtered: Floats = fft.irfft(fft.rfft(values, 2 * (len(gain) - 1)) * gain)[: len(values)]
    return filtered


def strongest_sinusoid(times: Floats, values: Floats) -> Floats | None:
    """Return the sinusoid that stands out most from the spectrum around it, or None.

    `times` are whole numbers from 0, with holes where samples are missing.
    """
    span = int(times[-1]) + 1
    padding = 4
    if span < 16 * MIN_CYCLES:
        return None
    series = np.zeros(span)
    series[times.astype(int)] = values - values.mean()
    size = fft.next_fast_len(padding * span, real=True)
    power = np.abs(fft.rfft(series, size)) ** 2 + 1e-300
    around = ndimage.median_filter(power[::padding], 4 * MIN_CYCLES + 1, mode="mirror")
    prominent = power > LINE_PROMINENCE * np.repeat(around, padding)[: len(power)]
    prominent[: padding * MIN_CYCLES] = prominent[-1] = False
    if not prominent.any():
        return None
    peak = int(np.argmax(power * prominent))
    before, top, after = np.log(power[peak - 1 : peak + 2])
    shift = np.clip((after - before) / max(2 * (2 * top - before - after), 1e-12), -1, 1)
    phase = 2 * np.pi * (peak + shift) / size * times
    waves = np.column_stack([np.cos(phase), np.sin(phase)])
    sinusoid: Floats = waves @ np.linalg.lstsq(waves, values - values.mean())[0]
    return sinusoid


def _block_means(values: Floats, block: int) -> Floats:
    return np.convolve(values, np.full(block, 1 / block), "valid")
