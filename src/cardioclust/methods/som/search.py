"""Supervised maps, and the search over how to train them (Rosado-Muñoz et al. 2013)."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats, Ints
from cardioclust.methods.som import training as som
from cardioclust.methods.som.grid import default_grid
from cardioclust.seeds import seed_for

LINEAR_START = 0


class Recipe(NamedTuple):
    start: int
    """0 is the linear initialisation; 1, 2, ... are random ones."""
    kernel: str
    training: str


def recipes(random_starts: int) -> list[Recipe]:
    return [Recipe(*row) for row in product(range(random_starts + 1), som.KERNELS, som.TRAININGS)]


def best_recipe(search: pd.DataFrame) -> Recipe:
    """The lowest topographic error; of equals, the lowest quantisation error."""
    best = search.sort_values(["topographic_error", "quantisation_error", *Recipe._fields]).iloc[0]
    return Recipe(int(best.start), best.kernel, best.training)


class SupervisedTrainer:
    """Trains on the features plus a 0/1 column for each class; measures on the features alone."""

    def __init__(self, features: Floats, classes: Ints, seed: int, engine: str = "numba") -> None:
        self.features = np.ascontiguousarray(features, np.float32)
        self.data = np.hstack([self.features, np.eye(classes.max() + 1, dtype=np.float32)[classes]])
        self.grid = default_grid(self.data)
        self.seed, self.engine = seed, engine

    def train(self, recipe: Recipe) -> Floats:
        """The codebook, with the class columns last. It depends on the seed and recipe only."""
        sequential, batch = som.train_sequential, som.train_batch
        if self.engine == "minisom":
            from cardioclust.methods.som import minisom_engine as minisom_engine

            sequential, batch = minisom_engine.train_sequential, minisom_engine.train_batch
        grid, data, linear = self.grid, self.data, recipe.start == LINEAR_START
        rng = np.random.default_rng(seed_for(self.seed, *recipe))
        weights = (
            som.linear_codebook(grid, data) if linear else som.random_codebook(grid, data, rng)
        )
        for phase in som.default_phases(grid, len(data), linear):
            if recipe.training == "batch":
                weights = batch(grid, weights, data, recipe.kernel, phase)
            else:
                order = np.concatenate([rng.permutation(len(data)) for _ in range(phase.epochs)])
                weights = sequential(grid, weights, data, recipe.kernel, phase, order)
        return weights

    def search(self, tried: Iterable[Recipe]) -> pd.DataFrame:
        """One row for each recipe, with its map's errors."""
        width = self.features.shape[1]
        rows = [
            (*recipe, *som.map_errors(self.grid, self.train(recipe)[:, :width], self.features))
            for recipe in tried
        ]
        columns = [*Recipe._fields, "topographic_error", "quantisation_error"]
        return pd.DataFrame(rows, columns=columns)
