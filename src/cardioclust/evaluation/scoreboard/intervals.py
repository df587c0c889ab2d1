"""The jobs on days of intervals: AF, cleaning, and states against the clock."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.evaluation.plain_rules import POSSIBLE_RR_S, steady_intervals
from cardioclust.evaluation.scoreboard.cases import Case, pooled
from cardioclust.evaluation.scoreboard.scores import BASELINE, OURS, PAPER, Score, mean_score
from cardioclust.methods.spans import inside

WINDOW_S = 300
MIN_SUCCESSIVE_DIFFERENCES = 100
RMSSD_RELATIVE_TOLERANCE = 0.05
KMEANS_POINTS = 2000
"""The most windows that the baseline's k-means is fitted on."""


def fibrillation(cases: list[Case]) -> list[Score]:
    """Score Se and Sp for AF by RR interval. As in the published figure, flutter is not AF."""

    def score(in_af: bool) -> Score:
        def count(case: Case, method: str) -> tuple[float, float]:
            day = case.intervals
            middles_s = day.time_s - day.rr_s / 2
            counted = inside(middles_s, case.reference.spans("afib")) == in_af
            right = inside(middles_s, case.spans(method, "af")) == in_af
            return (counted & right).sum(), counted.sum()

        return pooled(cases, count)

    return [score(in_af=True), score(in_af=False)]


def close_rmssd(cases: list[Case]) -> list[Score]:
    """Score the share of 5-minute windows whose RMSSD is within 5% of the reference NN value."""

    def count(case: Case, method: str) -> tuple[float, float]:
        day = case.intervals
        normal = _normal_intervals(case)
        truth = _squared_differences(day.time_s, day.rr_s, normal)
        if method == OURS:
            rows = case.table("hrv/intervals").dropna(subset="measured_ms")
            time_s, rr_ms = rows.time_s.to_numpy(float), rows.rr_ms.to_numpy(float)
            measured = _squared_differences(time_s, rr_ms / 1000, np.isfinite(rr_ms))
        else:
            measured = _squared_differences(day.time_s, day.rr_s, steady_intervals(day.rr_s))
        truth = truth["mean"][truth["count"] >= MIN_SUCCESSIVE_DIFFERENCES]
        ratios = np.sqrt(measured["mean"].reindex(truth.index) / truth)
        return ((ratios - 1).abs() <= RMSSD_RELATIVE_TOLERANCE).sum(), len(truth)

    return [pooled(cases, count)]


def night_and_day(cases: list[Case]) -> list[Score]:
    """Score the balanced accuracy with which the states tell night from day.

    More states only raise this accuracy, so the baseline gets as many as we find.
    """
    rows = []
    for case in cases:
        table = case.table("states/states")
        states = {
            method: table.state[table.method == name].to_numpy(int)
            for method, name in ((OURS, "improved"), (PAPER, "paper"))
        }
        features = case.table("states/features")
        states[BASELINE] = _kmeans(features, len(set(states[OURS]) - {0}))
        phase = np.full(len(features), "", object)
        for span in pd.DataFrame(case.recording.reference.phases).itertuples():
            phase[features.time_s.between(span.start_s, span.end_s, "left")] = span.phase
        for method, labels in states.items():
            rows.append((case.person, method, _balanced_accuracy(phase, labels)))
    scored = pd.DataFrame(rows, columns=["patient", "method", "accuracy"])
    return [mean_score(scored, scored.accuracy, 100)]


def _normal_intervals(case: Case) -> Bools:
    """Flag the NN intervals: those between two beats marked normal, outside AF."""
    day = case.intervals
    ends_normal = np.asarray(day.labels) == "N"
    possible = (day.rr_s >= POSSIBLE_RR_S[0]) & (day.rr_s <= POSSIBLE_RR_S[1])
    in_af = inside(day.time_s, case.reference.spans("afib"))
    return np.asarray(ends_normal & np.r_[False, ends_normal[:-1]] & possible & ~in_af)


def _squared_differences(time_s: Floats, rr_s: Floats, kept: Bools) -> pd.DataFrame:
    """Return the mean and count of the squared successive differences in each window."""
    steps = pd.Series(np.where(kept[1:] & kept[:-1], np.diff(rr_s) ** 2, np.nan))
    return steps.groupby(time_s[1:] // WINDOW_S).agg(["mean", "count"])


def _kmeans(features: pd.DataFrame, count: int) -> Ints:
    """Return each window's k-means cluster of heart rate, from 1; 0 where it is unreadable."""
    from sklearn.cluster import KMeans

    readable = features.readable.to_numpy(bool)
    states = np.zeros(len(features), int)
    if readable.any():
        rates = features.heart_rate_bpm.to_numpy(float)[readable, None]
        sample = rates[:: 1 + len(rates) // KMEANS_POINTS]
        kmeans = KMeans(max(count, 2), n_init=4, random_state=0).fit(sample)
        states[readable] = 1 + kmeans.predict(rates)
    return states


def _balanced_accuracy(phase: Floats, states: Ints) -> float:
    """Return the balanced accuracy, with each state named after the phase it covers most of.

    State 0 is a miss.
    """
    known = phase != ""
    if len(states) != len(phase) or not known.any():
        return 0.0
    shares = pd.crosstab(phase[known], states[known], normalize="index")
    return float(shares.drop(columns=0, errors="ignore").max().sum() / len(shares))
