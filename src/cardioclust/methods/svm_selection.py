"""Backward elimination of features by the bootstrap risk of a support vector machine."""

from collections.abc import Collection

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints

ROWS_PER_CLASS = 200
"""Rows that one resample trains on, and is tested on. An SVM's cost grows as their square."""


def eliminate(
    features: Floats,
    positive: Bools,
    groups: Ints,
    *,
    keep: int,
    protected: Collection[int],
    resamples: int,
    rng: np.random.Generator,
) -> list[int]:
    """Return the columns to drop, the least useful first, until `keep` remain.

    `features` is rows by columns; `positive` and `groups` have one entry a row. The `protected`
    columns are never dropped.

    Groups are resampled whole, and the risk is measured on the groups left out.
    """
    remaining = list(range(features.shape[1]))
    dropped = []
    while len(remaining) > max(keep, len(protected)):
        risks = np.zeros(len(remaining))
        for _ in range(resamples):
            train, test = _resample(positive, groups, rng)
            risks += _risks_without(features[train][:, remaining], features[test][:, remaining])
        risks[np.isin(remaining, list(protected))] = np.inf
        dropped.append(remaining.pop(int(risks.argmin())))
    return dropped


def _resample(positive: Bools, groups: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Draw rows to train and to test on, each with its negatives first and as many positives."""
    count = int(groups.max()) + 1
    drawn = np.bincount(rng.integers(count, size=count), minlength=count)[groups]

    def balanced(weights: Floats) -> Ints:
        halves = []
        for rows in (np.flatnonzero(~positive), np.flatnonzero(positive)):
            # With very few groups a side can lack a class, and then borrows it from all of them.
            row_weights = weights[rows] if weights[rows].any() else np.ones(len(rows))
            halves.append(rng.choice(rows, ROWS_PER_CLASS, p=row_weights / row_weights.sum()))
        return np.concatenate(halves)

    return balanced(drawn.astype(float)), balanced((drawn == 0).astype(float))


def _risks_without(train: Floats, test: Floats) -> Floats:
    """Return the test hinge loss with each column in turn left out of the fitted SVM's kernel."""
    from sklearn.svm import SVC

    sides = np.repeat([-1, 1], ROWS_PER_CLASS)
    gamma = 1 / train.shape[1]
    machine = SVC(gamma=gamma).fit(train, sides)
    vectors = machine.support_vectors_.astype(np.float32)
    squares = (test.T.astype(np.float32)[:, :, None] - vectors.T[:, None, :]) ** 2
    kernels = np.exp(-np.minimum(gamma * (squares.sum(axis=0) - squares), 60))
    margins = sides * (kernels @ machine.dual_coef_[0].astype(np.float32) + machine.intercept_[0])
    risks: Floats = np.maximum(1 - margins, 0).mean(axis=1)
    return risks
