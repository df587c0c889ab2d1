"""Zero-phase filters, gap filling and resampling, along the first axis."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import signal as dsp

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.compiled import compiled

IDENTITY_SECTION = np.array([1.0, 0, 0, 1, 0, 0])
"""A section of a filter that passes everything."""


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Return the start and (exclusive) end indices of the runs of True in a 1-D mask."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def fill_gaps(lead: Floats) -> Floats:
    """Interpolate a 1-D signal linearly across its missing samples; zeros if all are missing."""
    missing = ~np.isfinite(lead)
    if not missing.any():
        return lead
    if missing.all():
        return np.zeros_like(lead)
    starts, ends = runs(missing)
    borders = np.union1d(starts[starts > 0] - 1, ends[ends < len(lead)])
    filled = lead.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), borders, lead[borders])
    return filled


@lru_cache(maxsize=64)
def _butterworth(order: int, low_hz: float | None, high_hz: float | None, fs: float) -> Floats:
    """Return second-order sections in pairs, cached: design takes longer than a short run."""
    edges = ((low_hz, "highpass"), (high_hz, "lowpass"))
    sections = np.vstack(
        [dsp.butter(order, hz, kind, fs=fs, output="sos") for hz, kind in edges if hz]
    )
    if len(sections) % 2:
        sections = np.vstack([sections, IDENTITY_SECTION])
    return sections.reshape(-1, 2, 6)


def band_pass(
    signal: Floats, fs: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats:
    """Apply a Butterworth band-pass filter forwards and backwards along the first axis.

    An edge of None, or an upper edge near or above the Nyquist frequency, leaves that side open.

    It gives what SciPy's `sosfiltfilt` does, several times as fast: an ECG is filtered many times.
    """
    high_hz = high_hz if high_hz and high_hz < 0.49 * fs else None
    if not (low_hz or high_hz):
        return signal
    edge = min(len(signal) - 1, round(fs))
    rows = signal.reshape(len(signal), -1).T
    # Each end is extended by up to a second of its own point reflection.
    padded = np.empty((len(rows), len(signal) + 2 * edge))
    inner = padded[:, edge : edge + len(signal)]
    inner[:] = rows
    padded[:, :edge] = 2 * rows[:, :1] - rows[:, edge:0:-1]
    padded[:, edge + len(signal) :] = 2 * rows[:, -1:] - rows[:, -2 : -edge - 2 : -1]
    _filter_both_ways(padded, _butterworth(order, low_hz, high_hz, fs))
    return inner.T.reshape(signal.shape)


@compiled
def _filter_both_ways(rows: Floats, pairs: Floats) -> None:
    """Filter each row in place, forwards and backwards, from rest at its first value.

    Two sections at a time, in direct form I: a sample then waits on only one product of the last.
    """
    for row in rows:
        for samples in (row[::1], row[::-1]):
            for pair in range(len(pairs)):
                b0, b1, b2, _, a1, a2 = pairs[pair, 0]
                d0, d1, d2, _, c1, c2 = pairs[pair, 1]
                x1 = x2 = samples[0]
                y1 = y2 = x1 * (b0 + b1 + b2) / (1 + a1 + a2)
                z1 = z2 = y1 * (d0 + d1 + d2) / (1 + c1 + c2)
                for index in range(len(samples)):
                    x = samples[index]
                    y = b0 * x + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1
                    z = d0 * y + d1 * y1 + d2 * y2 - c2 * z2 - c1 * z1
                    samples[index] = z
                    x1, x2, y1, y2, z1, z2 = x, x1, y, y1, z, z1


def resample(signal: Floats, fs: float, target_fs: float) -> tuple[Floats, float]:
    """Resample along the first axis to about `target_fs` Hz; return the signal and its rate.

    The rate is the exact one, which keeps times from drifting.
    """
    step = Fraction(target_fs / fs).limit_denominator(1000)
    if step == 1:
        return signal, fs
    resampled = dsp.resample_poly(signal, step.numerator, step.denominator, axis=0, padtype="edge")
    return resampled, fs * step.numerator / step.denominator
