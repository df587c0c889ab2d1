"""Figures of many records."""

import textwrap

import numpy as np
import pandas as pd

from cardioclust.core.units import DAY_S
from cardioclust.studies.colours import INK, LIGHT_GREY, METHOD_COLOURS, colour
from cardioclust.studies.hrv.details import NIGHT_HOURS, PHASE_TOLERANCE_S, HrvResults
from cardioclust.studies.hrv.figures.record import cluster_keys
from cardioclust.studies.plotting import (
    PAGE_WIDTH_IN,
    Plot,
    area_key,
    keys_of,
    legend_above,
    legend_below,
    line_key,
    panels,
)
from cardioclust.studies.spec import METHODS

MAX_ROWS = 30
MAX_GROUPS = 4
LABEL_CHARACTERS = 110
MAX_BOUNDARIES = 6
ERROR_RANGE_S = 120


def shared_states(results: HrvResults) -> Plot:
    """Draw each record's share of time in the cohort's shared states."""
    states = results.tables["states"]
    shares = results.tables["state_time"].pivot(index="record", columns="state", values="share")
    groups = _groups(results, shares.index)
    keys = pd.DataFrame({"group": groups, "mean_state": shares @ shares.columns.to_numpy()})
    order = keys.sort_values(["group", "mean_state"], kind="stable").index
    shares, groups = 100 * shares.loc[order], groups[order]
    figure, ax = panels(height=3.2)
    edges, bottom = np.arange(len(shares) + 1) - 0.5, np.zeros(len(shares))
    for state in states.state:
        top = bottom + shares[state].to_numpy()
        ax.stairs(top, edges, baseline=bottom, fill=True, color=colour(state), lw=0)
        bottom = top
    if len(shares) <= 4 * MAX_ROWS:
        ax.vlines(edges, 0, 100, "white", lw=0.6)
    for group in groups.unique():
        places = np.flatnonzero(groups == group)
        ax.text(places.mean(), 101.5, f"{group} ({len(places)})", ha="center", va="bottom")
        if places[0]:
            ax.axvline(places[0] - 0.5, color=INK, lw=1.5)
    named = shares.index if len(shares) <= MAX_ROWS else []
    crowded = len(named) * max(map(len, named), default=0) > LABEL_CHARACTERS
    ax.set_xticks(range(len(named)), named, rotation=90 if crowded else 0)
    ax.set(xlim=edges[[0, -1]], ylim=(0, 100), xlabel="Record", ylabel="Time (%)")
    entries = [area_key(f"{s.state}: {s.name}", colour(s.state)) for s in states.itertuples()]
    legend_below(figure, *entries, columns=2)
    caption = "Each subject's time in the states that the whole cohort shares, one column a record."
    return Plot("shared_states", figure, caption, "state_time")


def transitions(results: HrvResults) -> Plot:
    """Draw the daily rate of changes between shared states, one matrix for each group."""
    moves, states = results.tables["state_transitions"], results.tables["states"].state
    days = results.tables["state_time"].groupby("record").time_s.sum() / DAY_S
    groups = _groups(results, days.index)
    rates = {}
    for group, members in groups.groupby(groups):
        group_moves = moves[moves.record.isin(members.index)]
        counts = np.zeros((len(states), len(states)))
        cells = group_moves.from_state - 1, group_moves.to_state - 1
        np.add.at(counts, cells, group_moves["count"])
        rates[group] = counts / days[members.index].sum()
    largest = max(max(rate.max() for rate in rates.values()), 1)
    width = min(PAGE_WIDTH_IN, 1 + 2.6 * len(rates))
    figure, axes = panels(1, len(rates), height=2.6, width=width, squeeze=False)
    for ax, (group, rate) in zip(axes[0], rates.items(), strict=True):
        image = ax.imshow(rate, cmap="Blues", vmin=0, vmax=largest)
        for (row, column), value in np.ndenumerate(rate):
            if row != column and len(states) * len(rates) <= 12:
                ink = "white" if value > 0.6 * largest else INK
                ax.text(column, row, f"{value:.1f}", ha="center", va="center", color=ink)
        ax.set_xticks(states - 1, states)
        ax.set_yticks(states - 1, states)
        ax.set(title=group, xlabel="To state", ylabel="From state")
    figure.colorbar(image, ax=axes[0], label="Changes per 24 h")
    caption = "How often one shared state gives way to another, per 24 hours of recording."
    return Plot("transitions", figure, caption, "state_transitions")


def day_and_night(results: HrvResults) -> Plot:
    """Draw each record's clusters by clock time, one panel for each method."""
    records = results.tables["day_night"].record.unique()[:MAX_ROWS]
    segments = results.tables["segments"]
    segments = segments[segments.record.isin(records)]
    figure, axes = panels(1, 2, height=1.3 + 0.2 * len(records), sharey=True)
    for ax, method in zip(axes, METHODS, strict=True):
        for row, record in enumerate(records):
            shown = segments[(segments.record == record) & (segments.method == method)]
            shown = shown[shown.start_s < DAY_S]
            # The axis runs from noon to noon, so a segment can show at both ends.
            begins = (shown.start_s / 3600 + results.details.records[record].start_hours - 12) % 24
            hours = (shown.end_s.clip(upper=DAY_S) - shown.start_s) / 3600
            spans = np.column_stack([np.r_[begins, begins - 24], np.r_[hours, hours]])
            colours = 2 * [colour(cluster) for cluster in shown.cluster]
            ax.broken_barh(spans, (row - 0.4, 0.8), fc=colours, lw=0, antialiased=False)
        ax.plot(np.add(NIGHT_HOURS, 12), [-0.75, -0.75], color=INK, lw=3, solid_capstyle="butt")
        ax.set_xticks(range(0, 25, 6), ["12:00", "18:00", "00:00", "06:00", "12:00"])
        ax.set(title=method, xlabel="Clock time (h:min)", xlim=(0, 24))
    axes[0].set_yticks(range(len(records)), records)
    axes[0].set_ylim(len(records) - 0.4, -1)
    legend_below(figure, *cluster_keys(segments.cluster), line_key("Night", INK, lw=3), columns=6)
    caption = (
        "Each record's clusters over its first 24 hours, by clock time. Cluster 1 has the slowest"
        " heart. The black bar marks the night. The methods never see the clock."
    )
    return Plot("day_night", figure, caption, "day_night")


def phase_errors(results: HrvResults) -> Plot:
    """Draw how far the nearest change point lies from each known change of phase."""
    boundaries = results.tables["phase_boundaries"]
    names = sorted(boundaries.boundary.value_counts().index[:MAX_BOUNDARIES])
    figure, ax = panels(height=1.2 + 0.55 * len(names))
    band = ax.axvspan(-PHASE_TOLERANCE_S, PHASE_TOLERANCE_S, color=LIGHT_GREY, alpha=0.6, lw=0)
    band.set_label(f"within ±{PHASE_TOLERANCE_S} s")
    for method, offset, marker in zip(METHODS, (-0.2, 0.2), "so", strict=True):
        nearest = boundaries[(boundaries.method == method) & boundaries.boundary.isin(names)]
        by_name = nearest.groupby("boundary")
        spread = 0.3 * ((by_name.cumcount() + 0.5) / by_name.found.transform("size") - 0.5)
        rows = nearest.boundary.map(names.index) + offset + spread
        errors = nearest.error_s.fillna(ERROR_RANGE_S).clip(-ERROR_RANGE_S, ERROR_RANGE_S)
        ax.scatter(errors, rows, 9, METHOD_COLOURS[method], marker=marker, lw=0, label=method)
    ax.set_yticks(range(len(names)), [textwrap.fill(name, 24) for name in names])
    ax.set(xlabel="Nearest change point, less the true time (s)", ylim=(len(names) - 0.5, -0.5))
    ax.set_xlim(-1.05 * ERROR_RANGE_S, 1.05 * ERROR_RANGE_S)
    legend_above(figure, *keys_of(ax))
    caption = (
        "The nearest change point, of any series, to each known change of phase. The band is"
        f" ±{PHASE_TOLERANCE_S} s. Marks at ±{ERROR_RANGE_S} s are farther off, or have none."
    )
    return Plot("phase_errors", figure, caption, "phase_boundaries")


def _groups(results: HrvResults, records: pd.Index) -> pd.Series:
    groups = results.details.groups[records]
    if not 1 < groups.nunique() <= MAX_GROUPS:
        return pd.Series("all records", records)
    return groups.replace("", "no group")
