"""One record over time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from cardioclust.studies.plotting import BLUE, GREY, INK, RED, Plot, colour, panels
from cardioclust.studies.results import Results
from cardioclust.studies.states.details import METHODS, RIVALS
from cardioclust.studies.states.figures.common import rows_of, state_pixels, time_unit

MOST_POINTS = 3000
CURVES = {
    "heart_rate_bpm": "Heart rate\n(1/min)",
    "sdnn_ms": "SDNN\n(ms)",
    "resp_rate_per_min": "Breathing\n(1/min)",
    "qte_ms": "QT\n(ms)",
}


def timeline(results: Results, record: str) -> Plot:
    features, phases = rows_of(results, "features", record), rows_of(results, "phases", record)
    duration_s = features.time_s.max() + features.time_s.min()
    unit_s, label = time_unit(duration_s)
    curves = {name: text for name, text in CURVES.items() if features[name].notna().any()}
    has_strip = record in results.details["strips"]
    heights = [1.5, 1.3, *[0.7] * (len(curves) - 1), *[1.0] * has_strip]
    figure, axes = panels(len(heights), height=0.7 + 0.85 * sum(heights), height_ratios=heights)
    _state_bars(axes[0], results, record, duration_s)
    few = features.iloc[:: -(-len(features) // MOST_POINTS)]
    for ax, (name, text) in zip(axes[1:], curves.items(), strict=False):
        ax.plot(few.time_s / unit_s, few[name], color=INK, linewidth=0.8)
        ax.set_ylabel(text)
        ax.locator_params("y", nbins=3)
    for ax in axes[: len(curves) + 1]:
        ax.set_xlim(0, duration_s / unit_s)
        ax.tick_params(labelbottom=ax is axes[len(curves)])
        for start_s in phases.get("start_s", [])[1:]:
            ax.axvline(start_s / unit_s, color=INK, linewidth=0.7, linestyle="--")
    axes[len(curves)].set_xlabel(label)
    for phase in phases.itertuples():
        place = ((phase.start_s + min(phase.end_s, duration_s)) / 2 / unit_s, 1.02)
        axes[0].annotate(phase.phase, place, xycoords=("data", "axes fraction"), ha="center")
    if has_strip:
        _strip(axes[-1], results, record)
    figure.align_ylabels()
    caption = (
        (
            "The states by each method, numbered in order of appearance, over the measures of each"
            " window." + " Dashed lines are the true changes of phase." * bool(len(phases))
        )
        + " At the bottom, the middle of the ECG with the wave boundaries of its readable beats."
        * has_strip
    )
    return Plot("timeline", figure, caption, "states")


def boundaries(results: Results, record: str) -> Plot:
    figure, ax = panels(height=1.9)
    _strip(ax, results, record)
    marked = rows_of(results, "delineation_errors", record)
    caption = "The filtered ECG, with the QRS onset and T end of each beat."
    if len(marked):
        limits = ax.get_xlim()
        ax.vlines(marked.marked_s, *ax.get_ylim(), color=GREY, linewidth=0.5)
        ax.set_xlim(limits)
        caption += " Grey lines are the record's own marks."
    return Plot("boundaries", figure, caption, "fiducials")


def _state_bars(ax: Axes, results: Results, record: str, duration_s: float) -> None:
    states = dict(list(rows_of(results, "states", record).groupby("method")))
    methods = [method for method in ("model", "improved", "paper", *RIVALS) if method in states]
    image = [state_pixels(states[method], duration_s) for method in methods]
    extent = (0, duration_s / time_unit(duration_s)[0], len(methods) - 0.5, -0.5)
    ax.imshow(image, extent=extent, aspect="auto", interpolation="nearest")
    ax.hlines(np.arange(len(methods) - 1) + 0.5, *extent[:2], color="white", linewidth=2)
    ax.set_yticks(range(len(methods)), [METHODS[method] for method in methods])
    most = max(states[method].state.max() for method in methods)
    keys = [Patch(color=colour(s), label=str(s)) for s in range(1, min(most, 10) + 1)]
    keys[0].set_label("State 1")
    if any((states[method].state == 0).any() for method in methods):
        blank = "unreadable, or fits none" if "model" in states else "unreadable"
        keys.append(Patch(color=colour(0), label=blank))
    ax.figure.legend(
        handles=keys,
        loc="outside upper left",
        ncols=len(keys),
        frameon=False,
        handlelength=1,
        handletextpad=0.4,
        columnspacing=1,
    )


def _strip(ax: Axes, results: Results, record: str) -> None:
    strip = results.details["strips"][record]
    time_s = strip["start_s"] + np.arange(len(strip["signal"])) / strip["fs"]
    ax.plot(time_s, strip["signal"], color=INK, linewidth=0.6)
    beats = rows_of(results, "fiducials", record).query("in_noise == 0")
    for column, name, shade, marker in (
        ("qrs_onset_s", "QRS onset", BLUE, ">"),
        ("t_end_s", "T end", RED, "<"),
    ):
        at_s = beats[column][beats[column].between(time_s[0], time_s[-1])]
        ax.plot(at_s, np.interp(at_s, time_s, strip["signal"]), marker, c=shade, ms=3, label=name)
    ax.set(xlabel="Time (s)", ylabel=f"ECG\n({strip['unit']})", xlim=(time_s[0], time_s[-1]))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, borderpad=0)
