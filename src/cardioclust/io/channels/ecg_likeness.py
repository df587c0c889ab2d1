"""Tell an ECG from a series of intervals by its shape, where both have values such as 800.

A QRS complex is a run of steep steps in one direction. A steep step between intervals is followed
by one back, and the slow swings that breathing gives them hold no spikes.
"""

from typing import NamedTuple

import numpy as np

from cardioclust.core.arrays import Floats, block_means

_MIN_VALUES = 100
_QRS_RATE_HZ = 125
"""A faster signal is also judged after averaging it down to about this rate."""
_WINDOW_STEPS = 300
"""Spikiness is measured in windows of this many steps."""
_MAX_CLIPPED_STEPS = 8
"""Up to this many of the largest steps are clipped as outliers."""


class _StepStatistics(NamedTuple):
    """Statistics of the steps between successive values. Each is higher in an ECG."""

    correlation: float
    """Between each step and the next."""
    runs: float
    """The share of the steepest steps that follow a steep one in the same direction."""
    spikiness: float
    """The share of the energy in the steepest tenth of the steps; 0.44 for Gaussian noise."""
    evenness: float
    """The size of the steps in a quiet stretch over that in a lively one. Beats keep coming."""


def surely_ecg(values: Floats) -> bool:
    """Return whether a series with no known sampling rate is clearly shaped like an ECG.

    Averaging by four uncovers a fast, noisy ECG.
    """
    raw, averaged = _step_statistics(values, 1), _step_statistics(values, 4)
    return (
        _exceeds(raw, correlation=0.05, runs=0.2, spikiness=0.65, evenness=0.65)
        or _exceeds(raw, correlation=0.3, runs=0.3, spikiness=0.55, evenness=0.35)
        or _exceeds(averaged, correlation=0.25, runs=0.3, spikiness=0.8, evenness=0.5)
    )


def maybe_ecg(values: Floats, fs: float) -> bool:
    """Return whether a series could be an ECG sampled at `fs` Hz.

    The rate alone proves nothing, since it may be meant for other files of the folder.
    """
    if len(values) < _MIN_VALUES or surely_ecg(values):
        return True
    raw = _step_statistics(values, 1)
    averaged = _step_statistics(values, max(1, round(fs / _QRS_RATE_HZ)))
    return (
        _exceeds(raw, correlation=0.03, runs=0.17, evenness=0.5)
        or _exceeds(raw, correlation=0.3)
        or _exceeds(averaged, correlation=0.03, runs=0.25, evenness=0.5)
    )


def _exceeds(steps: _StepStatistics | None, **floors: float) -> bool:
    """Return whether each named statistic reaches its floor."""
    return steps is not None and all(getattr(steps, name) >= floors[name] for name in floors)


def _step_statistics(values: Floats, block_size: int) -> _StepStatistics | None:
    """Measure the steps between block means; None if the series is too short or flat."""
    finite = values[np.isfinite(values)].astype(float)
    if len(finite) // block_size < _MIN_VALUES:
        return None
    steps = np.diff(block_means(finite, block_size))
    # One wild sample would otherwise hold most of the energy.
    limit = np.sort(np.abs(steps))[-min(_MAX_CLIPPED_STEPS, len(steps) // 100) - 1]
    steps = steps.clip(-limit, limit)
    energy = steps**2
    if not energy.any():
        return None
    steep = energy >= np.percentile(energy, 95)
    lag_products = steps[1:] * steps[:-1]
    stretch_energies = sorted(part.mean() for part in np.array_split(energy, 6))
    quiet, lively = stretch_energies[1], stretch_energies[-2]
    return _StepStatistics(
        correlation=float(lag_products.sum() / energy.sum()),
        runs=float((steep[1:] & steep[:-1] & (lag_products > 0)).sum() / steep.sum()),
        spikiness=_spikiness(energy),
        evenness=float(np.sqrt(quiet / lively)) if lively else 0.0,
    )


def _spikiness(energy: Floats) -> float:
    """Return the share of the energy in the steepest tenth of a typical short window.

    Over hours, calm and lively stretches would pass for spikes.
    """
    size = min(_WINDOW_STEPS, len(energy))
    windows = np.sort(energy[: len(energy) // size * size].reshape(-1, size))
    windows = windows[windows[:, -1] > 0]
    tenth = size // 10
    shares = windows[:, -tenth:].sum(axis=1) / windows.sum(axis=1)
    return float(np.median(shares)) if len(shares) else 0.0
