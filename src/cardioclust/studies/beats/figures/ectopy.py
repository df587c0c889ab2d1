"""A record over time: its heart rate, its ectopic beats, and its runs and pauses."""

from collections.abc import Iterator

import numpy as np

from cardioclust.ecg.events import PAUSE, UNREADABLE
from cardioclust.ecg.runs import COUPLET, S_RUN, V_RUN
from cardioclust.rr.fibrillation import AF
from cardioclust.studies.beats.details import BeatsResults
from cardioclust.studies.colours import BLUE, INK, LIGHT_GREY, PURPLE, RED
from cardioclust.studies.phrases import LABEL_NAMES
from cardioclust.studies.plotting import (
    Plot,
    area_key,
    bars_of,
    keys_of,
    panels,
    shade_unreadable,
    time_unit,
)

SHORTEST_S = 60
MAX_TIME_BINS = 96
COLOURS = {"V": RED, "S": BLUE}
ROWS = {
    V_RUN: ("V run", RED),
    COUPLET: ("V couplet", RED),
    S_RUN: ("S run", BLUE),
    PAUSE: ("pause", INK),
    AF: ("AF", PURPLE),
}


def ectopy_figure(results: BeatsResults, record: str) -> Iterator[Plot]:
    """Draw a record's heart rate, ectopic beats and events, if it lasts a minute or more."""
    duration_s = results.details.records[record].duration_s
    if duration_s < SHORTEST_S:
        return
    beats = results.rows("beats", record).query("label != 'X'")
    events = results.rows("events", record)
    unreadable = events[events.kind == UNREADABLE]
    unit, unit_s = time_unit(duration_s)
    edges_s = np.linspace(0, duration_s, min(MAX_TIME_BINS, int(duration_s // 10)) + 1)
    edges, bins = edges_s / unit_s, range(len(edges_s) - 1)
    figure, (rate, counts, marks) = panels(3, height=4.3, sharex=True, height_ratios=[3, 3, 2])

    rr_s = beats.time_s.diff().groupby(np.digitize(beats.time_s, edges_s) - 1).median()
    rate.stairs(60 / rr_s.reindex(bins), edges, color=INK, baseline=None)
    rate.set(title=f"Record {record}", ylabel="Heart rate\n(/min)")

    floor = np.zeros(len(bins))
    for label, shade in COLOURS.items():
        top = floor + np.histogram(beats.time_s[beats.label == label], edges_s)[0] * 60 / edges_s[1]
        counts.stairs(top, edges, baseline=floor, fill=True, color=shade, label=LABEL_NAMES[label])
        floor = top
    counts.set(ylabel="Ectopic beats\n(/min)", ylim=(0, max(1.05 * floor.max(), 1)))
    keys = keys_of(counts)
    if len(unreadable):
        keys.append(area_key("unreadable", LIGHT_GREY))
    counts.legend(handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)

    for place, (kind, (_, shade)) in enumerate(ROWS.items()):
        bars = bars_of(events[events.kind == kind], unit_s)
        marks.broken_barh(bars, (place - 0.3, 0.6), color=shade, lw=0.6)
    for ax in (rate, counts, marks):
        shade_unreadable(ax, unreadable, unit_s)
    marks.set_yticks(range(len(ROWS)), [name for name, _ in ROWS.values()])
    marks.set(ylim=(len(ROWS) - 0.5, -0.5), xlim=(0, duration_s / unit_s), xlabel=f"Time ({unit})")
    caption = (
        f"Record {record} over time: (a) the median heart rate, (b) how often ventricular (V) and "
        "supraventricular (S) beats occur, and (c) the runs, couplets, pauses and atrial "
        "fibrillation (AF). Grey is unreadable."
    )
    yield Plot("ectopy", figure, caption, "events")
