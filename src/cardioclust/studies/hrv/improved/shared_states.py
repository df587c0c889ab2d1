"""States that all subjects share, from the improved method's segments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.metrics import roc_auc_score

from cardioclust.core.arrays import Floats, Ints, group_means
from cardioclust.core.units import HOUR_S
from cardioclust.evaluation.folds import patient_folds
from cardioclust.studies.hrv.features.clustering import (
    PROFILE,
    log_profiles,
    weighted_kmeans,
    weighted_scale,
)
from cardioclust.studies.tables import Tables

FOLDS = 5
"""Folds of patients for the held-out time in the least variable state."""
MIN_IN_GROUP = 2
"""A group with fewer records is not compared."""
NAMING_SD = (0.4, 1.2)
"""Beyond these standard deviations of the cohort, a state is called slow and very slow, etc."""
RATE_WORDS = ("very fast", "fast", "medium", "slow", "very slow")
POWER_WORDS = ("very low", "low", "medium", "high", "very high")


@dataclass(frozen=True)
class SharedStates:
    """The k-means states of a cohort's segments, in standardised ln RR, ln LF and ln HF."""

    centre: Floats
    spread: Floats
    states: Floats
    """One row a state, standardised, from the most to the least variable heart."""

    @classmethod
    def fit(cls, segments: pd.DataFrame, states: int, seed: int) -> "SharedStates":
        """Fit up to `states` states to the segments of all records.

        Every record has the same weight, shared among its segments by their duration.
        """
        totals = segments.groupby("record").duration_s.transform("sum")
        weights, logs = (segments.duration_s / totals).to_numpy(), log_profiles(segments)
        centre, spread = weighted_scale(logs, weights)
        points = (logs - centre) / spread
        k = min(states, len(np.unique(points.round(9), axis=0)))
        means = group_means(points, weighted_kmeans(points, weights, k, seed), weights)
        return cls(centre, spread, means[np.argsort(-means[:, 1:].sum(axis=1), kind="stable")])

    def assign(self, segments: pd.DataFrame) -> Ints:
        """Return the nearest state of each segment, numbered from 1."""
        points = (log_profiles(segments) - self.centre) / self.spread
        states: Ints = cdist(points, self.states).argmin(axis=1) + 1
        return states

    def profiles(self) -> pd.DataFrame:
        """Tabulate each state's number, a name in words, and its heart rate."""
        near, far = NAMING_SD
        names = [
            f"{RATE_WORDS[rr]} rate, {POWER_WORDS[lf]} LF, {POWER_WORDS[hf]} HF"
            for rr, lf, hf in np.digitize(self.states, [-far, -near, near, far])
        ]
        rr_ms = np.exp(self.states * self.spread + self.centre)[:, 0]
        return pd.DataFrame(
            {"state": np.arange(len(names)) + 1, "name": names, "hr_bpm": 60_000 / rr_ms}
        )


def state_tables(segments: pd.DataFrame, samples: pd.DataFrame, states: int, seed: int) -> Tables:
    """Tabulate the shared states, each record's time in them, and how the groups differ.

    There are no tables with fewer than two records.
    """
    usable = segments[segments.method == "improved"].dropna(subset=PROFILE)
    if usable.record.nunique() < 2:
        return {}
    model = SharedStates.fit(usable, states, seed)
    usable = usable.assign(state=model.assign(usable))
    profiles = model.profiles()
    for band in ("lf_ms2", "hf_ms2"):
        weights = usable.duration_s.where(usable[band].notna())
        totals = (usable[band] * weights).groupby(usable.state).sum()
        profiles[band] = profiles.state.map(totals / weights.groupby(usable.state).sum())
    time_in = _time_in_states(usable, profiles.state.tolist())
    profiles["time_share"] = time_in.groupby("state").share.mean().to_numpy()
    transitions = _transitions(usable)
    tables = {
        "states": profiles,
        "state_segments": usable[["record", "start_s", "end_s", "state"]].reset_index(drop=True),
        "state_time": time_in,
        "state_transitions": transitions,
    }
    groups = samples.group[time_in.record.unique()].fillna("")
    sizes = groups[groups != ""].value_counts()
    groups = groups[groups.isin(sizes.index[sizes >= MIN_IN_GROUP])]
    if groups.nunique() > 1:
        measures = time_in.pivot(index="record", columns="state", values="share")
        measures = (100 * measures).rename(columns=lambda state: f"time in state {state} (%)")
        counts = transitions.groupby("record")["count"].sum().reindex(measures.index, fill_value=0)
        per_second = counts / time_in.groupby("record").time_s.sum()
        measures["changes of state per hour"] = per_second * HOUR_S
        held_out = _held_out_share(usable, samples.patient, states, seed)
        measures["time in the least variable state, held out (%)"] = 100 * held_out
        tables["group_comparison"] = _compare_groups(measures.loc[groups.index], groups)
    return tables


def _time_in_states(segments: pd.DataFrame, states: list[int]) -> pd.DataFrame:
    everyone = pd.MultiIndex.from_product(
        [segments.record.unique(), states], names=["record", "state"]
    )
    time_s = segments.groupby(["record", "state"]).duration_s.sum().reindex(everyone, fill_value=0)
    share = time_s / time_s.groupby("record").transform("sum")
    return pd.DataFrame({"time_s": time_s, "share": share}).reset_index()


def _transitions(segments: pd.DataFrame) -> pd.DataFrame:
    """Count each record's changes of state. One across a gap is unknown, and not counted."""
    following = segments.groupby("record")[["state", "start_s"]].shift(-1)
    moves = (following.start_s == segments.end_s) & (following.state != segments.state)
    pairs = pd.DataFrame(
        {"record": segments.record, "from_state": segments.state, "to_state": following.state}
    )
    return pairs[moves].astype({"to_state": int}).value_counts().sort_index().reset_index()


def _held_out_share(
    segments: pd.DataFrame, patients: pd.Series, states: int, seed: int
) -> pd.Series:
    """Return each record's share of time in the least variable state, fitted on other patients."""
    folds = patient_folds(segments.record.map(patients), FOLDS, seed)
    in_last = np.full(len(segments), np.nan)
    for fold in np.unique(folds):
        held = folds == fold
        if not held.all():
            model = SharedStates.fit(segments[~held], states, seed)
            in_last[held] = model.assign(segments[held]) == len(model.states)
    time_s = (segments.duration_s * in_last).groupby(segments.record).sum(min_count=1)
    return time_s / segments.groupby("record").duration_s.sum()


def _compare_groups(measures: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """Tabulate each measure's group medians, its Kruskal-Wallis p and, for two groups, its AUC."""
    rows = []
    for measure, values in measures.dropna(axis=1).items():
        parts = dict(iter(values.groupby(groups)))
        row = {"measure": measure, **{f"median_{g}": part.median() for g, part in parts.items()}}
        if len(parts) == 2:
            row["auc"] = roc_auc_score(groups == max(parts), values)
        row["p_value"] = stats.kruskal(*parts.values()).pvalue if values.nunique() > 1 else 1.0
        rows.append(row)
    return pd.DataFrame(rows)
