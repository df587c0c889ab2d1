"""FDpV for autocorrelated series, with several windows, drifts and missing samples.

Step 1 proposes the peaks of the filtered derivative at every window. Step 2 keeps those that are
significant against the long-run variance of the noise. The noise is what the segments leave over,
so the two are estimated in turn.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.methods.fdpv import noise
from cardioclust.methods.fdpv.partition import (
    fit_segment,
    fitted_curve,
    moments,
    partition,
    relocate,
)
from cardioclust.methods.fdpv.published import filtered_derivative

WINDOWS = (1, 2, 4, 8, 16)
"""The windows of the filtered derivative, as multiples of the shortest segment."""
ROUNDS = 4
"""How many times the segments and the noise are estimated in turn."""
MAX_SINUSOIDS = 3
"""The most periodic components that are subtracted from the series."""
BLENDED_SAMPLES = 1
"""A sample beside a change is a blend of both sides, and must not make a segment of its own."""


@dataclass(frozen=True)
class _Segmentation:
    values: Floats
    weights: Floats
    edges: Ints
    curve: Floats


def calibrated_fdpv(
    places: Ints, series: Floats, shortest: int, p_value: float, jump: float, variance: float
) -> tuple[Ints, Floats]:
    """Return the first sample after each change of level or slope, and the fit at every sample.

    `places` number the samples, and skip the gaps. `jump` and `variance` are the floors of `FDpV`.
    """
    centre = float(series.mean())
    times, values = (places - places[0]).astype(float), series - centre
    # Student's t, since a short series knows its own noise poorly.
    penalty = float(special.stdtrit(2 * len(values) / shortest, p_value / 2)) ** 2
    # In the quietest series, the smallest jump over the shortest segment is only just significant.
    resolution = jump**2 * shortest / (2 * penalty)
    floor = max(variance, resolution, 1e-12 * float(values.var()), 1e-100)
    model = _best_model(times, values, shortest, penalty, floor)
    sums = moments(times, model.values, model.weights)
    edges = _without_small_changes(sums, times, model.edges, jump, penalty)
    relocate(sums, edges, shortest, penalty)
    return edges[1:-1], centre + fitted_curve(sums, times, edges, penalty)


def _candidates(values: Floats, shortest: int) -> Bools:
    """Return a mask of candidate change points (step 1).

    They are the peaks, at every window, of the filtered derivative and, for bends, of the filtered
    derivative of that.
    """
    proposed = np.zeros(len(values), bool)
    for window in (shortest * factor for factor in WINDOWS):
        derivative = values
        for order in (1, 2):
            if len(derivative) >= 2 * window:
                derivative = filtered_derivative(derivative, window)
                height = np.abs(derivative)
                peaks = np.flatnonzero(height == ndimage.maximum_filter1d(height, window + 1))
                proposed[peaks + order * window - (order - 1)] = True
    return proposed


def _best_model(
    times: Floats, values: Floats, shortest: int, penalty: float, floor: float
) -> _Segmentation:
    """Segment the series, after subtracting sinusoids that explain it better than segments do."""
    model = _estimate(times, values, shortest, penalty, floor)
    for _ in range(MAX_SINUSOIDS):
        sinusoid = noise.strongest_sinusoid(times, values)
        if sinusoid is None:
            break
        # Regular steps also make a line in the spectrum. They are told apart by which fits better.
        alternative = _estimate(times, values - sinusoid, shortest, penalty, floor)
        weights = np.maximum(model.weights, alternative.weights)
        # One that needs more changes must also do better than damping did.
        baseline = model.values if len(alternative.edges) > len(model.edges) else values
        alternative_aic = _aic(values - sinusoid, alternative, weights)
        if _aic(baseline, model, weights) <= alternative_aic + penalty:
            break
        model, values = alternative, values - sinusoid
    return model


def _estimate(
    times: Floats, values: Floats, shortest: int, penalty: float, floor: float
) -> _Segmentation:
    """Estimate the segments and the variance of the noise in turn."""
    block = shortest // 2
    gain = noise.damping_gain(values, shortest)
    damped = noise.damped(values, gain)
    proposed = _candidates(damped, shortest)
    # Until there is a fit, a running median stands in for it.
    rough = damped - ndimage.median_filter(damped, 2 * shortest + 1, mode="nearest")
    profile = noise.local_variance(rough, shortest)
    # What is left of an oscillation is smooth, and second differences would overlook it.
    variance = noise.short_run_variance(damped, profile, block, 2 if gain is None else 1)
    ceiling = noise.LONGEST_MEMORY * variance
    for iteration in range(ROUNDS):
        weights = 1 / np.maximum(variance * profile, floor)
        sums = moments(times, damped, weights)
        edges = partition(sums, np.flatnonzero(proposed), shortest, penalty)
        curve = fitted_curve(sums, times, edges, penalty)
        if iteration < ROUNDS - 1:
            proposed[edges[1:-1]] = True
            residuals = noise.damped(values - curve, gain)
            damped = curve + residuals
            profile = noise.local_variance(residuals, shortest)
            variance = min(noise.long_run_variance(residuals / np.sqrt(profile), block), ceiling)
    return _Segmentation(damped, weights, edges, curve)


def _aic(values: Floats, model: _Segmentation, weights: Floats) -> float:
    """Return Akaike's criterion, with a place and a level for each segment."""
    return float(weights @ (values - model.curve) ** 2) + 4 * len(model.edges)


def _without_small_changes(
    sums: Floats, times: Floats, edges: Ints, smallest_jump: float, penalty: float
) -> Ints:
    """Drop, weakest first, the changes that are too small or that rest on blended samples."""

    def strength(start: int, cut: int, end: int) -> float:
        start, end = start + BLENDED_SAMPLES, end - BLENDED_SAMPLES
        left = fit_segment(sums, start, cut - BLENDED_SAMPLES, penalty)
        right = fit_segment(sums, cut + BLENDED_SAMPLES, end, penalty)
        _, joint_intercept, joint_slope = fit_segment(sums, start, end, penalty)
        # How far the cut moves the fit: the height of a step, or the depth of a bend.
        moved = [
            intercept - joint_intercept + (slope - joint_slope) * times[at]
            for (_, intercept, slope), ends in ((left, (start, cut - 1)), (right, (cut, end - 1)))
            for at in ends
        ]
        return float(max(moved) - min(moved))

    kept = edges.tolist()
    strengths = [strength(*kept[index : index + 3]) for index in range(len(kept) - 2)]
    while strengths and (weakest := min(strengths)) < smallest_jump:
        index = strengths.index(weakest)
        del strengths[index], kept[index + 1]
        for beside in range(max(index - 1, 0), min(index + 1, len(strengths))):
            strengths[beside] = strength(*kept[beside : beside + 3])
    return np.array(kept)
