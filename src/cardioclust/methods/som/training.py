"""Self-organising maps on a hexagonal sheet, sequential and batch, as in the SOM Toolbox."""

import math
from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.methods.som.grid import HexGrid, covariance_of
from cardioclust.methods.som.loops import two_nearest, update_sequentially

KERNELS = ("gaussian", "cut gaussian", "bubble", "epanechnikov")
TRAININGS = ("sequential", "batch")
RADIUS_LEVELS = 64
"""Sequential training shrinks the radius in this many steps a phase, tabulating each kernel."""
NEGLIGIBLE_PULL = 1e-5
"""Sequential training takes a smaller kernel value as 0."""


@dataclass(frozen=True)
class Phase:
    """One phase of training, over which the neighbourhood radius shrinks linearly."""

    epochs: int
    rate: float
    """The first learning rate of sequential training. It falls as 1/t, to a hundredth."""
    first_radius: float
    last_radius: float


def default_phases(
    grid: HexGrid, samples: int, linear_start: bool, schedule: str = "toolbox"
) -> tuple[Phase, Phase]:
    """Return the rough and the fine phase of training."""
    by_toolbox = schedule == "toolbox"
    wide = max(1.0, max(grid.rows, grid.columns) / (8 if linear_start and by_toolbox else 4))
    narrow = max(1.0, wide / 4)
    rough = math.ceil(10 * grid.units / samples)
    fine = math.ceil(40 * grid.units / samples) if by_toolbox else 4 * rough
    return Phase(rough, 0.5, wide, narrow), Phase(fine, 0.05, narrow, 1.0)


def neighbourhood(kernel: str, squared_distances: Floats, radius: float) -> Floats:
    """Return the value of the named kernel at these squared distances on the grid."""
    scaled = squared_distances / float(radius) ** 2
    if kernel == "bubble":
        return (scaled <= 1).astype(scaled.dtype)
    if kernel == "epanechnikov":
        return np.maximum(1 - scaled, 0)
    # The cap keeps the tail clear of subnormal numbers, which are slow.
    bell: Floats = np.exp(-0.5 * np.minimum(scaled, 120))
    return bell * (scaled <= 1) if kernel == "cut gaussian" else bell


def linear_codebook(grid: HexGrid, data: Floats) -> Floats:
    """Return an initial codebook, units by features, on the first two principal components.

    It reaches one standard deviation each way.
    """
    variances, axes = np.linalg.eigh(covariance_of(data))
    axes = (axes * np.sqrt(np.abs(variances))).T[-2:]
    # An eigenvector's sign is arbitrary, and may differ between linear algebra libraries.
    axes *= np.sign(axes[[0, 1], np.abs(axes).argmax(axis=1)])[:, None]
    sheet = 2 * grid.positions / grid.positions.max(axis=0) - 1
    codebook: Floats = data.mean(axis=0, dtype=float) + sheet @ axes[:, : data.shape[1]]
    return codebook


def best_units(codebook: Floats, data: Floats) -> Ints:
    """Return the best and the second-best unit of each sample, as samples by 2.

    `codebook` is units by features, and `data` samples by features.
    """
    return two_nearest(_as_float32(codebook.T), _as_float32(data))


def measure_map(grid: HexGrid, codebook: Floats, data: Floats) -> tuple[Ints, float, float]:
    """Return each sample's best unit, the topographic error and the quantisation error."""
    best, second = best_units(codebook, data).T
    distances = np.linalg.norm(data - codebook[best], axis=1)
    adjacent = grid.squared_distances[best, second] == 1
    return best, float(1 - adjacent.mean()), float(distances.mean(dtype=float))


def train_sequential(
    grid: HexGrid, codebook: Floats, data: Floats, kernel: str, phase: Phase, order: Ints
) -> Floats:
    """Return the codebook after presenting the rows `order` of the data one by one."""
    weights, samples = _as_float32(codebook.T).copy(), _as_float32(data)
    rates = _as_float32(phase.rate / (1 + 100 * np.arange(len(order)) / len(order)))
    levels = min(RADIUS_LEVELS, len(order))
    for steps in np.array_split(np.arange(len(order)), levels):
        progress = steps.mean() / len(order)
        radius = phase.first_radius + progress * (phase.last_radius - phase.first_radius)
        pull = neighbourhood(kernel, grid.squared_offsets, radius)
        pull[pull < NEGLIGIBLE_PULL] = 0
        reach = int(pull[0].any(axis=1).sum()) // 2
        update_sequentially(weights, samples[order[steps]], rates[steps], pull, reach)
    return weights.T


def train_batch(grid: HexGrid, codebook: Floats, data: Floats, kernel: str, phase: Phase) -> Floats:
    """Return the codebook after batch training.

    Each epoch moves every unit to the kernel-weighted mean of the samples.
    """
    codebook = codebook.astype(np.float32)
    for radius in np.linspace(phase.first_radius, phase.last_radius, phase.epochs):
        best = best_units(codebook, data)[:, 0].copy()
        columns = [np.bincount(best, column, grid.units) for column in (None, *data.T)]
        pull = neighbourhood(kernel, grid.squared_distances, radius)
        totals = np.matmul(pull, np.array(columns, np.float32).T)
        reached = totals[:, 0] > 0
        codebook[reached] = totals[reached, 1:] / totals[reached, :1]
    return codebook


def _as_float32(array: Floats) -> Floats:
    return np.require(array, np.float32, ["C", "W"])
