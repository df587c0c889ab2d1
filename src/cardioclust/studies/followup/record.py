"""One file's patients: the rows of a table, or the HRV epochs of a heartbeat recording."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.errors import WARNING
from cardioclust.core.recordings import PatientTable, Recording
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.features.variables import derived_variables, require_variables
from cardioclust.studies.followup.settings import FITBIT_NOT_WORN, FollowupSettings
from cardioclust.studies.results import RecordResult

if TYPE_CHECKING:
    from cardioclust.ecg.analysis import RecordAnalysis


def analyse_record(
    recording: Recording,
    settings: FollowupSettings,
    seed: int,
    analysis: "RecordAnalysis | None" = None,
) -> RecordResult[Panel]:
    """Turn one file into a panel: a table's rows, or the HRV epochs of a heartbeat recording."""
    if isinstance(recording, PatientTable):
        return RecordResult(panel_of(recording, settings))
    # Imported here, so that a table does not pay for beat detection.
    from cardioclust.studies.followup.features.hrv_table import hrv_table

    panel = panel_of(hrv_table(recording, seed, analysis), FollowupSettings())
    return RecordResult(replace(panel, from_beats=True))


def panel_of(table: PatientTable, settings: FollowupSettings) -> Panel:
    """Build a panel from the rows that hold a time and a value, sorted by record and time."""
    columns = {name: table.rows[name].to_numpy(float) for name in table.variables}
    columns |= derived_variables(columns)
    records, not_worn = table.rows["record"], _not_worn(columns, settings.not_worn, len(table.rows))
    times = np.where(not_worn, np.nan, table.rows["time"].to_numpy(float))
    series, names = Ragged.of_rows(records, times, list(columns.values()))
    return Panel(
        records=np.array(names, str),
        series=series,
        variables=tuple(columns),
        time_unit=table.time_unit,
        events=table.reference.events,
        dated=table.dated,
        warnings=tuple(note for note in table.notes if note.startswith(WARNING)),
        not_worn_rows=int(not_worn.sum()),
        empty_records=tuple(pd.Index(records.dropna().unique()).difference(names)),
    )


def _not_worn(columns: dict[str, Floats], rules: list[str], size: int) -> Bools:
    """Flag the rows that meet one of the rules `variable=value`."""
    found = np.zeros(size, bool)
    for rule in rules:
        name, _, value = (part.strip() for part in rule.rpartition("="))
        if rule != FITBIT_NOT_WORN or name in columns:
            require_variables([name], list(columns), "not_worn")
            found |= columns[name] == float(value)
    return found
