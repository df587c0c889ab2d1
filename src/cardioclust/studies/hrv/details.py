"""What the figures need besides the tables, and the scoring rules that their captions state."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.rr.cleaning import CleanIntervals
from cardioclust.rr.complexity import gapless_windows
from cardioclust.rr.gabor import Gabor
from cardioclust.rr.measures import detrended, with_breaks
from cardioclust.rr.settings import MeasureSettings
from cardioclust.rr.spectrum import Spectrum, mean_spectrum
from cardioclust.studies.results import Cohort, Results
from cardioclust.studies.tables import Tables

if TYPE_CHECKING:
    from cardioclust.studies.hrv.comparison.design import Design

CHANGE_TOLERANCE_S = 60
"""How near a change point must be to a true change to count as found."""
PHASE_TOLERANCE_S = 30
"""The same for a change of phase."""
NIGHT_HOURS = (0, 6)
"""The clock hours from and until which it counts as night."""
DAY_HOURS = (9, 21)
"""The clock hours from and until which it counts as day."""
DRAWN_POINTS = 6000
"""A long series is thinned to about this many points for drawing."""


@dataclass(frozen=True)
class VariabilityPlotData:
    """The intervals, Poincaré pairs and spectrum of a record, thinned for drawing."""

    sinus: pd.DataFrame
    """The rows of `corrected_series` that are NN intervals."""
    left_out: pd.DataFrame
    """Its rows for the intervals that were left out."""
    pairs_ms: Floats
    """Successive NN intervals, detrended as the settings say, as pairs by 2."""
    spectrum: Spectrum | None
    edges_hz: list[float]
    """The four edges of the VLF, LF and HF bands."""


def variability_plot_data(
    series: pd.DataFrame, clean: CleanIntervals | None, settings: MeasureSettings
) -> VariabilityPlotData:
    """Collect what the variability figure draws. `series` is the table of `corrected_series`."""
    pairs_ms: Floats = np.empty((0, 2))
    spectrum, duration_s = None, 0.0
    if clean:
        rr_ms = 1000 * clean.measured_rr_s()
        duration_s = clean.time_s[-1] - clean.time_s[0] + np.nanmean(rr_ms) / 1000
        detrended_ms = detrended(clean.time_s, rr_ms, settings)
        pairs_ms = gapless_windows(with_breaks(clean.time_s, detrended_ms, rr_ms), 2)
        spectrum = mean_spectrum(
            clean.time_s, detrended_ms, settings.window_s, settings.overlap, settings.spectrum
        )
    parts = (series[series.reason == ""], series[series.rr_ms.isna()], pairs_ms)
    sinus, left_out, pairs_ms = (part[:: (len(part) // DRAWN_POINTS) | 1].copy() for part in parts)
    return VariabilityPlotData(sinus, left_out, pairs_ms, spectrum, settings.edges_hz(duration_s))


@dataclass(frozen=True)
class RecordDetails:
    """What the cohort step and the figures need of one record, besides its tables."""

    start_hours: float | None
    """The clock time at which the record starts, if it is known."""
    phases: pd.DataFrame | None
    timelines: Tables
    """By method: the three series, thinned for drawing. Empty if no changes were sought."""
    variability: VariabilityPlotData
    spectra: Floats
    """The spectra of its phases, or else of the whole record, from `span_spectra`."""


@dataclass(frozen=True)
class CohortDetails:
    """What the report and the figures need of a cohort, besides its tables."""

    records: dict[str, RecordDetails]
    groups: pd.Series
    wavelets: dict[str, Gabor]
    design: "Design"
    edges_hz: list[float]
    """The three edges of the LF and HF bands."""


HrvCohort = Cohort[RecordDetails]
HrvResults = Results[CohortDetails]
