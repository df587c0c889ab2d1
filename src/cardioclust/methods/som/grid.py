"""The hexagonal sheet of a self-organising map, and the SOM Toolbox's default size for it."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.checks import check_number, require

ROW_SPACING = math.sqrt(0.75)
"""The distance between two rows of a hexagonal grid whose neighbours are 1 apart."""


@dataclass(frozen=True)
class HexGrid:
    """A hexagonal grid of map units.

    Units are numbered row by row. Neighbours are 1 apart, laid out as in MiniSom.
    """

    rows: int
    columns: int

    @property
    def units(self) -> int:
        return self.rows * self.columns

    @cached_property
    def positions(self) -> Floats:
        """The (x, y) position of each unit."""
        row, column = np.divmod(np.arange(self.units), self.columns)
        return np.column_stack([column + 0.5 * ((self.rows - 1 - row) % 2), row * ROW_SPACING])

    @cached_property
    def squared_distances(self) -> Floats:
        """The squared distances on the grid, units by units.

        They are rounded, so that a unit at exactly a kernel's radius is always inside.
        """
        x, y = self.positions.T
        squares: Floats = np.round((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
        return squares.astype(np.float32)

    @cached_property
    def squared_offsets(self) -> Floats:
        """The same distances by (parity of the centre's row, row offset, column offset)."""
        row = np.arange(1 - self.rows, self.rows)[:, None]
        column = np.arange(1 - self.columns, self.columns)
        sides = (0.5, -0.5) if self.rows % 2 else (-0.5, 0.5)
        squares = [(column + side * (row % 2)) ** 2 + 0.75 * row**2 for side in sides]
        return np.array(squares, np.float32)


def grid_of(shape: tuple[int, int]) -> HexGrid:
    """Check a (rows, columns) shape, and return its grid."""
    require(np.shape(shape) == (2,), f"shape must be (rows, columns), not {shape!r}")
    for side in shape:
        check_number("each side of shape", side, 2, kind=Integral)
    return HexGrid(*shape)


def covariance_of(data: Floats) -> Floats:
    """Return the covariance matrix of the columns of `data`.

    A single column gets a second that is constant, since a sheet has two sides.
    """
    return np.cov(data.T) if data.shape[1] > 1 else np.diag([data.var(), 0.0])


def default_grid(data: Floats) -> HexGrid:
    """Return a grid of about 5·sqrt(n) units for n samples by features.

    Its sides are in the ratio of the data's two largest principal standard deviations.
    """
    units = math.ceil(5 * math.sqrt(len(data)))
    second, first = np.linalg.eigvalsh(covariance_of(data))[-2:]
    ratio = math.sqrt(first / second) if second * units > first else 1.0
    columns = max(2, round(math.sqrt(units / ratio * ROW_SPACING)))
    return HexGrid(max(2, round(units / columns)), columns)


def u_matrix(grid: HexGrid, codebook: Floats) -> Floats:
    """Return each unit's mean distance, in the data's space, to the units that it touches."""
    unit, neighbour = np.nonzero(grid.squared_distances == 1)
    gaps = np.linalg.norm(codebook[unit] - codebook[neighbour], axis=1)
    return np.bincount(unit, gaps) / np.bincount(unit)
