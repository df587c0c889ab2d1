"""The study page's figures: every person's values with the estimates, and the mean spectra."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from scipy import stats

from cardioclust.rr.names import MEASURE_NAMES
from cardioclust.studies.colours import GREY, INK, LIGHT_GREY, line_colour
from cardioclust.studies.hrv.comparison import contrasts
from cardioclust.studies.hrv.comparison.design import Design
from cardioclust.studies.hrv.details import HrvResults
from cardioclust.studies.plotting import (
    COLUMN_WIDTH_IN,
    PAGE_WIDTH_IN,
    Plot,
    legend_above,
    legend_below,
    line_key,
    marker_key,
    panels,
)

MAX_PANELS = 6
PANEL_COLUMNS = 3
LEGEND_HEIGHT_IN = 0.25
LINE_STYLES = ("-", "--", ":", "-.")
TICKS_IN_A_DECADE = {1.2: (1, 1.5, 2, 3, 5, 7), 2.5: (1, 2, 5), 4: (1, 3), np.inf: (1,)}
"""By the widest range of natural logarithms that they suit."""


def comparison_figures(results: HrvResults) -> Iterator[Plot]:
    """Draw each person's values, the estimated differences, and the mean spectra."""
    if measures := list(results.tables["comparisons"].measure.unique()[:MAX_PANELS]):
        yield _people(results, measures)
        yield _differences(results.tables["comparisons"], measures, results.details.design)
    if len(results.tables["study_spectra"]):
        yield _spectra(results)


def _grid(measures: list[str], row_height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    columns = min(len(measures), PANEL_COLUMNS)
    rows = math.ceil(len(measures) / columns)
    height = rows * row_height + LEGEND_HEIGHT_IN
    width = PAGE_WIDTH_IN if columns > 1 else COLUMN_WIDTH_IN
    figure, grid = panels(rows, columns, height=height, width=width, squeeze=False, **options)
    for ax in grid.flat[len(measures) :]:
        ax.remove()
    for ax, measure in zip(grid.flat, measures, strict=False):
        ax.set_title(MEASURE_NAMES[measure])
    return figure, list(grid.flat[: len(measures)])


def _people(results: HrvResults, measures: list[str]) -> Plot:
    design = results.details.design
    table = contrasts.compared_rows(results.tables["study"], design)
    figure, axes = _grid(measures, 2.4)
    for ax, measure in zip(axes, measures, strict=True):
        _values(ax, table, design, measure)
    if design.groups and design.conditions:
        groups = enumerate(design.groups, 1)
        marks = [line_key(name, line_colour(number), marker="o") for number, name in groups]
        legend_above(figure, *marks, columns=4)
    keys = [
        line_key("person", GREY, marker=".", lw=0.5, ms=3),
        marker_key("mean", GREY, mec=INK, ms=5),
        marker_key("95% interval", INK, "|", ms=8, mew=1.2),
    ]
    legend_below(figure, *keys)
    caption = (
        "Each thin line or small dot is one person. The large dots are means with their 95%"
        " intervals. Powers are on a logarithmic scale, with geometric means."
    )
    return Plot("study_people", figure, caption, "study")


def _values(ax: Axes, table: pd.DataFrame, design: Design, measure: str) -> None:
    values, groups = contrasts.by_person(table, design, measure)
    shown = np.exp if contrasts.is_logged(measure) else np.asarray
    count = max(len(design.groups), 1)
    for group in range(count):
        members, shade = values[groups == group], line_colour(group + 1)
        places, jitter = np.array([group]), 0.15
        if design.conditions:
            shift = 0.4 * (group - (count - 1) / 2) / count
            places, jitter = np.arange(len(design.conditions)) + shift, 0.03
        spread = places[:, None] + jitter * np.linspace(-1, 1, len(members))
        ax.plot(spread, shown(members.T), ".-", color=shade, lw=0.5, ms=3, alpha=0.4)
        cells = pd.DataFrame(members)
        mean, margin = cells.mean(), cells.sem() * stats.t.ppf(0.975, cells.count() - 1)
        ax.vlines(places, shown(mean - margin), shown(mean + margin), INK, lw=1.2, zorder=3)
        ax.plot(places, shown(mean), "o", color=shade, mec=INK, ms=5, zorder=4)
    names = design.conditions or design.groups
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right"} if len("".join(names)) > 20 else {}
    ax.set_xticks(range(len(names)), names, **slanted)
    ax.set_xlim(-0.5, len(names) - 0.5)
    if contrasts.is_logged(measure):
        ax.set_yscale("log")
        _plain_ticks(ax.yaxis, float(np.nanmax(values) - np.nanmin(values)))


def _differences(comparisons: pd.DataFrame, measures: list[str], design: Design) -> Plot:
    def label(row: pd.Series) -> str:
        title, _, _ = contrasts.in_words(row.contrast, row.a, row.b, design)
        return "\n".join(title)

    names = comparisons.apply(label, axis=1)
    rows = pd.Index(names.unique())
    lines = len(rows) + rows.str.contains("\n").sum()
    figure, axes = _grid(measures, 0.8 + 0.19 * lines, sharey=True)
    for ax, measure in zip(axes, measures, strict=True):
        estimates = comparisons[comparisons.measure == measure]
        logged = contrasts.is_logged(measure)
        places, shown = rows.get_indexer(names[estimates.index]), np.exp if logged else np.asarray
        faces = np.where(estimates.p_adjusted < contrasts.LEVEL, INK, "white")
        ax.axvline(int(logged), color=GREY, lw=0.6)
        ax.hlines(places, shown(estimates.low), shown(estimates.high), INK)
        ax.scatter(shown(estimates.difference), places, 16, faces, edgecolors=INK, zorder=3)
        ax.set(xlabel="Ratio" if logged else "Difference", ylim=(len(rows) - 0.5, -0.5))
        ax.set_yticks(range(len(rows)), rows)
        if logged:
            ax.set_xscale("log")
            _plain_ticks(ax.xaxis, max(estimates.high.max(), 0) - min(estimates.low.min(), 0))
    keys = [
        marker_key(f"corrected p < {contrasts.LEVEL}", INK),
        marker_key(f"p ≥ {contrasts.LEVEL}", INK, mfc="white"),
        line_key("95% interval", INK),
    ]
    legend_below(figure, *keys, columnspacing=1)
    caption = (
        "Each estimate with its 95% interval. A filled dot has p under 0.05 after the correction"
        " over all tests."
    )
    return Plot("study_differences", figure, caption, "comparisons")


def _plain_ticks(axis: Axis, log_range: float) -> None:
    """A few round numbers on a log axis, however few or many decades it spans."""
    steps = next(steps for widest, steps in TICKS_IN_A_DECADE.items() if log_range <= widest)
    axis.set_major_locator(LogLocator(subs=steps, numticks=5 if log_range > 4 else 99))
    axis.set_minor_formatter(NullFormatter())


def _spectra(results: HrvResults) -> Plot:
    design, spectra = results.details.design, results.tables["study_spectra"]
    figure, ax = panels(height=3)
    for g, group in enumerate(design.groups or [""]):
        for c, condition in enumerate(design.conditions or [""]):
            spectrum = spectra[(spectra.group == group) & (spectra.condition == condition)]
            if len(spectrum):
                shade = line_colour(1 + (c if design.conditions else g))
                style = LINE_STYLES[g % len(LINE_STYLES) if design.conditions else 0]
                label = f"{', '.join(filter(None, (condition, group)))} ({spectrum.n.max()})"
                ax.plot(spectrum.hz, spectrum.density_ms2_hz, style, color=shade, label=label)
                band = spectrum.low, spectrum.high
                ax.fill_between(spectrum.hz, *band, color=shade, alpha=0.12, lw=0)
    edges_hz = results.details.edges_hz
    for name, low, high in zip(("LF", "HF"), edges_hz, edges_hz[1:], strict=False):
        ax.text((low + high) / 2, 1, name, ha="center", transform=ax.get_xaxis_transform())
    ax.vlines(edges_hz, 0, 1, LIGHT_GREY, lw=0.6, zorder=0, transform=ax.get_xaxis_transform())
    ax.set(xlabel="Frequency (Hz)", xlim=(0, spectra.hz.max()))
    ax.set(ylabel="Power (ms²/Hz)", yscale="log")
    figure.legend(loc="outside right center", title="Mean, 95% interval (n)", alignment="left")
    caption = (
        "The geometric mean of the people's spectra, with its 95% interval. The number of people is"
        " in brackets."
    )
    return Plot("study_spectra", figure, caption, "study_spectra")
