"""The coding, and the modalities and trajectories on the plane."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from cardioclust.core.arrays import Floats, evenly_spaced
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.coding import code, memberships
from cardioclust.studies.colours import BLUE, GREY, INK, LIGHT_GREY, RED, line_colour
from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.followup.features.variables import with_unit
from cardioclust.studies.followup.figures import parts
from cardioclust.studies.followup.report.axes import WORDS
from cardioclust.studies.plotting import Plot, keys_of, legend_above, line_key, mosaic, panels

LEVEL_STYLES = {"L": (BLUE, "v"), "M": (GREY, "s"), "H": (RED, "^")}
MAX_LABELS = 40
MAX_WINDOWS = 26
MAX_TRAJECTORIES = 150


def coding(results: FollowupResults) -> Plot:
    """Draw the fuzzy coding of one variable in one record."""
    model, variable = results.details.model, results.details.shown_variable
    histories = results.details.histories
    record = max(histories, key=lambda record: np.isfinite(histories[record].values).any())
    name, knots, window = model.variables[variable], model.plane.knots[variable], model.plane.window
    history = histories[record]
    series = Ragged(history.values[:, None], history.times, np.array([0, len(history.times)]))
    series = series.until(MAX_WINDOWS * window)
    coded = code(series, knots[None], window).windows
    centres = coded.times * window

    grid = {"width_ratios": [5, 1], "height_ratios": [1, 3, 1.6], "hspace": 0}
    figure, axes = mosaic("t.;sa;c.", height=4.2, gridspec_kw=grid)
    triangles = [[(c - window, 0), (c, 1), (c + window, 0)] for c in centres]
    axes["t"].add_collection(LineCollection(triangles, colors=[INK, GREY], linewidths=0.6))
    axes["t"].set(ylim=(0, 1.05), ylabel="Time\nwindows")
    axes["s"].plot(series.times, series.points[:, 0], ".-", color=INK, lw=0.5, ms=2)
    axes["s"].hlines(knots, 0, centres[-1], LIGHT_GREY, lw=0.6, zorder=0)
    axes["s"].set(ylabel=with_unit(name))
    heights = np.sort(np.r_[axes["s"].get_ylim(), knots])
    bottom = np.zeros(len(centres))
    for level, (letter, (shade, _)) in enumerate(LEVEL_STYLES.items()):
        axes["a"].plot(memberships(heights, knots)[:, level], heights, color=shade)
        share = coded.points[:, level]
        axes["c"].bar(centres, share, 0.8 * window, bottom, color=shade, label=WORDS[letter])
        bottom += share
    axes["a"].set(ylim=axes["s"].get_ylim(), yticks=[], xlabel="Membership")
    axes["c"].set(xlabel=f"Time ({model.time_unit}s)", ylabel="Coded")
    legend = axes["c"].legend(loc="center left", bbox_to_anchor=(1.04, 0.5), reverse=True)
    legend.set_in_layout(False)  # It lies in the mosaic's empty corner, and needs no room.
    for key in "tsc":
        axes[key].set_xlim(-window / 2, centres[-1] + window / 2)
        axes[key].tick_params(labelbottom=key == "c")
    caption = (
        f"Fuzzy coding of {name} in {record}. Each observation (b) is shared between two time "
        "windows (a) and between low, medium and high (c), which peak at the grey lines. (d) "
        "Each window's mean shares."
    )
    return Plot("coding", figure, caption, "modalities", "Fig. 2")


def modalities(results: FollowupResults) -> Plot:
    """Draw the variables' low, medium and high levels on the plane."""
    table = results.tables["modalities"].query("mass > 0")
    figure, axes = panels(height=3.9)
    points = table[["axis1", "axis2"]].to_numpy()
    weight = table.contribution1 + table.contribution2
    for level, (shade, marker) in LEVEL_STYLES.items():
        at_level = (table.level == level).to_numpy()
        sizes = 10 + 60 * weight[at_level] / max(weight.max(), 1e-12)
        axes.scatter(*points[at_level].T, sizes, shade, marker=marker, label=WORDS[level], zorder=2)
    labelled = table.loc[weight[table.level != "M"].nlargest(MAX_LABELS).index]
    _label_in_margins(axes, labelled, points)
    parts.as_plane(axes, parts.axis_names(results))
    legend_above(figure, *keys_of(axes))
    meanings = results.tables["axes"].Meaning
    caption = (
        "The variables' levels on the plane; larger marks contribute more. A patient lies near the "
        f"levels that they have. {meanings[0]} {meanings[1]}"
    )
    return Plot("modalities", figure, caption, "modalities", "Fig. 3")


def trajectories(results: FollowupResults) -> Plot:
    """Draw the records' trajectories on the plane, coloured by the paper's clusters."""
    drawn = results.details.drawn["paper"]
    shown = evenly_spaced(len(drawn.labels), MAX_TRAJECTORIES)
    figure, axes = panels(height=4.2)
    if results.details.settings.model:
        parts.draw_background(axes, results.details.model.clusters["paper"].members)
    shades = [line_colour(label) for label in drawn.labels[shown]]
    parts.draw_paths(axes, drawn.trajectories.take(shown), shades)
    parts.as_plane(axes, parts.axis_names(results))
    keys = [
        line_key(f"Cluster {label}" if label else "No cluster", line_colour(label))
        for label in np.unique(drawn.labels[shown])
    ]
    if results.details.settings.model:
        keys.append(line_key("the model's records", LIGHT_GREY))
    legend_above(figure, *keys, parts.start_key(), columns=6)
    total = results.tables["clusters"].record.nunique()
    caption = (
        f"The trajectories of {len(shown)} of {total} records, coloured by the paper's clusters. "
        f"{parts.STARTS}"
    )
    if results.details.settings.model:
        caption += " The model's own records are grey; black ones fit no cluster."
    return Plot("trajectories", figure, caption, "trajectories", "Fig. 4")


def _label_in_margins(axes: Axes, labelled: pd.DataFrame, points: Floats) -> None:
    """Two evenly spaced columns of names, so that none overlap however close the points are."""
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    span = max(right - left, top - bottom, 1e-3)
    middle, half = (top + bottom) / 2, max((top - bottom) / 2, 0.42 * span)
    leaders = []
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0}
    for edge, sign, side in (
        (left, -1, labelled[labelled.axis1 < labelled.axis1.median()]),
        (right, 1, labelled[labelled.axis1 >= labelled.axis1.median()]),
    ):
        x, align = edge + sign * 0.08 * span, "left" if sign > 0 else "right"
        heights = np.linspace(middle - half, middle + half, len(side))
        for y, row in zip(heights, side.sort_values("axis2").itertuples(), strict=True):
            text, shade = f" {row.variable}-{row.level} ", LEVEL_STYLES[row.level][0]
            axes.text(x, y, text, ha=align, va="center", size=6.5, color=shade, bbox=backing)
            leaders.append([(row.axis1, row.axis2), (x, y)])
    axes.add_collection(LineCollection(leaders, colors=GREY, linewidths=0.3, zorder=1))
    margin = span * (0.15 + 0.02 * min(labelled.variable.str.len().max(), 40))
    axes.update_datalim([(left - margin, middle), (right + margin, middle)])
    axes.autoscale_view()
