"""The share of a span that each measure of variability is computed from."""

import numpy as np

from cardioclust.core.arrays import Floats

MIN_COVERAGE = 0.2
"""A number from a smaller share of a span does not describe that span, and is withheld."""
GAP_RATIO = 1.5
"""Beats are missing where time advances by more than this many times the interval."""

COVERAGE_COLUMNS = {
    "coverage": (
        *("mean_rr_ms", "mean_hr_bpm", "sdnn_ms", "triangular_index", "tinn_ms", "stress_index"),
        *("sd_hr_bpm", "min_hr_bpm", "max_hr_bpm"),
    ),
    "coverage_pairs": ("rmssd_ms", "pnn50_percent", "sd1_ms", "sd2_ms"),
    "coverage_epochs": ("sdann_ms", "sdnn_index_ms"),
    "coverage_spectrum": (
        *("ulf_ms2", "vlf_ms2", "lf_ms2", "hf_ms2", "total_ms2", "lf_nu", "hf_nu", "lf_hf"),
        *("lf_ar_ms2", "hf_ar_ms2", "lf_peak_hz", "hf_peak_hz"),
    ),
    "coverage_sampen": ("sampen", "apen"),
    "coverage_dfa_alpha1": ("dfa_alpha1",),
    "coverage_dfa_alpha2": ("dfa_alpha2",),
}
"""Each coverage column of `measures.csv`, with the measures that it applies to."""
COVERAGE_OF = {name: column for column, names in COVERAGE_COLUMNS.items() for name in names}


def seconds_in_runs(rr_ms: Floats, length: int) -> float:
    """Return the seconds in runs of at least `length` intervals. NaN ends a run."""
    known = np.isfinite(rr_ms)
    run = np.cumsum(~known)[known]
    return float(rr_ms[known][np.bincount(run)[run] >= length].sum() / 1000)


def seconds_in_boxes(rr_ms: Floats, size: int) -> float:
    """Return the seconds in the DFA boxes of `size` intervals that hold no NaN."""
    boxes = rr_ms[: len(rr_ms) // size * size].reshape(-1, size)
    return float(np.nansum(boxes.sum(axis=1)) / 1000)


def low_coverage_message(coverage: float, min_coverage: float = MIN_COVERAGE) -> str:
    """Return the message for a measure that is withheld for low coverage.

    The share is rounded down, to stay under the limit.
    """
    return f"only {np.floor(1000 * coverage) / 10:g}% usable ({min_coverage:.0%} needed)"
