import io
import re
import zlib

import pytest
from fontTools.ttLib import TTFont
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from cardioclust.report.style import figure_style, finish, save_figure
from cardioclust.report.table_figure import table_figure
from cardioclust.studies.plotting import PAGE_WIDTH_IN, omit_letters, panels


def test_the_reports_copy_keeps_pale_areas_apart_from_the_white(tmp_path):
    with figure_style():
        figure, axes = panels(height=2, width=2)
        axes.set_facecolor("#f4f4f4")
        preview = Image.open(io.BytesIO(save_figure(figure, tmp_path / "pale", 100))).convert("L")
    assert preview.getpixel((0, 199)) == 255
    assert 230 < preview.getpixel((120, 80)) < 250


def test_a_pdf_holds_a_truetype_font_with_its_glyphs(tmp_path):
    with figure_style():
        figure, axes = panels(height=2, width=2)
        axes.set_xlabel("AVA fi µ")
        save_figure(figure, tmp_path / "text", 50)
    stream = re.search(rb"/Length1 .*?stream\n(.*)", (tmp_path / "text.pdf").read_bytes(), re.S)
    font = TTFont(io.BytesIO(zlib.decompressobj().decompress(stream[1])))
    assert {"A", "V", "mu"} < set(font.getGlyphOrder())


def test_the_round_off_of_a_layout_does_not_reach_the_pdf(tmp_path):
    for name, edge in (("below", -1e-17), ("above", 1e-17)):
        figure = Figure(figsize=(2, 2))
        figure.subfigures().bbox_relative.p0 = edge, edge
        save_figure(figure, tmp_path / name, 50)
    assert (tmp_path / "below.pdf").read_bytes() == (tmp_path / "above.pdf").read_bytes()


def letters(figure):
    return [[text.get_text() for text in axes.texts] for axes in figure.axes]


def test_only_panels_get_letters():
    with figure_style():
        figure, (first, blank, hidden, thumbnail, last) = panels(1, 5, height=2)
        figure.colorbar(first.imshow([[0, 1]]))
        inset = first.inset_axes((0.5, 0.5, 0.4, 0.4))
        last.twinx()
        blank.set_axis_off()
        hidden.set_visible(False)
        omit_letters([thumbnail])
        finish(figure, simulated=False)
    assert letters(figure) == [["a"], [], [], [], ["b"], [], []]
    assert not inset.texts


def test_a_lone_panel_gets_no_letter():
    figure, axes = panels(height=2)
    figure.colorbar(axes.imshow([[0, 1]]))
    finish(figure, simulated=False)
    assert letters(figure) == [[], []]


def test_letters_and_the_stamp_keep_clear_of_other_text(tmp_path):
    with figure_style():
        figure, grid = panels(2, 2, height=3)
        for axes in grid.flat:
            axes.plot([0, 1], label="line")
            axes.set(title="A title", ylim=(0, 1))
        legend = figure.legend(loc="outside upper right", ncols=4)
        finish(figure, simulated=True)
        save_figure(figure, tmp_path / "grid", 100)
    assert not figure.texts[0].get_window_extent().overlaps(legend.get_window_extent())
    for axes in grid.flat:
        box = axes.texts[0].get_window_extent()
        assert figure.bbox.contains(*box.min)
        others = [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]
        assert box.count_overlaps([text.get_window_extent() for text in others]) == 1


def test_a_wide_table_shrinks_to_the_page_but_not_under_six_points():
    with figure_style():
        fitting, too_wide = (table_figure(["x"] * n, [["1000 ± 1000"] * n]) for n in (10, 20))
    assert fitting.get_figwidth() == pytest.approx(PAGE_WIDTH_IN)
    assert {text.get_size() for text in too_wide.axes[0].texts} == {6}
