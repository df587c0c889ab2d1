"""The trainers of `training`, with MiniSom finding the winners and moving the weights."""

from typing import Any

import numpy as np
from minisom import MiniSom

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.checks import require
from cardioclust.methods.som.grid import HexGrid
from cardioclust.methods.som.training import Phase, neighbourhood


def as_minisom(grid: HexGrid, codebook: Floats, kernel: str = "gaussian", **options: Any) -> Any:
    """Return a MiniSom that holds the codebook. Only the Gaussian kernel is MiniSom's own."""
    som = MiniSom(grid.columns, grid.rows, codebook.shape[1], topology="hexagonal", **options)
    som.get_weights()[:] = codebook.reshape(grid.rows, grid.columns, -1).transpose(1, 0, 2)

    def pull(winner: tuple[int, int], radius: float) -> Floats:
        squares = grid.squared_distances[winner[1] * grid.columns + winner[0]]
        return neighbourhood(kernel, squares, radius).reshape(grid.rows, grid.columns).T

    if kernel != "gaussian":
        som.neighborhood = pull
    return som


def _codebook(som: Any) -> Floats:
    """Return a MiniSom's weights as units by features."""
    weights: Floats = som.get_weights().transpose(1, 0, 2)
    return weights.reshape(-1, weights.shape[2]).astype(np.float32)


def train_sequential(
    grid: HexGrid, codebook: Floats, data: Floats, kernel: str, phase: Phase, order: Ints
) -> Floats:
    """Train as `training.train_sequential` does, with MiniSom."""
    som = as_minisom(
        grid, codebook, kernel, learning_rate=phase.rate, decay_function="inverse_decay_to_zero"
    )
    radii = np.linspace(phase.first_radius, phase.last_radius, len(order), endpoint=False)
    _set_radii(som, radii)
    som.train(data[order], len(order))
    return _codebook(som)


def train_batch(grid: HexGrid, codebook: Floats, data: Floats, kernel: str, phase: Phase) -> Floats:
    """Train as `training.train_batch` does, with MiniSom."""
    require(hasattr(MiniSom, "train_batch_offline"), "batch training needs MiniSom 2.3.6 or later")
    som = as_minisom(grid, codebook, kernel, decay_function=lambda *_: 1.0)
    _set_radii(som, np.linspace(phase.first_radius, phase.last_radius, phase.epochs))
    som.train_batch_offline(data, phase.epochs)
    return _codebook(som)


def _set_radii(som: Any, radii: Floats) -> None:
    """Make MiniSom use `radii[step]` as its neighbourhood radius."""
    # MiniSom takes a function for the learning rate, but only fixed names for the radius.
    som._sigma_decay_function = lambda _radius, step, _steps: radii[step]
