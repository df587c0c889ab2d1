"""Heart rate turbulence and deceleration capacity."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardioclust.core.arrays import Floats, Strings
from cardioclust.rr.complexity import gapless_windows

INTERVALS_BEFORE = 2
"""Sinus intervals that are needed before the ventricular beat."""
INTERVALS_AFTER = 15
"""Sinus intervals that are needed after its compensatory pause."""
SLOPE_INTERVALS = 5
"""The turbulence slope is the steepest over this many successive intervals."""
PREMATURITY = 0.2
"""The ventricular beat must be early, and its pause long, by this share of the sinus interval."""
SINUS_RANGE_MS = (300, 2000)
"""The range in which those sinus intervals must lie."""
LARGEST_JUMP_MS = 200
"""The largest difference between two successive ones."""
MIN_VENTRICULAR = 5
"""The fewest usable ventricular beats from which turbulence is given."""
LARGEST_SLOWING = 0.05
"""An anchor interval is longer than the one before it by at most this share."""
MIN_ANCHORS = 100
"""The fewest anchors from which the deceleration capacity is given."""


def turbulence(rr_ms: Floats, labels: Strings) -> tuple[float, float]:
    """Return the heart rate turbulence onset in percent, and its slope in ms a beat.

    The method is that of Schmidt et al. 1999 and Bauer et al. 2008. `labels` are those of the beats
    that end the intervals, and an interval that was not measured is NaN. Both values are NaN with
    too few isolated ventricular beats.
    """
    offsets = np.arange(-INTERVALS_BEFORE - 1, INTERVALS_AFTER + 2)
    indices = np.flatnonzero(labels == "V")[:, None] + offsets
    indices = indices[(indices[:, 0] >= 0) & (indices[:, -1] < len(labels))]
    isolated = (labels[indices[:, offsets != 0]] == "N").all(axis=1)
    around = rr_ms[indices[isolated, 1:]]
    before, coupling, pause, after = np.split(around, INTERVALS_BEFORE + np.arange(3), axis=1)
    reference_ms = before.mean(axis=1)
    usable = coupling[:, 0] <= (1 - PREMATURITY) * reference_ms
    usable &= pause[:, 0] >= (1 + PREMATURITY) * reference_ms
    for sinus in (before, after):
        usable &= ((sinus >= SINUS_RANGE_MS[0]) & (sinus <= SINUS_RANGE_MS[1])).all(axis=1)
        usable &= (np.abs(np.diff(sinus)) <= LARGEST_JUMP_MS).all(axis=1)
    if usable.sum() < MIN_VENTRICULAR:
        return np.nan, np.nan
    onset = np.mean(after[usable, :INTERVALS_BEFORE].mean(axis=1) / reference_ms[usable] - 1)
    windows = sliding_window_view(after[usable].mean(axis=0), SLOPE_INTERVALS)
    return 100 * onset, np.polyfit(np.arange(SLOPE_INTERVALS), windows.T, 1)[0].max()


def deceleration_capacity(rr_ms: Floats) -> float:
    """Return the deceleration capacity in ms (Bauer et al. 2006), or NaN with too few anchors.

    `rr_ms` are NN intervals, with NaN wherever the series is broken.
    """
    around = gapless_windows(rr_ms, 4)
    slowing = around[:, 2] / around[:, 1] - 1
    anchored = around[(slowing > 1e-9) & (slowing <= LARGEST_SLOWING)]
    if len(anchored) < MIN_ANCHORS:
        return np.nan
    return float(anchored.mean(axis=0) @ [-1, -1, 1, 1] / 4)
