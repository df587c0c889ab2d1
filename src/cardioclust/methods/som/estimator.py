"""The public self-organising map."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.metrics.pairwise import nan_euclidean_distances
from sklearn.utils.validation import check_is_fitted

from cardioclust.core.arrays import Floats, Ints, nonzero_column_sd
from cardioclust.core.checks import as_features, require
from cardioclust.core.errors import did_you_mean
from cardioclust.methods.som import minisom_engine, training
from cardioclust.methods.som.grid import default_grid, grid_of, u_matrix

CHOICES = {
    "init": ("linear", "random"),
    "kernel": training.KERNELS,
    "training": training.TRAININGS,
    "engine": ("numba", "minisom"),
    "schedule": ("toolbox", "paper"),
}


class SOM(ClassifierMixin, TransformerMixin, BaseEstimator):
    """A self-organising map on a hexagonal sheet, with the defaults of the SOM Toolbox.

    Features are standardised, so their units do not matter. With classes, a 0/1 column for each
    steers the training, but rows are always placed by their features alone. NaN is a gap: such a
    row is left out of the training, and placed by the features that it has.

    Parameters
    ----------
    shape : (int, int), optional
        Rows and columns of units, at least 2 each. By default there are about 5 √n units.
    init : {"linear", "random"}
        Start on the first two principal components, or anywhere in the data's range.
    kernel : {"gaussian", "cut gaussian", "bubble", "epanechnikov"}
        How the pull on a unit falls with its distance from the winner.
    training : {"sequential", "batch"}
        Move the units after each row, or after each pass over all rows.
    engine : {"numba", "minisom"}
        What trains the map. MiniSom gives the same maps, much more slowly.
    schedule : {"toolbox", "paper"}
        Rosado-Muñoz et al. state a first radius of a quarter of the long side, and a fine phase
        four times as long as the rough one. The Toolbox halves that radius after a linear start,
        and rounds each phase up to whole passes by itself.
    random_state : int, optional
        Fixes the random start and the order of the rows.

    Attributes
    ----------
    hits_ : array of shape (units,), or (units, classes) with classes
        How many training rows fall on each unit. Units are numbered row by row, from 0.
    component_planes_ : array of shape (features, rows, columns)
        Each feature over the sheet, in the feature's own unit.
    u_matrix_ : array of shape (rows, columns)
        Each unit's mean distance to its neighbours, in standard deviations.
    positions_ : array of shape (units, 2)
        Where to draw each unit. Neighbours are 1 apart.
    topographic_error_ : float
        The share of training rows whose two best units do not touch.
    quantisation_error_ : float
        Their mean distance to the best unit, in standard deviations.
    classes_ : array
        The classes, if there were any.

    References
    ----------
    Kohonen, Self-Organizing Maps, 2001. The supervised form is that of Rosado-Muñoz et al. 2013.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from cardioclust import SOM
    >>> X, y = load_iris(return_X_y=True)
    >>> som = SOM(shape=(8, 5), random_state=0).fit(X[::2], y[::2])
    >>> som.score(X[1::2], y[1::2]) > 0.85
    True
    >>> som.component_planes_.shape
    (4, 8, 5)
    """

    def __init__(
        self,
        shape: tuple[int, int] | None = None,
        *,
        init: str = "linear",
        kernel: str = "gaussian",
        training: str = "sequential",
        engine: str = "numba",
        schedule: str = "toolbox",
        random_state: int | None = None,
    ) -> None:
        self.shape = shape
        self.init = init
        self.kernel = kernel
        self.training = training
        self.engine = engine
        self.schedule = schedule
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Train on rows by features, and on each row's class if `y` is given."""
        for name, known in CHOICES.items():
            value = getattr(self, name)
            require(value in known, f"no {name} {value!r}. {did_you_mean(str(value), known)}")
        rows, labels = (as_features(self, X), None) if y is None else as_features(self, X, y)
        complete = ~np.isnan(rows).any(axis=1)
        count = complete.sum()
        require(count > 1, f"a map needs 2 rows without NaN, not {count} sample(s)")
        self.centre_, self.scale_ = rows[complete].mean(axis=0), nonzero_column_sd(rows[complete])
        features = ((rows[complete] - self.centre_) / self.scale_).astype(np.float32, order="C")
        data = features
        self.__dict__.pop("classes_", None)
        if labels is not None:
            self.classes_, codes = np.unique(labels[complete], return_inverse=True)
            data = np.hstack([features, np.eye(len(self.classes_), dtype=np.float32)[codes]])
        self.grid_ = grid = default_grid(data) if self.shape is None else grid_of(self.shape)
        self.codebook_ = self._train(data)
        planes = self.codebook_[:, : self.n_features_in_]
        units, *errors = training.measure_map(grid, planes, features)
        self.topographic_error_, self.quantisation_error_ = errors
        self.hits_ = np.bincount(units, minlength=grid.units)
        if labels is not None:
            self.hits_ = np.zeros((grid.units, len(self.classes_)), int)
            np.add.at(self.hits_, (units, codes), 1)
        sheet = (grid.rows, grid.columns)
        self.positions_ = grid.positions
        self.component_planes_ = (planes * self.scale_ + self.centre_).T.reshape(-1, *sheet)
        self.u_matrix_ = u_matrix(grid, planes).reshape(sheet)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Return each row's distance to each unit, in standard deviations, as rows by units."""
        return np.asarray(nan_euclidean_distances(*self._standardised(X)))

    def best_units(self, X: ArrayLike) -> Ints:
        """Return the number of each row's nearest unit."""
        rows, planes = self._standardised(X)
        gaps = np.isnan(rows).any(axis=1)
        units = training.best_units(planes, np.nan_to_num(rows))[:, 0]
        if gaps.any():
            units[gaps] = nan_euclidean_distances(rows[gaps], planes).argmin(axis=1)
        return units

    def predict(self, X: ArrayLike) -> Any:
        """Return the class of each row's best unit, or the unit itself if there are no classes."""
        units = self.best_units(X)
        if not hasattr(self, "classes_"):
            return units
        return self.classes_[self.codebook_[units, self.n_features_in_ :].argmax(axis=1)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = False
        return tags

    def _standardised(self, X: ArrayLike) -> tuple[Floats, Floats]:
        """Return the standardised rows, and the feature columns of the codebook."""
        check_is_fitted(self)
        rows = (as_features(self, X, reset=False) - self.centre_) / self.scale_
        empty = np.isnan(rows).all(axis=1)
        require(not empty.any(), f"row {empty.argmax()} of X is NaN throughout: leave it out")
        return rows, self.codebook_[:, : self.n_features_in_].astype(float)

    def _train(self, data: Floats) -> Floats:
        engine: Any = minisom_engine if self.engine == "minisom" else training
        grid = self.grid_
        rng = np.random.default_rng(self.random_state)
        weights = training.linear_codebook(grid, data)
        if self.init == "random":
            weights = rng.uniform(data.min(axis=0), data.max(axis=0), weights.shape)
        for phase in training.default_phases(grid, len(data), self.init == "linear", self.schedule):
            if self.training == "batch":
                weights = engine.train_batch(grid, weights, data, self.kernel, phase)
            else:
                order = np.concatenate([rng.permutation(len(data)) for _ in range(phase.epochs)])
                weights = engine.train_sequential(grid, weights, data, self.kernel, phase, order)
        return weights
