"""What is known of one recording, and its row in the table of all."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cardioclust.studies.phrases import counted, duration

Event = dict[str, Any]
EVENT_NAMES = {
    "vf": "Ventricular fibrillation",
    "vt": "Ventricular tachycardia",
    "pause": "Pause",
    "af": "Atrial fibrillation",
    "v_run": "Run of ventricular beats",
    "s_run": "Run of supraventricular beats",
    "couplet": "Pair of ventricular beats",
    "unreadable": "Unreadable",
}
"""The gravest first."""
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
}
"""Of `records.csv`, with the headings of those that the report shows."""


@dataclass(frozen=True)
class Facts:
    dataset: str
    simulated: bool
    view: dict[str, Any]
    glances: dict[str, dict[str, Any]]
    """By study."""

    @property
    def is_ecg(self) -> bool:
        return bool(self.view["kind"] == "ecg")

    @property
    def has_classes(self) -> bool:
        return self.is_ecg or self.view["labelled"]

    @property
    def readable_s(self) -> float:
        return float(max(self.view["duration_s"] - self.view["numbers"]["unreadable_s"], 0))

    @property
    def variability(self) -> dict[str, Any]:
        reason = {"reason": self.view["unfit"].get("hrv", "too few usable beats")}
        return reason | self.glances.get("hrv", self.view["variability"])

    @cached_property
    def events(self) -> list[Event]:
        """In order of time, each with its `name`, and a `text` that also says how long it is."""
        episodes = self.glances.get("rhythms", {}).get("episodes", [])
        events = [
            *self.view["events"],
            *(own | {"kind": own["rhythm"].lower()} for own in episodes),
        ]
        return [
            {key: event[key] for key in ("kind", "start_s", "end_s")}
            | {
                "name": (name := EVENT_NAMES[event["kind"]]),
                "text": f"{name}, {size}",
                "size": size,
            }
            for event in sorted(events, key=lambda event: event["start_s"])
            if (size := _size(event))
        ]

    def of_kind(self, kind: str) -> list[Event]:
        """The longest first."""
        return sorted((e for e in self.events if e["kind"] == kind), key=length_s, reverse=True)

    @cached_property
    def row(self) -> dict[str, Any]:
        """None stands for what was not measured, and 0 for what was looked for and not found."""
        view, counts = self.view, self.view["counts"]
        row = dict.fromkeys(COLUMNS) | {key: view[key] for key in ("record", "file", "kind")}
        row |= {
            key: value for key, value in (view["numbers"] | self.variability).items() if key in row
        }
        row |= {"dataset": self.dataset, "simulated": int(self.simulated)}
        row["duration_s"], row["beats"] = view["duration_s"], sum(counts.values()) - counts["X"]
        row["readable_percent"] = 100 * self.readable_s / view["duration_s"]
        row["not_analysed"] = "; ".join(f"{study}: {why}" for study, why in view["unfit"].items())
        row["states"] = len(self.glances.get("states", {}).get("rates_bpm", [])) or None
        if self.readable_s >= 1:
            row |= self._found()
        return {key: round(v, 3) if isinstance(v, float) else v for key, v in row.items()}

    def _found(self) -> dict[str, Any]:
        counts, af_s = self.view["counts"], sum(map(length_s, self.of_kind("af")))
        found: dict[str, Any] = {"af_percent": min(100 * af_s / self.readable_s, 100)}
        if self.has_classes:
            found |= {"v_beats": counts["V"], "s_beats": counts["S"]}
        else:
            found["out_of_step_beats"] = counts["E"]
        if self.is_ecg:
            found["longest_pause_s"] = max(map(length_s, self.of_kind("pause")), default=0)
        if "rhythms" in self.glances:
            found |= {f"{kind}_episodes": len(self.of_kind(kind)) for kind in ("vt", "vf")}
        return found


def length_s(event: Event) -> float:
    return float(event["end_s"] - event["start_s"])


def _size(event: Event) -> str:
    seconds = length_s(event)
    size = f"{seconds:.1f} s" if seconds < 20 else duration(seconds)
    size = counted(event["beats"], "beat") if event.get("beats") else size
    if event.get("rate_bpm") and event["kind"] != "vf":
        size += f" at {event['rate_bpm']:.0f} a minute"
    return f"{size} ({event['cause']})" if event.get("cause") else size
