"""Whether a cohort falls into groups at all, or is one cloud that any clustering would cut up.

Each record is reduced to a few medians over its follow-up. The null cohorts are Gaussian, with the
same covariance over time and variables, so they are as smooth and as spread out. Groups show either
as gaps, or as a steady core beside records that change for good.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats
from scipy.cluster.hierarchy import linkage

from cardioclust.core.arrays import Floats, Ints, evenly_spaced
from cardioclust.methods.htree.tree import standardise
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import memberships
from cardioclust.methods.smca.plane import Plane

NULL_COHORTS = 199
"""The number of cohorts without groups that each test simulates."""
MAX_RECORDS = 300
"""A larger cohort is thinned evenly to this many records."""
MIN_RECORDS = 4
"""A smaller cohort is not tested."""
PARTS = 8
"""The parts of a follow-up, each reduced to its medians, in the test for gaps."""
CORE_PARTS = 3
"""The same in the test for a core: the median of a third is not moved by a passing illness."""
CORE_QUANTILES = (0.4, 0.85)
"""The test for a core takes the ratio of these quantiles of the distance from the centre."""
SIGNIFICANT = 0.05
"""The significance level, which the two tests share."""
SHARE_OF_CORE = 0.25
"""The core test's share of that level: less, since heavy tails alone can look like a core."""


def p_of_no_groups(
    series: Ragged, plane: Plane, course_weight: float, max_k: int, seed: int
) -> float:
    """Return the Monte Carlo p-value of the hypothesis that the cohort has no groups.

    The tests for gaps and for a steady core are combined by a weighted Bonferroni correction.
    """
    if len(series) < MIN_RECORDS:
        return 1.0
    series = series.take(evenly_spaced(len(series), MAX_RECORDS))
    rng = np.random.default_rng(seed)
    by_gaps = _p_of_gaps(series, plane, course_weight, max_k, rng) / (1 - SHARE_OF_CORE)
    return min(by_gaps, _p_of_core(series, plane, rng) / SHARE_OF_CORE, 1.0)


def _with_nulls(records: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield the cohort, then Gaussian null cohorts with its mean and covariance."""
    yield records
    centre, count = records.mean(axis=0), len(records)
    for _ in range(NULL_COHORTS):
        yield centre + np.tensordot(rng.normal(0, count**-0.5, (count, count)), records - centre, 1)


def _p_of_gaps(
    series: Ragged, plane: Plane, course_weight: float, max_k: int, rng: np.random.Generator
) -> float:
    """Test how much variance Ward's clusters explain, at the k where that is most unusual.

    The nulls go through the plane too, whose bend would otherwise pass for groups.
    """
    ks = np.arange(2, min(max_k, len(series) // 2) + 1)
    medians, knots = _symmetric(_part_medians(series, plane, PARTS), plane.knots)
    shapes = (_shapes(cohort, knots, plane, course_weight) for cohort in _with_nulls(medians, rng))
    unexplained = np.array([_left_unexplained(points, ks) for points in shapes])
    nulls = unexplained[1:]
    gaps = ((nulls.mean(axis=0) - unexplained) / (nulls.std(axis=0) + 1e-12)).max(axis=1)
    return float(np.mean(gaps >= gaps[0]))


def _p_of_core(series: Ragged, plane: Plane, rng: np.random.Generator) -> float:
    """Test how tightly the steadier records gather, along the two main directions of change."""
    medians, _ = _symmetric(_part_medians(series, plane, CORE_PARTS), plane.knots)
    courses = medians - medians.mean(axis=1, keepdims=True)
    courses = standardise(courses.reshape(-1, len(plane.knots))).reshape(len(series), -1)
    ratios = []
    for cohort in _with_nulls(courses, rng):
        centred = cohort - cohort.mean(axis=0)
        main = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -2:]
        from_centre = np.linalg.norm(main - np.median(main, axis=0), axis=1)
        inner, outer = np.quantile(from_centre, CORE_QUANTILES)
        # Records with one visit, or none that differ, are no core.
        ratios.append(inner / outer if inner > 1e-9 else 1.0)
    return float(np.mean(np.array(ratios) <= ratios[0]))


def _part_medians(series: Ragged, plane: Plane, parts: int) -> Floats:
    """Return the medians, (records, parts, variables), with gaps interpolated in time."""
    spans = np.maximum(series.ends - series.starts, 1e-300)[series.owner]
    part = np.minimum(parts * series.elapsed() / spans, parts - 1).astype(int)
    medians = pd.DataFrame(series.points).groupby(series.owner * parts + part).median()
    blocks = medians.reindex(range(len(series) * parts)).to_numpy().reshape(len(series), parts, -1)
    in_time = pd.DataFrame(blocks.transpose(1, 0, 2).reshape(parts, -1))
    in_time = in_time.interpolate(limit_direction="both")
    blocks = in_time.to_numpy().reshape(parts, len(series), -1).transpose(1, 0, 2)
    return np.where(np.isnan(blocks), plane.knots[:, 1], blocks)


def _symmetric(medians: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """Yeo-Johnson transform each variable's medians and knots, so that skew makes no groups."""
    medians, knots = medians.copy(), knots.copy()
    for index, (low, middle, high) in enumerate(knots.tolist()):
        scaled = 4 * ((medians[:, :, index] - middle) / (high - low)).clip(-1, 1).ravel()
        power = float(np.clip(stats.yeojohnson_normmax(scaled), -1, 3)) if np.ptp(scaled) else 1.0
        medians[:, :, index] = stats.yeojohnson(scaled, power).reshape(medians.shape[:2])
        knots[index] = stats.yeojohnson(4 * (knots[index] - middle) / (high - low), power)
    return medians, knots


def _shapes(medians: Floats, knots: Floats, plane: Plane, course_weight: float) -> Floats:
    """Embed the records as points whose distances are about those of the improved method."""
    columns = zip(medians.reshape(-1, len(knots)).T, knots, strict=True)
    table = np.hstack([memberships(values, variable_knots) for values, variable_knots in columns])
    paths = plane.analysis.project(table).reshape(len(medians), PARTS, 2)
    places = paths.mean(axis=1, keepdims=True)
    courses = course_weight * (paths - places).reshape(len(medians), -1) / np.sqrt(PARTS)
    return np.hstack([places[:, 0], courses])


def _left_unexplained(points: Floats, ks: Ints) -> Floats:
    """Return for each k the log share of the sum of squares that lies within k clusters."""
    within = np.cumsum(linkage(points, "ward")[:, 2] ** 2) + 1e-12
    return np.asarray(np.log(within[-ks] / within[-1]))
