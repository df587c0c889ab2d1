"""Cut a short series into levels, ramps and exponential responses, by optimal partitioning.

Every cut is tried (Jackson et al. 2005), so the time grows with the square of the length.
"""

from itertools import pairwise

import numpy as np

from cardioclust.core.arrays import Floats, Ints


class Responses:
    """The fits of all segments of one evenly sampled series.

    `weights` multiply the squared errors, and are 0 in a gap. `shortest` is the least length of a
    segment and `time_constants` are those of the responses, both in samples.
    """

    def __init__(
        self, values: Floats, weights: Floats, shortest: int, time_constants: Floats
    ) -> None:
        count = len(values)
        lags = np.arange(len(values)) + 0.5
        self.values = values - np.average(values, weights=weights)
        self.weights = weights
        self.shapes = np.vstack([lags / shortest, np.exp(-lags / time_constants[:, None])])
        # By first sample and end: how much squared error a level removes, and a shape on top of it.
        self.by_level = np.full((count + 1, count + 1), -np.inf, np.float32)
        self.by_shape = np.zeros_like(self.by_level)
        for first in range(count - shortest + 1):
            level, shapes = self._gains(first, count)
            self.by_level[first, first + shortest :] = level[shortest - 1 :]
            self.by_shape[first, first + shortest :] = shapes.max(axis=0)[shortest - 1 :]

    def cuts(self, penalty: float) -> Ints:
        """Return the first sample of every segment but the first.

        Each cut, and each ramp or response in place of a level, costs `penalty`.
        """
        gains = self.by_level + np.maximum(self.by_shape - penalty, 0) - penalty
        best, starts = np.zeros(len(gains)), np.zeros(len(gains), int)
        for end in range(1, len(gains)):
            totals = best[:end] + gains[:end, end]
            starts[end], best[end] = totals.argmax(), totals.max()
        cuts = [starts[-1]]
        while cuts[-1]:
            cuts.append(starts[cuts[-1]])
        return np.array(cuts[-2::-1], int)

    def residuals(self, cuts: Ints) -> Floats:
        """Return the residuals of each segment's best shape, at the samples that have weight."""
        parts = []
        for first, end in pairwise([0, *cuts, len(self.values)]):
            shape = self.shapes[self._gains(first, end)[1][:, -1].argmax(), : end - first]
            known = self.weights[first:end] > 0
            terms, values = np.vander(shape[known], 2), self.values[first:end][known]
            parts.append(values - terms @ np.linalg.lstsq(terms, values)[0])
        return np.concatenate(parts)

    def _gains(self, first: int, end: int) -> tuple[Floats, Floats]:
        """Return the squared error that a level removes, and each shape, for each end to `end`."""
        weights, values = self.weights[first:end], self.values[first:end]
        shapes = self.shapes[:, : end - first]
        weight, total = np.cumsum(weights) + 1e-9, np.cumsum(weights * values)
        sums, products, squares = (
            np.cumsum(weights * shapes * factor, axis=1) for factor in (1, values, shapes)
        )
        spread = squares - sums**2 / weight + 1e-6
        return total**2 / weight, (products - sums * total / weight) ** 2 / spread
