"""One record over time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cardioclust.core.arrays import Floats, every_nth
from cardioclust.studies.colours import BLUE, GREY, INK, PALETTE, RED, colour
from cardioclust.studies.plotting import (
    Plot,
    area_key,
    bars_of,
    legend_above,
    line_key,
    omit_letters,
    panels,
    time_unit,
)
from cardioclust.studies.states.details import METHODS, RIVALS, StatesResults

MAX_POINTS = 3000
CURVES = {
    "heart_rate_bpm": "Heart rate\n(1/min)",
    "sdnn_ms": "SDNN\n(ms)",
    "resp_rate_per_min": "Breathing\n(1/min)",
    "qte_ms": "QT\n(ms)",
}
ROW_WIDTH_PX = 900
MAX_LEVELS = 8
PHASE_CHANGE = "true change of phase"


def timeline(results: StatesResults, record: str) -> Plot:
    """Draw each method's states over the record's measures and a strip of its ECG."""
    features, phases = results.rows("features", record), results.rows("phases", record)
    duration_s = features.time_s.max() + features.time_s.min()
    unit, unit_s = time_unit(duration_s)
    curves = {name: text for name, text in CURVES.items() if features[name].notna().any()}
    has_strip = results.details[record].strip is not None
    heights = [1.5, 1.3, *[0.7] * (len(curves) - 1), *([1.0] if has_strip else [])]
    figure, axes = panels(len(heights), height=0.9 + 0.85 * sum(heights), height_ratios=heights)
    omit_letters(axes[2 : len(curves) + 1])
    changes = [line_key(PHASE_CHANGE, INK, "--", lw=0.7)] if len(phases) > 1 else []
    state_legend(figure, _state_bars(axes[0], results, record, duration_s), *changes)
    few = features.iloc[every_nth(len(features), MAX_POINTS)]
    for ax, (name, text) in zip(axes[1:], curves.items(), strict=False):
        ax.plot(few.time_s / unit_s, few[name], color=INK, linewidth=0.8)
        ax.set_ylabel(text)
        ax.locator_params("y", nbins=3)
    for ax in axes[: len(curves) + 1]:
        ax.set_xlim(0, duration_s / unit_s)
        ax.tick_params(labelbottom=ax is axes[len(curves)])
        for start_s in phases.get("start_s", [])[1:]:
            ax.axvline(start_s / unit_s, color=INK, linewidth=0.7, linestyle="--")
    axes[len(curves)].set_xlabel(f"Time ({unit})")
    for phase in phases.itertuples():
        place = ((phase.start_s + min(phase.end_s, duration_s)) / 2 / unit_s, 1.02)
        axes[0].annotate(phase.phase, place, xycoords=("data", "axes fraction"), ha="center")
    if has_strip:
        _strip(axes[-1], results, record)
    figure.align_ylabels()
    caption = (
        "(a) The states by each method, numbered in order of appearance. (b) The measures of "
        "each window."
    )
    if has_strip:
        caption += " (c) The middle of the ECG with the wave boundaries of its readable beats."
    if changes:
        caption += " Dashed lines are the true changes of phase."
    return Plot("timeline", figure, caption, "states")


def levels(results: StatesResults, record: str) -> Plot:
    """Draw the top levels of the improved method's hierarchy over the heart rate."""
    rows, features = results.rows("levels", record), results.rows("features", record)
    rows = rows[(rows.states > 1) & ((rows.states <= MAX_LEVELS) | (rows.chosen == 1))]
    duration_s, counts = features.time_s.max() + features.time_s.min(), rows.states.unique()
    unit, unit_s = time_unit(duration_s)
    heights = [0.2 * len(counts), 1]
    figure, (top, bottom) = panels(2, height=1.2 + sum(heights), height_ratios=heights, sharex=True)
    shades, places = [colour(state) for state in rows.state], np.searchsorted(counts, rows.states)
    starts, lengths = bars_of(rows, unit_s).T
    top.barh(places, lengths, 0.85, starts, color=shades)
    chosen = set(rows.states[rows.chosen == 1])
    names = [f"chosen: {k} states" if k in chosen else f"{k} states" for k in counts]
    top.set_yticks(range(len(counts)), names)
    top.invert_yaxis()
    state_legend(figure, rows)
    few = features.iloc[every_nth(len(features), MAX_POINTS)]
    bottom.plot(few.time_s / unit_s, few.heart_rate_bpm, color=INK, linewidth=0.8)
    bottom.set(xlabel=f"Time ({unit})", xlim=(0, duration_s / unit_s))
    bottom.set_ylabel(CURVES["heart_rate_bpm"])
    caption = (
        "(a) The top of the improved method's hierarchy. Each row splits one state of the row "
        "above, and the setting `states` picks a row. (b) The heart rate."
    )
    if not chosen:
        caption += " The method chose a single state."
    return Plot("levels", figure, caption, "levels")


def boundaries(results: StatesResults, record: str) -> Plot:
    """Draw a strip of ECG with each beat's QRS onset and T end."""
    figure, ax = panels(height=1.9)
    _strip(ax, results, record)
    marked = results.rows("delineation_errors", record)
    caption = "The filtered ECG, with the QRS onset and T end of each beat."
    if len(marked):
        limits = ax.get_xlim()
        ax.vlines(marked.marked_s, *ax.get_ylim(), color=GREY, linewidth=0.5, label="reference")
        ax.set_xlim(limits)
        _strip_legend(ax)
        caption += " Grey lines are the record's own marks."
    return Plot("boundaries", figure, caption, "fiducials")


def _state_bars(ax: Axes, results: StatesResults, record: str, duration_s: float) -> pd.DataFrame:
    """Draw one bar of states for each method, and return the rows that they show."""
    states = dict(list(results.rows("states", record).groupby("method")))
    methods = [method for method in ("model", "improved", "paper", *RIVALS) if method in states]
    image = [state_pixels(states[method], duration_s) for method in methods]
    extent = (0, duration_s / time_unit(duration_s)[1], len(methods) - 0.5, -0.5)
    ax.imshow(image, extent=extent, aspect="auto", interpolation="nearest")
    ax.hlines(np.arange(len(methods) - 1) + 0.5, *extent[:2], color="white", linewidth=2)
    ax.set_yticks(range(len(methods)), [METHODS[method] for method in methods])
    return pd.concat([states[method] for method in methods])


def state_legend(figure: Figure, states: pd.DataFrame, *more: Line2D) -> None:
    """Add a legend of the colours of `states.state` above the figure, followed by `more`."""
    numbers = range(1, min(states.state.max(), len(PALETTE)) + 1)
    keys = [area_key(str(n) if n > 1 else "State 1", colour(n)) for n in numbers]
    if (states.state == 0).any():
        has_model = "model" in set(states.get("method", ()))
        blank = "unreadable, or fits none" if has_model else "unreadable"
        keys.append(area_key(blank, colour(0)))
    legend_above(figure, *keys, *more, handlelength=1.2, handletextpad=0.4, columnspacing=0.8)


def _strip(ax: Axes, results: StatesResults, record: str) -> None:
    if not (strip := results.details[record].strip):
        return
    time_s = strip.start_s + np.arange(len(strip.signal)) / strip.fs
    ax.plot(time_s, strip.signal, color=INK, linewidth=0.6)
    beats = results.rows("fiducials", record).query("in_noise == 0")
    for column, name, shade, marker in (
        ("qrs_onset_s", "QRS onset", BLUE, ">"),
        ("t_end_s", "T end", RED, "<"),
    ):
        at_s = beats[column][beats[column].between(time_s[0], time_s[-1])]
        ax.plot(at_s, np.interp(at_s, time_s, strip.signal), marker, c=shade, ms=3, label=name)
    ax.set(xlabel="Time (s)", ylabel=f"ECG\n({strip.unit})", xlim=(time_s[0], time_s[-1]))
    _strip_legend(ax)


def _strip_legend(ax: Axes) -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, borderpad=0)


def state_pixels(states: pd.DataFrame, duration_s: float) -> Floats:
    """One row of colours from 0 to `duration_s`, white where there is no window."""
    times_s = (np.arange(ROW_WIDTH_PX) + 0.5) * duration_s / ROW_WIDTH_PX
    centres_s, labels = states.time_s.to_numpy(), states.state.to_numpy()
    palette = np.array([to_rgb(colour(state)) for state in range(labels.max() + 1)])
    pixels: Floats = palette[labels[np.searchsorted(centres_s, times_s).clip(max=len(labels) - 1)]]
    pixels[(times_s < centres_s[0]) | (times_s > centres_s[-1])] = 1.0
    return pixels
