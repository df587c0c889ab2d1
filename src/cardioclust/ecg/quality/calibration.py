"""The rectangular pulses with which many Holters start. They would pass for beats, or for VT."""

import numpy as np
from scipy import ndimage

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.windowing import WINDOW, frames

FRAME = 2 * WINDOW
LEVEL_RANK = FRAME // 20
"""Each level fills at least a twentieth of the time, which the peak of a QRS complex does not."""
NEAR_LEVEL, LARGEST_SWING = 0.12, 1.4
"""Of the distance between the levels, with room for droop and for ringing at the edges."""
SHARE_AT_LEVELS = 0.85
"""A sine wave, such as ventricular flutter, has under a half."""
FEWEST_WINDOWS = 5
"""The steps of a loose electrode are over sooner."""


def rectangular(samples: Floats) -> Bools:
    """The windows of a block in which the lead only jumps between two levels."""
    ordered = np.sort(frames(samples, FRAME), axis=1)
    low, high = ordered[:, [LEVEL_RANK]], ordered[:, [-1 - LEVEL_RANK]]
    near = NEAR_LEVEL * (high - low)
    between = ((ordered > low + near) & (ordered < high - near)).mean(axis=1)
    bounded = ordered[:, -1] - ordered[:, 0] < LARGEST_SWING * (high - low)[:, 0]
    found = ndimage.binary_opening(
        bounded & (1 - between >= SHARE_AT_LEVELS), np.ones(FEWEST_WINDOWS)
    )
    # The first and the last pulses share their frames with the ECG.
    return np.asarray(ndimage.binary_dilation(found))
