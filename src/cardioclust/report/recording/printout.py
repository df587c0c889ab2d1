"""A recording's printout as a PDF on A4: its summary, trends and hours, and then its strips."""

import base64
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from cardioclust.core.arrays import Floats
from cardioclust.io.output.atomic import atomic_path
from cardioclust.report.recording.facts import EVENT_NAMES, RecordSummary
from cardioclust.report.recording.tiles import tiles_of
from cardioclust.report.recording.wording import (
    EVENT_RULES,
    HOURLY,
    markers_of,
    review_text,
    time_text,
)
from cardioclust.report.style import figure_style
from cardioclust.report.view.strips import STRIP_S
from cardioclust.studies.colours import BLUE, INK
from cardioclust.studies.plotting import time_unit

PAGE_MM = np.array([210, 297])
MARGIN_MM = 17.5
WIDTH_MM = 175
LINE_MM = 3.8
MM_A_SECOND = 25
LANE_MM = 25
"""The height of one lead in a strip."""
RED = "#c00020"
CAUTION = "Found by a program, which can be wrong. A research tool, not a medical device."
TITLES = {
    "fastest": "In the fastest minute",
    "slowest": "In the slowest minute",
    "start": "The start",
}


class _Sheets:
    """Pages that are filled from the top. Places are in mm from the top left of the text."""

    def __init__(self, footer: str) -> None:
        self.footer = footer
        self.pages: list[Figure] = []
        self.top_mm = np.inf

    def reserve(self, height_mm: float) -> float:
        """Reserve room, on a new page if need be, and return the position of its top."""
        if self.top_mm + height_mm > PAGE_MM[1] - 2 * MARGIN_MM:
            self.pages.append(Figure(figsize=tuple(PAGE_MM / 25.4)))
            self.top_mm = 0
            foot_mm = PAGE_MM[1] - 2 * MARGIN_MM + 4
            self.text(0, foot_mm, f"{self.footer} Page {len(self.pages)}.", size=6.5)
        self.top_mm += height_mm
        return self.top_mm - height_mm

    def text(self, x_mm: float, y_mm: float, text: str, **style: Any) -> None:
        x, y = (MARGIN_MM + np.array([x_mm, y_mm])) / PAGE_MM
        style.setdefault("va", "top")
        style.setdefault("size", 7.5)
        self.pages[-1].text(x, 1 - y, text, **style)

    def heading(self, text: str, following_mm: float) -> None:
        self.text(0, self.reserve(9 + following_mm) + 4, text, size=9.5, weight="bold")
        self.top_mm -= following_mm

    def paragraph(self, text: str) -> None:
        for line in textwrap.wrap(text, 125):
            self.text(0, self.reserve(LINE_MM), line)

    def axes(self, x_mm: float, y_mm: float, width_mm: float, height_mm: float) -> Axes:
        corner = MARGIN_MM + x_mm, PAGE_MM[1] - MARGIN_MM - y_mm - height_mm
        return self.pages[-1].add_axes((*(corner / PAGE_MM), *((width_mm, height_mm) / PAGE_MM)))


def write_printout(facts: RecordSummary, path: Path) -> None:
    """Write a recording's printout as a PDF, without a creation date."""
    undated = {"CreationDate": None}
    with figure_style(), atomic_path(path) as partial, PdfPages(partial, metadata=undated) as file:
        for page in printout_pages(facts):
            file.savefig(page)


def printout_pages(facts: RecordSummary) -> list[Figure]:
    """Draw the printout's A4 pages: summary, trends and, for an ECG, hours and strips."""
    caution = f"Simulated data. {CAUTION}" if facts.simulated else CAUTION
    sheets = _Sheets(f"{facts.view['record'][:40]}. {caution}")
    sheets.text(0, sheets.reserve(8), facts.view["record"][:60], size=15, weight="bold")
    sheets.paragraph(f"{facts.view['file']}. {CAUTION}")
    sheets.paragraph(review_text(facts))
    _summary(sheets, facts)
    _trends(sheets, facts)
    if facts.is_ecg:
        _hours(sheets, facts)
        for strip in facts.view["strips"]:
            _strip(sheets, facts, strip)
    return sheets.pages


def _summary(sheets: _Sheets, facts: RecordSummary) -> None:
    tiles = tiles_of(facts)
    for row in (tiles[:4], tiles[4:]):
        texts = [
            [part for line in tile.lines for part in textwrap.wrap(line.text, 31)] for tile in row
        ]
        top_mm = sheets.reserve(17 + 3.1 * max(map(len, texts), default=0)) + 3
        for column, (tile, lines) in enumerate(zip(row, texts, strict=True)):
            x_mm = column * WIDTH_MM / 4
            colour = RED if tile.flagged else INK
            sheets.text(x_mm, top_mm + 6, textwrap.fill(tile.name, 31), size=7, va="bottom")
            sheets.text(x_mm, top_mm + 7, tile.value.text, size=10, weight="bold", color=colour)
            sheets.text(x_mm, top_mm + 12, "\n".join(lines), size=7)
    if markers := markers_of(facts):
        sheets.reserve(2)
        sheets.paragraph(" · ".join(f"{name}: {value}" for name, value in markers))
    by_kind = {kind: events for kind in EVENT_NAMES if (events := facts.of_kind(kind))}
    if by_kind:
        sheets.heading("Events", 2 * LINE_MM)
    for kind, events in by_kind.items():
        top_mm = sheets.reserve(2 * LINE_MM)
        colour = RED if any(event["grave"] for event in events) else INK
        sheets.text(0, top_mm, f"{EVENT_NAMES[kind]} ({len(events):,})", color=colour)
        longest = f"Longest: {events[0]['size']}, at {time_text(facts, events[0]['start_s'])}"
        sheets.text(62, top_mm, longest)
        sheets.text(62, top_mm + 3.2, EVENT_RULES[kind], size=6, color="#58626d")


def _trends(sheets: _Sheets, facts: RecordSummary) -> None:
    minutes, duration_s = facts.view["minutes"], facts.view["duration_s"]
    if len(minutes["start_s"]) < 2:
        return
    unit, unit_s = time_unit(duration_s)
    sheets.heading("Trends", 56)
    top_mm = sheets.reserve(56)
    rate = sheets.axes(12, top_mm + 1, WIDTH_MM - 12, 25)
    ectopy = sheets.axes(12, top_mm + 33, WIDTH_MM - 12, 14)
    edges = np.append(minutes["start_s"], duration_s) / unit_s
    rate.stairs(np.array(minutes["rate_bpm"], float), edges, baseline=None, color=INK, lw=0.6)
    rate.set(ylabel="Heart rate", xticklabels=[], xlim=edges[[0, -1]])
    if facts.has_classes:
        ectopy.stairs(minutes["V"], edges, color=RED, lw=0.6, label="V")
        ectopy.stairs(minutes["S"], edges, color=BLUE, lw=0.6, label="S")
    else:
        ectopy.stairs(minutes["E"], edges, color=RED, lw=0.6, label="out of step")
    ectopy.set(xlabel=f"Time from the start ({unit})", xlim=edges[[0, -1]])
    ectopy.set_ylabel("Ectopic beats\na minute")
    ectopy.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0, borderaxespad=0)


def _hours(sheets: _Sheets, facts: RecordSummary) -> None:
    rights_mm = np.linspace(33, WIDTH_MM, len(HOURLY))
    sheets.heading("By hour", 7 + LINE_MM * min(len(facts.view["hours"]), 24))
    top_mm = sheets.reserve(7)
    for x_mm, name in zip(rights_mm, HOURLY.values(), strict=True):
        sheets.text(x_mm, top_mm, name.replace(" ", "\n"), size=6, ha="right")
    for hour in facts.view["hours"]:
        top_mm = sheets.reserve(LINE_MM)
        sheets.text(0, top_mm, time_text(facts, hour["start_s"]), size=7)
        for x_mm, key in zip(rights_mm, HOURLY, strict=True):
            if hour[key] is not None:
                value = hour[key] / (60 if key.endswith("_s") else 1)
                sheets.text(x_mm, top_mm, f"{value:.0f}", size=7, ha="right")


def _strip(sheets: _Sheets, facts: RecordSummary, strip: dict[str, Any]) -> None:
    leads = [np.frombuffer(base64.b64decode(lead), "<f4") for lead in strip["leads"]]
    gains = _gains(leads, facts.view["unit"])
    height_mm = LANE_MM * len(leads)
    top_mm = sheets.reserve(height_mm + 12)
    scale = f"{gains[0]:g} mm/mV" if facts.view["unit"] == "mV" else "voltage unknown"
    sheets.text(0, top_mm + 4, _title(facts, strip), weight="bold")
    sheets.text(WIDTH_MM, top_mm + 4, f"{MM_A_SECOND} mm/s, {scale}", size=7, ha="right")
    axis = sheets.axes(0, top_mm + 12, STRIP_S * MM_A_SECOND, height_mm)
    axis.set(xlim=(0, STRIP_S * MM_A_SECOND), ylim=(-height_mm, 0))
    axis.set_axis_off()
    for step, colour in ((1, "#fbe3e1"), (5, "#f1b5b0")):
        style: dict[str, Any] = {"color": colour, "lw": 0.4, "clip_on": False, "zorder": 1}
        axis.vlines(np.arange(0, WIDTH_MM + 1, step), -height_mm, 0, **style)
        axis.hlines(-np.arange(0, height_mm + 1, step), 0, WIDTH_MM, **style)
    for row, (lead, gain, name) in enumerate(zip(leads, gains, facts.view["leads"], strict=False)):
        across_mm = np.arange(len(lead)) / strip["fs"] * MM_A_SECOND
        middle = np.nan_to_num(np.fmax.reduce(lead) + np.fmin.reduce(lead)) / 2
        axis.plot(across_mm, gain * (lead - middle) - LANE_MM * (row + 0.5), color="black", lw=0.5)
        axis.text(1, -LANE_MM * row - 1, name[:24], size=6.5, va="top")
    for time_s, label in zip(strip["beats_s"], strip["labels"], strict=True):
        weight = "normal" if label == "N" else "bold"
        x_mm = (time_s - strip["start_s"]) * MM_A_SECOND
        axis.text(x_mm, 0.7, label, size=6.5, ha="center", weight=weight)


def _gains(leads: list[Floats], unit: str) -> list[float]:
    """Return each lead's gain in mm a unit: for mV 10, halved up to twice until the waves fit."""
    sizes = [np.nan_to_num(np.fmax.reduce(lead) - np.fmin.reduce(lead)) or 1 for lead in leads]
    halvings = np.clip(np.ceil(np.log2(10 * max(sizes) / LANE_MM)), 0, 2)
    return [10 / 2**halvings if unit == "mV" else 0.8 * LANE_MM / size for size in sizes]


def _title(facts: RecordSummary, strip: dict[str, Any]) -> str:
    what, at_s = strip["what"], strip["at_s"]
    if what in TITLES:
        text = TITLES[what]
    else:
        event = min(facts.of_kind(what), key=lambda event: abs(event["start_s"] - at_s))
        text = f"Onset: {event['text']}" if what == "af" else event["text"]
    return f"{text}, at {time_text(facts, at_s)}"
