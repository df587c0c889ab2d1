"""What the classifier sees of a beat: itself, its neighbours, and the means of its clusters."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cardioclust.arrays import Floats, Ints, group_means
from cardioclust.ecg.labels.rhythm import rhythm_features
from cardioclust.ecg.labels.shape import Features, Shapes
from cardioclust.ecg.shapes.sorting import SortedBeats
from cardioclust.ecg.shapes.timing import Timing
from cardioclust.methods.windows import shifted

OF_SHAPE = (
    *("qrs_unlike_usual", "slope_unlike_usual", "st_t_unlike_usual", "p_unlike_usual"),
    *("width", "width_change", "bluntness", "bluntness_change", "height_change", "sharpness"),
    *("breadth_change", "t_height_change", "discordance", "early_share_change", "p_height_change"),
    *("rr_0", "pair", "step", "step_after", "roughness", "calm"),
)
OF_CLUSTER = (
    *("p_unlike_usual", "p_surprise", "p_distance", "rr_0", "against_slow_301", "step", "pair"),
    *("p_steadiness", "restless", "qrs_surprise", "slope_surprise"),
)
OF_NEIGHBOURS = ("qrs_unlike_nearby", "width_change", "p_unlike_usual", "roughness", "early")
OF_STRETCH, STRETCH_BEATS = ("p_unlike_usual", "against_slow_301", "qrs_surprise"), 7
LEAST_SHARE = 0.15
"""Of the commonest shape's beats: a rarer one is not the record's own rhythm."""
COMMONNESS = 0.15
"""A shape that is twice as common may be a tenth wider or earlier, and still count as normal."""


def beat_features(waves: Floats, beats_s: Floats, beats: SortedBeats) -> Floats:
    """Beats by features, from what `cut_beats` and `sort_beats` give. It takes three beats."""
    shapes = Shapes(waves)
    normal = _probably_normal(shapes, beats)
    features = shapes.features(normal) | rhythm_features(beats_s, beats, normal)
    columns = [*features.values(), normal, *_of_clusters(features, beats)]
    columns += [shifted(features[name], lag) for name in OF_NEIGHBOURS for lag in (-1, 1)]
    columns += [uniform_filter1d(features[name], STRETCH_BEATS) for name in OF_STRETCH]
    return np.array(columns, np.float32).T


def of_groups(values: Floats, groups: Ints) -> Floats:
    """For each row, the mean row of its group."""
    dense = np.unique(groups, return_inverse=True)[1]
    return group_means(values, dense)[dense]


def _probably_normal(shapes: Shapes, beats: SortedBeats) -> Floats:
    """A weight for each beat. Of the common shapes, the narrowest and most punctual is normal."""
    sizes = np.bincount(beats.shape)
    width = np.vecdot(shapes.alone["width"], shapes.present) / shapes.present.sum(axis=1).clip(1)
    oddness = np.bincount(beats.shape, width + np.abs(np.log(beats.interval_ratio))) / sizes.clip(1)
    oddness -= COMMONNESS * np.log(sizes.clip(1))
    common = np.flatnonzero(sizes[1:] >= LEAST_SHARE * sizes[1:].max()) + 1
    chosen = beats.shape == common[oddness[common].argmin()]
    return np.asarray(chosen * np.where(beats.timing == Timing.EARLY, 0.02, 1.0) + 1e-3)


def _of_clusters(features: Features, beats: SortedBeats) -> list[Floats]:
    rr, size = features["rr"][:, None], np.bincount(beats.shape)[beats.shape]
    coupling_spread = of_groups(np.abs(rr - of_groups(rr, beats.shape)), beats.shape)[:, 0]
    off_centre = np.linalg.norm(beats.points - of_groups(beats.points, beats.shape), axis=1)
    return [
        *of_groups(np.column_stack([features[name] for name in OF_SHAPE]), beats.shape).T,
        *of_groups(np.column_stack([features[name] for name in OF_CLUSTER]), beats.cluster).T,
        np.log(size / len(size) + 0.003),
        np.log(size.clip(max=30)),
        np.log(coupling_spread + 0.01),
        np.log(off_centre + 0.05),
        1.0 * beats.artefact,
    ]
