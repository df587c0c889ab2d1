"""Which lead of an ECG could be read when. Every study that reads an ECG shares this figure."""

from collections.abc import Iterator
from typing import Any

from cardioclust.studies.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, YELLOW
from cardioclust.studies.plotting import Plot, area_key, bars_of, legend_above, panels, time_unit
from cardioclust.studies.results import Results

COLOURS = {
    "good": "#F0F0F0",
    "missing": GREY,
    "flat": SKY,
    "hum": GREEN,
    "saturation": PURPLE,
    "calibration": YELLOW,
    "noise": ORANGE,
    "correction": BLUE,
    "unreadable": INK,
    "pause": RED,
}


def quality_figures(results: Results[Any], record: str) -> Iterator[Plot]:
    """Draw each lead's quality over time, unless all is good and the heart never pauses."""
    leads, events = results.rows("quality", record), results.rows("events", record)
    events = events[events.kind.isin(list(COLOURS))] if len(events) else events
    if leads.empty or (events.empty and (leads.quality == "good").all()):
        return
    rows = {f"lead {name[:12]}": part for name, part in leads.groupby("lead", sort=False)}
    rows["all leads"] = events.assign(quality=events.kind)
    unit, unit_s = time_unit(leads.end_s.max())
    figure, axes = panels(height=1.1 + 0.22 * len(rows))
    for place, stretches in enumerate(rows.values()):
        for name, shade in COLOURS.items():
            bars = bars_of(stretches[stretches.quality == name], unit_s)
            # The edge keeps a few seconds visible on an axis of hours.
            axes.broken_barh(bars, (place - 0.35, 0.7), color=shade, lw=0.3)
    axes.set(yticks=range(len(rows)), yticklabels=list(rows), ylim=(len(rows) - 0.4, -0.6))
    axes.set(xlim=(0, leads.end_s.max() / unit_s), xlabel=f"Time ({unit})")
    axes.set_title(f"Record {record[-40:]}")
    shown = {*leads.quality, *events.kind}
    legend_above(figure, *(area_key(name, COLOURS[name]) for name in COLOURS if name in shown))
    caption = (
        f"When each lead of record {record} could be read, and why not. The last row shows when no "
        "lead could, which is left out of every count, and the pauses of 2 s or more."
    )
    yield Plot("quality", figure, caption, "quality")
