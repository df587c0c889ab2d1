"""Beat clustering: first by morphology, and then the common shapes by timing."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.large_arrays import large_array
from cardioclust.ecg.shapes.components import BASELINE, COMPONENTS, shape_components
from cardioclust.ecg.shapes.p_waves import STEADY_P_WAVES, p_wave_steadiness
from cardioclust.ecg.shapes.parts import over_parts
from cardioclust.ecg.shapes.timing import Timing, beat_timing
from cardioclust.methods.merging import MergeRule, merge_clusters, overcluster
from cardioclust.methods.windows import row_medians

MAX_CLUSTERS = 25
FINE_CLUSTERS = (60, 120)
"""The least and the greatest number of k-means clusters before merging."""
BEATS_PER_FINE_CLUSTER = 400
# The usual beat has length 1. Posture changes a shape in episodes, but hardly its width or timing.
RULE = MergeRule(
    always_within=0.22,
    never_beyond=0.35,
    spreads=1.55,
    shrinkage=3.0,
    episode_mixing=0.28,
    episode_within=0.8,
    trait_scales=(0.22, 0.15),
    similar_traits=0.25,
    similar_allowance=1.5,
)
COMMON_SHARE = 0.1
"""A shape with this share of the beats, and `MIN_COMMON_BEATS`, is split by timing."""
MIN_COMMON_BEATS = 30
MIN_LATE_BEATS = 10
"""The fewest late beats that get a cluster."""
RARE_BEATS = 5
"""A shape of at most this many beats is rare."""
NOISY_ROUGHNESS = 2.5
"""A rare shape on a baseline this many times as rough as usual is made by noise."""


@dataclass(frozen=True)
class BeatClusters:
    """The cluster, shape and timing of the beats, with one entry a beat."""

    cluster: Ints
    """From 1, by falling size; 0 where every lead is missing."""
    shape: Ints
    """Likewise, before the split by timing."""
    timing: Ints
    """A `Timing`."""
    interval_ratio: Floats
    """The interval before the beat over the expected one."""
    points: Floats
    """The principal components of the shape."""
    artefact: Bools
    """Of a rare shape in a burst of noise. All such beats share one cluster."""


def cluster_beats(waves: Floats, beats_s: Floats, max_clusters: int, seed: int) -> BeatClusters:
    """Cluster the beats by shape and timing, into at most `max_clusters` clusters.

    `waves` (beats by leads by samples) and `beats_s` (seconds) are those of `cut_beats`.
    """

    def measure(part: slice, inner: slice) -> tuple[Floats, Bools, Floats]:
        steadiness = p_wave_steadiness(waves[part], beats_s[part])[inner]
        present = np.isfinite(waves[part][inner, :, 0])
        # Outside the QRS complex, the second difference is mostly noise.
        outside_qrs = np.diff(waves[part][inner], 2)[:, :, ~BASELINE[1:-1]]
        return steadiness, present, np.sqrt(np.vecdot(outside_qrs, outside_qrs))

    parts = over_parts(measure, len(waves), "looking at P waves")
    steadiness, present, curvature = map(np.concatenate, zip(*parts, strict=True))
    timing, ratio = beat_timing(beats_s, steadiness >= STEADY_P_WAVES)
    readable = present.any(axis=1)
    cluster, shape = np.zeros((2, len(waves)), np.int64)
    points = large_array((len(waves), COMPONENTS), float)
    artefact = np.zeros(len(waves), bool)
    if readable.any():
        readable_points, width = shape_components(waves, present)
        points[readable] = readable_points
        readable_points = points if readable.all() else points[readable]
        count = int(np.clip(len(readable_points) // BEATS_PER_FINE_CLUSTER, *FINE_CLUSTERS))
        fine = overcluster(readable_points, count, seed)
        # Some room is kept for the split by timing.
        max_shapes = max_clusters - max(1, max_clusters // 6)
        traits = np.column_stack([width, np.log(ratio[readable])])
        merged = merge_clusters(readable_points, fine, traits, RULE, max_shapes)
        roughness = np.nan_to_num(curvature / (row_medians(curvature.T) + 1e-20))
        artefact[readable] = _is_artefact(merged, roughness[readable].max(axis=1))
        shape[readable] = renumber_by_size(np.where(artefact[readable], -1, merged))
        split = _split_by_timing(shape[readable], timing[readable], max_clusters)
        cluster[readable] = renumber_by_size(split)
    return BeatClusters(cluster, shape, timing, ratio, points, artefact)


def renumber_by_size(labels: Ints) -> Ints:
    """Renumber labels from 1 by falling cluster size, and by first appearance among equals."""
    _, first, inverse, sizes = np.unique_all(labels)
    return np.asarray(np.argsort(np.lexsort((first, -sizes)))[inverse] + 1)


def _is_artefact(shape: Ints, roughness: Floats) -> Bools:
    """Return whether each beat has a rare shape of which at least half the beats are noisy."""
    sizes = np.bincount(shape)
    rare = (sizes <= RARE_BEATS) & (sizes < sizes.max())
    noisy = np.bincount(shape, roughness >= NOISY_ROUGHNESS) >= sizes / 2
    return np.asarray((rare & noisy)[shape])


def _split_by_timing(shape: Ints, timing: Ints, max_clusters: int) -> Ints:
    """Give the early and the late beats of each common shape a cluster, while there is room."""
    labels = shape.copy()
    # A pause after a beat of another shape is its compensation, and no escape.
    compensatory = (timing == Timing.LATE) & (shape != np.roll(shape, 1))
    timing = np.where(compensatory, Timing.ON_TIME, timing)
    for number, size in enumerate(np.bincount(shape)[1:], start=1):
        of_shape = shape == number
        common = size >= max(MIN_COMMON_BEATS, COMMON_SHARE * len(shape))
        if number > 1 and not (common and np.mean(timing[of_shape] == Timing.EARLY) < 0.5):
            continue
        for kind, fewest in ((Timing.EARLY, 1), (Timing.LATE, MIN_LATE_BEATS)):
            moved = of_shape & (timing == kind)
            if moved.sum() >= fewest and labels.max() < max_clusters:
                labels[moved] = labels.max() + 1
    return labels
