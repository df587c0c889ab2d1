"""The words and small tables that a recording's page and its printout share."""

from collections import Counter
from typing import Any

from cardioclust.core.units import DAY_S
from cardioclust.ecg.episodes import SLOWEST_VT_BPM
from cardioclust.ecg.events import SHORTEST_PAUSE_S
from cardioclust.ecg.patterns import (
    FAST_BPM,
    MIN_REPEATS,
    RATE_INTERVALS,
    SHORTEST_EPISODE_S,
    SLOW_BPM,
)
from cardioclust.ecg.runs import RUN_BEATS
from cardioclust.report.recording.facts import GRAVE, RISK_MARKERS, RecordSummary
from cardioclust.rr.fibrillation import SHORTEST_S
from cardioclust.studies.phrases import counted

_RUN = f"{RUN_BEATS} or more"
_SPELL = f"over every {RATE_INTERVALS} intervals, for {SHORTEST_EPISODE_S} s or more"
EVENT_RULES = {
    "vf": "Fibrillation or flutter, for 3 s or more",
    "vt": f"{_RUN} beats above {SLOWEST_VT_BPM} a minute;"
    f" red from {GRAVE['vt_beats']} beats or {GRAVE['vt_s']} s",
    "pause": f"No beat for {SHORTEST_PAUSE_S:g} s or more; red from {GRAVE['pause_s']} s",
    "af": f"Fibrillation or flutter, for {SHORTEST_S:g} s or more",
    "v_run": f"{_RUN} in a row, at any rate",
    "svt": f"{_RUN} early beats above {FAST_BPM} a minute",
    "s_run": f"{_RUN} in a row, at any rate",
    "couplet": "2 in a row",
    "bigeminy": f"Every second beat is ventricular, {MIN_REPEATS} times or more",
    "trigeminy": f"Every third beat is ventricular, {MIN_REPEATS} times or more",
    "bradycardia": f"Under {SLOW_BPM} a minute {_SPELL}",
    "tachycardia": f"Over {FAST_BPM} a minute {_SPELL}",
    "paced": f"{_RUN} paced beats in a row",
    "unreadable": "No beats can be made out",
}
HOURLY = {
    "readable_s": "Readable (min)",
    "beats": "Beats",
    "mean_hr_bpm": "Mean rate",
    "lowest_hr_bpm": "Lowest",
    "highest_hr_bpm": "Highest",
    "v_beats": "V",
    "couplets": "V pairs",
    "v_runs": "V runs",
    "s_beats": "S",
    "s_runs": "S runs",
    "pauses": "Pauses",
    "af_s": "AF (min)",
    "qt_ms": "QT (ms)",
    "qtc_ms": "QTc (ms)",
    "qtc_bazett_ms": "Bazett (ms)",
}
"""Columns of the hourly table. Seconds are shown as minutes."""


def markers_of(facts: RecordSummary) -> list[tuple[str, str]]:
    """Return the name and formatted value of each risk marker; none if not one was measured."""
    values = {name: facts.row[key] for key, name in RISK_MARKERS.items()}
    if set(values.values()) == {None}:
        return []
    return [(name, _marker_text(value)) for name, value in values.items()]


def _marker_text(value: float | None) -> str:
    if value is None:
        return "not measured"
    return f"{value:.1f}" if abs(value) < 100 else f"{value:.0f}"


def time_text(facts: RecordSummary, time_s: float) -> str:
    """Format a time as clock time if the file gives one, and else as time since the start."""
    clock_s, duration_s = facts.view["clock_s"], facts.view["duration_s"]
    minutes, seconds = divmod(int(time_s + (clock_s or 0) + 1e-6), 60)
    hours, minutes = divmod(minutes, 60)
    if clock_s is None:
        parts = ((hours, "h"), (minutes, "min"), (seconds, "s"))
        return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"
    day = f"day {hours // 24 + 1}, " if duration_s + clock_s > DAY_S else ""
    return f"{day}{hours % 24:02}:{minutes:02}:{seconds:02}"


def review_text(facts: RecordSummary) -> str:
    """Say what a person has reviewed, from the run's corrections."""
    kinds = Counter(map(_kind_of, facts.view["corrections"]))
    text = "Nothing has been reviewed by a person."
    if kinds:
        text = (
            f"A reviewer accepted {counted(kinds['accepted'], 'event')}, labelled"
            f" {counted(kinds['beat'], 'beat')} and {counted(kinds['cluster'], 'cluster')}, and"
            f" changed {counted(kinds['stretch'], 'span')} of time."
        )
    if "queue" in facts.view:
        text += f" Unchecked in the review queue: {counted(len(facts.view['queue']), 'item')}."
    return text


def _kind_of(row: dict[str, Any]) -> str:
    if row["cluster"]:
        return "cluster"
    if row["end_s"] is None:
        return "beat"
    return "accepted" if row["action"] == "accept" else "stretch"
