"""Hits maps, component planes and the U-matrix."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from cardioclust.core.arrays import Floats
from cardioclust.methods.som.grid import u_matrix
from cardioclust.studies.colours import INK, RED
from cardioclust.studies.plotting import (
    PAGE_WIDTH_IN,
    Plot,
    area_key,
    legend_below,
    line_key,
    omit_letters,
    panels,
)
from cardioclust.studies.rhythms.details import RhythmsResults
from cardioclust.studies.rhythms.figures import hexagons
from cardioclust.studies.rhythms.figures.hexagons import CLASS_COLOURS, CLASS_NAMES
from cardioclust.studies.rhythms.paper.maps import FOUR, MERGED, TWO, VF_VT, RhythmMap
from cardioclust.studies.rhythms.paper.parameters import FORMER_READINGS, NAMED, UNITS

HITS_FIGURES = {
    FOUR: ("hits-four-classes", "Fig. 7"),
    MERGED: ("hits-merged", "Fig. 8"),
    TWO: ("hits-without-ahr", "Fig. 9"),
    VF_VT: ("hits-vf-against-vt", ""),
}
PLANE_COLUMNS = 3
OUTLINE_LABEL = "border of the VF/VT region"


def hits_maps(results: RhythmsResults) -> Iterator[Plot]:
    """Draw where each class's windows fall on the map, one figure for each experiment."""
    for experiment, som in results.details.maps.items():
        figure, axes = panels(height=min(PAGE_WIDTH_IN * hexagons.aspect(som.grid), 4.2) + 0.5)
        colours = [CLASS_COLOURS[name] for name in som.classes]
        hexagons.draw_hits(axes, som.grid, som.hits, colours)
        axes.set_title(f"Hits map: {experiment}")
        counts = zip(som.classes, som.hits.sum(axis=0), strict=True)
        keys = [area_key(f"{CLASS_NAMES[name]}: {n:,}", CLASS_COLOURS[name]) for name, n in counts]
        legend_below(figure, *keys)
        caption = (
            f"Where the training windows fall on the map ({experiment}), by their parameters "
            "alone. Similar windows share a hexagon. Each colour's area is proportional to its "
            f"number of windows; a full hexagon holds {hexagons.full_count(som.hits)} or more."
        )
        name, paper_figure = HITS_FIGURES[experiment]
        yield Plot(name, figure, caption, "map_units", paper_figure)


def component_planes(results: RhythmsResults) -> Iterator[Plot]:
    """Draw each parameter's value over the map, after the share of VF/VT."""
    som = results.details.maps.get(TWO, results.details.map)
    rows = math.ceil((len(som.parameters) + 1) / PLANE_COLUMNS)
    row_height = 0.8 * PAGE_WIDTH_IN / PLANE_COLUMNS * hexagons.aspect(som.grid) + 0.3
    figure, grid = panels(rows, PLANE_COLUMNS, height=rows * row_height + 0.2, squeeze=False)
    omit_letters(grid.flat)
    legend_below(figure, line_key(OUTLINE_LABEL, RED))
    planes = som.planes_in_units()
    names = sorted(planes, key=lambda name: name not in NAMED)
    first, *rest = grid.flat
    _plane(first, som, "VF/VT (share)", som.share("VFVT"), "Greys")
    for axes, name in zip(rest, names, strict=False):
        _plane(axes, som, f"{name} ({(UNITS | FORMER_READINGS)[name]})", planes[name], "viridis")
    for axes in rest[len(names) :]:
        axes.set_axis_off()
    caption = (
        f"Each parameter over the map of {', '.join(som.classes)}, in its own unit. The red line "
        "encloses the units that are mostly VF or VT. A parameter that changes across that line "
        "marks VF/VT; the paper names qtel, ct8 and curve."
    )
    yield Plot("component-planes", figure, caption, "map_units", "Fig. 10")


def u_matrix_and_hits(results: RhythmsResults) -> Plot:
    """Draw the hits of all classes beside the U-matrix."""
    som = results.details.map
    height = 0.45 * PAGE_WIDTH_IN * hexagons.aspect(som.grid) + 0.6
    figure, (left, right) = panels(1, 2, height=height)
    legend_below(figure, line_key(OUTLINE_LABEL, RED))
    hexagons.draw_hits(left, som.grid, som.hits.sum(axis=1, keepdims=True), [INK])
    left.set_title("Hits of all classes")
    _plane(right, som, "U-matrix (SD of the parameters)", u_matrix(som.grid, som.planes), "Greys")
    caption = (
        f"The map that scores records ({MERGED}). (a) A conventional hits map, in which a full "
        f"hexagon holds {hexagons.full_count(som.hits)} windows or more. (b) Each unit's distance "
        "to its neighbours; dark ridges part unlike regions. The red line encloses VF/VT."
    )
    return Plot("u-matrix", figure, caption, "map_units", "Fig. 3")


def outline_ventricular(axes: Axes, som: RhythmMap) -> None:
    """Draw the border between the units that are mostly VF/VT and the others."""
    inside = som.share("VFVT") >= 0.5
    unit, neighbour = np.nonzero((som.grid.squared_distances == 1) & inside[:, None] & ~inside)
    here, there = hexagons.centres(som.grid)[unit], hexagons.centres(som.grid)[neighbour]
    along = (there - here)[:, ::-1] * [1, -1] / (2 * np.sqrt(3))
    edges = np.stack([(here + there) / 2 - along, (here + there) / 2 + along], axis=1)
    border = LineCollection(list(edges), colors=RED, linewidths=0.9, capstyle="round")
    axes.add_collection(border, autolim=False)


def _plane(axes: Axes, som: RhythmMap, title: str, values: Floats, colours: str) -> None:
    sheet = hexagons.draw_plane(axes, som.grid, values, cmap=colours)
    outline_ventricular(axes, som)
    axes.set_title(title)
    bar = axes.inset_axes((1.02, 0.05, 0.035, 0.9))
    axes.figure.colorbar(sheet, cax=bar, ticks=MaxNLocator(3)).outline.set_linewidth(0.3)
