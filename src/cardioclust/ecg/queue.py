"""What a reviewer should check first: the findings that matter most and are least sure."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import Correction
from cardioclust.ecg.corrections import correction_rows, spans_of
from cardioclust.ecg.episodes import AF_THRESHOLDS, af_episodes
from cardioclust.ecg.quality import QRS_MARGIN_S
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.methods.spans import overlaps

EVENT_WEIGHTS = {"vf": 5, "vt": 2, "pause": 2, "af": 1}
"""The factor on the priority of each kind of event."""
BASE_UNCERTAINTY = 0.2
"""Added to each event's uncertainty: however sure the reader is, a person should see it."""
MAX_EVENTS_PER_KIND = 12
SERIOUS_PAUSE_S = 3
"""A shorter pause is not queued."""
SUSPECTED_AF_THRESHOLD = 0.3
"""An unlisted stretch whose probability of AF reaches this is queued as suspected AF."""
EARLY_RATIOS = (0.7, 0.85, 0.93)
"""Beats of one label and cluster are grouped by their interval over the expected one."""
MIN_SECOND_SHARE = 0.005
"""A normal or paced beat with a lower `second_share` is not asked about, unless it is early."""
MIN_ERROR_PROBABILITY = 0.1
"""The chance that an ectopic or early beat is mislabelled is taken as at least this."""
COUNT_TOLERANCES = {"V": (0.15, 5), "S": (0.3, 10)}
"""How far a count may be off before that matters: a share of it, or so many beats."""
ARTEFACT_TOLERANCE = 0.02
"""The same for artefacts, as a share of all beats."""
MIN_PRIORITY = 0.03


@dataclass(frozen=True)
class Question:
    """One decision: about an event, or about a group of beats that are alike."""

    priority: float
    event: str = ""
    start_s: float = 0
    end_s: float = 0
    is_listed: bool = True
    """False for an event that the reader only suspects."""
    label: str = ""
    second: str = ""
    """The label that the beats get if they are rejected."""
    beats_s: Floats = field(default_factory=lambda: np.empty(0))


def review_queue(annotated: AnnotatedEcg) -> list[Question]:
    """Return the questions for a reviewer, the most urgent first.

    What the corrections have already decided is left out.
    """
    questions = [*_event_questions(annotated), *_beat_questions(annotated)]
    urgent = [question for question in questions if question.priority >= MIN_PRIORITY]
    return sorted(urgent, key=lambda question: -question.priority)


def _event_questions(annotated: AnnotatedEcg) -> Iterator[Question]:
    """Yield a question on each of the longest serious events, and on suspected AF."""
    events = annotated.events.assign(length_s=annotated.events.end_s - annotated.events.start_s)
    events = events[(events.kind != "pause") | (events.length_s >= SERIOUS_PAUSE_S)]

    def undecided(kind: str, spans_s: Floats) -> Iterator[tuple[int, float, float]]:
        decided = spans_of([row for row in correction_rows(annotated.ecg) if row.event == kind])
        for rank in np.flatnonzero(~overlaps(spans_s, decided)).tolist():
            # Rounded outwards, so that a correction in milliseconds covers the whole event.
            start_ms, end_ms = 1000 * spans_s[rank]
            yield rank, np.floor(start_ms) / 1000, np.ceil(end_ms) / 1000

    for kind, weight in EVENT_WEIGHTS.items():
        longest = events[events.kind == kind].nlargest(MAX_EVENTS_PER_KIND, "length_s")
        uncertainty = BASE_UNCERTAINTY + 1 - longest.confidence.to_numpy()
        for rank, start_s, end_s in undecided(kind, longest[["start_s", "end_s"]].to_numpy()):
            yield Question(weight * uncertainty[rank] / (rank + 1), kind, start_s, end_s)
    suspected = af_episodes(annotated.beats, (AF_THRESHOLDS[0], SUSPECTED_AF_THRESHOLD))
    suspected = suspected[~overlaps(suspected, annotated.episodes.af)]
    by_length = np.argsort(-np.diff(suspected)[:, 0], kind="stable")
    for rank, start_s, end_s in undecided("af", suspected[by_length[:MAX_EVENTS_PER_KIND]]):
        yield Question(SUSPECTED_AF_THRESHOLD / (rank + 1), "af", start_s, end_s, is_listed=False)


def _beat_questions(annotated: AnnotatedEcg) -> Iterator[Question]:
    """Yield a question on each group of uncertain beats of one label, cluster and prematurity."""
    beats = annotated.beats
    in_af = annotated.during("af", beats.time_s)
    timing = np.digitize(annotated.clusters.interval_ratio, EARLY_RATIOS)
    notable = ~np.isin(beats.label, ("N", "Q")) | ((timing < len(EARLY_RATIOS)) & ~in_af)
    # On a new person the reader is surer than it should be, so its odds are softened.
    wrong, right = np.sqrt(beats.second_share), np.sqrt(1 - beats.second_share)
    table = pd.DataFrame(
        {
            "time_s": beats.time_s,
            "label": beats.label,
            "second": beats.second_label,
            "cluster": annotated.clusters.cluster,
            "timing": timing,
            "error_probability": (wrong / (wrong + right)).clip(MIN_ERROR_PROBABILITY * notable),
        }
    )
    irrelevant = in_af & table.label.isin(["N", "S"]) & table.second.isin(["N", "S"])
    asked = (notable | (beats.second_share >= MIN_SECOND_SHARE)) & ~beats.corrected & ~irrelevant
    tolerance = {"X": max(ARTEFACT_TOLERANCE * len(table), 1)}
    for label, (share, least) in COUNT_TOLERANCES.items():
        tolerance[label] = max(share * (beats.label == label).sum(), least)
    for (label, *_), group in table[asked].groupby(["label", "cluster", "timing"]):
        second = group.second.mode()[0]
        harm = len(group) / min(tolerance.get(label, np.inf), tolerance.get(second, np.inf))
        priority = group.error_probability.mean() * min(harm, 2)
        yield Question(priority, label=label, second=second, beats_s=group.time_s.to_numpy())


def corrections_for(question: Question, accepted: bool) -> list[Correction]:
    """Return the corrections that accept or reject an event.

    A rejected pause is marked as a loss of signal.
    """
    row = Correction(0, start_s=question.start_s, end_s=question.end_s, event=question.event)
    if accepted:
        return [row._replace(action="accept" if question.is_listed else "mark")]
    if question.event == "pause":
        start_s, end_s = round(row.start_s + QRS_MARGIN_S, 3), round(row.end_s - QRS_MARGIN_S, 3)
        return [Correction(0, "X", start_s=start_s, end_s=end_s)]
    return [row._replace(action="clear")]
