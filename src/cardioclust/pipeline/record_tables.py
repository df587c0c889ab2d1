"""The tables that cover all of a user's recordings: their numbers, events and scores."""

from pathlib import Path
from typing import Any, NamedTuple

from cardioclust.io.output.safe_text import write_rows
from cardioclust.pipeline.marked_records import Scorer
from cardioclust.pipeline.result_tables import EVENT_COLUMNS
from cardioclust.pipeline.views import read_view, stored_views
from cardioclust.report.recording.facts import COLUMNS, RecordSummary

FOLDER = "records"


class RecordEntry(NamedTuple):
    """A record of the run. Its view stays on disk, since a day's is large."""

    dataset: str
    simulated: bool
    stem: Path
    glances: dict[str, dict[str, Any]]
    row: dict[str, Any]
    """Its row of `records.csv`."""
    headlines: list[dict[str, Any]]

    def facts(self) -> RecordSummary:
        """Load the record's view from disk, and return all that its page needs."""
        return RecordSummary(self.dataset, self.simulated, read_view(self.stem), self.glances)


def write_record_tables(
    views: list[str], cohorts: list[dict[str, Any]], config: dict[str, Any], results: Path
) -> list[RecordEntry]:
    """Write `records.csv`, `events.csv`, `headlines.csv` and `ec57.csv`."""
    detected = config["beats"]["positions"] != "reference"
    with_beats = [name for c in cohorts if c["study"] == "beats" for name in c["datasets"]]
    scorer = Scorer(results, with_beats if detected else ())
    stored, entries, events = list(stored_views(views)), [], []
    for dataset, record, stem in stored:
        record_cohorts = [cohort for cohort in cohorts if dataset in cohort["datasets"]]
        glances = {
            c["study"]: c["glances"][record] for c in record_cohorts if record in c["glances"]
        }
        facts = RecordSummary(
            dataset, any(c["simulated"] for c in record_cohorts), read_view(stem), glances
        )
        page = "report.html" if len(stored) == 1 else f"{FOLDER}/{dataset}/{stem.name}.html"
        row, headlines = facts.row | {"page": page}, scorer.add(facts, stem)
        entries.append(RecordEntry(dataset, facts.simulated, stem, glances, row, headlines))
        events += facts.event_rows
    write_rows(results / "records.csv", list(COLUMNS), [entry.row for entry in entries])
    write_rows(results / "events.csv", ("record", *EVENT_COLUMNS, "dataset"), events)
    scorer.write()
    return entries
