"""Correspondence analysis of a table with many rows and few columns (Greenacre 1984)."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats

NEGLIGIBLE_INERTIA = 1e-12
"""An axis with no more inertia than this is empty."""


@dataclass(frozen=True)
class Correspondence:
    """A fitted correspondence analysis.

    Coordinates are columns by axes, the strongest axis first. Empty columns and axes have
    coordinate 0.
    """

    masses: Floats
    eigenvalues: Floats
    standard: Floats
    """Standard coordinates of the columns."""

    @classmethod
    def fit(cls, table: Floats) -> "Correspondence":
        """Fit to a non-negative table of rows by columns.

        On each axis, the column that contributes most lies on the positive side.
        """
        row_sums, column_sums = table.sum(axis=1), table.sum(axis=0)
        masses = column_sums / column_sums.sum()
        roots = np.sqrt(masses)
        scale = np.divide(1, roots, out=np.zeros_like(roots), where=roots > 0)
        # The columns-by-columns product has the residuals' spectrum, and costs less than an SVD.
        scaled = table / np.sqrt(np.where(row_sums > 0, row_sums, 1))[:, None]
        product = scaled.T @ scaled / column_sums.sum() * np.outer(scale, scale)
        eigenvalues, vectors = np.linalg.eigh(product - np.outer(roots, roots))
        eigenvalues, vectors = eigenvalues[::-1], vectors[:, ::-1]
        real = eigenvalues > NEGLIGIBLE_INERTIA
        # Rounding lets the first of two equal contributions win on every machine.
        leading = np.abs(vectors).round(9).argmax(axis=0)
        signs = np.sign(vectors[leading, np.arange(len(masses))])
        return cls(masses, np.where(real, eigenvalues, 0), vectors * scale[:, None] * signs * real)

    @property
    def shares(self) -> Floats:
        """Each axis's share of the total inertia."""
        return self.eigenvalues / max(self.eigenvalues.sum(), NEGLIGIBLE_INERTIA)

    @property
    def columns(self) -> Floats:
        """Principal coordinates of the columns."""
        return self.standard * np.sqrt(self.eigenvalues)

    @property
    def contributions(self) -> Floats:
        """Each column's share of each axis."""
        return self.masses[:, None] * self.standard**2

    @property
    def squared_cosines(self) -> Floats:
        """Each axis's share of each column's inertia."""
        squares = self.columns**2
        return np.asarray(squares / np.maximum(squares.sum(axis=1)[:, None], NEGLIGIBLE_INERTIA))

    def project(self, rows: Floats) -> Floats:
        """Return the first two principal coordinates of rows, which need not be in the fit."""
        return np.asarray(rows @ self.standard[:, :2] / rows.sum(axis=1, keepdims=True))

    def row_squared_distances(self, rows: Floats) -> Floats:
        """Return each row's squared chi-square distance to the centre, over all axes."""
        centred = rows / rows.sum(axis=1, keepdims=True)
        centred -= self.masses
        weights = np.divide(1, self.masses, out=np.zeros_like(self.masses), where=self.masses > 0)
        return np.asarray(np.einsum("ij,ij,j->i", centred, centred, weights))
