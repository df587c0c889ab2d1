"""All that the template of a recording's page takes."""

from typing import Any

from cardioclust.io.discovery import phases_file
from cardioclust.io.output.safe_text import file_name
from cardioclust.report.recording.facts import EVENT_NAMES, GRAVE, TRIPLET, RecordSummary
from cardioclust.report.recording.headlines import headline_view
from cardioclust.report.recording.tiles import PAGE_LABEL_NAMES, tiles_of
from cardioclust.report.recording.wording import EVENT_RULES, HOURLY, markers_of
from cardioclust.rr.coverage import MIN_COVERAGE
from cardioclust.rr.names import MEASURE_NAMES
from cardioclust.studies.phrases import LABEL_NAMES, counted

SCRIPT_KEYS = (
    *("record", "kind", "duration_s", "clock_s", "checksum", "leads", "unit", "heights"),
    *("labelled", "beats", "counts", "corrections", "phases", "sinus"),
    *("reading", "queue", "qt_by_hour"),
)
"""The keys of a view that the page's scripts read."""
STRETCH_MEASURES = (
    *("mean_hr_bpm", "sdnn_ms", "rmssd_ms", "pnn50_percent", "sd1_ms", "sd2_ms"),
    *("lf_ms2", "hf_ms2", "lf_hf"),
)
WORDS = {
    "events": list(EVENT_NAMES.items()),
    "rules": EVENT_RULES,
    "triplet": TRIPLET,
    "grave": GRAVE,
    "hourly": list(HOURLY.items()),
    "min_coverage": MIN_COVERAGE,
}
"""What the page's scripts need to put findings into words. JSON would reorder a dictionary."""
DRAWING_HEIGHT = 64
"""The height of a cluster's drawing, in SVG units."""


def page_context(
    facts: RecordSummary, signal_folder: str, headlines: list[dict[str, Any]]
) -> dict[str, Any]:
    """Return the values for the template of a recording's page.

    `signal_folder` is the address of the signal's files, relative to the page. `headlines` are the
    record's rows of `headlines.csv`.
    """
    view, states = facts.view, facts.glances.get("states", {})
    data = {key: view[key] for key in SCRIPT_KEYS if key in view} | {
        "signal": view["signal"] and view["signal"] | {"folder": signal_folder},
        "events": [] if facts.is_ecg else facts.events,
        "words": WORDS,
        "sought": ["vf"] if facts.is_ecg else [],
        "stays": states.get("stays", []),
        "changes_s": facts.glances.get("hrv", {}).get("changes_s", []),
        "clusters": [
            {k: v for k, v in cluster.items() if k != "waves"} for cluster in view["clusters"]
        ],
        "label_names": PAGE_LABEL_NAMES,
        "corrections_file": f"{file_name(view['record'])}-corrections.csv",
        "phases_file": phases_file(view["record"]),
    }
    why_no_states = view["unfit"].get("states") or states.get("why_not")
    return {key: view[key] for key in ("record", "file", "notes")} | {
        "simulated": facts.simulated,
        "data": data,
        "tiles": tiles_of(facts),
        "headlines": headline_view(headlines),
        "label_names": LABEL_NAMES,
        "stretch_measures": {name: MEASURE_NAMES[name] for name in STRETCH_MEASURES},
        "state_rates": states.get("rates_bpm", []),
        "not_analysed": [f"No states are given: {why_no_states}."] if why_no_states else [],
        "markers": markers_of(facts),
        "clusters": [
            cluster | {"size": counted(cluster["beats"], "beat"), "lines": _lines(cluster["waves"])}
            for cluster in view["clusters"]
        ],
    }


def _lines(waves: list[list[int]]) -> list[str]:
    """Return the points of an SVG line for each lead. Only a wave that would not fit is shrunk."""
    lines = []
    for row, wave in enumerate(waves):
        room = DRAWING_HEIGHT / len(waves)
        middle = (max(wave) + min(wave)) / 2
        scale = 0.92 * room / max(max(wave) - min(wave), 125)
        heights = ((row + 0.5) * room - (value - middle) * scale for value in wave)
        lines.append(" ".join(f"{x},{y:.1f}" for x, y in enumerate(heights)))
    return lines
