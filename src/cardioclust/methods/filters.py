"""Zero-phase filters, gap filling and resampling, along the first axis."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import signal as dsp

from cardioclust.arrays import Bools, Floats, Ints


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """The starts and (exclusive) ends of the stretches where `mask` is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def fill_gaps(lead: Floats) -> Floats:
    """One lead with straight lines across its missing samples; zeros if all are missing."""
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
def _butterworth(order: int, edge_hz: float, kind: str, fs: float) -> Floats:
    """Designing a filter takes longer than running it over a short record."""
    sections: Floats = dsp.butter(order, edge_hz, kind, fs=fs, output="sos")
    return sections


def band_pass(
    signal: Floats, fs: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats:
    """Butterworth filter run both ways. None, or an edge near or above Nyquist, leaves it open."""
    sections = []
    if low_hz:
        sections.append(_butterworth(order, low_hz, "highpass", fs))
    if high_hz and high_hz < 0.49 * fs:
        sections.append(_butterworth(order, high_hz, "lowpass", fs))
    if not sections:
        return signal
    padding = min(len(signal) - 1, round(fs))
    filtered: Floats = dsp.sosfiltfilt(np.vstack(sections), signal, axis=0, padlen=padding)
    return filtered


def resample(signal: Floats, fs: float, target_fs: float) -> tuple[Floats, float]:
    """The signal at about `target_fs`, and its exact new rate, which keeps times from drifting."""
    step = Fraction(target_fs / fs).limit_denominator(1000)
    if step == 1:
        return signal, fs
    moved = dsp.resample_poly(signal, step.numerator, step.denominator, axis=0, padtype="edge")
    return moved, fs * step.numerator / step.denominator
