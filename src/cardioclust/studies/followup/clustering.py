"""Clusters of trajectories by either method, and the assignment of others to them."""

from dataclasses import dataclass

import numpy as np

from cardioclust.arrays import Floats, Ints
from cardioclust.methods.dtw.clusters import Partition, bootstrap_jaccard, partition
from cardioclust.methods.dtw.distances import Shapes, derivatives, nearest, pairwise
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.followup.settings import FollowupSettings

LINKS = {"paper": "complete", "improved": "ward"}
COURSE_TO_PLACE = 2.0
COURSE_WEIGHTS = (2.0, 16.0)
"""The cap keeps noise from counting as a course where patients hardly move."""
BALANCING_RECORDS = 200
FAR_QUANTILE, FAR_FACTOR = 0.95, 2.0
"""Far means twice as far from every member as 95% of the members are from their neighbour."""


@dataclass(frozen=True)
class Clusters:
    """The clustered trajectories, which is all that placing a new one needs."""

    method: str
    members: Ragged
    labels: Ints
    """From 1, left to right on the plane."""
    course_weight: float
    far: float
    tree: Floats
    silhouettes: dict[int, float]
    stability: Floats
    """Each cluster's mean bootstrap Jaccard index."""

    @property
    def k(self) -> int:
        return int(self.labels.max())

    def closest(self, trajectories: Ragged) -> tuple[Ints, Floats]:
        """The cluster of the most similar member, and the dissimilarity to that member."""
        member, dissimilarity = nearest(
            shapes_of(trajectories, self.method, self.course_weight),
            shapes_of(self.members, self.method, self.course_weight),
        )
        return self.labels[member], dissimilarity


def shapes_of(trajectories: Ragged, method: str, course_weight: float = 1.0) -> Shapes:
    """Both methods add the distance between the means to a DTW.

    The paper sums over the derivatives, which grows with length. The improved method averages
    over the positions relative to the mean, which does not.
    """
    means = trajectories.means()
    if method == "paper":
        return Shapes(derivatives(trajectories), means)
    course = course_weight * (trajectories.points - means[trajectories.owner])
    return Shapes(trajectories.with_points(course), means, averaged=True)


def balancing_weight(trajectories: Ragged) -> float:
    """The weight at which the course counts twice as much as the place, in the median pair."""
    if len(trajectories) < 2:
        return 1.0
    count = min(len(trajectories), BALANCING_RECORDS)
    few = trajectories.take(np.linspace(0, len(trajectories) - 1, count).astype(int))
    shapes = shapes_of(few, "improved")
    pairs = np.triu_indices(count, 1)
    place = np.linalg.norm(shapes.anchors[pairs[0]] - shapes.anchors[pairs[1]], axis=1)
    course = pairwise(shapes)[pairs] - place
    weight = COURSE_TO_PLACE * np.median(place) / max(np.median(course), 1e-12)
    return float(np.clip(weight, *COURSE_WEIGHTS))


def cut(distances: Floats, method: str, max_k: int, k: int | None = None) -> Partition:
    """Where the silhouette is flat, the improved method prefers the finer clusters."""
    return partition(distances, LINKS[method], max_k, k, finest=method == "improved")


def fit_clusters(members: Ragged, method: str, settings: FollowupSettings, seed: int) -> Clusters:
    weight = balancing_weight(members) if method == "improved" else 1.0
    distances = pairwise(shapes_of(members, method, weight))
    found = cut(distances, method, settings.max_clusters, settings.clusters)
    labels = _left_to_right(found.labels, members)
    rng = np.random.default_rng(seed)
    stability = bootstrap_jaccard(
        distances, labels, LINKS[method], settings.bootstrap_resamples, rng
    )
    neighbour = np.partition(distances, 1)[:, 1] if len(members) > 1 else np.zeros(1)
    far = FAR_FACTOR * float(np.quantile(neighbour, FAR_QUANTILE))
    return Clusters(method, members, labels, weight, far, found.tree, found.silhouettes, stability)


def _left_to_right(labels: Ints, members: Ragged) -> Ints:
    centres = np.bincount(labels, members.means()[:, 0])[1:] / np.bincount(labels)[1:]
    return np.argsort(np.argsort(centres, kind="stable"))[labels - 1] + 1
