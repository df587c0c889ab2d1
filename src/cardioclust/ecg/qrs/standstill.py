"""Tell beats from what a detector picks up when the ventricles stand still: P waves and noise.

The detector follows the size of the signal within seconds, as it must when posture changes. This
step remembers how steep a QRS complex is in the whole record.
"""

from itertools import chain

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.clean_signal import Signal
from cardioclust.methods.filters import band_pass
from cardioclust.methods.windows import row_medians
from cardioclust.parallel import in_pieces

USUAL_QUANTILE = 0.75
"""Of all detections, so that it is a QRS complex even if most are P waves."""
LEAST_STEEPNESS, LEAST_IN_STANDSTILL, NEARBY = 0.22, 0.4, 15
"""Of the usual: a P wave has about a tenth, and a broad escape beat a half. More is asked where
most of the detections nearby are that faint."""
SAME_SHAPE = 0.9
"""A faint beat that correlates this well with the usual one is a beat at a lower gain."""
TEMPLATE_BEATS, HALF_QRS_S, HIGHEST_HZ = 50, 0.1, 30
BEATS_AT_ONCE = 200


def are_beats(
    signal: Signal, fs: float, beats_s: Floats, steepness: Floats, cell_s: float
) -> Bools:
    """`steepness` is cells of `cell_s` by leads: the largest slope, or NaN in a bad lead."""
    cells = np.minimum(beats_s // cell_s, len(steepness) - 1).astype(int)
    slopes = maximum_filter1d(np.nan_to_num(steepness), 3, axis=0)[cells]
    known = np.isfinite(steepness[cells])
    usual = [
        np.quantile(own[at], USUAL_QUANTILE) if at.any() else 0
        for own, at in zip(slopes.T, known.T, strict=True)
    ]
    size, expected = (np.linalg.norm(known * own, axis=1) for own in (slopes, np.array(usual)))
    standing = median_filter(1.0 * (size < LEAST_STEEPNESS * expected), NEARBY, mode="mirror")
    strong: Bools = size >= np.where(standing, LEAST_IN_STANDSTILL, LEAST_STEEPNESS) * expected
    # What is left after the last whole window has not been measured.
    strong |= (beats_s >= len(steepness) * cell_s) & (standing == 0)
    if strong.all() or not strong.any():
        return strong
    models_s = beats_s[size >= np.median(size[strong])]
    shapes = _shapes(signal, fs, models_s[:: len(models_s) // TEMPLATE_BEATS + 1])
    # A lead is all zeros where it is bad, and is compared only where it is not.
    template = np.nan_to_num(row_medians(np.where(shapes == 0, np.nan, shapes).T))
    faint = _shapes(signal, fs, beats_s[~strong])
    strong[~strong] = faint @ template > SAME_SHAPE * np.sqrt((faint != 0) @ template**2)
    return strong


def _shapes(signal: Signal, fs: float, times_s: Floats) -> Floats:
    """The slopes of all leads around each time, as rows of length 1."""
    half = round(HALF_QRS_S * fs)
    firsts = (np.round(times_s * fs).astype(int) - half).clip(0, len(signal) - 2 * half - 1)
    groups = np.array_split(firsts, len(firsts) // BEATS_AT_ONCE + 1)
    cut = in_pieces(
        lambda group: [signal[first : first + 2 * half + 1] for first in group],
        groups,
        "checking faint beats",
    )
    pieces = np.stack(list(chain.from_iterable(cut)), axis=1)
    slopes = band_pass(np.nan_to_num(np.diff(pieces, axis=0)), fs, None, HIGHEST_HZ)
    rows = slopes.transpose(1, 0, 2).reshape(len(times_s), -1)
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-30))
