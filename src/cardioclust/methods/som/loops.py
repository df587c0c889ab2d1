"""The compiled loops of a self-organising map. Weights are float32, dimensions by units."""

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled_fast


@compiled_fast
def _squared_distances(weights: Floats, sample: Floats, squares: Floats) -> None:
    """Write the squared distance from a sample to each unit into `squares`."""
    squares[:] = 0
    for dimension in range(len(weights)):
        plane, value = weights[dimension], sample[dimension]
        for unit in range(len(squares)):
            gap = plane[unit] - value
            squares[unit] += gap * gap


@compiled_fast
def _argmin(bits: Ints) -> int:
    """Argmin of non-negative floats by their bits: integer minima vectorise, an argmin does not."""
    least = bits[0]
    for unit in range(len(bits)):
        least = min(least, bits[unit])
    none = first = np.int32(len(bits))
    for unit in range(len(bits)):
        first = min(first, np.int32(unit) if bits[unit] == least else none)
    return int(first)


@compiled_fast
def two_nearest(weights: Floats, data: Floats) -> Ints:
    """Return the best and the second-best unit of each sample, as samples by 2."""
    squares = np.empty(weights.shape[1], np.float32)
    bits = squares.view(np.int32)
    units = np.empty((len(data), 2), np.int64)
    for row in range(len(data)):
        _squared_distances(weights, data[row], squares)
        units[row, 0] = _argmin(bits)
        bits[units[row, 0]] = 2**31 - 1
        units[row, 1] = _argmin(bits)
    return units


@compiled_fast
def update_sequentially(
    weights: Floats, data: Floats, rates: Floats, pull: Floats, reach: int
) -> None:
    """Apply Kohonen's update to `weights` in place, for each sample in turn.

    `pull` is the kernel over `HexGrid.squared_offsets`, and is zero beyond `reach` rows.
    """
    rows, columns = (pull.shape[1] + 1) // 2, (pull.shape[2] + 1) // 2
    squares = np.empty(weights.shape[1], np.float32)
    bits = squares.view(np.int32)
    steps = np.empty(weights.shape[1], np.float32)
    for index in range(len(data)):
        sample, rate = data[index], rates[index]
        _squared_distances(weights, sample, squares)
        row, column = divmod(_argmin(bits), columns)
        low, high = max(row - reach, 0), min(row + reach + 1, rows)
        for other in range(low, high):
            source = pull[row % 2, other - row + rows - 1, columns - 1 - column :]
            target = steps[(other - low) * columns :]
            for offset in range(columns):
                target[offset] = rate * source[offset]
        for dimension in range(len(weights)):
            plane, value = weights[dimension, low * columns : high * columns], sample[dimension]
            for unit in range(len(plane)):
                plane[unit] += steps[unit] * (value - plane[unit])
