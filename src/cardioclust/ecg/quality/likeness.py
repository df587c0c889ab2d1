"""Whether detected beats are real, going by how alike and how steady they are."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.delineation.averaging import QRS_HALF, PreparedLead, neighbour_correlations
from cardioclust.ecg.qrs.path import LONGEST_INTERVAL_S
from cardioclust.methods.windows import row_medians

# Peaks picked from noise resemble each other up to about 0.6, and their intervals change by more
# than 3% from one to the next. A runner's true beats can be as faint, but change by about 1%.
CLEAR_LIKENESS = 0.7
FAINT_LIKENESS = 0.4
STEADY_SHARE = 0.03
LIKENESS_BEATS, RHYTHM_BEATS = 5, 31
SURE_LIKENESS = 0.87
"""The jolts of an electrode that is moved again and again are alike up to about this."""
LASTING_BEATS, LASTING_SHARE = 181, 0.7
"""Noise passes for a few beats now and then, but not for most of the time that so many take."""


def beat_likeness(lead: PreparedLead) -> Floats:
    """The median correlation of each QRS with those around it, on slopes, which ignore drift."""
    return row_medians(neighbour_correlations(np.diff(lead.around(-QRS_HALF, QRS_HALF))))


def in_noise(likeness: Floats, rr_s: Floats) -> Bools:
    """True for each beat of a burst of noise, which would spoil the windows that only touch it."""
    irregularity = _irregularity(rr_s, RHYTHM_BEATS)
    return ~beats_are_real(median_filter(likeness, LIKENESS_BEATS, mode="mirror"), irregularity)


def beats_are_real(likeness: Floats, irregularity: Floats) -> Bools:
    """True where beats are clearly alike, or faintly alike and in a steady rhythm.

    `irregularity` is the usual change from one interval to the next, as a share of the interval.
    """
    faint_but_steady = (likeness >= FAINT_LIKENESS) & (irregularity <= STEADY_SHARE)
    return (likeness >= CLEAR_LIKENESS) | faint_but_steady


def in_lasting_rhythm(likeness: Floats, beats_s: Floats) -> Bools:
    """True for each beat that is surely real, where such beats fill most of the time around."""
    rr_s = np.diff(beats_s, prepend=beats_s[0])
    likeness = median_filter(likeness, LIKENESS_BEATS, mode="mirror")
    steady = _irregularity(rr_s, LIKENESS_BEATS + 2) <= 2 * STEADY_SHARE
    real = ((likeness >= SURE_LIKENESS) | (steady & (likeness >= FAINT_LIKENESS))) & (
        rr_s < LONGEST_INTERVAL_S
    )
    filled_s, whole_s = uniform_filter1d([real * rr_s, rr_s], LASTING_BEATS)
    return np.asarray(real & (filled_s >= LASTING_SHARE * whole_s))


def _irregularity(rr_s: Floats, beats: int) -> Floats:
    change = np.abs(np.diff(rr_s, prepend=np.nan)) / np.maximum(rr_s, 1e-3)
    return np.asarray(median_filter(np.nan_to_num(change, nan=1.0), beats, mode="mirror"))
