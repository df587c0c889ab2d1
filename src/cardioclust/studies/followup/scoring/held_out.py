"""Positions and alarm scores of each patient, on a plane that was fitted without that patient."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.evaluation.folds import patient_folds
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.estimator import SMCA
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.improved.alarm import (
    KINDS,
    Monitor,
    TimeScale,
    fit_monitors,
    leading_variable,
)
from cardioclust.studies.followup.scoring.baselines import oriented

FOLDS = 5
FITTED_RECORDS = 500
"""A fold's plane, and any alarm, is fitted on at most this many records."""
SCORED_AT_ONCE = 1000
"""The number of records that are scored in one batch."""


@dataclass(frozen=True)
class Fold:
    """The held-out records of one fold, with the plane and alarms fitted without them."""

    records: Ints
    """Those that `plane` and `monitors` have not seen."""
    plane: Plane
    monitors: dict[str, Monitor]


def sample_of(indices: Ints, limit: int, seed: int) -> Ints:
    """Draw at most `limit` of the indices at random, and keep them in order."""
    if len(indices) <= limit:
        return indices
    return np.sort(np.random.default_rng(seed).choice(indices, limit, replace=False))


def folds_of(
    series: Ragged, patients: pd.Series, whole: Plane, time_scale: TimeScale | None, seed: int
) -> list[Fold]:
    """Split the patients into five folds, and fit a plane without each.

    With a `time_scale`, the alarms are fitted too. Fewer than five patients give no folds.
    """
    if patients.nunique() < FOLDS:
        return []
    fold = patient_folds(patients, FOLDS, seed)
    folds = []
    for number in range(FOLDS):
        others = series.take(sample_of(np.flatnonzero(fold != number), FITTED_RECORDS, seed))
        plane = SMCA(whole.window, signs=whole.signs).fit(others).plane_.facing(whole)
        monitors = (
            fit_monitors(others, plane, time_scale, leading_variable(whole)) if time_scale else {}
        )
        folds.append(Fold(np.flatnonzero(fold == number), plane, monitors))
    return folds


def alarm_scores(series: Ragged, folds: list[Fold]) -> dict[str, Floats]:
    """Return each method's held-out alarm scores, in SD: (`KINDS`, observations)."""
    scores: dict[str, Floats] = {}
    for fold, records in _batches(folds):
        part, rows = series.take(records), series.rows_of(records)
        for method, monitor in fold.monitors.items():
            if method not in scores:
                scores[method] = np.full((len(KINDS), len(series.times)), np.nan, np.float32)
            scores[method][:, rows] = monitor.scores(part, fold.plane)
    return scores


def contributions(
    series: Ragged, folds: list[Fold], method: str, rows: Ints, declining: Bools
) -> Floats:
    """Return each variable's part in the alarms at the ascending `rows`: (rows, variables)."""
    parts = np.zeros((len(rows), series.points.shape[1]))
    for fold, records in _batches(folds):
        in_batch = np.isin(series.owner[rows], records)
        if in_batch.any():
            alarmed = np.unique(series.owner[rows[in_batch]])
            local_rows = np.searchsorted(series.rows_of(alarmed), rows[in_batch])
            parts[in_batch] = fold.monitors[method].contributions(
                series.take(alarmed), fold.plane, local_rows, declining[in_batch]
            )
    return parts


def places(series: Ragged, folds: list[Fold], latest: bool = False) -> pd.DataFrame:
    """Return each record's mean or `latest` position, and how unfavourable that position is.

    The paper reads the plane from left to right; the improved method goes along the direction in
    which all variables worsen.
    """
    positions = np.zeros((len(series), 3))
    for fold, records in _batches(folds):
        coded = fold.plane.code(series.take(records))
        paths = (fold.plane.trajectories(coded, method) for method in ("paper", "improved"))
        paper, improved = (
            path.points[path.offsets[1:] - 1] if latest else path.means() for path in paths
        )
        direction = fold.plane.worse_direction() if fold.plane.signs.any() else np.array([1, 0])
        positions[records] = np.column_stack([paper, improved @ direction])
    return pd.DataFrame(positions, columns=["axis1", "axis2", "unfavourable"])


def with_risks(positions: pd.DataFrame, plane: Plane, unwell: Bools, fold: Ints) -> pd.DataFrame:
    """Add each method's risk to `places`: `unfavourable_paper` and `unfavourable`.

    If no variable has a known unfavourable side, the direction of an axis is arbitrary. It is then
    taken from the outcomes of the patients in the other folds.
    """
    risks = {"unfavourable": positions.unfavourable, "unfavourable_paper": positions.axis1}
    if not plane.signs.any():
        risks = {name: oriented(risk.to_numpy(), unwell, fold) for name, risk in risks.items()}
    return positions.assign(**risks)


def _batches(folds: list[Fold]) -> Iterator[tuple[Fold, Ints]]:
    for fold in folds:
        for start in range(0, len(fold.records), SCORED_AT_ONCE):
            yield fold, fold.records[start : start + SCORED_AT_ONCE]
