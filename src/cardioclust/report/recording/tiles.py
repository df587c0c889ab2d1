"""The numbers at the top of a recording's page, each with the place that it leads to."""

from collections.abc import Sequence
from typing import NamedTuple

from cardioclust.core.units import MINUTE_S
from cardioclust.report.recording.facts import TRIPLET, RecordSummary, length_s
from cardioclust.rr.coverage import MIN_COVERAGE, low_coverage_message
from cardioclust.studies.phrases import LABEL_NAMES, counted, duration

PAGE_LABEL_NAMES = LABEL_NAMES | {"E": "out of step", "D": "doubtful"}


class Link(NamedTuple):
    """Text that leads to a series of events or beats (`tour`), or to a time (`at`, `span`, in s).

    With neither, it is plain text.
    """

    text: str
    tour: str = ""
    at: float | None = None
    span: float | None = None


class Tile(NamedTuple):
    """One headline number of a page, with its lines of detail. `flagged` shows it as a warning."""

    key: str
    name: str
    value: Link
    lines: Sequence[Link] = ()
    flagged: bool = False


def tiles_of(facts: RecordSummary) -> list[Tile]:
    """Return the tiles at the top of a recording's page, in order."""
    if facts.readable_s < 1:
        nothing = Tile("nothing", "Findings", Link("None can be given"), flagged=True)
        return [_recording(facts), nothing]
    return [
        *(tile(facts) for tile in (_recording, _heart_rate, _beats, _atrial, _pause, _ventricular)),
        _variability(facts, "sdnn_ms", "Overall variation (SDNN)"),
        _variability(facts, "rmssd_ms", "Beat-to-beat variation (RMSSD)"),
    ]


def _longest(facts: RecordSummary, kind: str, text: str) -> Link:
    """Return a link to the longest event of a kind, or plain text if there is none."""
    events = facts.of_kind(kind)
    return Link(text, f"event:{kind}", events[0]["start_s"]) if events else Link(text)


def _percent(fraction: float) -> str:
    """Format a fraction as a percentage, never rounding it to 0% or 100%."""
    if 0 < fraction < 0.001 or 0.999 < fraction < 1:
        return "under 0.1%" if fraction < 0.5 else "over 99.9%"
    return f"{fraction:.0%}" if fraction in (0, 1) else f"{fraction:.1%}"


def _whole(facts: RecordSummary, text: str) -> Link:
    return Link(text, at=0, span=facts.view["duration_s"])


def _source(fraction: float, what: str = "From") -> Link:
    return Link(f"{what} {_percent(fraction)} of the recording")


def _withheld(key: str, name: str, reason: str) -> Tile:
    return Tile(key, name, Link("Not measured"), [Link(reason[0].upper() + reason[1:])])


def _recording(facts: RecordSummary) -> Tile:
    seconds = facts.view["duration_s"]
    readable = _longest(facts, "unreadable", f"{_percent(facts.readable_share)} readable")
    flagged = facts.readable_s < seconds / 2
    return Tile("recording", "Recording", _whole(facts, duration(seconds)), [readable], flagged)


def _heart_rate(facts: RecordSummary) -> Tile:
    numbers = facts.view["numbers"]
    if numbers["mean_hr_bpm"] is None:
        return _withheld("rate", "Heart rate", "no beats could be timed")._replace(flagged=True)
    if reason := facts.withheld.get("mean_hr_bpm"):
        return _withheld("rate", "Heart rate", reason)._replace(flagged=True)
    extremes = [
        Link(f"{numbers[rate]:.0f} in the {word} minute", at=numbers[f"{word}_s"] + MINUTE_S // 2)
        for word, rate in (("slowest", "lowest_hr_bpm"), ("fastest", "highest_hr_bpm"))
        if numbers.get("slowest_s") != numbers.get("fastest_s")
    ]
    value = _whole(facts, f"{numbers['mean_hr_bpm']:.0f} a minute")
    return Tile("rate", "Heart rate", value, [*extremes, _source(facts.timed_share)])


def _beats(facts: RecordSummary) -> Tile:
    counts = facts.view["counts"]
    sought = "VS" if facts.has_classes else "E"
    all_paced = counts["Q"] == facts.view.get("paced_beats")
    names = PAGE_LABEL_NAMES | ({"Q": "paced"} if all_paced else {})
    lines = []
    for label in "VSFQED":
        if count := counts[label]:
            text = f"{count:,} {names[label]} ({_percent(count / facts.beats)})"
            lines.append(Link(text, f"label:{label}"))
        elif label in sought and facts.readable_share >= MIN_COVERAGE:
            lines.append(Link(f"0 {names[label]}"))
    lines.append(_source(facts.readable_share, "In"))
    return Tile("beats", "Beats", _whole(facts, f"{facts.beats:,}"), lines)


def _none_found(facts: RecordSummary, key: str, name: str) -> Tile:
    if facts.readable_share < MIN_COVERAGE:
        return _withheld(key, name, low_coverage_message(facts.readable_share))
    searched = (
        f"in {duration(facts.readable_s)} of readable time ({_percent(facts.readable_share)})"
    )
    return Tile(key, name, Link("None found"), [Link(searched)])


def _atrial(facts: RecordSummary) -> Tile:
    name = "Atrial fibrillation"
    if not (episodes := facts.of_kind("af")):
        return _none_found(facts, "af", name)
    total = f"{duration(sum(map(length_s, episodes)))} in {counted(len(episodes), 'episode')}"
    percent = facts.row["af_percent"]
    text = "Found" if percent is None else f"{_percent(percent / 100)} of the time"
    lines = [Link(total, "event:af"), _source(facts.readable_share, "Sought in")]
    return Tile("af", name, _longest(facts, "af", text), lines, flagged=True)


def _pause(facts: RecordSummary) -> Tile:
    if pauses := facts.of_kind("pause"):
        lines = [Link(f"{counted(len(pauses), 'pause')} of 2 s or more", "event:pause")]
        # The size ends in the cause, in brackets, if the pause has one.
        if pauses[0]["size"].endswith(")"):
            lines.append(Link("The longest may be a loose lead"))
        lines.append(_source(facts.readable_share, "Sought in"))
        value = _longest(facts, "pause", f"{length_s(pauses[0]):.1f} s")
        return Tile("pause", "Longest pause", value, lines, pauses[0]["grave"])
    numbers = facts.view["numbers"]
    if "longest_rr_s" not in numbers or facts.readable_share < MIN_COVERAGE:
        return _none_found(facts, "pause", "Longest pause")
    seconds = numbers["longest_rr_s"]
    value = Link(f"{seconds:.1f} s", at=numbers["longest_rr_ends_s"] - seconds / 2)
    note = "No pause of 2 s or more" if facts.is_ecg else "Without an ECG, it may be a missed beat"
    lines = [Link(note), _source(facts.timed_share)]
    return Tile("pause", "Longest time between beats", value, lines)


def _ventricular(facts: RecordSummary) -> Tile:
    name = "Ventricular tachycardia (VT) or fibrillation (VF)"
    lines = []
    if runs := facts.of_kind("v_run"):
        lines.append(_longest(facts, "v_run", f"{counted(len(runs), 'run')} of ventricular beats"))
    if not facts.is_ecg:
        return Tile("vt", name, Link("Not looked for"), [*lines, Link("That takes an ECG")])
    by_kind = {kind: events for kind in ("vf", "vt") if (events := facts.of_kind(kind))}
    if not by_kind:
        tile = _none_found(facts, "vt", name)
        return tile._replace(lines=[*tile.lines, *lines])
    episodes = [event for events in by_kind.values() for event in events]
    text = ", ".join(f"{len(events):,} {kind.upper()}" for kind, events in by_kind.items())
    if all(episode["name"] == TRIPLET for episode in episodes):
        text = counted(len(episodes), "triplet")
    lines = [
        _longest(facts, kind, f"Longest {kind.upper()}: {events[0]['size']}")
        for kind, events in by_kind.items()
    ]
    lines.append(_source(facts.readable_share, "Sought in"))
    value = _longest(facts, "vf" if "vf" in by_kind else "vt", text)
    return Tile("vt", name, value, lines, any(episode["grave"] for episode in episodes))


def _variability(facts: RecordSummary, measure: str, name: str) -> Tile:
    key = measure.removesuffix("_ms")
    if (value := facts.variability.get(measure)) is None:
        return _withheld(key, name, facts.withheld[measure])
    source = _source(facts.coverage_of(measure), "From normal beats in")
    return Tile(key, name, _whole(facts, f"{value:.1f} ms"), [source])
