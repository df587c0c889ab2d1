"""The methods side by side over a cohort."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cardioclust.studies.colours import GREY, INK, METHOD_COLOURS, PALETTE
from cardioclust.studies.plotting import (
    Plot,
    keys_of,
    legend_above,
    line_key,
    marker_key,
    panels,
    time_unit,
)
from cardioclust.studies.states.details import METHODS, RIVALS, TIMING_NAMES, StatesResults
from cardioclust.studies.states.figures.timeline import PHASE_CHANGE, state_legend, state_pixels

COMPARED = (*RIVALS, "paper", "improved")
MAX_RASTER_RECORDS = 40
MAX_LENGTH_RATIO = 6
"""Beyond this ratio of lengths, short records would be slivers on a common time axis."""
THRESHOLD_TICKS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
TIMING_TITLES = {
    "td1_s": "td1: the first rest's state ends early",
    "td2_s": "td2: the last phase's state starts late",
    "dt1_s": "ΔT1: the first rest's state is too short",
    "dt2_s": "ΔT2: the last phase's state is too short",
}


def raster(results: StatesResults) -> Plot:
    """Draw every record's states over time, one panel for each method."""
    records = results.tables["summary"].record.tolist()[:MAX_RASTER_RECORDS]
    states = results.tables["states"]
    states = states[states.record.isin(records) & states.method.isin(COMPARED)]
    series = dict(list(states.groupby(["method", "record"])))
    spans_s = states.groupby("record").time_s.max() + states.time_s.min()
    unit, unit_s = time_unit(spans_s.max())
    width, label = spans_s.max() / unit_s, f"Time ({unit})"
    if spans_s.max() > MAX_LENGTH_RATIO * spans_s.min():
        width, label = 100.0, "% of record"
    else:
        spans_s[:] = spans_s.max()
    phases = results.tables.get("phases", pd.DataFrame({"record": [], "start_s": []}))
    changes = phases[phases.record.isin(records) & phases.duplicated("record")]
    figure, axes = panels(1, len(COMPARED), height=1.25 + 0.115 * len(records), sharey=True)
    for ax, method in zip(axes, COMPARED, strict=True):
        image = [state_pixels(series[method, record], spans_s[record]) for record in records]
        extent = (0, width, len(records) - 0.5, -0.5)
        ax.imshow(image, extent=extent, aspect="auto", interpolation="nearest")
        rows = np.array([records.index(record) for record in changes.record])
        at = width * changes.start_s / changes.record.map(spans_s)
        ax.vlines(at, rows - 0.5, rows + 0.5, color="black", linewidth=1)
        ax.set(title=METHODS[method], xlabel=label)
        ax.tick_params(left=False)
    axes[0].set_yticks(range(len(records)), records, fontsize=6)
    axes[0].set_ylabel("Record")
    keys = [marker_key(PHASE_CHANGE, "black", "|", ms=7)] if len(changes) else []
    state_legend(figure, states, *keys)
    marks = " Black marks are the true changes of phase." if len(changes) else ""
    if len(records) < len(results.tables["summary"]):
        marks += f" Only the first {len(records)} records are drawn."
    caption = (
        "The states of each record (a row) over time, by five methods (a to e). Colours number"
        " the states of a row in order of appearance and repeat after ten; grey is unreadable."
        f"{marks}"
    )
    return Plot("raster", figure, caption, "states", "Fig. 3")


def agreement(results: StatesResults) -> Plot:
    """Draw how well each method's states match the known phases."""
    scores = results.tables["scores"]
    methods = [method for method in METHODS if (scores.method == method).any()]
    figure, (left, right) = panels(1, 2, height=3.0, sharey=True)
    _dots(left, scores.ari, scores.method, methods)
    _dots(right, scores.change_error_s, scores.method, methods)
    left.set(xlabel="Adjusted Rand index against the phases", xlim=(None, 1.02))
    right.set_xscale("symlog", linthresh=10)
    right.set_xticks([0, 10, 100, 1000], ["0", "10", "100", "1000"])
    right.set(xlabel="Error in the changes of phase (s)", xlim=(-1, None))
    left.invert_yaxis()
    _dots_legend(figure)
    caption = (
        "How well each method's states match the known phases. A dot is a record and a bar the "
        "median. (a) An index of 1 is a perfect match and 0 is chance. (b) The time scale is "
        "logarithmic above 10 s."
    )
    return Plot("agreement", figure, caption, "scores")


def timings(results: StatesResults) -> Plot:
    """Draw the paper's four time errors for each method."""
    scores = results.tables["scores"]
    figure, axes = panels(2, 2, height=4.3, sharey=True)
    for ax, (measure, title) in zip(axes.T.flat, TIMING_TITLES.items(), strict=True):
        ax.axvline(0, color=GREY, linewidth=0.6)
        _dots(ax, scores[measure], scores.method, list(COMPARED))
        ax.set_xlabel(f"{title} (s)")
    axes[0, 0].invert_yaxis()
    _dots_legend(figure)
    caption = (
        "The paper's four time errors: how the dominant state of the phase before exercise (a, "
        "b) and after it (c, d) differs from that phase. Zero is perfect. A dot is a record and "
        "a bar the median."
    )
    return Plot("timings", figure, caption, "scores", "Fig. 4")


def sweep(results: StatesResults) -> Plot:
    """Draw HTree's time errors and number of states against its start threshold."""
    rows = results.tables["sweep_summary"]
    figure, (left, right) = panels(1, 2, height=2.6)
    for (measure, name), shade, marker in zip(TIMING_NAMES.items(), PALETTE, "os^v", strict=False):
        left.plot(rows.threshold, rows[measure], color=shade, marker=marker, ms=3, label=name)
    right.plot(rows.threshold, rows.states, color=INK, marker="o", ms=3)
    right.set_yscale("log")
    ticks = [tick for tick in (1, 3, 10, 30, 100, 300, 1000) if tick <= 3 * rows.states.max()]
    right.set_yticks(ticks, [str(tick) for tick in ticks])
    for ax, label in ((left, "Median absolute error (s)"), (right, "Median number of states")):
        ax.set(xscale="log", xlabel="Start threshold (share of the largest distance)", ylabel=label)
        ax.set_xticks(THRESHOLD_TICKS, [str(tick) for tick in THRESHOLD_TICKS])
        ax.minorticks_off()
        for published in (0.05, 0.5):
            ax.axvline(published, color=GREY, linewidth=0.6, linestyle="--")
    legend_above(figure, *keys_of(left), line_key("published values", GREY, "--", lw=0.6))
    caption = (
        "HTree's time errors (a) and number of states (b) as its start threshold varies. The "
        "dashed lines are the two values that the paper gives for it."
    )
    return Plot("threshold_sweep", figure, caption, "sweep_summary", "Fig. 5")


def _dots_legend(figure: Figure) -> None:
    median = marker_key("median", INK, "|", ms=8, mew=1.5)
    legend_above(figure, marker_key("record", GREY, ms=3), median)


def _dots(ax: Axes, values: pd.Series, of: pd.Series, methods: list[str]) -> None:
    for row, method in enumerate(methods):
        scores = values[of == method].dropna()
        spread = np.linspace(-0.22, 0.22, len(scores) + 2)[1:-1]
        shade = METHOD_COLOURS.get(method, GREY)
        ax.plot(scores, row + spread, "o", color=shade, ms=3, alpha=0.7, markeredgewidth=0)
        ax.plot([scores.median()] * 2, [row - 0.36, row + 0.36], color=INK, linewidth=1.5)
    ax.set_yticks(range(len(methods)), [METHODS[method] for method in methods])
