"""Sort every beat of a record into clusters: first by shape, then the common shapes by timing."""

from dataclasses import dataclass

import numpy as np

from cardioclust.arrays import Bools, Floats, Ints
from cardioclust.ecg.shapes.atria import STEADY_P_WAVES, p_wave_steadiness
from cardioclust.ecg.shapes.cutting import NOISE_BEATS, OFFSETS_S
from cardioclust.ecg.shapes.timing import Timing, beat_timing
from cardioclust.methods.merging import MergeRule, merge_clusters, overcluster
from cardioclust.methods.windows import row_medians, running_quantile

COMPLEX = (OFFSETS_S > -0.1) & (OFFSETS_S < 0.11)
ST_T = (OFFSETS_S >= 0.11) & (OFFSETS_S < 0.27)
BASELINE = (OFFSETS_S > -0.14) & (OFFSETS_S < 0.16)
# Noise is what departs from the usual beat before the QRS, in most beats around, over its size.
BEFORE = OFFSETS_S < -0.1
QUIET = 0.15
NOISIER = 2.0
SLOPE_WEIGHT = ST_T_WEIGHT = 0.5
COMPONENTS, MOST_CLUSTERS = 20, 25
FINE_CLUSTERS = (60, 120)
BEATS_PER_FINE_CLUSTER = 400
# The usual beat has length 1. Posture changes a shape in episodes, but hardly its width or timing.
RULE = MergeRule(
    always_within=0.22,
    never_beyond=0.35,
    spreads=1.55,
    doubt=3.0,
    episode_mixing=0.28,
    episode_within=0.8,
    trait_scales=(0.22, 0.15),
    twin_traits=0.25,
    twin_allowance=1.5,
)
COMMON_SHARE = 0.1
MIN_COMMON_BEATS = 30
MIN_LATE_BEATS = 10
RARE_BEATS, ROUGH = 5, 2.5
"""A shape of so few beats, on a baseline that much rougher than usual, is made by noise."""
LEVELLING = 0.7
"""At 1 all leads would count alike, and a small, noisy one as much as a tall one."""


@dataclass(frozen=True)
class SortedBeats:
    """One entry a beat."""

    cluster: Ints
    """From 1, by falling size; 0 where every lead is missing."""
    shape: Ints
    """Likewise, before the split by timing."""
    timing: Ints
    interval_ratio: Floats
    """The interval before the beat over the expected one."""
    points: Floats
    """The principal components of the shape."""
    artefact: Bools
    """Of a rare shape in a burst of noise. All such beats share one cluster."""
    p_steadiness: Floats


def sort_beats(waves: Floats, beats_s: Floats, max_clusters: int, seed: int) -> SortedBeats:
    """Cluster the waves and times of `cut_beats`."""
    steadiness = p_wave_steadiness(waves, beats_s)
    timing, ratio = beat_timing(beats_s, steadiness >= STEADY_P_WAVES)
    readable = np.isfinite(waves[:, :, 0]).sum(axis=1) > 0
    cluster, shape = np.zeros((2, len(waves)), np.int64)
    points = np.zeros((len(waves), COMPONENTS))
    artefact = np.zeros(len(waves), bool)
    if readable.any():
        balanced = _balanced(waves, readable)
        points[readable] = _shape_points(balanced)
        count = int(np.clip(len(balanced) // BEATS_PER_FINE_CLUSTER, *FINE_CLUSTERS))
        fine = overcluster(points[readable], count, seed)
        # Some room is kept for the split by timing.
        most = max_clusters - max(1, max_clusters // 6)
        traits = np.column_stack([_log_width(balanced), np.log(ratio[readable])])
        merged = merge_clusters(points[readable], fine, traits, RULE, most)
        artefact[readable] = _spoilt(merged, roughness(waves)[readable].max(axis=1))
        shape[readable] = by_size(np.where(artefact[readable], -1, merged))
        cluster[readable] = by_size(_split(shape[readable], timing[readable], max_clusters))
    return SortedBeats(cluster, shape, timing, ratio, points, artefact, steadiness)


def by_size(labels: Ints) -> Ints:
    """Labels from 1 by falling size, and by first appearance among equals."""
    _, first, inverse, sizes = np.unique(labels, True, True, True)
    ranked: Ints = np.argsort(np.lexsort((first, -sizes)))[inverse] + 1
    return ranked


def roughness(waves: Floats) -> Floats:
    """Beats by leads: the curvature outside the QRS over the lead's usual one; 0 where missing."""
    curvature = np.diff(waves, 2)[:, :, ~BASELINE[1:-1]]
    sizes = np.sqrt(np.vecdot(curvature, curvature))
    return np.asarray(np.nan_to_num(sizes / (row_medians(sizes.T) + 1e-20)))


def _spoilt(shape: Ints, rough: Floats) -> Bools:
    sizes = np.bincount(shape)
    rare = (sizes <= RARE_BEATS) & (sizes < sizes.max())
    return np.asarray((rare & (np.bincount(shape, rough >= ROUGH) >= sizes / 2))[shape])


def _balanced(waves: Floats, readable: Bools) -> Floats:
    """The live leads, with small ones raised and noisy ones lowered.

    Where a lead is missing, or far noisier than another, its beats move to its usual beat.
    """
    usuals, departures, noises = [], [], []
    for index in range(waves.shape[1]):
        lead = waves[readable, index]
        present = np.isfinite(lead[:, 0])
        if not present.any():
            continue
        lead -= lead[:, BASELINE].mean(axis=1, keepdims=True)
        usual = np.median(lead[present], axis=0)
        complexes = lead[present][:, COMPLEX]
        size = float(np.median(np.linalg.norm(complexes, axis=1))) + 1e-20
        spread = float(np.median(np.linalg.norm(complexes - usual[COMPLEX], axis=1)))
        gain = np.float32(_repeatability(complexes, size) / np.hypot(size, 2 * spread) ** LEVELLING)
        departure = np.nan_to_num(lead - usual)
        before = departure[:, BEFORE].std(axis=1) * np.sqrt(BEFORE.sum()) / size
        usuals.append(gain * usual)
        departures.append(gain * departure)
        noises.append(np.where(present, running_quantile(before, NOISE_BEATS, 0.4), np.inf))
    tolerated = np.maximum(QUIET, NOISIER * np.min(noises, axis=0))
    trust = tolerated / np.maximum(noises, tolerated)
    balanced = np.stack(departures, axis=1)
    balanced *= trust.T[:, :, None] ** 2
    balanced += np.array(usuals)
    return balanced


def _repeatability(complexes: Floats, size: float) -> float:
    """Near 1 if beats repeat one of the two before them, and near 0 for a lead of pure noise."""
    if len(complexes) < 3:
        return 1.0
    changes = [np.linalg.norm(complexes - np.roll(complexes, lag, 0), axis=1) for lag in (1, 2)]
    return max(0.01, 1 - (float(np.median(np.minimum(*changes))) / size) ** 2) ** 2


def _shape_points(waves: Floats) -> Floats:
    parts = (
        waves[:, :, COMPLEX],
        SLOPE_WEIGHT * np.diff(waves[:, :, COMPLEX]),
        ST_T_WEIGHT * waves[:, :, ST_T],
    )
    vectors = np.concatenate(parts, axis=2).reshape(len(waves), -1)
    length = np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-20
    # The square root of the size, or tall ventricular beats and artefacts take every cluster.
    vectors /= np.sqrt(length) * np.sqrt(np.median(length))
    vectors -= vectors.mean(axis=0)
    if len(vectors) < vectors.shape[1]:
        axes = np.linalg.svd(vectors.astype(float), full_matrices=False)[2].T
    else:
        axes = np.linalg.eigh((vectors.T @ vectors).astype(float))[1][:, ::-1]
    points = vectors @ axes[:, :COMPONENTS].astype(np.float32)
    return np.pad(points, ((0, 0), (0, COMPONENTS - points.shape[1])))


def _log_width(waves: Floats) -> Floats:
    """The logarithm of the standard deviation in time of the QRS's slope energy."""
    offsets_s = OFFSETS_S[COMPLEX]
    energy = (np.gradient(waves[:, :, COMPLEX], axis=2) ** 2).sum(axis=1, dtype=float) + 1e-300
    energy /= energy.sum(axis=1, keepdims=True)
    variance = energy @ offsets_s**2 - (energy @ offsets_s) ** 2
    width: Floats = 0.5 * np.log(np.maximum(variance, 1e-6))
    return width


def _split(shape: Ints, timing: Ints, max_clusters: int) -> Ints:
    """Give the early and the late beats of each common shape a cluster, while there is room."""
    labels = shape.copy()
    # A pause after a beat of another shape is its compensation, and no escape.
    timing = np.where(
        (timing == Timing.LATE) & (shape != np.roll(shape, 1)), Timing.ON_TIME, timing
    )
    for number, size in enumerate(np.bincount(shape)[1:], start=1):
        own = shape == number
        common = size >= max(MIN_COMMON_BEATS, COMMON_SHARE * len(shape))
        if number > 1 and not (common and np.mean(timing[own] == Timing.EARLY) < 0.5):
            continue
        for kind, fewest in ((Timing.EARLY, 1), (Timing.LATE, MIN_LATE_BEATS)):
            moved = own & (timing == kind)
            if moved.sum() >= fewest and labels.max() < max_clusters:
                labels[moved] = labels.max() + 1
    return labels
