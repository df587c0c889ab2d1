"""Figures of one record."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from cardioclust.studies.colours import GREY, INK, PALETTE, colour
from cardioclust.studies.hrv.details import HrvResults
from cardioclust.studies.hrv.features.tracks import LEVEL_COLUMNS, SERIES
from cardioclust.studies.plotting import (
    Plot,
    area_key,
    legend_above,
    legend_below,
    line_key,
    marker_key,
    panels,
    time_unit,
)

AXIS_LABELS = {
    "paper": ("RR (ms)", "LF, ln(ms²·s)", "HF, ln(ms²·s)"),
    "improved": ("RR (ms)", "LF, ln(ms²)", "HF, ln(ms²)"),
}
SEGMENTS_IN_DIAGRAM = 7
MARKERS = "os^Dv<>PXh"


def timeline(results: HrvResults, record: str, method: str) -> Plot:
    """Draw RR, LF and HF over time with a method's change points, segments and clusters."""
    details = results.details.records[record]
    segments, changes = (results.rows(t, record, method) for t in ("segments", "changepoints"))
    series = details.timelines[method]
    figure, axes = panels(3, height=4.5, sharex=True)
    colours = [colour(cluster) for cluster in segments.cluster]
    spans = segments[["start_s", "duration_s"]].to_numpy()
    phases_s = [] if details.phases is None else details.phases.start_s.iloc[1:]
    for ax, name, label in zip(axes, SERIES, AXIS_LABELS[method], strict=True):
        full_height = ax.get_xaxis_transform()
        ax.broken_barh(spans, (0, 1), fc=colours, alpha=0.22, lw=0, transform=full_height)
        ax.plot(series.time_s, series[name], color="#555555", lw=0.5)
        levels = segments[LEVEL_COLUMNS[name]]
        ax.hlines(levels, segments.start_s, segments.end_s, colours, lw=2.2, zorder=3)
        changes_s = changes.time_s[changes.series == name]
        ax.vlines(changes_s, 0.93, 1, INK, lw=0.7, transform=full_height)
        ax.vlines(phases_s, 0, 0.93, INK, ":", lw=0.6, transform=full_height)
        ax.margins(y=0.13)
        ax.set_ylabel(label)
    time_axis(axes[-1], segments.end_s.max(), details.start_hours)
    legend_above(figure, *cluster_keys(segments.cluster), columns=6)
    keys = [line_key("segment's mean", GREY, lw=2.2), marker_key("change point", INK, "|", mew=0.7)]
    if len(phases_s):
        keys.append(line_key("known change of phase", INK, ":", lw=0.6))
    legend_below(figure, *keys)
    figure.align_ylabels(axes)
    whose = "paper's" if method == "paper" else "improved"
    caption = (
        f"(a) RR, (b) LF and (c) HF of {record} over time, by the {whose} method. Colours are "
        "the clusters, thick lines the segments' means, and ticks along a panel's top that "
        "series' change points."
    )
    caption += " Dotted lines are the known changes of phase." if len(phases_s) else ""
    paper_figure = "Fig. 4" if method == "paper" else ""
    return Plot(f"timeline_{method}", figure, caption, "segments", paper_figure)


def plane(results: HrvResults, record: str, methods: list[str]) -> Plot:
    """Draw a record's segments on their first two principal components, by each method."""
    figure, axes = panels(1, len(methods), height=3.1, width=3.6 * len(methods), squeeze=False)
    for ax, method in zip(axes[0], methods, strict=True):
        segments = results.rows("segments", record, method)
        segments = segments[segments.cluster > 0]
        sizes = pd.Series(14, segments.index)
        if method == "improved":
            sizes = 5 + 90 * segments.duration_s / segments.duration_s.max()
        for cluster, part in segments.groupby("cluster"):
            style = {"color": colour(cluster), "marker": MARKERS[cluster - 1], "alpha": 0.75}
            ax.scatter(part.pc1, part.pc2, sizes[part.index], lw=0, label=cluster, **style)
        shares = results.rows("components", record, method).get("variance_share", [])
        first, second = [*shares, 0, 0][:2]
        ax.set_xlabel(f"Component 1 ({first:.0%} of variance)")
        ax.set_ylabel(f"Component 2 ({second:.0%} of variance)")
        ax.set_title(method)
        legend = ax.legend(
            title="Cluster", loc="upper left", bbox_to_anchor=(1.03, 1), frameon=True
        )
        for handle in legend.legend_handles:
            handle.set_sizes([25])
    caption = (
        f"The segments of {record} on their first two principal components. The paper's method uses"
        " four durations and three levels; the improved one uses the levels alone, and a larger"
        " mark is a longer segment."
    )
    return Plot("pca", figure, caption, "segments", "Fig. 3")


def durations(results: HrvResults, record: str) -> Plot:
    """Draw how the three series' change points cut a stretch into the paper's segments."""
    segments, changes = (results.rows(t, record, "paper") for t in ("segments", "changepoints"))
    shown = _mixed_stretch(segments, changes)
    first, last = shown.start_s.iloc[0], shown.end_s.iloc[-1]
    figure, ax = panels(height=2.1)
    rows = [changes.time_s[changes.series == name].to_numpy(float) for name in SERIES]
    for row, cuts_s in enumerate([*rows, segments.start_s.to_numpy()[1:]]):
        edges_s = np.r_[0, cuts_s, segments.end_s.max()]
        spans = np.column_stack([edges_s[:-1], np.diff(edges_s)]) / 60
        tint = PALETTE[row] if row < len(SERIES) else GREY
        ax.broken_barh(spans, (row - 0.3, 0.6), fc=tint, ec="white", lw=2, alpha=0.45)
        visible_s = edges_s.clip(first, last)
        for index in np.flatnonzero(np.diff(visible_s) > 0.05 * (last - first)):
            # The label goes into the level's longest segment, where no line crosses it.
            inside = shown[shown.start_s.between(*visible_s[index : index + 2], inclusive="left")]
            middle = inside.loc[inside.duration_s.idxmax(), ["start_s", "end_s"]].mean() / 60
            ax.text(middle, row, f"{spans[index, 1]:.1f}", ha="center", va="center")
        if row < len(SERIES):
            ax.vlines(cuts_s / 60, row - 0.3, len(SERIES) + 0.3, tint, lw=0.9)
    ax.set_yticks(range(4), [*(f"Δθ {name.upper()}" for name in SERIES), "Δτ"])
    ax.set(xlim=(first / 60, last / 60), ylim=(3.5, -0.5), xlabel="Time from the start (min)")
    caption = (
        f"How the paper's durations are built, on a stretch of {record}. Each series has its own"
        " levels, which last Δθ. Their change points together cut the time into segments, which"
        " last Δτ. Numbers are whole durations in minutes."
    )
    return Plot("durations", figure, caption, "segments", "Fig. 2")


def cluster_keys(clusters: pd.Series) -> list[Patch]:
    """The legend entries for the clusters that occur, with no data last."""
    present = sorted(clusters.unique(), key=lambda cluster: (cluster == 0, cluster))
    return [area_key(f"Cluster {c}" if c else "No data", colour(c)) for c in present]


def _mixed_stretch(segments: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """A few successive segments, none of them brief, that are cut by all series if possible."""
    series = dict(zip(changes.time_s, changes.series, strict=True))
    opened_by, lengths = [series.get(at) for at in segments.start_s], segments.duration_s.to_numpy()

    def merit(first: int) -> tuple[int, float]:
        part = lengths[first : first + SEGMENTS_IN_DIAGRAM]
        return len(set(opened_by[first + 1 : first + SEGMENTS_IN_DIAGRAM])), part.min() / part.sum()

    best = max(range(max(len(segments) - SEGMENTS_IN_DIAGRAM, 0) + 1), key=merit)
    return segments.iloc[best : best + SEGMENTS_IN_DIAGRAM]


def time_axis(ax: Any, duration_s: float, start_hours: float | None) -> None:
    """Put ticks at round clock times if the start is known, else at round times from it."""
    origin_s = 3600 * (start_hours or 0)
    steps_s = 60 * np.array([1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080])
    step_s = steps_s[min(int(np.searchsorted(steps_s, duration_s / 10)), len(steps_s) - 1)]
    unit, unit_s = time_unit(duration_s)

    def label(time_s: float, _: int) -> str:
        if start_hours is None:
            return f"{time_s / unit_s:g}"
        days, minutes = divmod(round((origin_s + time_s) / 60), 1440)
        day = f"\nday {days + 1}" if duration_s > 30 * 3600 else ""
        return f"{minutes // 60:02d}:{minutes % 60:02d}{day}"

    ax.xaxis.set_major_locator(MultipleLocator(step_s, offset=-origin_s % step_s))
    ax.xaxis.set_major_formatter(FuncFormatter(label))
    ax.set_xlim(0, duration_s)
    has_clock = start_hours is not None
    ax.set_xlabel("Clock time (h:min)" if has_clock else f"Time from the start ({unit})")
