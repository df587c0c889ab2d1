"""Write what a record's page needs, while the record is still loaded."""

import json
from pathlib import Path

from cardioclust.core.recordings import Ecg
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import file_name
from cardioclust.pipeline.gather import RecordOutcome
from cardioclust.pipeline.marked_records import save_reference
from cardioclust.report.view.record import record_view
from cardioclust.report.view.signal import write_signal
from cardioclust.report.view.sinus import sinus_view


def write_view(
    analysis: RecordAnalysis,
    outcomes: dict[str, RecordOutcome],
    unfit: dict[str, str],
    with_signal: bool,
    views: Path,
) -> str:
    """Write a record's view into the folder `views`, and return the stem of its files.

    `outcomes` are by study. `unfit` has the cause for each study that could not use the record.
    """
    recording, read = analysis.recording, next(iter(outcomes.values()))
    stem = views / "records" / file_name(recording.name)
    results = {study: outcome.result for study, outcome in outcomes.items()}
    hrv, states = results.get("hrv"), results.get("states")
    fiducials = states.tables.get("fiducials") if states else None
    view = record_view(analysis, hrv.tables["events"] if hrv else None, fiducials)
    view["sinus"] = sinus_view(recording, *(hrv.for_page if hrv else ()))
    view |= {"file": Path(read.sample.path).name, "unfit": unfit, "signal": None}
    if isinstance(recording, Ecg):
        if with_signal:
            view["signal"] = write_signal(recording, stem)
        save_reference(recording, read.dataset, read.checksums.values(), stem)
    write_text(Path(f"{stem}.json"), json.dumps(view))
    return stem.name
