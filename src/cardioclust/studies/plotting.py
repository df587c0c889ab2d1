"""The frames, legends and time axes of every study's figures. `report.style` sets the fonts."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.typing import LineStyleType

from cardioclust.core.arrays import Floats
from cardioclust.core.units import HOUR_S
from cardioclust.studies.colours import GREY, LIGHT_GREY

COLUMN_WIDTH_IN = 3.5
PAGE_WIDTH_IN = 7.2
UNLETTERED = "<unlettered>"
"""The label of axes that get no panel letter."""


@dataclass(frozen=True)
class Plot:
    """A figure with what the report says of it."""

    name: str
    """The file's stem. The workflow adds the record's name to a record's figure."""
    figure: Figure
    caption: str
    table: str
    """The table in `Results.tables` that holds its numbers."""
    paper_figure: str = ""
    """Such as `Fig. 7`, if it regenerates a figure of the paper."""


def blank_figure(height: float, width: float = PAGE_WIDTH_IN) -> Figure:
    """Return a figure without axes. Sizes are in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def panels(
    rows: int = 1, columns: int = 1, *, height: float, width: float = PAGE_WIDTH_IN, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure and its grid of axes, as from `Figure.subplots`."""
    figure = blank_figure(height, width)
    return figure, figure.subplots(rows, columns, **options)


def mosaic(
    layout: str, *, height: float, width: float = PAGE_WIDTH_IN, **options: Any
) -> tuple[Figure, dict[str, Axes]]:
    """Return a figure and its axes by letter, as from `Figure.subplot_mosaic`."""
    figure = blank_figure(height, width)
    return figure, figure.subplot_mosaic(layout, **options)


def omit_letters(axes: Iterable[Axes]) -> None:
    """Give these axes no panel letter: they continue another panel, or are thumbnails."""
    for ax in axes:
        ax.set_label(UNLETTERED)


def legend_above(figure: Figure, *keys: Artist, columns: int = 0, **style: Any) -> None:
    """Put a legend above all panels, in one row unless `columns` is given."""
    figure.legend(handles=keys, loc="outside upper center", ncols=columns or len(keys), **style)


def legend_below(figure: Figure, *keys: Artist, columns: int = 0, **style: Any) -> None:
    """Put a legend below all panels, in one row unless `columns` is given."""
    figure.legend(handles=keys, loc="outside lower center", ncols=columns or len(keys), **style)


def keys_of(ax: Axes) -> list[Artist]:
    """Return a legend entry for everything that was drawn with a label."""
    return ax.get_legend_handles_labels()[0]


def line_key(label: str, shade: str, linestyle: LineStyleType = "-", **style: Any) -> Line2D:
    """Return a legend entry that shows a line."""
    return Line2D([], [], label=label, color=shade, linestyle=linestyle, **style)


def marker_key(label: str, shade: str, marker: str = "o", **style: Any) -> Line2D:
    """Return a legend entry that shows a marker."""
    return line_key(label, shade, "none", marker=marker, **style)


def area_key(label: str, shade: str) -> Patch:
    """Return a legend entry that shows a filled area."""
    return Patch(color=shade, label=label)


def band_key(label: str) -> Patch:
    """Return a legend entry for the pale bands of several colours."""
    return Patch(color=GREY, alpha=0.25, lw=0, label=label)


def time_unit(duration_s: float) -> tuple[str, float]:
    """Return the unit for an axis of that length, and the seconds in it. At least three fit."""
    if duration_s > 3 * HOUR_S:
        return "h", HOUR_S
    return ("min", 60) if duration_s > 3 * 60 else ("s", 1)


def bars_of(rows: pd.DataFrame, unit_s: float) -> Any:
    """Return the start and length of rows with `start_s` and `end_s`, for `broken_barh`."""
    bars: Floats = np.column_stack([rows.start_s, rows.end_s - rows.start_s]).astype(float)
    return bars / unit_s


def shade_unreadable(ax: Axes, unreadable: pd.DataFrame, unit_s: float) -> None:
    """Draw these stretches in grey behind a panel whose axis counts in units of `unit_s`."""
    full_height = ax.get_xaxis_transform()
    bars = bars_of(unreadable, unit_s)
    ax.broken_barh(bars, (0, 1), transform=full_height, color=LIGHT_GREY, zorder=0)
