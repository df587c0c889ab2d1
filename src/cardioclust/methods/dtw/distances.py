"""Dissimilarities of trajectories on a plane, by dynamic time warping.

dtaidistance has the plain recursion only; the length-free form needs a weighted diagonal step.
"""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled_fast
from cardioclust.methods.ragged import Ragged, offsets_of

FAR = 1e300
"""In place of infinity, which fast arithmetic does not allow."""


@dataclass(frozen=True)
class Shapes:
    """Trajectories to compare. A dissimilarity is DTW of `paths` plus the distance of `anchors`."""

    paths: Ragged
    anchors: Floats
    averaged: bool = False
    """Take the mean cost along the warping path (Sakoe and Chiba 1978), not the sum."""

    def take(self, indices: Ints) -> "Shapes":
        return Shapes(self.paths.take(indices), self.anchors[indices], self.averaged)


def derivatives(trajectories: Ragged) -> Ragged:
    """Return the displacements per unit of time. A trajectory of one point stands still."""
    owner = trajectories.owner
    moves = np.diff(trajectories.points, axis=0, append=trajectories.points[-1:])
    durations = np.diff(trajectories.times, append=0)
    inner = np.diff(owner, append=-1) == 0
    slopes = np.where(inner[:, None], moves / np.where(inner, durations, 1)[:, None], 0)
    keep = inner | (trajectories.lengths == 1)[owner]
    return Ragged(slopes[keep], trajectories.times[keep], offsets_of(np.bincount(owner[keep])))


def pairwise(shapes: Shapes) -> Floats:
    """Return the square matrix of dissimilarities between all the trajectories."""
    upper = np.zeros((len(shapes.paths), len(shapes.paths)))
    _fill_upper(*_arrays(shapes), shapes.averaged, upper)
    return upper + upper.T


def nearest(queries: Shapes, references: Shapes) -> tuple[Ints, Floats]:
    """Return the index of each query's closest reference, and the dissimilarity to it."""
    closest, least = np.zeros(len(queries.paths), np.int64), np.zeros(len(queries.paths))
    _find_nearest(*_arrays(queries), *_arrays(references), queries.averaged, closest, least)
    return closest, least


def _arrays(shapes: Shapes) -> tuple[Floats, Ints, Floats]:
    """Return fresh arrays of one layout, so that each kernel compiles once."""
    return (
        np.array(shapes.paths.points, np.float64, order="C"),
        np.array(shapes.paths.offsets, np.int64),
        np.array(shapes.anchors, np.float64, order="C"),
    )


@compiled_fast
def _distance(first: Floats, i: int, second: Floats, j: int) -> float:
    x, y = first[i, 0] - second[j, 0], first[i, 1] - second[j, 1]
    return float(np.sqrt(x * x + y * y))


@compiled_fast
def _warp(first: Floats, second: Floats, averaged: bool, limit: float, row: Floats) -> float:
    """Return the cost of the best warping, or FAR as soon as it must exceed `limit`."""
    steps = len(first) + len(second) if averaged else 1
    for j in range(len(second)):
        row[j] = FAR
    for i in range(len(first)):
        diagonal = 0.0 if i == 0 else FAR
        left = least = FAR
        for j in range(len(second)):
            cost = _distance(first, i, second, j)
            left = cost + min(min(row[j], diagonal + cost * averaged), left)
            diagonal, row[j], least = row[j], left, min(least, left)
        if least > limit * steps:
            return FAR
    return float(row[len(second) - 1] / steps)


@compiled_fast
def _fill_upper(
    points: Floats, offsets: Ints, anchors: Floats, averaged: bool, out: Floats
) -> None:
    row = np.empty(len(points))
    for a in range(len(anchors)):
        first = points[offsets[a] : offsets[a + 1]]
        for b in range(a + 1, len(anchors)):
            warped = _warp(first, points[offsets[b] : offsets[b + 1]], averaged, FAR, row)
            out[a, b] = warped + _distance(anchors, a, anchors, b)


@compiled_fast
def _find_nearest(
    points: Floats,
    offsets: Ints,
    anchors: Floats,
    known_points: Floats,
    known_offsets: Ints,
    known_anchors: Floats,
    averaged: bool,
    closest: Ints,
    least: Floats,
) -> None:
    row = np.empty(len(known_points))
    for a in range(len(anchors)):
        first = points[offsets[a] : offsets[a + 1]]
        best = FAR
        for b in range(len(known_anchors)):
            apart = _distance(anchors, a, known_anchors, b)
            if apart >= best:
                continue
            second = known_points[known_offsets[b] : known_offsets[b + 1]]
            total = apart + _warp(first, second, averaged, best - apart, row)
            if total < best:
                best, closest[a] = total, b
        least[a] = best
