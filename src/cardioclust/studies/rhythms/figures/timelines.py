"""When VF/VT was found: all records at a glance, and one record with its path over the map."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cardioclust.core.arrays import Floats
from cardioclust.ecg.reference import VENTRICULAR as VENTRICULAR_LABELS
from cardioclust.methods.filters import runs
from cardioclust.studies.colours import BLUE, GREY, INK, LIGHT_GREY, METHOD_COLOURS, RED
from cardioclust.studies.plotting import (
    Plot,
    area_key,
    blank_figure,
    legend_above,
    line_key,
    omit_letters,
    panels,
    time_unit,
)
from cardioclust.studies.rhythms.details import RecordDetails, RhythmsResults
from cardioclust.studies.rhythms.features.windowing import FS, SEGMENT_WINDOWS, WINDOW
from cardioclust.studies.rhythms.figures import hexagons
from cardioclust.studies.rhythms.figures.maps import OUTLINE_LABEL, outline_ventricular
from cardioclust.studies.rhythms.model.episodes import UNREADABLE, VENTRICULAR
from cardioclust.studies.rhythms.paper.maps import RhythmMap
from cardioclust.studies.tables import Tables

OVERVIEW_RECORDS = 50
SCORE_POINTS = 2500
PATH_POINTS = 120


def overview(results: RhythmsResults) -> Iterator[Plot]:
    """Draw the found and the reference episodes, one row a record, if there are several."""
    records = sorted(results.figure_records[:OVERVIEW_RECORDS])
    if len(records) < 2:
        return
    totals = results.tables["records"]
    durations = totals[totals.method == "improved"].set_index("record").duration_s[records]
    unit, unit_s = time_unit(durations.max())
    windows = results.tables["windows"]
    by_record = windows[windows.method == "improved"].groupby("record")
    figure, axes = panels(height=0.9 + 0.135 * len(records))
    axes.barh(range(len(records)), durations / unit_s, height=0.8, color="#F0F0F0")
    for row, record in enumerate(records):
        labels = by_record.get_group(record).label
        marked = _marked(results, record, labels.isin(VENTRICULAR_LABELS))
        _bars(axes, _found(results, record, "improved", UNREADABLE), unit_s, row - 0.4, 0.8, GREY)
        _bars(axes, marked, unit_s, row - 0.4, 0.4, RED)
        _bars(axes, _found(results, record, "improved", VENTRICULAR), unit_s, row, 0.4, BLUE)
    axes.set(yticks=range(len(records)), yticklabels=[name[-30:] for name in records])
    axes.set(ylim=(len(records) - 0.4, -0.6), xlabel=f"Time ({unit})", ylabel="Record")
    keys = {"VF/VT in the reference": RED} if totals.reference_vfvt_s.any() else {}
    keys |= {"VF/VT found": BLUE, "unreadable": GREY}
    legend_above(figure, *(area_key(name, shade) for name, shade in keys.items()))
    caption = (
        f"Episodes found by the improved detector in {len(records)} of "
        f"{totals.record.nunique()} records, under those of the reference where there is one."
    )
    yield Plot("episodes", figure, caption, "episodes")


def timeline(results: RhythmsResults, record: str) -> Plot:
    """Draw a record's scores and episodes, two of its strips, and its path over the map."""
    by_method = dict(list(results.rows("windows", record).groupby("method")))
    details = results.details.records[record]
    duration_s = len(by_method["improved"]) * details.window_s
    unit, unit_s = time_unit(duration_s)
    figure = blank_figure(5.3)
    upper, lower = figure.subfigures(2, height_ratios=[1, 1.05], squeeze=False).flat
    scores, bands = upper.subplots(2, sharex=True, height_ratios=[2, 1])
    _draw_scores(scores, by_method, unit_s)
    scores.set_title(f"Record {record[-40:]}, lead {details.lead}")
    _draw_bands(bands, results, record, by_method["improved"].label, unit_s)
    bands.set(xlim=(0, duration_s / unit_s), xlabel=f"Time ({unit})")
    left, right = lower.subfigures(1, 2, squeeze=False).flat
    strips = left.subplots(2)
    omit_letters([bands, strips[1]])
    _draw_strips(strips, details, by_method["improved"].score.to_numpy())
    called = by_method["improved"].predicted.dropna().to_numpy(bool)
    path = results.rows("parameters", record).assign(called=called)
    if len(path):
        _draw_path(right.subplots(), results.details.map, path, duration_s)
    caption = (
        f"Record {record}. (a) Each method's score for VF/VT (in a long record, the highest of "
        "each stretch) and its episodes; grey is unreadable signal, or noise in the reference."
    )
    letters = iter("bc")
    if strips[0].has_data():
        caption += f" ({next(letters)}) A high- and a low-scored strip."
    if len(path):
        caption += (
            f" ({next(letters)}) The record's path over the paper's map, which is darker where "
            "VF/VT is more common. The region outlined in red is mostly VF/VT."
        )
    return Plot("timeline", figure, caption, "windows")


def _found(results: RhythmsResults, record: str, method: str, kind: str) -> Floats:
    rows = results.rows("episodes", record, method)
    return np.asarray(rows.loc[rows.kind == kind, ["start_s", "duration_s"]], float)


def _marked(results: RhythmsResults, record: str, mask: pd.Series) -> Floats:
    starts, ends = runs(mask.to_numpy())
    return np.column_stack([starts, ends - starts]) * results.details.records[record].window_s


def _bars(axes: Axes, spans: Floats, unit_s: float, base: float, height: float, shade: str) -> None:
    if len(spans):
        # The edge keeps a few seconds visible on an axis of hours.
        axes.broken_barh((spans / unit_s).tolist(), (base, height), color=shade, linewidth=0.3)


def _draw_scores(axes: Axes, by_method: Tables, unit_s: float) -> None:
    for method, width in (("paper", 0.4), ("improved", 1.0)):
        rows = by_method[method]
        groups = rows.groupby(np.arange(len(rows)) // (1 + len(rows) // SCORE_POINTS))
        times, highest = groups.start_s.mean() + WINDOW / FS / 2, groups.score.max()
        axes.plot(times / unit_s, highest, color=METHOD_COLOURS[method], lw=width, label=method)
    axes.set(ylim=(-0.03, 1.03), yticks=[0, 0.5, 1], ylabel="VF/VT score")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def _draw_bands(
    axes: Axes, results: RhythmsResults, record: str, labels: pd.Series, unit_s: float
) -> None:
    bands = {
        method: [
            (_found(results, record, method, UNREADABLE), GREY),
            (_found(results, record, method, VENTRICULAR), shade),
        ]
        for method, shade in METHOD_COLOURS.items()
    }
    if (labels != "").any():
        bands["reference"] = [
            (_marked(results, record, labels == "NOISE"), LIGHT_GREY),
            (_marked(results, record, labels.isin(VENTRICULAR_LABELS)), RED),
        ]
    for row, layers in enumerate(bands.values()):
        for spans, shade in layers:
            _bars(axes, spans, unit_s, row - 0.35, 0.7, shade)
    axes.set(yticks=range(len(bands)), yticklabels=list(bands), ylim=(-0.6, len(bands) - 0.4))
    greys = {GREY: "unreadable", LIGHT_GREY: "noise in the reference"}
    drawn = {shade for layers in bands.values() for spans, shade in layers if len(spans)}
    if keys := [area_key(name, grey) for grey, name in greys.items() if grey in drawn]:
        axes.legend(handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)


def _draw_strips(pair: Sequence[Axes], details: RecordDetails, scores: Floats) -> None:
    strips = details.strips
    means = pd.Series({first: scores[first : first + SEGMENT_WINDOWS].mean() for first in strips})
    ranked = means.dropna().sort_values(kind="stable").index
    for axes, first in zip(pair, [*ranked[-1:], *ranked[:-1][:1]], strict=False):
        times = first * details.window_s + np.arange(len(strips[first])) / FS
        axes.plot(times, strips[first], color=INK, linewidth=0.6)
        axes.set(xlim=(times[0], times[-1]), xlabel="Time (s)", ylabel=f"ECG ({details.unit})")
        axes.ticklabel_format(axis="x", useOffset=False, style="plain")
        axes.set_title(f"A strip with an improved score of {means[first]:.2f}")
    for axes in pair[len(ranked) :]:
        axes.set_axis_off()


def _draw_path(axes: Axes, som: RhythmMap, rows: pd.DataFrame, duration_s: float) -> None:
    """Long records are drawn by each stretch's most central window, of its VF/VT if it has any."""
    hexagons.draw_plane(axes, som.grid, som.share("VFVT"), cmap="Greys", clim=(-0.25, 2.5))
    outline_ventricular(axes, som)
    places = hexagons.centres(som.grid)[rows.unit]
    stretches = np.array_split(np.arange(len(rows)), min(len(rows), PATH_POINTS))
    called = rows.called.to_numpy()
    stretches = [part[called[part]] if called[part].any() else part for part in stretches]
    drawn = [
        part[np.abs(places[part] - np.median(places[part], axis=0)).sum(axis=1).argmin()]
        for part in stretches
    ]
    unit, unit_s = time_unit(duration_s)
    x, y = places[drawn].T
    axes.plot(x, y, color=INK, linewidth=0.3, alpha=0.5)
    dots = axes.scatter(x, y, c=rows.start_s.iloc[drawn] / unit_s, s=12, zorder=3)
    label = f"Time ({unit})"
    axes.figure.colorbar(dots, ax=axes, label=label, location="bottom", shrink=0.7, aspect=35)
    axes.set_title("Path over the map")
    border = line_key(OUTLINE_LABEL, RED)
    axes.legend(handles=[border], loc="upper center", bbox_to_anchor=(0.5, 0), borderpad=0)
