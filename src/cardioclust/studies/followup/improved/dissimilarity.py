"""The improved dissimilarity: by mean position and by course, whatever a follow-up's length."""

import numpy as np

from cardioclust.core.arrays import evenly_spaced
from cardioclust.methods.dtw.distances import Shapes, pairwise
from cardioclust.methods.ragged import Ragged

COURSE_TO_PLACE = 2.0
"""How much more the course should count than the mean position, in the median pair."""
COURSE_WEIGHT_RANGE = (2.0, 16.0)
"""The cap keeps noise from counting as a course where patients hardly move."""
BALANCING_RECORDS = 200
"""The weight is estimated from at most this many records."""


def balancing_weight(trajectories: Ragged) -> float:
    """Return the weight at which the course counts twice the position, in the median pair."""
    if len(trajectories) < 2:
        return 1.0
    few = trajectories.take(evenly_spaced(len(trajectories), BALANCING_RECORDS))
    shapes = improved_shapes(few, 1.0)
    pairs = np.triu_indices(len(few), 1)
    place = np.linalg.norm(shapes.anchors[pairs[0]] - shapes.anchors[pairs[1]], axis=1)
    course = pairwise(shapes)[pairs] - place
    weight = COURSE_TO_PLACE * np.median(place) / max(np.median(course), 1e-12)
    return float(np.clip(weight, *COURSE_WEIGHT_RANGE))


def improved_shapes(trajectories: Ragged, course_weight: float) -> Shapes:
    """Prepare trajectories for the improved dissimilarity.

    That is the mean cost of dynamic time warping over the centred trajectories, times
    `course_weight`, plus the distance between their means.
    """
    means = trajectories.means()
    course = course_weight * (trajectories.points - means[trajectories.owner])
    return Shapes(trajectories.with_points(course), means, averaged=True)
