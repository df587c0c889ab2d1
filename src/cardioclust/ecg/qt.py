"""QT and its corrections for heart rate, from normal beats at a steady rate."""

import numpy as np
import pandas as pd

from cardioclust.ecg.reader import AnnotatedEcg

ADAPTATION_WINDOW = "60s"
"""QT follows a change of rate with a lag of about this long."""
MAX_RR_DEVIATION = 0.1
"""The most by which a beat's RR interval may differ from the recent mean, as a share of it."""
MIN_BEATS = 5
"""A median QT needs this many beats."""
COLUMNS = ["qt_ms", "qtc_ms", "qtc_bazett_ms"]


def steady_qt(annotated: AnnotatedEcg, fiducials: pd.DataFrame) -> pd.DataFrame:
    """Return QT and QTc in ms of the normal beats at a steady rate, indexed by time in seconds.

    `qtc_ms` is Fridericia's correction, and `qtc_bazett_ms` Bazett's. `fiducials` has a row for
    each of `annotated.beats_s`, measured on the average of like beats.
    """
    time_s = annotated.beats_s[1:]
    rr_s = np.where(annotated.valid_rr, np.diff(annotated.beats_s), np.nan)
    recent = pd.Series(rr_s, pd.to_timedelta(time_s, "s")).rolling(ADAPTATION_WINDOW)
    mean_rr_s = recent.mean().to_numpy()
    qt_s = (fiducials.t_end_s - fiducials.qrs_onset_s).where(fiducials.in_noise == 0)
    qt_ms = 1000 * qt_s.to_numpy()[1:]
    normal = annotated.beats.label[annotated.beats.is_beat] == "N"
    steady = normal[1:] & normal[:-1] & (np.abs(rr_s / mean_rr_s - 1) <= MAX_RR_DEVIATION)
    steady &= ~annotated.during("af", time_s)
    values = np.column_stack([qt_ms, qt_ms / np.cbrt(mean_rr_s), qt_ms / np.sqrt(mean_rr_s)])
    return pd.DataFrame(values, time_s, COLUMNS)[steady].dropna()


def median_qt(beats: pd.DataFrame, start_s: float, end_s: float) -> pd.Series:
    """Return the medians of the rows of `steady_qt` between two times; NaN if they are too few."""
    in_span = beats[(beats.index >= start_s) & (beats.index < end_s)]
    return in_span.median() if len(in_span) >= MIN_BEATS else pd.Series(np.nan, COLUMNS)
