"""What is scored: windows and 8 s segments, their truth, and why some are left out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from cardioclust.ecg.reference import VENTRICULAR
from cardioclust.evaluation.thresholds import SHOCK_SPECIFICITY, fit_threshold
from cardioclust.studies.rhythms.features.frames import FRAME_WINDOWS
from cardioclust.studies.rhythms.features.windowing import SEGMENT_WINDOWS
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.tables import Tables

SLOW_VT_BPM = 150
"""Slower VT is left out when shockable rhythms are scored."""
FINE_VF_MV = 0.2
"""VF of a smaller peak-to-peak amplitude is left out when shockable rhythms are scored."""
ALONE_MEAN_WINDOWS = 4
"""The number of windows that the improved method averages for a segment's `score_alone`."""
KEYS = ["record", "dataset", "patient", "start_s"]


class Protocol(NamedTuple):
    """One way of scoring: its table, its columns, and the specificity its threshold must reach."""

    table: str
    score: str
    decision: str
    excluded: str = "excluded"
    least_specificity: float = 0.0

    def scored(self, tables: Tables) -> pd.DataFrame:
        """Return the rows that this protocol does not exclude."""
        rows = tables[self.table]
        return rows[rows[self.excluded] == ""]


_SHOCK = ("shock_excluded", SHOCK_SPECIFICITY)
PROTOCOLS = {
    "window": Protocol("windows", "score", "predicted"),
    "8 s": Protocol("segments", "score", "predicted"),
    "8 s alone": Protocol("segments", "score_alone", "predicted_alone"),
    "shockable": Protocol("segments", "score", "shock", *_SHOCK),
    "shockable alone": Protocol("segments", "score_alone", "shock_alone", *_SHOCK),
}
"""`alone` means from the segment's own signal, without the rest of the record."""

Predictions = Tables
"""The tables `windows` and `segments`."""


def tabulate(windows: Windows, scores: pd.DataFrame, method: str) -> Predictions:
    """Put one method's scores beside the reference labels, by window and by 8 s segment."""
    rows = windows.rows.join(scores).assign(method=method, truth=windows.ventricular)
    rows["in_vfvt"] = rows.rhythm.isin(VENTRICULAR)
    causes = {
        "unreadable": ~rows.readable,
        "unlabelled": rows.label == "",
        "noise": rows.label == "NOISE",
    }
    rows["excluded"] = _first_cause(causes)
    return {"windows": rows, "segments": _segments(rows, method)}


def fit_thresholds(predictions: Predictions) -> dict[str, float]:
    """Fit a decision threshold for each protocol."""
    thresholds = {}
    for name, protocol in PROTOCOLS.items():
        rows = protocol.scored(predictions)
        truth, scores = rows.truth.to_numpy(bool), rows[protocol.score].to_numpy()
        thresholds[name] = fit_threshold(truth, scores, protocol.least_specificity)
    return thresholds


def decide(predictions: Predictions, thresholds: dict[str, float]) -> Predictions:
    """Add each protocol's decision: 0, 1, or missing where the signal is unreadable."""
    for name, protocol in PROTOCOLS.items():
        scores = predictions[protocol.table][protocol.score]
        decisions = (scores >= thresholds[name]).astype("Int8").mask(scores.isna())
        predictions[protocol.table][protocol.decision] = decisions
    windows = predictions["windows"]
    alone = windows.groupby("record").score_alone.transform(
        lambda record_scores: record_scores.rolling(ALONE_MEAN_WINDOWS).mean()
    )
    windows["sure"] = windows.score >= thresholds["shockable"]
    windows["sure_alone"] = alone >= thresholds["shockable alone"]
    return predictions


def use_reader_decisions(predictions: Predictions) -> Predictions:
    """Replace the decisions that use a record's context by the reader's VF and VT events."""
    for table, decisions in (("windows", ["predicted"]), ("segments", ["predicted", "shock"])):
        rows = predictions[table]
        for decision in decisions:
            rows[decision] = (rows.reader_call >= 0.5).astype("Int8").mask(rows.score.isna())
    # The events are the episodes, so no run of windows is to raise one of its own.
    predictions["windows"][["sure", "sure_alone"]] = False
    return predictions


def join_predictions(parts: list[Predictions]) -> Predictions:
    """Concatenate the tables of several methods or folds, sorted by record, method and time."""
    return {
        name: pd.concat([part[name] for part in parts]).sort_values(
            ["record", "method", "start_s"], ascending=[True, False, True]
        )
        for name in parts[0]
    }


def _first_cause(causes: dict[str, pd.Series]) -> list[str]:
    names: list[str] = np.select(list(causes.values()), list(causes), "").tolist()
    return names


def _segments(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    """Group the windows into segments of eight. A segment is VF/VT if at least half of it is."""
    position = rows.window % SEGMENT_WINDOWS
    # The detector's frames must lie inside the segment for its score to stand alone.
    edge = FRAME_WINDOWS // 2 if method == "improved" else 0
    flags = {label: rows.label == label for label in ("", "NOISE", "ASYS", "VT", "VF")}
    marked = rows.assign(
        score_alone=rows.score_alone.where(position.between(edge, SEGMENT_WINDOWS - 1 - edge)),
        **{f"has_{label}": flag for label, flag in flags.items()},
    )
    groups = marked.groupby((position == 0).cumsum().to_numpy())
    is_complete = groups.size() == SEGMENT_WINDOWS
    segments = groups[[*KEYS, "method"]].first()[is_complete]
    means = groups[["score", "score_alone", "truth", "readable", "reader_call"]].mean()[is_complete]
    has = groups[["mixed", *(f"has_{label}" for label in flags)]].any()[is_complete]
    medians = groups[["rate_bpm", "amplitude_mv", "kurtosis"]].median()[is_complete]
    causes = {"unreadable": means.readable < 1, "unlabelled": has.has_, "noise": has.has_NOISE}
    shock_causes = causes | {
        "transition": has.mixed | (groups.label.nunique()[is_complete] > 1),
        "asystole": has.has_ASYS,
        "slow VT": has.has_VT & (medians.rate_bpm < SLOW_VT_BPM),
        "fine VF": has.has_VF & (medians.amplitude_mv < FINE_VF_MV),
    }
    scores = means[["score", "score_alone"]].where(means.readable >= 0.5, axis=0)
    return segments.join([scores, medians, means.reader_call]).assign(
        truth=means.truth >= 0.5,
        excluded=_first_cause(causes),
        shock_excluded=_first_cause(shock_causes),
    )
