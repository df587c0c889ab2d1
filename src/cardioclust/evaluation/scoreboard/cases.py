"""One record as the scoreboard sees it: its truth, the tables of its run, and the plain rules."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.evaluation.headlines import Headline, headlines, rmssd_headline
from cardioclust.evaluation.plain_rules import (
    annotate_intervals_with_baseline,
    annotate_with_baseline,
    baseline_rmssd_ms,
)
from cardioclust.evaluation.record import RecordScores, compare
from cardioclust.evaluation.rmssd import reference_rmssd
from cardioclust.evaluation.scoreboard.scores import BASELINE, OURS, Score, ratio_score
from cardioclust.evaluation.timeline import (
    ReferenceTimeline,
    Timeline,
    reference_annotations,
    timeline_from_annotations,
)
from cardioclust.methods.spans import total_s, union

METHODS = (OURS, BASELINE)


@dataclass(frozen=True)
class Case:
    """One analysed record, with its reference and the results to score."""

    recording: Ecg | Intervals
    """What was analysed, with its reference."""
    person: str
    ours: Timeline
    """From `beats.csv` and `events.csv`."""
    rmssd_ms: float
    """From `records.csv`."""
    table: Callable[[str], pd.DataFrame]
    """The record's rows of a study's table, such as `hrv/intervals`."""

    @property
    def ecg(self) -> Ecg:
        if not isinstance(self.recording, Ecg):
            raise InputError(f"{self.recording.name}: this job needs the record's signal")
        return self.recording

    @property
    def intervals(self) -> Intervals:
        if not isinstance(self.recording, Intervals):
            raise InputError(f"{self.recording.name}: this job needs the record's intervals")
        return self.recording

    @property
    def label(self) -> str:
        """The class of a whole strip, or the verdict on an alarm."""
        return self.recording.reference.labels["truth"]

    @property
    def unreadable_s(self) -> float:
        """The time that the product calls unreadable."""
        return total_s(union(self.ours.spans("unreadable")))

    @cached_property
    def reference(self) -> ReferenceTimeline:
        marks = reference_annotations(self.recording.reference)
        if marks is None:
            raise InputError(f"{self.recording.name}: the record has no reference marks")
        return timeline_from_annotations(marks, self.recording.duration_s)

    @cached_property
    def timelines(self) -> dict[str, Timeline]:
        """The product's timeline and that of the baseline rules, by method."""
        if isinstance(self.recording, Ecg):
            return {OURS: self.ours, BASELINE: annotate_with_baseline(self.recording)}
        first_s = self.recording.time_s[0] - self.recording.rr_s[0]
        time_s = first_s + np.r_[0, np.nancumsum(self.recording.rr_s)]
        return {OURS: self.ours, BASELINE: annotate_intervals_with_baseline(time_s)}

    def spans(self, method: str, *kinds: str) -> Floats:
        """Return the union of a method's episodes of these kinds, as (episodes, 2) in seconds."""
        return union(*map(self.timelines[method].spans, kinds))

    @cached_property
    def scores(self) -> dict[str, RecordScores]:
        """By method, the EC57 counts after the first five minutes."""
        return {
            method: compare(self.reference, timeline) for method, timeline in self.timelines.items()
        }

    @cached_property
    def headlines(self) -> dict[str, list[Headline]]:
        """By method, the report's main numbers compared with the reference."""
        marked = reference_rmssd(self.reference, self.ecg)
        rmssd_ms = {
            OURS: self.rmssd_ms,
            BASELINE: baseline_rmssd_ms(self.timelines[BASELINE].time_s),
        }
        return {
            method: headlines(self.reference, timeline) + rmssd_headline(rmssd_ms[method], marked)
            for method, timeline in self.timelines.items()
        }


def pooled(
    cases: Iterable[Case],
    count: Callable[[Case, str], tuple[float, float]],
    scale: float = 100,
    average: bool = False,
) -> Score:
    """Return the gross ratio, times `scale`, of the part and the whole that `count` gives.

    `count` is called for each case and method. With `average`, the score also holds the mean of the
    records' ratios.
    """
    rows = pd.DataFrame(
        [(case.person, method, *count(case, method)) for case in cases for method in METHODS],
        columns=["patient", "method", "part", "whole"],
    )
    if rows.empty:
        return Score(patients=0)
    score = ratio_score(rows, rows.part, rows.whole, scale)
    ours = rows[rows.method == OURS]
    return score._replace(average=scale * (ours.part / ours.whole).mean()) if average else score


def share(
    cases: Iterable[Case],
    holds: Callable[[Case, str], object],
    among: Callable[[Case], bool] = lambda case: True,
) -> Score:
    """Score the percentage of the cases `among` for which `holds(case, method)` is true."""

    def count(case: Case, method: str) -> tuple[float, float]:
        return (bool(holds(case, method)), 1) if among(case) else (0, 0)

    return pooled(cases, count)
