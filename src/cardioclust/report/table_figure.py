"""A paper's table drawn as a figure, so that it comes as PNG and PDF like the rest."""

import textwrap

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path

from cardioclust.studies.colours import INK
from cardioclust.studies.plotting import PAGE_WIDTH_IN

FONT_PT = 7
SMALLEST_FONT_PT = 6
COLUMN_GAP_EM = 1.5
MARGIN_IN = 0.05
POINTS_PER_INCH = 72
LINE_IN = 0.145
MAX_HEADER_CHARACTERS = 14


def table_figure(columns: list[str], rows: list[list[str]]) -> Figure:
    """Draw a table, in smaller type if that makes it fit the page's width."""
    headers = [
        textwrap.wrap(column, MAX_HEADER_CHARACTERS, break_long_words=False) or [""]
        for column in columns
    ]
    widths_em = [
        max(_widest_em(header, "bold"), _widest_em([row[i] for row in rows], "normal"))
        + COLUMN_GAP_EM
        for i, header in enumerate(headers)
    ]
    fitting_pt = (PAGE_WIDTH_IN - 2 * MARGIN_IN) * POINTS_PER_INCH / sum(widths_em)
    font_pt = max(min(FONT_PT, fitting_pt), SMALLEST_FONT_PT)
    widths = [width_em * font_pt / POINTS_PER_INCH for width_em in widths_em]
    header_lines = max(map(len, headers))
    width, height = sum(widths) + 2 * MARGIN_IN, (header_lines + len(rows) + 2) * LINE_IN
    figure = Figure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=0))
    axes = figure.add_subplot(xlim=(0, width), ylim=(header_lines + len(rows) + 0.2, -0.2))
    axes.set_axis_off()
    left = MARGIN_IN
    for i, header in enumerate(headers):
        for line, text in enumerate(header, start=header_lines - len(header)):
            axes.text(left, line + 0.5, text, size=font_pt, va="center", weight="bold")
        for line, row in enumerate(rows, start=header_lines):
            axes.text(left, line + 0.6, row[i], size=font_pt, va="center", in_layout=False)
        left += widths[i]
    axes.hlines([-0.1, header_lines, header_lines + len(rows) + 0.1], MARGIN_IN, left, INK, lw=0.6)
    return figure


def _widest_em(texts: list[str], weight: str) -> float:
    font = FontProperties(size=FONT_PT, weight=weight)
    sizes = [text_to_path.get_text_width_height_descent(text, font, False) for text in set(texts)]
    return max((width_pt for width_pt, _, _ in sizes), default=0.0) / FONT_PT
