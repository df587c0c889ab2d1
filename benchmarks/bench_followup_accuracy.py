"""The followup alarm and clusters over many simulated cohorts, and both on real records.

The method's constants were set on the simulation's seeds 1000 to 1039; these are others.
"""

import harness  # isort: skip

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from sklearn.metrics import adjusted_mutual_info_score

import cardioclust
from cardioclust.core.recordings import PatientTable, Recording
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.studies.followup.cohort import analyse_cohort
from cardioclust.studies.followup.record import analyse_record, panel_of
from cardioclust.studies.followup.scoring.separation import separation_table
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.followup.simulation import simulate_devices
from cardioclust.studies.results import Cohort, Results

SEEDS = range(100, 140)
SETTINGS = FollowupSettings(test_seeds=0, bootstrap_resamples=20)
UNFAVOURABLE = {
    "renal": (["gfr", "haematocrit"], ["proteinuria"]),
    "sepsis": (["O2Sat", "SBP", "MAP"], ["HR", "Temp", "Resp"]),
    "pbc": (["albumin", "platelets"], ["serBilir", "prothrombin", "SGOT", "alkaline"]),
    "heart-valve": (["ef"], ["grad", "lvmi"]),
}
"""When low, and when high."""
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
        for method, of_method in tables["clusters"].groupby("method"):
            shared = adjusted_mutual_info_score(
                of_method.record.map(cohort.courses), of_method.cluster
            )
            clusters.append((method, of_method.cluster.max(), shared, stability[method]))
    totals = pd.concat(curves).groupby(["method", "threshold_sd"]).sum(numeric_only=True)
    for method, of_method in pd.concat(leads).groupby("method"):
        row, ours = totals.loc[method, SETTINGS.alarm_threshold_sd], method == "improved"
        what = f"simulated, {row.events:.0f} events, {method} alarm"
        se, rate = 100 * row.warned / row.events, row.false_alarms / row.patient_years
        harness.show(f"{what}: sensitivity", se, "%", at_least=80 if ours else None)
        harness.show(f"{what}: false alarms", rate, "/year", at_most=1 if ours else None)
        for name in ("chance", "best_variable"):
            mean = row[f"{name}_sensitivity"] / len(SEEDS)
            harness.show(f"{what}: {name}, at as many false alarms", 100 * mean, "%")
        harness.show(f"{what}: median lead", of_method.lead_days.median(), "days")
    split = np.mean([k > 1 for method, k, *_ in clusters if method == "improved"])
    harness.show("simulated, cohorts in which the improved method finds groups", 100 * split, "%")
    columns = ["method", "k", "AMI with the true course", "stability"]
    means = pd.DataFrame(clusters, columns=columns).groupby("method").mean()
    for (method, name), value in means.stack().items():
        harness.show(f"simulated, {method} clusters: mean {name}", value, "")


def cohorts_without_groups() -> None:
    """80 patients each: Gaussian or skewed wander around levels of their own, or stable devices."""

    def wandering(seed: int, skewed: bool) -> Recording:
        rng = np.random.default_rng(seed)
        values = lfilter([0.45], [1, -0.9], rng.normal(size=(80, 90, 4)), axis=1)
        values = (values + rng.normal(size=(80, 1, 4))) @ rng.normal(np.eye(4), 0.5)
        index = pd.MultiIndex.from_product(
            [map(str, range(80)), np.arange(90.0)], names=["record", "time"]
        )
        rows = pd.DataFrame(values.reshape(-1, 4), index, list("abcd"))
        return PatientTable(name="t", rows=(np.exp(rows / 2) if skewed else rows).reset_index())

    kinds = {
        "Gaussian wander": lambda seed: wandering(seed, False),
        "skewed wander": lambda seed: wandering(seed, True),
        "stable devices": lambda seed: simulate_devices(seed, 80, 80, {"stable": 1}).table,
    }
    for kind, make in kinds.items():
        models = (analyse([make(seed)], [""]).details.model for seed in SEEDS)
        one = 100 * np.mean([model.clusters["improved"].k == 1 for model in models])
        harness.show(f"simulated {kind}: one cluster", one, "%", at_least=90)


def real_outcomes(data: Path) -> None:
    """The design saw the patients at even places in each sorted list."""
    for name, (low, high) in UNFAVOURABLE.items():
        folder = data / "outcomes" / name
        table = cardioclust.read(next(folder.glob("visits*")), events=folder / "outcomes.csv")
        unseen = panel_of(table, SETTINGS).records[1::2]
        parts = {
            "all": table,
            "held out": replace(table, rows=table.rows[table.rows.record.isin(unseen)]),
        }
        for part, subset in parts.items():
            results = cardioclust.analyse(
                "followup", subset, unfavourable_low=low, unfavourable_high=high, test_seeds=0
            )
            row, what = results.tables["alarm_scores"].iloc[0], f"{name}, {part}"
            events, renal = row.events + row.events_out_of_reach, name == "renal"
            harness.show(
                f"{what}: of all {events} events, warned",
                100 * row.warned / events,
                "%",
                at_least=85 if renal else None,
            )
            what += f", horizon {row.horizon:.3g}"
            harness.show(
                f"{what}: false alarms",
                row.false_alarms_per_horizon,
                "/horizon",
                at_most=0.05 if renal else None,
            )
            for rival in ("chance", "best_variable"):
                lead = f"  of {row.events} in reach, beside {rival}"
                harness.show(
                    lead,
                    100 * row.sensitivity,
                    "%",
                    at_least=round(100 * row[f"{rival}_sensitivity"], 1),
                )
            print(
                "   ",
                *(finding for finding in results.findings if finding.startswith("From the first")),
            )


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
    cohorts_without_groups()
    if folder := harness.real_data():
        real_outcomes(folder)
        lifesnaps(folder)
        heart_failure(folder)
