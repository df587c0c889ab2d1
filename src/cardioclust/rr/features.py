"""The input features of the networks that find ectopic beats and AF from RR intervals.

Intervals are compared as logarithms, so a step of 0.1 is about 10%.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cardioclust.core.arrays import Floats
from cardioclust.methods.windows import running_quantile, shifted

LEVEL_BEATS = 11
"""The shortest of three windows, which also gives the local RR level."""
NEAR_BEATS = 31
WIDE_BEATS = 121
SMALLEST_STEP = 0.008
"""About the rounding of a Holter's clock, so that a rigid rhythm has some spread."""
ALIKE = 0.035
"""Two intervals that differ by less are the same, for a rhythm that repeats itself."""


def local_level(rr_s: Floats) -> Floats:
    """Return the local RR interval in seconds at each interval, as a running median.

    The median includes the means of neighbouring intervals, so that it holds in bigeminy.
    """
    interleaved = np.empty(2 * len(rr_s) - 1)
    interleaved[::2], interleaved[1::2] = rr_s, (rr_s[1:] + rr_s[:-1]) / 2
    return running_quantile(interleaved, 2 * LEVEL_BEATS + 1, 0.5)[::2]


def interval_features(rr_s: Floats) -> Floats:
    """Return the ectopy network's input, as intervals by features.

    They compare each interval and its neighbours with the local level, also in units of the usual
    successive difference.
    """
    rr, level = np.log(rr_s), np.log(local_level(rr_s))
    step = rr - shifted(rr, -1)
    usual_step = running_quantile(np.abs(step), 2 * NEAR_BEATS - 1, 0.4) + SMALLEST_STEP
    large_step = running_quantile(np.abs(step), 2 * NEAR_BEATS - 1, 0.85) + SMALLEST_STEP
    # Not the level itself: in a Holter a fast rate is an arrhythmia, but in a runner it is not.
    columns = [np.log(usual_step), np.log(large_step)]
    for lag in range(-3, 4):
        deviation = shifted(rr, lag) - level
        columns += [np.arcsinh(deviation / 0.08), np.arcsinh(deviation / usual_step / 3)]
    for lag in range(-2, 4):
        lagged_step = shifted(step, lag)
        columns += [
            np.arcsinh(lagged_step / 0.08),
            np.arcsinh(lagged_step / usual_step / 3),
            np.arcsinh(lagged_step / large_step),
        ]
    for lag in (-1, 1):
        pair = np.logaddexp(rr, shifted(rr, lag)) - np.log(2) - level
        columns.append(np.arcsinh(np.abs(pair) / usual_step))
    # Breathing gives smooth waves, and ectopic beats give zigzags.
    zigzag = np.tanh(step * shifted(step, 1) / usual_step**2 / 10)
    columns += [uniform_filter1d(zigzag, span) for span in (NEAR_BEATS, WIDE_BEATS)]
    return np.array(columns, np.float32).T


def rhythm_features(rr_s: Floats) -> Floats:
    """Return the AF network's input, as intervals by features.

    They say how large the changes around each interval are, and whether they follow any pattern.
    """
    rr = np.log(rr_s).astype(np.float32)
    differences = np.abs([rr - shifted(rr, -lag) for lag in range(1, 9)])
    alike = differences < ALIKE
    deviation = rr - np.log(local_level(rr_s))
    step = rr - shifted(rr, -1)
    usual_deviation = running_quantile(np.abs(deviation), NEAR_BEATS, 0.7) + SMALLEST_STEP
    scaled_deviation = np.tanh(deviation / usual_deviation)
    sizes = [
        differences[0],
        differences[:4].min(axis=0),
        np.abs(deviation),
        np.abs(step - shifted(step, -1)),
    ]
    means = [
        rr,
        alike[0],
        alike[1],
        alike[2],
        alike.mean(axis=0),
        (alike[:, 1:] & alike[:, :-1]).any(axis=0).take(np.arange(len(rr)) - 1, mode="clip"),
        alike[0] & shifted(alike[0], 1),
        differences[0] < ALIKE / 2,
        step * shifted(step, 1) < 0,
        (step < -4 * ALIKE) & (shifted(step, 1) > -step),
        np.tanh(deviation / 0.1) ** 3,
        *(scaled_deviation * shifted(scaled_deviation, lag) for lag in (1, 2, 3, 4)),
    ]
    columns = []
    for span in (LEVEL_BEATS, NEAR_BEATS, WIDE_BEATS):
        columns += [uniform_filter1d(np.float32(feature), span) for feature in means]
        columns += [
            np.log(running_quantile(feature, span, q) + SMALLEST_STEP)
            for feature in sizes
            for q in (0.25, 0.7)
        ]
    return np.array(columns, np.float32).T
