"""The cohort step: fit or load the plane, cluster the trajectories, and score the alarms."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.seeds import seed_for
from cardioclust.evaluation.folds import patient_folds
from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.methods.ragged import Ragged
from cardioclust.methods.smca.plane import Plane
from cardioclust.studies.followup.claims import claims_of
from cardioclust.studies.followup.cohort.tables import (
    cluster_tables,
    eigenvalues_table,
    modalities_table,
)
from cardioclust.studies.followup.details import FollowupResults, cohort_details
from cardioclust.studies.followup.features.outcomes import before_events, follow_up, time_scale_of
from cardioclust.studies.followup.features.panel import Panel, merge
from cardioclust.studies.followup.model.fitting import fit_model, place, usable_variables
from cardioclust.studies.followup.model.saved import FollowupModel, read_model, to_saved
from cardioclust.studies.followup.report import summarise
from cardioclust.studies.followup.scoring import held_out, replication, separation
from cardioclust.studies.followup.scoring.alarms import alarm_tables
from cardioclust.studies.followup.scoring.baselines import SingleRules, best_variable
from cardioclust.studies.followup.scoring.landmark import landmark_tables
from cardioclust.studies.followup.scoring.timeline import EventTimeline
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.results import Cohort

MAX_TEST_RECORDS = 200
"""The paper's tests on simulated sets draw on at most this many records."""
MAX_TEST_WINDOWS = 26
"""They use at most this many windows from the start of each record."""
MIN_TEST_WINDOWS = 4
"""They leave out records of fewer windows than this."""


def analyse_cohort(cohort: Cohort[Panel], settings: FollowupSettings) -> FollowupResults:
    """Project a cohort on the plane, cluster its trajectories, and score alarms and outcomes.

    The model is read from `settings.model` if that is set, and otherwise fitted to the cohort.
    """
    panel, people = merge(cohort)
    results = FollowupResults()
    members, constant = None, list[str]()
    if settings.model:
        model = read_model(settings.model)
        panel = model.matching(panel)
        if not len(panel.records):
            raise InputError("no record has a value of the model's variables")
    else:
        variables, constant = usable_variables(panel, settings)
        panel = panel.with_variables(variables)
        model, members = fit_model(panel, settings, cohort.seed)
        results.models["model"] = to_saved(model)
    results.skipped = dict.fromkeys(panel.empty_records, "no usable value")

    placed = place(panel.series, model, members)
    tables = results.tables = cluster_tables(cohort.name, panel, model, placed)
    tables["modalities"] = modalities_table(model)
    tables["eigenvalues"] = eigenvalues_table(model.plane)
    scores = _score_unseen(results, panel, people.loc[panel.records], model, settings, cohort.seed)
    if settings.with_paper:
        _score_turns(results, panel, model.plane)
    if not settings.model:
        horizon = time_scale_of(panel, model.plane.window, settings.horizon).horizon
        patients = people.patient[panel.records]
        tables |= landmark_tables(panel, patients, horizon, settings, cohort.seed)
    alarms = tables["alarms"].query("method == 'improved'") if "alarms" in tables else None
    results.details = cohort_details(panel, model, settings, placed, scores.get("improved"), alarms)
    results.figure_records = list(results.details.histories)
    if settings.with_paper:
        if settings.test_seeds and members is not None and len(members) == len(panel.records):
            _replicate(results, panel.series, model, settings.test_seeds, cohort.seed)
        results.claims = claims_of(tables)
    else:
        # The saved model still holds both methods, so that any later run can use it.
        tables |= {
            name: table[table.method != "paper"].reset_index(drop=True)
            for name, table in tables.items()
            if "method" in table
        }
    summarise(results, panel, constant)
    return results


def _score_unseen(
    results: FollowupResults,
    panel: Panel,
    people: pd.DataFrame,
    model: FollowupModel,
    settings: FollowupSettings,
    seed: int,
) -> dict[str, Floats]:
    """Add the tables of separation and alarms, and return the alarm scores by method.

    Patients are scored by the given model, or else by models fitted to the other patients.
    """
    groups = separation.known_groups(panel, people.group)
    if settings.model:
        folds = [held_out.Fold(np.arange(len(people)), model.plane, model.monitors)]
    elif groups is not None or model.monitors:
        folds = held_out.folds_of(panel.series, people.patient, model.plane, model.time_scale, seed)
    else:
        return {}
    fold = patient_folds(people.patient, held_out.FOLDS, seed)
    if groups is not None and folds:
        before = before_events(panel).series
        values, unwell = separation.mean_values(before), groups.unwell.to_numpy(bool)
        places = held_out.places(before, folds)
        positions = groups.join(held_out.with_risks(places, model.plane, unwell, fold))
        positions["best_variable"] = best_variable(values, unwell, fold)
        results.tables["held_out"] = positions
        results.tables["separation"] = separation.separation_table(positions)
    scores = held_out.alarm_scores(panel.series, folds)
    if "improved" in scores and model.time_scale:
        timeline = EventTimeline.of(panel, settings.horizon or model.time_scale.horizon)
        can_choose = len(timeline.events) and fold.any()
        rules = SingleRules(timeline, model.plane.signs, fold) if can_choose else None
        results.tables |= alarm_tables(timeline, folds, scores, settings.alarm_threshold_sd, rules)
    return scores


def _score_turns(results: FollowupResults, panel: Panel, plane: Plane) -> None:
    """Add the AUC with which a trajectory's sharpest turn tells the records with an event."""
    event = follow_up(panel)[1]
    if min(event.sum(), (~event).sum()) >= separation.MIN_PER_GROUP:
        paths = plane.trajectories(plane.code(before_events(panel).series), "paper")
        area = auc_with_interval(event, separation.sharpest_turns(paths))
        results.tables["abrupt_turns"] = pd.DataFrame([area])


def _replicate(
    results: FollowupResults, series: Ragged, model: FollowupModel, repeats: int, seed: int
) -> None:
    """Run the paper's tests on 27 and 77 simulated trajectories, if enough records are long."""
    plane = model.plane
    long = np.flatnonzero(series.ends - series.starts >= (MIN_TEST_WINDOWS - 1) * plane.window)
    if len(long) < replication.ORIGINALS:
        return
    source = series.take(held_out.sample_of(long, MAX_TEST_RECORDS, seed))
    source = source.until((MAX_TEST_WINDOWS - 1) * plane.window)
    trajectories = plane.trajectories(plane.code(source), "paper")
    seeds = [seed_for(seed, "test", repeat) for repeat in range(repeats)]
    tables, examples = results.tables, results.details.examples
    tables["shape_test"], examples["shape_test"] = replication.shape_test(trajectories, seeds)
    with_noise = replication.noise_test(source, trajectories, plane, seeds)
    tables["noise_test"], examples["noise_test"] = with_noise
