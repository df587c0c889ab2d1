"""A beat's timing beside the rhythm around it. Intervals are compared as logarithms."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cardioclust.arrays import Floats
from cardioclust.ecg.labels.shape import Features
from cardioclust.ecg.shapes.sorting import SortedBeats
from cardioclust.ecg.shapes.timing import LONGEST_INTERVAL_S, Timing
from cardioclust.methods.windows import running_quantile, shifted

SPANS = (9, 41, 301)
"""In beats: the last breath or two, longer than most runs, and some minutes."""


def rhythm_features(beats_s: Floats, beats: SortedBeats, normal: Floats) -> Features:
    rr = np.log(np.diff(beats_s).clip(0.15, LONGEST_INTERVAL_S))
    rr = np.append(np.median(rr[:5]), rr)
    after, step = shifted(rr, 1), rr - shifted(rr, -1)
    sinus = normal * shifted(normal, -1) + 1e-3
    expected = _mean(rr, sinus, SPANS[0])
    change = np.abs(step)
    restless = _mean(np.minimum(change, 0.3), sinus * shifted(sinus, -1) + 1e-6, SPANS[1]) + 0.01
    features = {
        "rr": rr,
        "expected": expected,
        "ratio": np.log(beats.interval_ratio),
        "early": 1.0 * (beats.timing == Timing.EARLY),
        "step": step,
        "step_after": after - rr,
        "pair": np.logaddexp(rr, after) - np.log(2) - expected,
        "restless": np.log(restless),
        "step_in_spreads": np.arcsinh(step / restless),
        "step_after_in_spreads": np.arcsinh((after - rr) / restless),
        "ratio_in_spreads": np.arcsinh((rr - expected) / restless),
        "p_steadiness": beats.p_steadiness,
    }
    features |= {f"rr_{lag}": shifted(rr, lag) - expected for lag in (-3, -2, -1, 0, 1, 2, 3)}
    for span in SPANS[1:]:
        features[f"against_sinus_{span}"] = rr - _mean(rr, sinus, span)
        features[f"against_slow_{span}"] = rr - running_quantile(rr, span, 0.8)
        features[f"against_fast_{span}"] = rr - running_quantile(rr, span, 0.2)
    for quantile in (0.25, 0.75):
        features[f"change_{quantile}"] = np.log(running_quantile(change, SPANS[1], quantile) + 0.01)
    features["calm"] = np.log(running_quantile(change, 7, 0.5) + 0.005)
    features["ratio_again"] = np.log(np.abs(rr - shifted(rr, -2)) + 0.02)
    return features


def _mean(values: Floats, weights: Floats, span: int) -> Floats:
    """Of the beats around, leaning on a wider span where few of them have weight."""
    sums = [
        uniform_filter1d(own, span) + 0.02 * uniform_filter1d(own, 15 * span)
        for own in (values * weights, weights)
    ]
    return np.asarray(sums[0] / sums[1])
