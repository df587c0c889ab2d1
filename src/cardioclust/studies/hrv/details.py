"""What the figures need besides the tables, and the scoring rules that their captions state."""

from dataclasses import dataclass

import pandas as pd

from cardioclust.rr.gabor import Gabor
from cardioclust.studies.results import Cohort, Results, Tables

CHANGE_TOLERANCE_S = 60
PHASE_TOLERANCE_S = 30
NIGHT_HOURS, DAY_HOURS = (0, 6), (9, 21)


@dataclass(frozen=True)
class RecordDetails:
    start_hours: float | None
    """The clock time at which the record starts, if it is known."""
    phases: pd.DataFrame | None
    timelines: Tables
    """By method: the three series, thinned for drawing."""


@dataclass(frozen=True)
class CohortDetails:
    records: dict[str, RecordDetails]
    groups: pd.Series
    wavelets: dict[str, Gabor]


HrvCohort = Cohort[RecordDetails]
HrvResults = Results[CohortDetails]
