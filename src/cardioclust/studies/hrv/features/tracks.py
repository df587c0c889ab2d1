"""The three series that both methods cut, RR, LF and HF, and the names of their columns."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats

SERIES = ("rr", "lf", "hf")
LEVEL_COLUMNS = {"rr": "rr_ms", "lf": "log_lf", "hf": "log_hf"}
VARIABLE_NAMES = {
    "rr_duration_s": "Δθ RR (s)",
    "lf_duration_s": "Δθ LF (s)",
    "hf_duration_s": "Δθ HF (s)",
    "duration_s": "Δτ (s)",
    "rr_ms": "RR (ms)",
    "log_lf": "ln LF",
    "log_hf": "ln HF",
}
DURATION_COLUMNS = {name: f"{name}_duration_s" for name in SERIES}
VARIABLES = tuple(VARIABLE_NAMES)
"""The columns of the paper's Table 1."""


@dataclass(frozen=True)
class Track:
    """One series with its change points: RR in ms, or the natural log of the energy in a band."""

    time_s: Floats
    values: Floats
    """One for each of `time_s`, which leaves out the times without data."""
    changes_s: Floats

    def means(self, edges_s: Floats) -> Floats:
        """Return the mean between each two successive edges; NaN where there are no data."""
        places = np.searchsorted(self.time_s, edges_s)
        totals = np.diff(np.r_[0.0, np.cumsum(self.values)][places])
        counts = np.diff(places)
        means: Floats = totals / np.where(counts > 0, counts, np.nan)
        return means
