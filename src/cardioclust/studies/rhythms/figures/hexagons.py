"""Drawing on the map's hexagons. The long side of the sheet runs from left to right."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from cardioclust.core.arrays import Floats, Ints
from cardioclust.methods.som.grid import HexGrid
from cardioclust.studies.colours import BLUE, GREEN, INK, LIGHT_GREY, RED

CLASS_COLOURS = {"HP": GREEN, "AHR": BLUE, "VT": INK, "VF": RED, "VFVT": RED}
CLASS_NAMES = {
    "HP": "HP (normal rhythm)",
    "AHR": "AHR (other rhythms, noise)",
    "VT": "VT",
    "VF": "VF",
    "VFVT": "VF or VT",
}
FULL_QUANTILE = 0.85
_ANGLES = np.arange(6) * np.pi / 3
CORNERS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.sqrt(3)


def centres(grid: HexGrid) -> Floats:
    """The x and y at which each unit is drawn."""
    return grid.positions[:, ::-1]


def aspect(grid: HexGrid) -> float:
    """The drawn sheet's height over its width."""
    width, height = centres(grid).max(axis=0) + 1.2
    return float(height / width)


def draw_sheet(axes: Axes, grid: HexGrid, **style: Any) -> PolyCollection:
    """Draw one full hexagon for each unit, on axes that show nothing else."""
    sheet = PolyCollection(list(centres(grid)[:, None] + CORNERS), **style)
    axes.add_collection(sheet, autolim=False)
    width, height = centres(grid).max(axis=0)
    axes.set(xlim=(-0.6, width + 0.6), ylim=(-0.6, height + 0.6), aspect="equal")
    axes.set_axis_off()
    return sheet


def draw_plane(axes: Axes, grid: HexGrid, values: Floats, **style: Any) -> PolyCollection:
    """Colour each unit's hexagon by its value."""
    return draw_sheet(
        axes, grid, array=values, linewidths=0, antialiased=False, rasterized=True, **style
    )


def full_count(hits: Ints) -> int:
    """The number of hits that fills a hexagon: a quantile, as a few edge units get far more."""
    totals = hits.sum(axis=1)
    return int(np.quantile(totals[totals > 0], FULL_QUANTILE))


def draw_hits(axes: Axes, grid: HexGrid, hits: Ints, colours: list[str]) -> None:
    """Draw hits as nested hexagons, first class outermost, with areas in proportion to counts."""
    draw_sheet(axes, grid, facecolors="white", edgecolors=LIGHT_GREY, linewidths=0.3)
    within = np.cumsum(hits[:, ::-1], axis=1)[:, ::-1]
    sides = np.sqrt(within / np.maximum(within[:, :1], full_count(hits)))
    for column, shade in enumerate(colours):
        hit = hits[:, column] > 0
        outlines = centres(grid)[hit, None] + sides[hit, column, None, None] * CORNERS
        axes.add_collection(PolyCollection(list(outlines), fc=shade, lw=0), autolim=False)
