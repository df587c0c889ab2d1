"""The 27 parameters of Rosado-Muñoz et al. 2013, for windows of 128 samples at 125 Hz.

The paper defines only qtel, ct8 and curve. The others are reconstructed from their names and
from its Table 1; docs/rhythms.md gives each definition.
"""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled, compiled_fast
from cardioclust.methods.filters import band_pass
from cardioclust.studies.rhythms.features.windowing import FS, WINDOW, frames
from cardioclust.studies.rhythms.paper.wigner import frequencies_hz, pseudo_wigner_ville

UNITS = {
    "VR": "ratio",
    "ratiovar": "ratio",
    "pmxfrec": "Hz",
    "maximfrec": "Hz",
    "minimfrec": "Hz",
    "tsnz": "cells",
    "tsnzl": "cells",
    "qtl": "share",
    "tsnzh": "cells",
    "qth": "share",
    "mdl8": "cells",
    "vdl8": "cells",
    "te": "mV²",
    "tel": "mV²",
    "qtel": "share",
    "teh": "mV²",
    "qteh": "share",
    "ct8": "slices",
    "tmy": "cells",
    "curve": "cells/bin²",
    "nareas": "regions",
    "lfrec": "Hz",
    "maxfrec": "Hz",
    "minfrec": "Hz",
    "ltmp": "samples",
    "dispersion": "samples",
    "area": "cells",
}
"""Each parameter's unit, in the order of the paper's Table 1."""
NAMED = ("qtel", "ct8", "curve")
"""The three parameters that the paper defines, and names as the most important."""
GAIN_DEPENDENT = ("te", "tel", "teh")
"""The energies, which change with the recorder's gain."""
CURVE_READINGS = {
    "curve": "every bin of 2-28 Hz, as the paper's text says",
    "curve_occupied": "0 Hz to the highest bin with a non-zero cell",
    "curve_low_band": "every bin of 0-14 Hz",
}
"""The frequency ranges over which the parabola of `curve` is fitted, by column name."""
FORMER_READINGS = {"slice_mean": "cells", "slice_sd": "cells"}
"""What maps that were saved in formats 1 and 2 call `mdl8` and `vdl8`."""

BAND_EDGES_HZ = (2, 14, 28)
"""The edges of the low and the high band."""
LOW_PASS_HZ = 40
FLOOR = 0.1
"""Cells under this share of the window's maximum are zeroed."""
TIME_SLICES = 8
"""The number of equal parts of a window, for `mdl8`, `vdl8` and `ct8`."""
BIN_HZ = FS / (2 * WINDOW)
LOW_BAND_BIN, HIGH_BAND_BIN, END_BIN = np.searchsorted(
    frequencies_hz(WINDOW, FS), BAND_EDGES_HZ
).tolist()
"""The frequency bins at `BAND_EDGES_HZ`."""
ROWS = int(LOW_PASS_HZ / BIN_HZ) + 1
"""The bins that count. Above the low-pass there is only leakage that wraps round from 0 Hz."""
CACHED_WINDOWS = 8
"""As many distributions as stay in the processor's cache."""


def paper_windows(samples: Floats) -> Floats:
    """Return a block's windows, low-passed and with their means removed: (windows, 128)."""
    windows = frames(band_pass(samples, FS, None, LOW_PASS_HZ, order=4), WINDOW)
    centred: Floats = windows - windows.mean(axis=1, keepdims=True)
    return centred


def paper_parameters(windows: Floats) -> pd.DataFrame:
    """Compute the 27 parameters of each window, then the alternative definitions of some.

    `windows` is (windows, 128) at 125 Hz. The result has a row a window, in `UNITS`.
    """
    power = np.mean(windows**2, axis=1)
    normalised = (windows / np.sqrt(np.where(power > 0, power, 1))[:, None]).astype(np.float32)
    by_bin = np.zeros((len(normalised), 2, WINDOW), np.float32)
    by_time = np.zeros_like(by_bin)
    regions = np.zeros((len(normalised), 9), np.int64)
    for first in range(0, len(normalised), CACHED_WINDOWS):
        part = slice(first, first + CACHED_WINDOWS)
        _summarise(
            pseudo_wigner_ville(normalised[part]), by_bin[part], by_time[part], regions[part]
        )
    steps = np.diff(normalised, axis=1)
    values = {
        "VR": np.var(normalised**2, axis=1),
        "ratiovar": _share(steps.var(axis=1), np.abs(steps).var(axis=1)),
        **_cell_parameters(by_bin[:, 0], _sliced(by_time[:, 0])),
        **_energy_parameters(by_bin[:, 1], _sliced(by_time[:, 1]), power),
        **_region_parameters(regions),
    }
    names = list(UNITS | CURVE_READINGS | FORMER_READINGS)
    return pd.DataFrame(np.array([values[name] for name in names], np.float32).T, columns=names)


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1)


def _sliced(by_time: Floats) -> Floats:
    slices: Floats = by_time.reshape(len(by_time), TIME_SLICES, -1).sum(axis=2)
    return slices


def _curvature(counts: Floats, bins: Ints) -> Floats:
    """Return the leading coefficient of a least-squares parabola over each row's first `bins`."""
    length = np.maximum(bins, 3)[:, None]
    index = np.arange(counts.shape[1])
    parabola = ((index - (length - 1) / 2) ** 2 - (length**2 - 1) / 12) * (index < length)
    curvature: Floats = (counts * parabola).sum(axis=1) / (parabola**2).sum(axis=1)
    return curvature


def _cell_parameters(counts: Floats, slices: Floats) -> dict[str, Floats]:
    total = counts.sum(1)
    low = counts[:, LOW_BAND_BIN:HIGH_BAND_BIN].sum(1)
    high = counts[:, HIGH_BAND_BIN:END_BIN].sum(1)
    occupied = WINDOW - (counts[:, ::-1] > 0).argmax(axis=1)
    changes = np.abs(np.diff(slices, axis=1))
    return {
        "maximfrec": (occupied - 1) * BIN_HZ,
        "minimfrec": (counts > 0).argmax(axis=1) * BIN_HZ,
        "tsnz": total,
        "tsnzl": low,
        "qtl": _share(low, total),
        "tsnzh": high,
        "qth": _share(high, total),
        "mdl8": changes.mean(axis=1),
        "vdl8": changes.std(axis=1, ddof=1),
        "slice_mean": slices.mean(axis=1),
        "slice_sd": slices.std(axis=1, ddof=1),
        "curve": _curvature(counts[:, LOW_BAND_BIN:END_BIN], np.array([END_BIN - LOW_BAND_BIN])),
        "curve_occupied": _curvature(counts, occupied),
        "curve_low_band": _curvature(counts, np.array([HIGH_BAND_BIN])),
    }


def _energy_parameters(energy: Floats, slices: Floats, power: Floats) -> dict[str, Floats]:
    total = energy.sum(1)
    low = energy[:, LOW_BAND_BIN:HIGH_BAND_BIN].sum(1)
    high = energy[:, HIGH_BAND_BIN:END_BIN].sum(1)
    return {
        "te": total * power,
        "tel": low * power,
        "qtel": _share(low, total),
        "teh": high * power,
        "qteh": _share(high, total),
        "ct8": (slices >= low[:, None] / (2 * TIME_SLICES)).sum(axis=1),
    }


def _region_parameters(regions: Ints) -> dict[str, Floats]:
    totals = regions.T.astype(float)
    peak, count, cells, durations, longest, area, lowest, highest, duration = totals
    return {
        "pmxfrec": peak * BIN_HZ,
        "tmy": cells,
        "nareas": count,
        "lfrec": (highest - lowest) * BIN_HZ,
        "maxfrec": highest * BIN_HZ,
        "minfrec": lowest * BIN_HZ,
        "ltmp": duration,
        "dispersion": longest - _share(durations, count),
        "area": area,
    }


@compiled_fast
def _summarise(distributions: Floats, by_bin: Floats, by_time: Floats, regions: Ints) -> None:
    """Add up (cells, energy) above the floor by frequency and, in the low band, by time."""
    peak_bits = np.empty(ROWS, np.int32)
    peaks = peak_bits.view(np.float32)
    stack = np.empty(WINDOW * WINDOW, np.int64)
    for window in range(len(distributions)):
        cells = distributions[window]
        # Positive floats are ordered as their bits are, and integer maxima vectorise.
        bits = cells.view(np.int32)
        for row in range(ROWS):
            largest = np.int32(0)
            for t in range(WINDOW):
                largest = max(largest, bits[row, t])
            peak_bits[row] = largest
        regions[window, 0] = peaks.argmax()
        top = peaks[regions[window, 0]]
        if top == 0:
            continue
        floor = np.float32(FLOOR) * top
        for row in range(ROWS):
            if peaks[row] >= floor:
                _add_row(cells[row], floor, row, by_bin[window], by_time[window])
        for row in range(ROWS):
            for t in range(WINDOW if peaks[row] >= top / 2 else 0):
                if cells[row, t] >= top / 2:
                    _take_region(cells, top / 2, row * WINDOW + t, stack, regions[window])


@compiled_fast
def _add_row(cells: Floats, floor: np.float32, row: int, by_bin: Floats, by_time: Floats) -> None:
    count = energy = zero = np.float32(0)
    in_low_band = np.float32(LOW_BAND_BIN <= row < HIGH_BAND_BIN)
    for t in range(WINDOW):
        kept = np.float32(1) if cells[t] >= floor else zero
        count += kept
        energy += kept * cells[t]
        by_time[0, t] += in_low_band * kept
        by_time[1, t] += in_low_band * kept * cells[t]
    by_bin[0, row], by_bin[1, row] = count, energy


@compiled
def _take_region(cells: Floats, level: float, seed: int, stack: Ints, totals: Ints) -> None:
    """Erase the 8-connected region at `seed`, and add it to what `_region_parameters` unpacks."""
    lowest, first = divmod(seed, WINDOW)
    highest, last, area, waiting = lowest, first, 0, 1
    stack[0], cells[lowest, first] = seed, 0
    while waiting:
        waiting -= 1
        row, t = divmod(stack[waiting], WINDOW)
        area += 1
        highest, first, last = max(highest, row), min(first, t), max(last, t)
        for near_row in range(max(row - 1, 0), min(row + 2, ROWS)):
            for near_t in range(max(t - 1, 0), min(t + 2, WINDOW)):
                if cells[near_row, near_t] >= level:
                    cells[near_row, near_t] = 0
                    stack[waiting] = near_row * WINDOW + near_t
                    waiting += 1
    duration = last - first + 1
    totals[1] += 1
    totals[2] += area
    totals[3] += duration
    totals[4] = max(totals[4], duration)
    if area > totals[5]:
        totals[5], totals[6], totals[7], totals[8] = area, lowest, highest, duration
