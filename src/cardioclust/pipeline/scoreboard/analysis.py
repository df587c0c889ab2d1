"""Run the steps of `analyse` on a set of records, and read the tables back as cases to score."""

import sys
from collections.abc import Collection, Mapping
from contextlib import chdir, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.evaluation.scoreboard.cases import Case
from cardioclust.evaluation.shipped_models import person_of
from cardioclust.evaluation.timeline import from_tables
from cardioclust.io.output.safe_text import write_rows
from cardioclust.io.sample import Sample
from cardioclust.pipeline.config import parse_config
from cardioclust.pipeline.direct import write_tables
from cardioclust.pipeline.plan import Plan
from cardioclust.pipeline.records import UNEXPECTED
from cardioclust.pipeline.result_tables import TableByRecord, beats_of, events_of

ECG_STUDIES = ("beats", "rhythms")
"""The studies needed to fill the tables of beats and events from an ECG."""
DATASET = "input"
SHEET_COLUMNS = ("record", "path", "annotations")
TABLE_COLUMNS = {
    "hrv/intervals": ("time_s", "rr_ms", "measured_ms"),
    "states/states": ("method", "state"),
    "states/features": ("time_s", "readable", "heart_rate_bpm"),
}


def analyse(samples: list[Sample], studies: Collection[str], folder: Path) -> None:
    """Write `results/` in `folder`, with the tables of `analyse` but no figures or pages."""
    sheet = folder.absolute() / "samples.csv"
    write_rows(sheet, SHEET_COLUMNS, map(vars, samples))
    config: dict[str, Any] = {
        "studies": list(studies),
        "batches": 1,
        "datasets": {DATASET: {"samples": str(sheet), "together": True}},
        "report": {"signal": False},
        # Only the row of the states study has the paper's method beside it.
        **{study: {"datasets": [DATASET], "with_paper": study == "states"} for study in studies},
    }
    if "hrv" in studies:
        config["hrv"]["write_intervals"] = "beats" not in studies
    with (
        chdir(folder),
        Path("analyse.log").open("w", encoding="utf-8") as log,
        redirect_stdout(log),
    ):
        skipped = write_tables(Plan(parse_config(config), folder))
    for row in skipped:
        if row["cause"].startswith(UNEXPECTED):
            raise InputError(f"{row['file']}: {row['cause']}")
        print(f"{row['record']} was not analysed: {row['cause']}", file=sys.stderr)


def read_cases(
    database: str, recordings: Mapping[str, Ecg | Intervals], folder: Path
) -> list[Case]:
    """Read the tables of the run in `folder` into one case for each recording, given by name.

    A record that the run skipped counts as unreadable throughout.
    """
    results = folder / "results"
    beats, events = beats_of(results, DATASET), events_of(results)
    reported = TableByRecord(results / "records.csv", ("rmssd_ms",))

    @cache
    def study_table(name: str) -> TableByRecord:
        study, table = name.split("/")
        return TableByRecord(results / study / DATASET / f"{table}.csv", TABLE_COLUMNS[name])

    def case(name: str, recording: Ecg | Intervals) -> Case:
        if name in reported:
            ours = from_tables(beats[name], events[name])
            rmssd_ms = float(reported[name].rmssd_ms.item())
        else:
            unreadable = {"kind": "unreadable", "start_s": 0, "end_s": recording.duration_s}
            ours = from_tables(beats[name], pd.DataFrame([unreadable]))
            rmssd_ms = np.nan
        person = person_of(database, name)
        return Case(recording, person, ours, rmssd_ms, lambda table: study_table(table)[name])

    return [case(name, recording) for name, recording in recordings.items()]
