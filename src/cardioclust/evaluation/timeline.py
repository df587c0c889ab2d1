"""The beats and episodes of one record, from the written tables or from reference marks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.core.recordings import Annotations, Reference
from cardioclust.methods.spans import ROUNDING_S, as_spans, inside, overlaps, union

SYMBOLS = {"N": "NLRB", "S": "AaJSejn", "V": "VEr", "F": "F", "Q": "/fQ?"}
"""The classes of EC57 as bxb maps them. Atrial and junctional escape beats are S."""
PACED_SYMBOL = "/"
PACED_FUSION_SYMBOL = "f"
RHYTHM_NOTES = {
    "af": ("(AFIB", "(AF", "(AFL"),
    "afib": ("(AFIB", "(AF"),
    "vt": ("(VT",),
    "vf": ("(VF", "(VFIB", "(VFL"),
    "asystole": ("(ASYS",),
    "bigeminy": ("(B",),
}
"""`af` includes atrial flutter and `afib` does not. Ventricular flutter counts as VF."""
NOISE_NOTE = "(NOISE"
UNREADABLE_BITS = 0x30
"""Both are set in the subtype of a `~` mark where no lead can be read."""
VT_BEATS = 3
VT_RATE_BPM = 100
"""VT is at least `VT_BEATS` ventricular beats in a row, at a higher rate than this."""
PAUSE_S = 3.0
"""The shortest RR interval that is scored as a pause."""
LONGEST_UNMARKED_S = 10.0
"""Beat marks that start later than this, or end this much early, cover only part of a record."""
MATCH_S = 0.15
"""Two marks of the same beat are at most this far apart."""


@dataclass(frozen=True)
class Timeline:
    """The beats and rhythm episodes of one record. Times are in seconds from its start."""

    time_s: Floats
    """The times of the beats, in order."""
    label: Strings
    """N, S, V, F or Q for each beat."""
    paced: Bools
    episodes: Mapping[str, Floats]
    """Spans by their kind in `events.csv`. A kind that is absent has no episodes."""

    def spans(self, kind: str) -> Floats:
        """Return the start and end times (s) of one kind of episode, of shape (episodes, 2)."""
        return self.episodes.get(kind, as_spans())

    def outside(self, *kinds: str) -> "Timeline":
        """Return a copy without the beats that lie within episodes of these kinds."""
        keep = ~inside(self.time_s, union(*map(self.spans, kinds)))
        return replace(
            self, time_s=self.time_s[keep], label=self.label[keep], paced=self.paced[keep]
        )


@dataclass(frozen=True)
class ReferenceTimeline(Timeline):
    """A timeline from reference annotations, with the time and the facts that they cover."""

    paced_fusion_s: Floats
    """The times of fusions of a paced and a normal beat, which may be called paced or not."""
    start_s: float
    end_s: float
    """The marks cover the time from `start_s` to `end_s`."""
    has_rhythms: bool
    """Without rhythm marks nothing is known about AF."""
    has_classes: bool
    """False where there are no beat marks, or where N stands for any beat, as in cudb."""


def from_tables(beats: pd.DataFrame, events: pd.DataFrame) -> Timeline:
    """Build a timeline from one record's rows of `beats.csv` and `events.csv`.

    `beats` has `time_s`, `label` and perhaps `paced`. `events` has `kind`, `start_s` and `end_s`.
    Pauses under 3 s are left out.
    """
    beats = beats[beats.label != "X"].sort_values("time_s", kind="stable")
    paced = beats.paced.to_numpy() == 1 if "paced" in beats else np.zeros(len(beats), bool)
    episodes = {
        str(kind): as_spans(rows[["start_s", "end_s"]]) for kind, rows in events.groupby("kind")
    }
    if "pause" in episodes:
        lengths_s = np.diff(episodes["pause"])[:, 0]
        episodes["pause"] = episodes["pause"][lengths_s >= PAUSE_S - ROUNDING_S]
    return Timeline(beats.time_s.to_numpy(float), beats.label.to_numpy("U1"), paced, episodes)


def from_beats(time_s: Floats, labels: Strings | str = "N") -> Timeline:
    """Build a timeline without episodes from beat times (s), of shape (beats,).

    Beats labelled X are left out.
    """
    beats = pd.DataFrame({"time_s": time_s, "label": labels})
    return from_tables(beats, pd.DataFrame(columns=["kind", "start_s", "end_s"]))


def reference_annotations(reference: Reference) -> Annotations | None:
    """Return the annotations to score against, or None if there are none.

    They are those of the first annotator, `atr` before any other, that marks beats or rhythms and
    no wave boundaries.
    """
    for name in sorted(reference.annotations, key=lambda name: name != "atr"):
        symbols = set(np.unique(reference.annotations[name].symbol))
        if symbols & {*"".join(SYMBOLS.values()), "+", "["} and not symbols & {"(", ")"}:
            return reference.annotations[name]
    return None


def timeline_from_annotations(marks: Annotations, duration_s: float) -> ReferenceTimeline:
    """Build the reference timeline from the marks of a WFDB annotator.

    VT and pauses come from both the rhythm marks and the beats.
    """
    order = np.argsort(marks.time_s, kind="stable")
    subtype = np.zeros(len(order), int) if marks.subtype is None else marks.subtype[order]
    marks = Annotations(marks.time_s[order], marks.symbol[order], marks.note[order], subtype)
    rhythms = marks.where((marks.symbol == "+") & np.char.startswith(marks.note.astype(str), "("))
    episodes = _marked_episodes(marks, rhythms, duration_s)
    beats = marks.beats()
    beats = beats.where(~inside(beats.time_s, episodes["vf"]))
    in_class = [np.isin(beats.symbol, list(symbols)) for symbols in SYMBOLS.values()]
    label = np.select(in_class, list(SYMBOLS), "")
    # Marks of VT or VF without a single ventricular beat mean that beats were not classified.
    unclassified = (label == "N").all() and len(episodes["vt"]) + len(episodes["vf"]) > 0
    episodes["vt"] = union(episodes["vt"], tachycardias(beats.time_s, label))
    excluded = union(episodes["vf"], episodes["unreadable"])
    episodes["pause"] = union(pauses(beats.time_s, excluded), episodes["asystole"])
    start_s, end_s = _covered_s(marks, episodes["vf"], duration_s)
    return ReferenceTimeline(
        beats.time_s,
        label,
        beats.symbol == PACED_SYMBOL,
        episodes,
        paced_fusion_s=beats.time_s[beats.symbol == PACED_FUSION_SYMBOL],
        start_s=start_s,
        end_s=end_s,
        has_rhythms=len(rhythms.time_s) > 0,
        has_classes=len(label) > 0 and not unclassified,
    )


def rr_spans(time_s: Floats) -> Floats:
    """Return the start and end (s) of each interval between beat times, of shape (beats - 1, 2)."""
    return np.column_stack([time_s[:-1], time_s[1:]])


def tachycardias(time_s: Floats, label: Strings) -> Floats:
    """Return the spans (s) in which three V beats in a row come at more than 100 a minute."""
    if len(time_s) < VT_BEATS:
        return as_spans()
    all_v = np.lib.stride_tricks.sliding_window_view(label == "V", VT_BEATS).all(axis=1)
    spans = np.column_stack([time_s[: 1 - VT_BEATS], time_s[VT_BEATS - 1 :]])
    return union(spans[all_v & (np.diff(spans)[:, 0] < (VT_BEATS - 1) * 60 / VT_RATE_BPM)])


def pauses(time_s: Floats, excluded: Floats) -> Floats:
    """Return the RR intervals of 3 s or more, as spans (s), that overlap no `excluded` span."""
    intervals = rr_spans(time_s)
    return intervals[(np.diff(time_s) >= PAUSE_S) & ~overlaps(intervals, excluded)]


def _marked_episodes(marks: Annotations, rhythms: Annotations, end_s: float) -> dict[str, Floats]:
    # The previous rhythm goes on under vfdb's marks of noise.
    named = rhythms.where(rhythms.note != NOISE_NOTE)
    episodes = {
        kind: _spans_while_on(named.time_s, np.isin(named.note, notes), end_s)
        for kind, notes in RHYTHM_NOTES.items()
    }
    brackets = marks.where(np.isin(marks.symbol, ["[", "]"]))
    if len(brackets.time_s):
        episodes["vf"] = _spans_while_on(brackets.time_s, brackets.symbol == "[", end_s)
    quality = marks.where(marks.symbol == "~")
    unreadable = (np.asarray(quality.subtype) & UNREADABLE_BITS) == UNREADABLE_BITS
    episodes["unreadable"] = union(
        _spans_while_on(quality.time_s, unreadable, end_s),
        _spans_while_on(rhythms.time_s, rhythms.note == NOISE_NOTE, end_s),
    )
    return episodes


def _spans_while_on(time_s: Floats, is_on: Bools, end_s: float) -> Floats:
    """Return the spans of a state that each mark switches on or off."""
    ends_s = np.append(time_s, max(end_s, time_s.max(initial=0)))[1:]
    return union(np.column_stack([time_s, ends_s])[is_on])


def _covered_s(marks: Annotations, vf: Floats, duration_s: float) -> tuple[float, float]:
    """Return the start and end of the annotated time.

    The AHA database, for one, leaves the first minutes of a record unmarked.
    """
    if not len(marks.beats().time_s):
        return 0.0, duration_s
    first_s, last_s = marks.time_s[0], vf.max(initial=marks.time_s[-1])
    return (
        float(first_s - MATCH_S) if first_s > LONGEST_UNMARKED_S else 0.0,
        float(last_s + MATCH_S) if last_s < duration_s - LONGEST_UNMARKED_S else duration_s,
    )
