"""A long heartbeat recording as a follow-up table: five-minute epochs for days, hours for weeks.

The variables cover what the literature reports as changed in heart failure: rate, short-term and
long-term variability, the fractal exponent, and premature beats.
"""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals, PatientTable
from cardioclust.core.units import HOUR_S
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.rr.cleaning import CleanIntervals, clean_intervals
from cardioclust.rr.complexity import box_fluctuations
from cardioclust.rr.faults import SHORTEST_RR_S
from cardioclust.rr.fibrillation import AF
from cardioclust.rr.measures import EPOCH_S
from cardioclust.rr.spans import span_measures

MIN_EPOCHS = 3
MIN_COVERAGE = 0.5
"""The coverage, from 0 to 1, that an epoch needs to be usable."""
DFA_BOXES = (4, 6, 8, 11, 16)
"""The box sizes of detrended fluctuation analysis (DFA), in beats."""
EPOCHS_PER_HOUR = HOUR_S // EPOCH_S
# Keeps the logarithm finite; about one premature beat an hour.
PREMATURE_FLOOR_PERCENT = 0.02
EARLY_SHARE = 0.85
"""A premature beat's RR interval is under this share of the usual interval."""
PAUSE_SHARE = 1.1
"""The pause after it is over this multiple of the usual interval."""
COMPENSATION_SHARE = 0.1
"""Together they differ from two usual intervals by less than this share of one."""


def hrv_table(
    recording: Ecg | Intervals, seed: int = 0, analysis: RecordAnalysis | None = None
) -> PatientTable:
    """Return the HRV of each usable five-minute epoch as a table, with time in hours.

    Raises InputError if fewer than `MIN_EPOCHS` epochs are usable.
    """
    labelled = (analysis or RecordAnalysis(recording, seed)).labelled_intervals
    intervals = labelled.intervals.where(labelled.rhythm == "")
    in_af = (labelled.rhythm == AF).mean()
    if in_af > 0.5 and np.nansum(intervals.rr_s) < MIN_EPOCHS * EPOCH_S:
        raise InputError(f"{in_af:.0%} of the beats are in atrial fibrillation, which has no HRV")
    given = labelled.intervals
    clean = clean_intervals(given.time_s, given.rr_s, faults=labelled.faults())
    epochs = int(clean.duration_s // EPOCH_S)
    starts_s = EPOCH_S * np.arange(epochs, dtype=float)
    measures = span_measures(clean, starts_s, starts_s + EPOCH_S)
    usable = measures.coverage >= MIN_COVERAGE
    if usable.sum() < MIN_EPOCHS:
        raise InputError(
            f"too short for a trajectory: {usable.sum()} usable five-minute epochs, "
            f"and {MIN_EPOCHS} are needed"
        )
    measures = measures.where(usable)
    premature = _around(_premature_percent(intervals, epochs), 1).mean(axis=1)
    rows = pd.DataFrame(
        {
            "record": recording.name,
            "time": starts_s / HOUR_S,
            "heart_rate_bpm": measures.mean_hr_bpm,
            "log_lf": _log(measures.lf_ms2),
            "log_lf_hf": _log(measures.lf_hf),
            "dfa_alpha1": _fractal_exponent(clean, epochs),
            "log_premature": _log(premature + PREMATURE_FLOOR_PERCENT),
            "log_sdann_6h": _log(_around(measures.rr_ms, 6).std(axis=1)),
            "log_sdann_24h": _log(_around(measures.rr_ms, 24).std(axis=1)),
            "log_rate_sd_24h": _log(_around(measures.mean_hr_bpm, 24).std(axis=1)),
        }
    )
    return PatientTable(name=recording.name, rows=rows[usable], time_unit="hour")


def _log(values: pd.Series) -> pd.Series:
    return np.log(values.where(values > 1e-9))


def _around(values: pd.Series, hours: int) -> pd.DataFrame:
    """Return a row an epoch: the values of the `hours` around it, shifted to fit the record."""
    size = min(hours * EPOCHS_PER_HOUR + 1, len(values))
    first = np.clip(np.arange(len(values)) - size // 2, 0, len(values) - size)
    return pd.DataFrame(values.to_numpy()[first[:, None] + np.arange(size)])


def _epoch_means(times_s: Floats, values: Floats, epochs: int) -> Floats:
    epoch = np.clip(times_s // EPOCH_S, 0, epochs).astype(int)
    counts = np.bincount(epoch, minlength=epochs)[:epochs]
    return np.bincount(epoch, values, epochs)[:epochs] / np.where(counts > 0, counts, np.nan)


def _premature_percent(intervals: Intervals, epochs: int) -> pd.Series:
    """Return each epoch's percentage of beats over 15% early with a full compensatory pause.

    Artefacts seldom mimic that pattern.
    """
    rr_s = intervals.rr_s
    usual, early, pause = (rr_s[:-3] + rr_s[1:-2]) / 2, rr_s[2:-1], rr_s[3:]
    found = (early > SHORTEST_RR_S) & (early < EARLY_SHARE * usual) & (pause > PAUSE_SHARE * usual)
    found &= np.abs(early + pause - 2 * usual) < COMPENSATION_SHARE * usual
    return pd.Series(100 * _epoch_means(intervals.time_s[2:-1], 1.0 * found, epochs))


def _fractal_exponent(clean: CleanIntervals, epochs: int) -> Floats:
    """Return each epoch's DFA α1: the log-log slope of fluctuation over 4 to 16 beats."""
    log_fluctuations = []
    for size in DFA_BOXES:
        squares = box_fluctuations(clean.rr_s - clean.rr_s.mean(), size)
        mean_square = _epoch_means(clean.time_s[::size][: len(squares)], squares, epochs)
        log_fluctuations.append(np.log(np.where(mean_square > 1e-16, mean_square, np.nan)) / 2)
    sizes = np.log(DFA_BOXES) - np.log(DFA_BOXES).mean()
    return np.asarray(sizes @ np.array(log_fluctuations) / (sizes @ sizes))
