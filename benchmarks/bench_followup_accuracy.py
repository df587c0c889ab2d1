"""The followup alarm and clusters over many simulated cohorts, and both on real records.

The method's constants were set on the simulation's seeds 1000 to 1039; these are others.
"""

import harness  # isort: skip

from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.recordings import Recording
from cardioclust.studies.followup.cohort import analyse_cohort
from cardioclust.studies.followup.improved.alarm import fit_monitor
from cardioclust.studies.followup.record import analyse_record, panel_of
from cardioclust.studies.followup.scoring.alarms import EventTimeline
from cardioclust.studies.followup.scoring.separation import separation_table
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.followup.simulation import simulate_devices
from cardioclust.studies.results import Cohort, Results

SEEDS = range(100, 140)
SETTINGS = FollowupSettings(test_seeds=0, bootstrap_resamples=20)
LIFESNAPS = (
    "steps,distance,lightly_active_minutes,moderately_active_minutes,very_active_minutes,"
    "sedentary_minutes,resting_hr,nremhr,rmssd,full_sleep_breathing_rate"
)


def analyse(recordings: list[Recording], groups: list[str]) -> Results:
    records = {one.name: analyse_record(one, SETTINGS, 0) for one in recordings}
    samples = pd.DataFrame({"patient": list(records), "group": groups}, index=list(records))
    return analyse_cohort(Cohort("benchmark", False, 0, samples, records), SETTINGS)


def simulated_cohorts() -> None:
    curves, leads, clusters = [], [], []
    for seed in SEEDS:
        cohort = simulate_devices(seed)
        tables = analyse([cohort.table], [""]).tables
        curves.append(tables["alarm_curve"])
        leads.append(tables["warnings"])
        stability = tables["cluster_summary"].groupby("method").stability.mean()
        for method, own in tables["clusters"].groupby("method"):
            shared = adjusted_mutual_info_score(own.record.map(cohort.courses), own.cluster)
            clusters.append((method, own.cluster.max(), shared, stability[method]))
    totals = pd.concat(curves).groupby(["method", "threshold_sd"]).sum()
    for method, own in pd.concat(leads).groupby("method"):
        row, ours = totals.loc[method, SETTINGS.alarm_threshold_sd], method == "improved"
        what = f"simulated, {row.events:.0f} events, {method} alarm"
        se, rate = 100 * row.warned / row.events, row.false_alarms / row.patient_years
        harness.show(f"{what}: sensitivity", se, "%", at_least=80 if ours else None)
        harness.show(f"{what}: false alarms", rate, "/year", at_most=1 if ours else None)
        harness.show(f"{what}: median lead", own.lead_days.median(), "days")
    columns = ["method", "k", "AMI with the true course", "stability"]
    means = pd.DataFrame(clusters, columns=columns).groupby("method").mean()
    for (method, name), value in means.stack().items():
        harness.show(f"simulated, {method} clusters: mean {name}", value, "")


def best_single_variable() -> None:
    """With hindsight: the variable and threshold that do best at one false alarm a year."""
    model = analyse([simulate_devices(SEEDS[0]).table], [""]).details.model
    panel = panel_of(simulate_devices(SEEDS[1], 1640, 2320).table, SETTINGS)
    timeline, rows = EventTimeline.of(panel, model.plane.window), []
    reference = panel_of(simulate_devices(SEEDS[0]).table, SETTINGS).series
    for index in np.flatnonzero(model.plane.signs):
        turn, _ = fit_monitor(reference, model.plane, index).scores(panel.series, model.plane)
        name = model.variables[index]
        rows += [{"name": name, **timeline.score(turn, z)} for z in np.arange(1.4, 2.6, 0.1)]
    allowed = pd.DataFrame(rows).query("false_alarms_per_patient_year <= 1")
    best = allowed.loc[allowed.sensitivity.idxmax()]
    what = f"simulated, best variable with hindsight ({best['name']}): sensitivity"
    harness.show(what, 100 * best.sensitivity, "%")


def lifesnaps(data: Path) -> None:
    path = str(next((data / "lifesnaps").glob("*.csv")))
    sample = Sample("lifesnaps", path, id="id", time="date", variables=LIFESNAPS)
    for row in analyse([read_sample(sample)], [""]).tables["alarm_scores"].itertuples():
        what = f"LifeSnaps, {row.patient_years:.1f} years, {row.method} alarm"
        harness.show(what, row.false_alarms_per_patient_year, "/year")


def heart_failure(data: Path) -> None:
    samples = [s for name in ("chf2db", "nsr2db") for s in list_samples(name, data / "physionet")]
    results = analyse([read_sample(s) for s in samples], [s.group for s in samples])
    positions = results.tables["held_out"]
    odd = positions.record.str[-1].astype(int) % 2 == 1
    parts = {"all": positions, "odd, seen in design": positions[odd], "even": positions[~odd]}
    for name, part in parts.items():
        for row in separation_table(part).itertuples():
            target = 0.9 if name == "all" and row.method == "improved" else None
            what = f"chf2db against nsr2db, {len(part)} records ({name}), {row.method}"
            harness.show(what, row.auc, "AUC", at_least=target)


if __name__ == "__main__":
    simulated_cohorts()
    best_single_variable()
    if folder := harness.real_data():
        lifesnaps(folder)
        heart_failure(folder)
