"""What is known of one recording, and its row in the table of all."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

from cardioclust.ecg.runs import RUN_BEATS
from cardioclust.rr.coverage import COVERAGE_OF, MIN_COVERAGE, low_coverage_message
from cardioclust.studies.phrases import counted, duration

Event = dict[str, Any]
EVENT_NAMES = {
    "vf": "Ventricular fibrillation",
    "vt": "Ventricular tachycardia",
    "pause": "Pause",
    "af": "Atrial fibrillation",
    "v_run": "Run of ventricular beats",
    "svt": "Supraventricular tachycardia",
    "s_run": "Run of supraventricular beats",
    "couplet": "Pair of ventricular beats",
    "bigeminy": "Ventricular bigeminy",
    "trigeminy": "Ventricular trigeminy",
    "bradycardia": "Bradycardia",
    "tachycardia": "Tachycardia",
    "paced": "Paced rhythm",
    "unreadable": "Unreadable",
}
"""The name of each kind of event, the most serious first."""
TRIPLET = "Ventricular triplet"
"""The name of VT that has no more than three beats."""
GRAVE = {"vf_s": 0, "af_s": 0, "pause_s": 3, "vt_s": 30, "vt_beats": 10}
"""From this length on, an event is sustained or dangerous, and is shown in red."""
RISK_MARKERS = {
    "qtc_ms": "QTc, Fridericia (ms)",
    "qtc_bazett_ms": "QTc, Bazett (ms)",
    "dc_ms": "Deceleration capacity (ms)",
    "turbulence_onset_percent": "Turbulence onset (%)",
    "turbulence_slope_ms": "Turbulence slope (ms a beat)",
}
COLUMNS = {
    "record": "Record",
    "duration_s": "Length",
    "readable_percent": "Readable (%)",
    "mean_hr_bpm": "Heart rate",
    "lowest_hr_bpm": "Lowest",
    "highest_hr_bpm": "Highest",
    "beats": "Beats",
    "v_beats": "Ventricular",
    "s_beats": "Supra\u00adventricular",
    "out_of_step_beats": "Out of step",
    "af_percent": "AF (%)",
    "longest_pause_s": "Longest pause (s)",
    "vt_episodes": "VT",
    "vf_episodes": "VF",
    "sdnn_ms": "SDNN (ms)",
    "rmssd_ms": "RMSSD (ms)",
    "states": "States",
    **dict.fromkeys(("dataset", "simulated", "file", "kind", "not_analysed", "page"), ""),
    "hr_coverage_percent": "",
    "sdnn_coverage_percent": "Sinus intervals (%)",
    "rmssd_coverage_percent": "",
    "withheld": "",
    "paced_percent": "Paced (%)",
    **dict.fromkeys(RISK_MARKERS, ""),
}
"""The columns of `records.csv`, with a heading for each that the report shows."""
RATE_COLUMNS = ("mean_hr_bpm", "lowest_hr_bpm", "highest_hr_bpm")


@dataclass(frozen=True)
class RecordSummary:
    """The results of one recording, from which its page, printout and table row are made."""

    dataset: str
    simulated: bool
    view: dict[str, Any]
    glances: dict[str, dict[str, Any]]
    """Each study's short summary of the record, by study."""

    @property
    def is_ecg(self) -> bool:
        return bool(self.view["kind"] == "ecg")

    @property
    def has_classes(self) -> bool:
        """Whether the beats have classes, as those of an ECG or of labelled intervals do."""
        return self.is_ecg or self.view["labelled"]

    @property
    def beats(self) -> int:
        """The number of beats, without the artefacts."""
        return int(sum(self.view["counts"].values()) - self.view["counts"]["X"])

    @property
    def readable_s(self) -> float:
        return float(max(self.view["duration_s"] - self.view["numbers"]["unreadable_s"], 0))

    @property
    def variability(self) -> dict[str, Any]:
        """The HRV measures and their coverage, with a `reason` to give if one is missing."""
        reason = {"reason": self.view["unfit"].get("hrv", "too few usable beats")}
        return reason | self.glances.get("hrv", self.view["variability"])

    @property
    def readable_share(self) -> float:
        return float(self.readable_s / self.view["duration_s"])

    @property
    def timed_share(self) -> float:
        """The share of the recording that lies between beats which give the heart rate."""
        return float(min(self.view["numbers"]["timed_s"] / self.view["duration_s"], 1))

    def coverage_of(self, measure: str) -> float:
        """Return the share (0-1) of the recording that an HRV measure is computed from."""
        return float(self.variability.get(COVERAGE_OF[measure], 0))

    @cached_property
    def withheld(self) -> dict[str, str]:
        """By column of `records.csv`, why its number is not given."""
        reasons: dict[str, str] = {}
        if self.timed_share < MIN_COVERAGE:
            reasons |= dict.fromkeys(RATE_COLUMNS, low_coverage_message(self.timed_share))
        if self.readable_share < MIN_COVERAGE:
            # What was found stays, as a lower bound. A zero or a share would speak for the rest.
            for column, value in self._findings().items():
                if not value or column.endswith("_percent"):
                    reasons[column] = low_coverage_message(self.readable_share)
        for measure in ("sdnn_ms", "rmssd_ms"):
            if self.variability.get(measure) is None:
                reasons[measure] = self._reason_withheld(measure)
        if "sdnn_ms" in reasons and self.view["numbers"].get("dc_ms") is not None:
            reasons["dc_ms"] = reasons["sdnn_ms"]
        return reasons

    def _reason_withheld(self, measure: str) -> str:
        needed = self.variability.get("min_coverage", MIN_COVERAGE)
        reason: str = self.variability["reason"]
        coverage = self.coverage_of(measure)
        if self.variability.get("sdnn_ms") is None and reason.startswith(("atrial", "pacing")):
            return reason
        if coverage < needed and self.coverage_of("sdnn_ms") > 0:
            return low_coverage_message(coverage, needed)
        return reason

    @cached_property
    def event_rows(self) -> list[Event]:
        """The record's rows of `events.csv`, in order of time."""
        events = self.view["events"]
        origin = {"record": self.view["record"], "dataset": self.dataset, "confidence": None}
        return [origin | event for event in sorted(events, key=lambda event: event["start_s"])]

    @cached_property
    def events(self) -> list[Event]:
        """The events in time order, each with a `name`, and a `text` that adds its length."""
        return [_described(event) for event in self.event_rows]

    def of_kind(self, kind: str) -> list[Event]:
        """Return the events of one kind, the longest first."""
        return sorted((e for e in self.events if e["kind"] == kind), key=length_s, reverse=True)

    @cached_property
    def row(self) -> dict[str, Any]:
        """The record's row of `records.csv`.

        None stands for what was not measured, and 0 for what was looked for and not found.
        """
        view = self.view
        numbers = view["numbers"] | self.variability
        row = {column: numbers.get(column) for column in COLUMNS}
        row |= {key: view[key] for key in ("record", "file", "kind", "duration_s")}
        row |= {"dataset": self.dataset, "simulated": int(self.simulated), "beats": self.beats}
        row["readable_percent"] = 100 * self.readable_share
        row["hr_coverage_percent"] = 100 * self.timed_share
        row["sdnn_coverage_percent"] = 100 * self.coverage_of("sdnn_ms")
        row["rmssd_coverage_percent"] = 100 * self.coverage_of("rmssd_ms")
        row["not_analysed"] = "; ".join(f"{study}: {why}" for study, why in view["unfit"].items())
        row["states"] = len(self.glances.get("states", {}).get("rates_bpm", [])) or None
        if self.readable_s >= 1:
            row |= self._findings()
        row |= dict.fromkeys(self.withheld)
        row["withheld"] = "; ".join(f"{column}: {why}" for column, why in self.withheld.items())
        return {key: round(v, 3) if isinstance(v, float) else v for key, v in row.items()}

    def _findings(self) -> dict[str, Any]:
        """Return the columns on arrhythmia, of those that this kind of recording can show."""
        counts = self.view["counts"]
        af_s = sum(map(length_s, self.of_kind("af")))
        findings: dict[str, Any] = {"af_percent": min(100 * af_s / max(self.readable_s, 1), 100)}
        if self.has_classes:
            findings |= {"v_beats": counts["V"], "s_beats": counts["S"]}
        else:
            findings["out_of_step_beats"] = counts["E"]
        if self.is_ecg:
            findings["longest_pause_s"] = max(map(length_s, self.of_kind("pause")), default=0)
            findings["paced_percent"] = 100 * self.view["paced_beats"] / max(self.beats, 1)
            findings |= {f"{kind}_episodes": len(self.of_kind(kind)) for kind in ("vt", "vf")}
        return findings


def length_s(event: Event) -> float:
    return float(event["end_s"] - event["start_s"])


def _described(event: Event) -> Event:
    is_triplet = event["kind"] == "vt" and event["beats"] == RUN_BEATS and length_s(event) < 2
    name = TRIPLET if is_triplet else EVENT_NAMES[event["kind"]]
    size = _size(event)
    words = {"name": name, "grave": _is_grave(event), "text": f"{name}, {size}", "size": size}
    return {key: event[key] for key in ("kind", "start_s", "end_s")} | words


def _is_grave(event: Event) -> bool:
    sizes = {"s": length_s(event), "beats": event.get("beats") or 0}
    return any(size >= GRAVE.get(f"{event['kind']}_{unit}", inf) for unit, size in sizes.items())


def _size(event: Event) -> str:
    """Put an event's length, rate and cause into words."""
    if (seconds := length_s(event)) >= 20:
        size = duration(seconds)
    else:
        size = counted(event["beats"], "beat") if event.get("beats") else f"{seconds:.1f} s"
    if event.get("rate_bpm") and event["kind"] != "vf":
        size += f" at {event['rate_bpm']:.0f} a minute"
    return f"{size} ({event['cause']})" if event.get("cause") else size
