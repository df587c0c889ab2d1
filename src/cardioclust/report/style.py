"""The one figure style, and saving a figure as PNG and PDF with the same bytes every time."""

import io
from contextlib import AbstractContextManager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib.style
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from cardioclust.io.output.atomic import atomic_path
from cardioclust.studies.colours import INK, PALETTE, RED
from cardioclust.studies.plotting import UNLETTERED

STAMP_HEIGHT_IN = 0.14
PREVIEW_WIDTH_PX = 1500
LETTER_SIZE_PT = 10
LETTER_GAP_PT = 5
TITLE_PAD_PT = 6
TITLE_LINE_PT = 9.4

STYLE: dict[str, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titlepad": TITLE_PAD_PT,
    "figure.titlesize": 9,
    "figure.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.edgecolor": INK,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "image.cmap": "viridis",
    "text.parse_math": False,  # a record named $x$ is text
    "pdf.fonttype": 42,  # journals ask for TrueType
    "agg.path.chunksize": 10_000,
}


def figure_style() -> AbstractContextManager[None]:
    """A context that applies our style over Matplotlib's defaults, ignoring any matplotlibrc."""
    return matplotlib.style.context(["default", STYLE])


def finish(figure: Figure, simulated: bool) -> None:
    """Letter the panels, label log axes in plain numbers, and stamp simulated data."""
    _letter_panels(figure)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
                axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
            if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
                axis.set_minor_formatter(ticker.LogFormatter())
    if simulated:
        _stamp(figure)


def save_figure(figure: Figure, stem: Path, dpi: int) -> bytes:
    """Write `stem`.png and `stem`.pdf, and return a small PNG for the report."""
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    with atomic_path(Path(f"{stem}.png")) as partial:
        image.save(partial, "png", dpi=(dpi, dpi), compress_level=3)
    # Keep the layout just computed: doing it again would double the cost of the PDF.
    figure.set_layout_engine(None)
    for part in figure.findobj(SubFigure):
        # The layout's round-off varies between runs, and a PDF tells -0 from 0.
        part.bbox_relative.set_points(part.bbox_relative.get_points().round(9) + 0.0)
    with atomic_path(Path(f"{stem}.pdf")) as partial:
        figure.savefig(partial, format="pdf", dpi=dpi, metadata={"CreationDate": None})
    return _preview(image)


def _stamp(figure: Figure) -> None:
    """Add a strip along the top that says the data are simulated."""
    height = figure.get_figheight() + STAMP_HEIGHT_IN
    figure.set_figheight(height)
    layout = figure.get_layout_engine()
    if isinstance(layout, ConstrainedLayoutEngine):
        layout.set(rect=(0, 0, 1, 1 - STAMP_HEIGHT_IN / height))
    for legend in figure.legends:
        # A legend hangs from the figure's edge, whatever room the layout leaves there.
        if legend.get_window_extent().y1 > (height - STAMP_HEIGHT_IN) * figure.dpi:
            legend.borderaxespad += 72 * STAMP_HEIGHT_IN / legend.prop.get_size_in_points()
    top = 1 - 0.03 / height
    figure.text(0.995, top, "simulated data", ha="right", va="top", color=RED, size=7)


def _letter_panels(figure: Figure) -> None:
    """Put a, b, c left of each panel's title, above its tick labels, if there are several."""
    lettered = _panels(figure)
    if not 1 < len(lettered) <= len(ascii_lowercase):
        return
    for letter, axes in zip(ascii_lowercase, lettered, strict=False):
        rise_pt = TITLE_PAD_PT + TITLE_LINE_PT * axes.get_title("left").count("\n")
        axes.annotate(
            letter,
            (0, 1),
            (-LETTER_GAP_PT, rise_pt),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="right",
            size=LETTER_SIZE_PT,
            weight="bold",
        )


def _panels(figure: Figure) -> list[Axes]:
    """The axes in the order they were made, without colour bars, insets, twins and blank ones."""
    by_place: dict[object, Axes] = {}
    for axes in figure.axes:
        place = axes.get_subplotspec()
        is_shown = axes.get_visible() and (axes.axison or axes.has_data() or axes.texts)
        if place and is_shown and not hasattr(axes, "_colorbar"):
            by_place.setdefault(place, axes)
    return [axes for axes in by_place.values() if axes.get_label() != UNLETTERED]


def _preview(image: Image.Image) -> bytes:
    image.thumbnail((PREVIEW_WIDTH_PX, 4 * PREVIEW_WIDTH_PX))
    # The fast quantiser merges all levels from 240 up, which would lose pale areas in the white.
    apart = image.point(lambda level: 255 if level > 250 else min(level, 239))
    small = apart.quantize(method=Image.Quantize.FASTOCTREE)
    preview = io.BytesIO()
    small.save(preview, "png")
    return preview.getvalue()
