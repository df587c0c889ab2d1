"""Score the records of a run that came with reference marks: `headlines.csv` and `ec57.csv`."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cardioclust.core.recordings import Ecg
from cardioclust.evaluation.headlines import Headline, headlines, rmssd_headline
from cardioclust.evaluation.record import RecordScores, compare, ec57_table
from cardioclust.evaluation.rmssd import RmssdRange, reference_rmssd
from cardioclust.evaluation.shipped_models import fitted_models
from cardioclust.evaluation.timeline import (
    ReferenceTimeline,
    from_tables,
    reference_annotations,
    timeline_from_annotations,
)
from cardioclust.io.output.safe_text import write_rows
from cardioclust.io.output.tables import write_table
from cardioclust.pipeline.result_tables import EVENT_COLUMNS, TableByRecord, beats_of
from cardioclust.pipeline.work_files import load_work, save_work
from cardioclust.report.recording.facts import RecordSummary

HEADLINE_COLUMNS = ("record", *Headline._fields, "dataset", "fitted_on")
SUFFIX = ".reference.pickle"


class SavedReference(NamedTuple):
    """What is kept of a record's reference marks until it is scored."""

    timeline: ReferenceTimeline
    rmssd: RmssdRange | None
    fitted_on: bool
    """Whether a shipped model was fitted on this person."""


def save_reference(ecg: Ecg, dataset: str, checksums: Collection[str], stem: Path) -> None:
    """Save the reference timeline and RMSSD beside the record's view, while the ECG is loaded."""
    # Beats that were taken from an annotator would be scored against themselves.
    if ecg.beats_s is None and (marks := reference_annotations(ecg.reference)):
        timeline = timeline_from_annotations(marks, ecg.duration_s)
        rmssd = reference_rmssd(timeline, ecg) if timeline.has_classes else None
        fitted = fitted_models(["reader"], dataset, ecg.name, checksums)
        save_work(SavedReference(timeline, rmssd, bool(fitted)), f"{stem}{SUFFIX}")


class Scorer:
    """Scores a run's records against their reference marks. Add them dataset by dataset."""

    def __init__(self, results: Path, datasets: Collection[str]) -> None:
        """`datasets` are those whose `beats.csv` this run wrote from detected beats."""
        self.results, self.datasets = results, datasets
        self.beats: dict[str, TableByRecord] = {}
        self.rows: list[dict[str, Any]] = []
        self.scores: dict[tuple[str, str], RecordScores] = {}

    def add(self, facts: RecordSummary, stem: Path) -> list[dict[str, Any]]:
        """Score a record and return its rows of `headlines.csv`; none if it has no marks."""
        dataset, record = facts.dataset, facts.view["record"]
        if dataset not in self.datasets or not Path(f"{stem}{SUFFIX}").is_file():
            return []
        if dataset not in self.beats:
            self.beats = {dataset: beats_of(self.results, dataset)}
        reference: SavedReference = load_work(f"{stem}{SUFFIX}")
        events = pd.DataFrame(facts.event_rows, columns=EVENT_COLUMNS)
        ours = from_tables(self.beats[dataset][record], events)
        rmssd_ms = np.nan if facts.row["rmssd_ms"] is None else facts.row["rmssd_ms"]
        found = headlines(reference.timeline, ours) + rmssd_headline(rmssd_ms, reference.rmssd)
        scores = compare(reference.timeline, ours)
        self.scores[dataset, record] = scores
        origin = {"record": record, "dataset": dataset, "fitted_on": int(reference.fitted_on)}
        rows = [origin | _cells(headline) for headline in found]
        self.rows += rows
        return rows

    def write(self) -> None:
        """Write `headlines.csv` and `ec57.csv`."""
        write_rows(self.results / "headlines.csv", HEADLINE_COLUMNS, self.rows)
        write_table(ec57_table(self.scores), self.results / "ec57.csv")


def _cells(row: Headline) -> dict[str, Any]:
    ours = None if np.isnan(row.ours) else round(row.ours, 3)
    reference = round(row.reference, 3)
    return {"headline": row.headline, "ours": ours, "reference": reference, "right": int(row.right)}
