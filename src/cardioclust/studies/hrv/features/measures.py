"""The standard HRV measures of a record, its five-minute epochs and its phases."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Strings
from cardioclust.core.recordings import Intervals
from cardioclust.ecg.intervals import LabelledIntervals
from cardioclust.rr.cleaning import CleanIntervals
from cardioclust.rr.coverage import COVERAGE_COLUMNS, COVERAGE_OF, low_coverage_message
from cardioclust.rr.fibrillation import AF
from cardioclust.rr.measures import (
    EPOCH_S,
    MEASURES,
    MIN_MEASURED,
    HrvMeasures,
    compute_hrv,
    too_short_for,
)
from cardioclust.rr.settings import MeasureSettings

RECORD = "record"
EPOCH = "5min"
NOT_FOR_EPOCHS = ("sdann_ms", "sdnn_index_ms", "ulf_ms2")
"""Measures that five minutes cannot have, so that no reason is given for their absence."""


def measures_table(
    labelled: LabelledIntervals, clean: CleanIntervals | None, settings: MeasureSettings
) -> pd.DataFrame:
    """Compute the HRV measures of the whole record, each five minutes and each phase.

    These are the rows of `measures.csv`, with their coverage and the reason for any empty cell.
    `clean` is None for a record without sinus rhythm.
    """
    given, rows = labelled.intervals, []
    time_s, rr_ms = (clean.time_s, 1000 * clean.measured_rr_s()) if clean else np.empty((2, 0))
    repaired_s = clean.rr_s * clean.corrected if clean else np.empty(0)
    af_ends_s, af_rr_s = (values[labelled.rhythm == AF] for values in (given.time_s, given.rr_s))
    for span, start_s, end_s in _spans(given):
        in_span = slice(*np.searchsorted(time_s, [start_s, end_s], "right"))
        nn_count, length_s = int(np.isfinite(rr_ms[in_span]).sum()), max(end_s - start_s, 1e-9)
        af_s = np.nansum(af_rr_s[slice(*np.searchsorted(af_ends_s, [start_s, end_s], "right"))])
        sinus = {"coverage": min(np.nansum(rr_ms[in_span]) / 1000 / length_s, 1)}
        no_coverage = dict.fromkeys(COVERAGE_COLUMNS, 0.0)
        measured = HrvMeasures(dict.fromkeys(MEASURES, np.nan), no_coverage | sinus)
        rhythm = labelled.other_rhythm(start_s, end_s)
        reason = rhythm or "too few sinus beats"
        if nn_count >= MIN_MEASURED:
            measured = compute_hrv(time_s[in_span], rr_ms[in_span], settings, length_s)
            expected = int(length_s * 1000 / np.nanmean(rr_ms[in_span]))
            short = too_short_for(length_s, expected, settings)
            reason = _why_empty(measured, short, rhythm, span == EPOCH, settings.min_coverage)
        row = {"span": span, "start_s": start_s, "end_s": end_s, **measured.values}
        row |= {"intervals": nn_count, **sinus, "af_percent": min(100 * af_s / length_s, 100)}
        row |= {"reason": reason, **measured.coverage}
        row["repaired_percent"] = min(100 * repaired_s[in_span].sum() / length_s, 100)
        rows.append(row)
    return pd.DataFrame(rows)


def _spans(intervals: Intervals) -> Iterator[tuple[str, float, float]]:
    yield RECORD, 0.0, intervals.duration_s
    # The last beat falls up to an interval before the end of the last five minutes.
    for start_s in range(0, int(intervals.duration_s + 2 - EPOCH_S) + 1, EPOCH_S):
        yield EPOCH, start_s, start_s + EPOCH_S
    if intervals.reference.phases is not None:
        yield from intervals.reference.phases[["phase", "start_s", "end_s"]].itertuples(index=False)


def _why_empty(
    measured: HrvMeasures, short: set[str], rhythm: str, is_epoch: bool, min_coverage: float
) -> str:
    """Say why measures are missing. `rhythm` names any rhythm of the span that is not sinus."""
    if measured.coverage["coverage"] < min_coverage:
        reason = low_coverage_message(measured.coverage["coverage"], min_coverage)
        return f"{rhythm} leaves {reason}" if rhythm else reason
    causes: dict[str, list[str]] = {}
    for name, value in measured.values.items():
        if not np.isnan(value) or (is_epoch and name in NOT_FOR_EPOCHS):
            continue
        coverage = measured.coverage[COVERAGE_OF[name]]
        if name in short:
            cause = "too short"
        elif measured.values["sdnn_ms"] < 1e-6:
            cause = "no variability"
        elif 0 < coverage < min_coverage:
            cause = low_coverage_message(coverage, min_coverage)
        else:
            cause = f"too much {rhythm}" if rhythm else "too broken"
        causes.setdefault(cause, []).append(name)
    return "; ".join(f"{cause} for {', '.join(names)}" for cause, names in causes.items())


def corrected_series(
    given: Intervals, faults: Strings, clean: CleanIntervals | None
) -> pd.DataFrame:
    """Tabulate each measured interval and each interpolated one: the rows of `intervals.csv`."""
    kept = clean.kept if clean else np.zeros(len(faults), bool)
    reasons = np.where(kept, "", np.where(faults == "", "out of order", faults))
    rows = _rows(given.time_s, np.where(kept, given.rr_s, np.nan), given.rr_s, reasons)
    if clean:
        time_s, rr_s = clean.time_s[clean.corrected], clean.rr_s[clean.corrected]
        added = _rows(time_s, rr_s, rr_s * np.nan, np.full(len(rr_s), "interpolated"))
        rows = pd.concat([rows, added]).sort_values("time_s", kind="stable")
    return rows.astype({"reason": "category"})


def _rows(time_s: Floats, rr_s: Floats, measured_s: Floats, reason: Strings) -> pd.DataFrame:
    columns = {"time_s": time_s, "rr_ms": 1000 * rr_s, "measured_ms": 1000 * measured_s}
    return pd.DataFrame(columns).round(4).assign(reason=reason)
