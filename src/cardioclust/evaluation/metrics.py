"""Scores of yes/no decisions, detected events and clusters. A ratio of nothing is NaN."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints


def ratio(part: float, whole: float) -> float:
    """Return `part / whole`, or NaN if `whole` is zero."""
    return part / whole if whole else float("nan")


@dataclass(frozen=True)
class Confusion:
    """The counts of a binary confusion matrix, with its rates as fractions from 0 to 1."""

    tp: int
    fn: int
    fp: int
    tn: int = 0

    @classmethod
    def of(cls, truth: Bools, predicted: Bools) -> "Confusion":
        """Count the outcomes in two boolean arrays of shape (cases,)."""
        cells = 2 * np.asarray(truth, bool) + np.asarray(predicted, bool)
        tn, fp, fn, tp = np.bincount(cells, minlength=4).tolist()
        return cls(tp, fn, fp, tn)

    @property
    def se(self) -> float:
        return ratio(self.tp, self.tp + self.fn)

    @property
    def sp(self) -> float:
        return ratio(self.tn, self.tn + self.fp)

    @property
    def ppv(self) -> float:
        return ratio(self.tp, self.tp + self.fp)

    @property
    def npv(self) -> float:
        return ratio(self.tn, self.tn + self.fn)

    @property
    def f1(self) -> float:
        return ratio(2 * self.tp, 2 * self.tp + self.fp + self.fn)


def match_events(truth: Floats, detected: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """Pair reference and detected times one to one within `tolerance`, the closest first.

    Both arrays are sorted and have the unit of `tolerance`. The result is the indices into `truth`
    and into `detected`, each of shape (pairs,).
    """
    first = np.searchsorted(detected, truth - tolerance, side="left")
    counts = np.searchsorted(detected, truth + tolerance, side="right") - first
    rows = np.repeat(np.arange(len(truth)), counts)
    columns = np.arange(len(rows)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    order = np.argsort(np.abs(truth[rows] - detected[columns]), kind="stable")
    partner = np.full(len(truth), -1)
    taken: set[int] = set()
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if partner[row] < 0 and column not in taken:
            partner[row] = column
            taken.add(column)
    matched = np.flatnonzero(partner >= 0)
    return matched, partner[matched]


def event_confusion(truth: Floats, detected: Floats, tolerance: float) -> Confusion:
    """Count the matched, missed and false events. The arguments are those of `match_events`."""
    hits = len(match_events(truth, detected, tolerance)[0])
    return Confusion(hits, len(truth) - hits, len(detected) - hits)


def adjusted_rand(counts: Ints) -> float:
    """Return the adjusted Rand index of a contingency table (Hubert and Arabie 1985)."""
    both, rows, columns, total = (
        float(np.sum(n * (n - 1.0))) for n in (counts, counts.sum(1), counts.sum(0), counts.sum())
    )
    chance = rows * columns / total if total else 0.0
    best = (rows + columns) / 2
    return 1.0 if best == chance else (both - chance) / (best - chance)
