"""Landmark analysis: how well the data up to a fixed time predict the events after it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.evaluation.folds import patient_folds
from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.evaluation.survival import kaplan_meier, log_rank
from cardioclust.methods.smca.coding import memberships
from cardioclust.studies.followup.features.outcomes import follow_up, usual_landmark
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.model.fitting import fit_model, place
from cardioclust.studies.followup.scoring import held_out
from cardioclust.studies.followup.scoring.baselines import BEST_VARIABLE, best_variable
from cardioclust.studies.followup.scoring.separation import MIN_PER_GROUP
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.tables import Tables

MIN_PATIENTS = 10
"""The analysis needs this many patients at risk at the landmark."""
MIN_TESTED_CLUSTER_SIZE = 5
"""A cluster of one or two early events would make any log-rank test look certain."""
LAST_VALUES = "last values"


def landmark_tables(
    panel: Panel, patients: pd.Series, horizon: float, settings: FollowupSettings, seed: int
) -> Tables:
    """Cluster the records on their data up to the landmark, and compare their later events.

    Only records still followed and free of events then are used, and nothing later is fitted on.
    There are no tables if patients or events are too few.
    """
    landmark, (ends, had_event) = settings.landmark or usual_landmark(panel), follow_up(panel)
    after = ends - panel.series.starts - landmark
    at_risk = np.flatnonzero(after > 0)
    after, had_event, patients = after[at_risk], had_event[at_risk], patients.iloc[at_risk]
    if patients.nunique() < MIN_PATIENTS or had_event.sum() < MIN_PER_GROUP:
        return {}
    early = replace(panel.take(at_risk), series=panel.series.take(at_risk).until(landmark))
    k = min(settings.clusters or 0, len(at_risk)) or None
    early_settings = settings.model_copy(update={"bootstrap_resamples": 1, "clusters": k})
    points = early.series.points
    varying = np.fmax.reduce(points, axis=0) > np.fmin.reduce(points, axis=0)
    if not varying.any():
        return {}
    early = replace(
        early,
        series=early.series.with_points(points[:, varying]),
        variables=tuple(np.array(early.variables)[varying].tolist()),
    )
    model, members = fit_model(early, early_settings, seed, alarms=False)
    clusters = {
        method: placed.assignment.cluster.to_numpy()
        for method, placed in place(early.series, model, members).items()
    }
    tables = _survival(early, clusters, after, had_event)
    folds = held_out.folds_of(early.series, patients, model.plane, None, seed)
    within = max(horizon, float(f"{np.median(after):.2g}"))
    fold = patient_folds(patients, held_out.FOLDS, seed)
    tables |= _prediction(early, folds, fold, after, had_event, within)
    return {name: table.assign(landmark=landmark) for name, table in tables.items()}


def _survival(early: Panel, clusters: dict[str, Ints], after: Floats, had_event: Bools) -> Tables:
    """Compute each cluster's Kaplan-Meier curve, and a log-rank test for each method."""
    members, curves, tests = [], [], []
    for method, labels in clusters.items():
        keys = {"record": early.records, "method": method, "cluster": labels}
        members.append(pd.DataFrame(keys | {"time_after": after, "event": 1 * had_event}))
        for cluster in np.unique(labels):
            curve = kaplan_meier(after[labels == cluster], had_event[labels == cluster])
            curves.append(pd.DataFrame({"method": method, "cluster": cluster, **curve}))
        tested = np.bincount(labels)[labels] >= MIN_TESTED_CLUSTER_SIZE
        k, chi2, p = len(np.unique(labels[tested])), np.nan, np.nan
        if k > 1:
            chi2, p = log_rank(after[tested], had_event[tested], labels[tested])
        tests.append((method, k, tested.sum(), had_event[tested].sum(), chi2, p))
    return {
        "landmark_clusters": pd.concat(members, ignore_index=True),
        "survival": pd.concat(curves, ignore_index=True),
        "log_rank": pd.DataFrame(tests, columns=["method", "k", "records", "events", "chi2", "p"]),
    }


def _prediction(
    early: Panel,
    folds: list[held_out.Fold],
    fold: Ints,
    after: Floats,
    had_event: Bools,
    within: float,
) -> Tables:
    """Compute each score's AUC for an event `within` that time; earlier censorings are left out."""
    case = had_event & (after <= within)
    known = case | (after >= within)
    if min(case.sum(), (known & ~case).sum()) < MIN_PER_GROUP:
        return {}
    last = pd.DataFrame(early.series.points).groupby(early.series.owner).last().to_numpy()
    places = held_out.places(early.series, folds, latest=True)[known]
    places = held_out.with_risks(places, folds[0].plane, case[known], fold[known])
    scores = {
        "paper": places.unfavourable_paper.to_numpy(),
        "improved": places.unfavourable.to_numpy(),
    }
    if folds[0].plane.signs.any():
        scores[LAST_VALUES] = _unfavourable(last, folds)[known]
    scores[BEST_VARIABLE] = best_variable(last[known], case[known], fold[known])
    counts = {"within": within, "events": case.sum(), "event_free": (known & ~case).sum()}
    rows = [
        {"method": name, **counts, **auc_with_interval(case[known], score)}
        for name, score in scores.items()
    ]
    return {"landmark_auc": pd.DataFrame(rows)}


def _unfavourable(values: Floats, folds: list[held_out.Fold]) -> Floats:
    """Sum the values, each coded from −1 to 1 by other patients' knots so that high is worse."""
    total = np.zeros(len(values))
    for fold in folds:
        columns, plane = values[fold.records].T, fold.plane
        for column, knots, sign in zip(columns, plane.knots, plane.signs, strict=True):
            total[fold.records] += sign * memberships(column, knots) @ np.array([-1, 0, 1])
    return total
