"""A signal quality index of each beat: its correlation with its neighbours, and a steady rhythm."""

import numpy as np
from scipy.ndimage import median_filter

from cardioclust.core.arrays import Bools, Floats
from cardioclust.ecg.delineation.averaging import QRS_HALF, PreparedLead, neighbour_correlations
from cardioclust.methods.windows import row_medians

# Peaks picked from noise resemble each other up to about 0.6, and their intervals change by more
# than 3% from one to the next. A runner's true beats can be as faint, but change by about 1%.
HIGH_CORRELATION = 0.7
LOW_CORRELATION = 0.4
MAX_IRREGULARITY = 0.03
"""In a steady rhythm, successive intervals differ by at most this share."""
CORRELATION_BEATS = 5
"""The window of the running median of the correlation."""
RHYTHM_BEATS = 31
"""The window of the running median of the change in RR interval."""


def beat_correlation(lead: PreparedLead) -> Floats:
    """Return the median correlation of each QRS complex with its neighbours.

    Slopes are correlated, since they ignore baseline drift.
    """
    return row_medians(neighbour_correlations(np.diff(lead.around(-QRS_HALF, QRS_HALF))))


def in_noise(likeness: Floats, rr_s: Floats) -> Bools:
    """Return whether each beat lies in a burst of noise.

    Such beats would spoil the windows that only touch the burst. `likeness` is from
    `beat_correlation`, and `rr_s` has one interval a beat, in seconds.
    """
    change = np.abs(np.diff(rr_s, prepend=np.nan)) / np.maximum(rr_s, 1e-3)
    irregularity = median_filter(np.nan_to_num(change, nan=1.0), RHYTHM_BEATS, mode="mirror")
    return ~is_good_quality(median_filter(likeness, CORRELATION_BEATS, mode="mirror"), irregularity)


def is_good_quality(likeness: Floats, irregularity: Floats) -> Bools:
    """Return True where beats are clearly alike, or faintly alike and in a steady rhythm.

    `irregularity` is the usual change from one interval to the next, as a share of the interval.
    """
    faint_but_steady = (likeness >= LOW_CORRELATION) & (irregularity <= MAX_IRREGULARITY)
    return (likeness >= HIGH_CORRELATION) | faint_but_steady
