"""A job's value by each method, and ours with its 95% interval from resampling whole patients."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools
from cardioclust.evaluation.intervals import RESAMPLES, accuracy_by_group
from cardioclust.io.sample import Sample

OURS, PAPER, BASELINE = "ours", "paper", "baseline"
Datasets = Mapping[str, list[Sample]]
"""By name. A database that the source lacks has no samples."""


class Score(NamedTuple):
    patients: int
    ours: float
    ours_low: float
    ours_high: float
    baseline: float
    paper: float = np.nan


Scores = dict[str, list[Score]]
"""By job, one for each of its measures."""


def ratio_score(rows: pd.DataFrame, part: pd.Series, whole: pd.Series, scale: float = 100) -> Score:
    """The sum of `part` over that of `whole`. `rows` give each one's `patient` and `method`."""
    keys = [rows.method.to_numpy(), rows.patient.to_numpy()]
    sums = (
        pd.DataFrame({"part": np.asarray(part, float), "whole": np.asarray(whole, float)})
        .groupby(keys)
        .sum()
    )
    totals = sums.groupby(level=0).sum()
    values, own = scale * totals.part / totals.whole, sums.loc[OURS].to_numpy()
    draws = np.random.default_rng(0).multinomial(
        len(own), np.full(len(own), 1 / len(own)), RESAMPLES
    )
    parts, wholes = (draws @ own).T
    resampled = scale * parts[wholes > 0] / wholes[wholes > 0]
    low, high = (
        np.quantile(resampled, [0.025, 0.975])
        if len(own) > 1 and len(resampled)
        else (np.nan, np.nan)
    )
    return Score(len(own), values[OURS], low, high, values[BASELINE], values.get(PAPER, np.nan))


def mean_score(rows: pd.DataFrame, values: pd.Series, scale: float = 1) -> Score:
    return ratio_score(rows, values.fillna(0), values.notna(), scale)


def se_and_sp(counts: pd.DataFrame) -> list[Score]:
    return [
        ratio_score(counts, counts.tp, counts.tp + counts.fn),
        ratio_score(counts, counts.tn, counts.tn + counts.fp),
    ]


def se_and_ppv(counts: pd.DataFrame) -> list[Score]:
    return [ratio_score(counts, counts.tp, counts.tp + counts[wrong]) for wrong in ("fn", "fp")]


def decisions(patients: pd.Series, truth: Bools, calls: Mapping[str, Bools]) -> pd.DataFrame:
    """For `se_and_sp`, from each method's call on every case."""
    truth = np.asarray(truth, bool)
    return pd.concat(
        pd.DataFrame(
            {"tp": truth & said, "fn": truth & ~said, "fp": ~truth & said, "tn": ~truth & ~said},
            dtype=int,
        ).assign(method=method, patient=np.asarray(patients))
        for method, called in calls.items()
        for said in [np.asarray(called, bool)]
    )


def auc_score(patients: pd.Series, truth: Bools, scores: Mapping[str, pd.Series]) -> Score:
    truth, (groups, people) = np.asarray(truth, bool), pd.factorize(patients, sort=True)
    found = {
        method: accuracy_by_group(truth, own.to_numpy(float), truth, groups, 0)
        for method, own in scores.items()
    }
    ours, others = found[OURS], (found[BASELINE]["auc"], found[PAPER]["auc"])
    return Score(len(people), ours["auc"], ours["auc_low"], ours["auc_high"], *others)
