"""Figures of one record: the gallery of its clusters, and the paper's method on one strip."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from cardioclust.core.arrays import Floats, every_nth
from cardioclust.ecg.shapes.cutting import OFFSETS_S
from cardioclust.studies.beats.details import (
    EXAMPLE_OFFSETS_S,
    BeatsResults,
    ExampleStrip,
    Templates,
)
from cardioclust.studies.beats.figures.ectopy import ectopy_figure
from cardioclust.studies.colours import GREY, INK, LIGHT_GREY, line_colour
from cardioclust.studies.phrases import LABEL_NAMES, counted
from cardioclust.studies.plotting import (
    Plot,
    area_key,
    mosaic,
    omit_letters,
    panels,
    shade_unreadable,
    time_unit,
)

ROW_IN = 0.52
ROWS_A_PAGE = 13
TIME_BINS = 120
SCALING_BEATS = 10


def record_figures(results: BeatsResults, record: str) -> Iterator[Plot]:
    """Draw a record's gallery of clusters, its ectopy, and the paper's method on one strip."""
    details = results.details.records[record]
    if not details.templates:
        return
    unreadable = results.rows("events", record).query("kind == 'unreadable'")
    clusters, beats = results.rows("clusters", record), results.rows("beats", record)
    for page, first in enumerate(range(0, len(clusters), ROWS_A_PAGE), start=1):
        # A row's place is its number, unless the reader has merged clusters.
        rows = clusters.assign(place=np.arange(len(clusters)) + 1).iloc[first : first + ROWS_A_PAGE]
        placed = beats.assign(cluster=beats.cluster.map(rows.set_index("cluster").place))
        name = "gallery" if page == 1 else f"gallery-page{page}"
        yield _gallery(name, record, rows, placed, unreadable, details.templates)
    yield from ectopy_figure(results, record)
    if details.example:
        yield _cycles(record, details.example, details.templates.unit)


def _gallery(
    name: str,
    record: str,
    clusters: pd.DataFrame,
    beats: pd.DataFrame,
    unreadable: pd.DataFrame,
    templates: Templates,
) -> Plot:
    """Each column is one axes in which cluster c lies at height -c: far faster than a grid."""
    ratios = [1] * len(templates.leads) + [2.8, 2.2]
    figure, axes = panels(
        1, len(ratios), height=1.0 + ROW_IN * len(clusters), sharey=True, width_ratios=ratios
    )
    omit_letters(axes[1:-2])
    numbers = clusters.place.tolist()
    # Scaled to the larger clusters, since a lone artefact would flatten all the others.
    spans = np.ptp(np.nan_to_num(templates.quantiles[:, 1]), axis=2).max(axis=1)
    spans = spans[numbers[0] - 1 : numbers[-1]]
    large = spans[clusters.beats.to_numpy() >= min(SCALING_BEATS, clusters.beats.head(3).min())]
    per_row = 1.15 * float(max(large.max(), np.median(spans), 1e-12))
    for lead, ax in enumerate(axes[:-2]):
        _draw_medians(ax, numbers, templates.quantiles[:, :, lead] / per_row)
        ax.set(title=templates.leads[lead][:12], xlabel="Time (ms)", xticks=[-200, 0, 300])
    _draw_examples(axes[-2], clusters, templates, per_row)
    _draw_occurrence(axes[-1], numbers, beats, unreadable, templates.duration_s)
    labels = [
        f"{row.cluster}: {LABEL_NAMES[row.label]} "
        f"({row.label})\n{row.description}\n{counted(row.beats, 'beat')}, "
        + (f"{row.share:.1%}" if row.share >= 0.0005 else "< 0.1%")
        for row in clusters.itertuples()
    ]
    axes[0].set_yticks([-number for number in numbers], labels)
    axes[0].set_ylim(-numbers[-1] - 0.65, -numbers[0] + 0.65)
    for ax in axes:
        ax.spines["left"].set_visible(False)
        ax.tick_params(left=False)
    decade = 10 ** np.floor(np.log10(per_row))
    bar = max(size for size in decade * np.array([0.5, 1, 5]) if size <= 0.75 * per_row)
    axes[-2].plot([2.12, 2.12], -numbers[0] + np.array([-0.5, 0.5]) * bar / per_row, color=INK)
    axes[-2].text(2.2, -numbers[0], f"{bar:g} {templates.unit}", rotation=90, va="center", size=6)
    figure.suptitle(f"Record {record}", x=0.01, ha="left")
    if len(unreadable):
        figure.legend(handles=[area_key("unreadable (c)", LIGHT_GREY)], loc="upper right")
    caption = (
        f"Clusters of record {record}, one a row with the label of most of its beats: (a) the "
        "median beat with its 10th to 90th percentile, (b) four seconds around the most typical "
        "beat (shaded), and (c) when the cluster's beats occur, scaled to its busiest time (grey "
        "is unreadable). All waveforms share the scale bar; those taller than a row are cut off."
    )
    return Plot(name, figure, caption, "clusters")


def _in_row(wave: Floats, number: int) -> Floats:
    return np.clip(wave, -0.48, 0.48) - number


def _middle(wave: Floats) -> float:
    finite = wave[np.isfinite(wave)]
    return float(finite.max() + finite.min()) / 2 if len(finite) else 0.0


def _draw_medians(ax: Axes, numbers: list[int], quantiles: Floats) -> None:
    for number in numbers:
        waves = quantiles[number - 1]
        low, median, high = _in_row(waves - _middle(waves[1]), number)
        ax.fill_between(1000 * OFFSETS_S, low, high, color=line_colour(number), alpha=0.3, lw=0)
        ax.plot(1000 * OFFSETS_S, median, color=line_colour(number))


def _draw_examples(ax: Axes, clusters: pd.DataFrame, templates: Templates, per_row: float) -> None:
    ax.axvspan(-0.12, 0.16, color=LIGHT_GREY, linewidth=0)
    for row in clusters.itertuples():
        wave = templates.examples[row.place - 1] / per_row
        trace = _in_row(wave - _middle(wave[np.abs(EXAMPLE_OFFSETS_S) < 0.4]), row.place)
        ax.plot(EXAMPLE_OFFSETS_S, trace, color=INK, linewidth=0.5)
    ax.set(title=f"Example, {templates.leads[0][:12]}", xlabel="Time (s)", xlim=(-2.05, 2.4))


def _draw_occurrence(
    ax: Axes, numbers: list[int], beats: pd.DataFrame, unreadable: pd.DataFrame, duration_s: float
) -> None:
    unit, unit_s = time_unit(duration_s)
    # A bin holds several beats, or else so few that each is a tick of its own.
    bins = TIME_BINS if len(beats) < TIME_BINS / 2 else min(TIME_BINS, len(beats) // 10)
    edges = np.linspace(0, duration_s / unit_s, bins + 1)
    for number in numbers:
        counts = np.histogram(beats.time_s[beats.cluster == number] / unit_s, edges)[0]
        floor = -number - 0.35
        ax.axhline(floor, color=LIGHT_GREY, linewidth=0.5, zorder=0)
        top = floor + 0.7 * counts / max(counts.max(), 1)
        ax.stairs(top, edges, baseline=floor, fill=True, color=line_colour(number), linewidth=0)
    shade_unreadable(ax, unreadable, unit_s)
    ax.set(title="When", xlabel=f"Time ({unit})", xlim=(0, edges[-1]))


def _cycles(record: str, example: ExampleStrip, unit: str) -> Plot:
    figure, axes = mosaic("SS;CK", height=3.8, width_ratios=[3, 2])
    strip, cycles, by_k = axes["S"], axes["C"], axes["K"]
    time_s = example.start_s + np.arange(len(example.signal)) / example.fs
    half = example.cycles.shape[1] // 2
    offsets_s = np.arange(-half, half + 1) / example.fs
    strip.plot(time_s, example.signal, color=GREY, linewidth=0.6)
    for cluster in range(1, example.labels.max() + 1):
        in_cluster, shade = example.labels == cluster, line_colour(cluster)
        lines = np.stack(np.broadcast_arrays(offsets_s, example.cycles[in_cluster]), axis=2)
        in_place = lines + np.multiply.outer(time_s[example.peaks[in_cluster]], [1, 0])[:, None]
        strip.add_collection(LineCollection(list(in_place), color=shade, lw=1))
        label = f"cluster {cluster} (n = {in_cluster.sum()})"
        overlaid = list(lines * [1000, 1])
        cycles.add_collection(LineCollection(overlaid, color=shade, lw=0.7, label=label))
    template = example.cycles.mean(axis=0)
    cycles.plot(1000 * offsets_s, template, color=INK, linestyle="--", label="template")
    cycles.legend(loc="upper left", bbox_to_anchor=(1, 1))
    amplitude = f"{example.lead[:12]} ({unit})"
    verdict = "abnormal" if example.labels.max() > 1 else "normal"
    strip.set(title=f"Record {record}: called {verdict}", xlabel="Time (s)", ylabel=amplitude)
    cycles.set(title="Cycles", xlabel="Time from R (ms)", ylabel=amplitude)
    scored = example.silhouettes.dropna()
    by_k.plot(scored.k, scored.silhouette, "o-", color=INK)
    by_k.axhline(example.threshold, color=GREY, linestyle=":", label="threshold")
    by_k.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, handlelength=1.5)
    ticks = scored.k[every_nth(len(scored), 8)]
    by_k.set(ylabel="Mean silhouette", xlabel="Clusters, k", xticks=ticks)
    caption = (
        f"The paper's method on the strip of record {record} that it splits most clearly: (a) the "
        "cycles coloured by cluster, (b) the same cycles overlaid on their mean, and (c) the "
        "silhouette of each k beside the threshold (dotted)."
    )
    return Plot("cycles", figure, caption, "silhouette")
