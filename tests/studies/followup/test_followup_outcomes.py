"""Censoring, landmarks, chance and groups, on simulated cohorts whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import cardioclust
from cardioclust.core.recordings import PatientTable, Reference
from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.evaluation.survival import kaplan_meier, log_rank
from cardioclust.studies.followup.figures import cohort_figures


def cohort(values, unit="day", events=None):
    """From patients by times by variables."""
    count, length, variables = values.shape
    rows = pd.DataFrame(values.reshape(-1, variables), columns=list("abcd")[:variables])
    rows.insert(0, "time", np.tile(np.arange(length) * 1.0, count))
    rows.insert(0, "record", np.repeat([f"p{n:02}" for n in range(count)], length))
    events = events and pd.DataFrame(
        [(f"p{n:02}", *event) for n, event in events.items()], columns=["record", "time", "event"]
    )
    return PatientTable(name="t", rows=rows, time_unit=unit, reference=Reference(events=events))


def wandering(seed, count=80, length=90):
    rng = np.random.default_rng(seed)
    noise = lfilter([0.45], [1, -0.9], rng.normal(size=(count, length, 3)), axis=1)
    return noise + rng.normal(size=(count, 1, 3)) + rng.normal(size=(count, 1, 1))


@pytest.fixture(scope="module")
def failing():
    """Irregular visits over ten years. In every third patient, `b` falls until the event."""
    rng, values = np.random.default_rng(0), np.exp(0.1 * wandering(0, 60, 120))
    ends = rng.integers(45, 120, 60)
    values[::3, :, 1] *= np.linspace(1, 0, 121)[
        (np.arange(120) * 100 // ends[::3, None]).clip(0, 100)
    ]
    table = cohort(
        values,
        "month",
        {n: (1.0 * end, "Censored" if n % 3 else "failure") for n, end in enumerate(ends)},
    )
    return replace(
        table, rows=table.rows[(table.rows.time < np.repeat(ends, 120)) & (rng.random(7200) < 0.4)]
    )


def test_a_slow_decline_is_warned_of_and_its_variable_named(analyse, failing, tmp_path):
    results = analyse(failing, unfavourable_low=list("abc"))
    ours = results.tables["alarm_scores"].iloc[0]
    assert (ours.events, ours.horizon) == (20, 12)
    assert ours.sensitivity >= 0.85 > 0.4 > ours.chance_sensitivity
    assert ours.best_variable.endswith(" b")
    alarms = results.tables["alarms"].query("method == 'improved' and outcome == 'before an event'")
    assert (alarms.variables == "b").mean() > 0.8
    assert "survival" in [plot.name for plot in cohort_figures(results)]
    cardioclust.save_model(results.models["model"], tmp_path / "m.npz")
    again = analyse(failing, model=str(tmp_path / "m.npz")).tables
    assert "decline" in set(again["alarms"].kind)
    assert again["alarm_scores"].sensitivity[0] >= 0.85


def test_nothing_after_the_landmark_reaches_its_results(analyse, failing):
    def tables(table):
        return analyse(
            table, landmark=36, horizon=12, window=6, unfavourable_low=list("abc")
        ).tables

    late = failing.rows.time > 36 + failing.rows.groupby("record").time.transform("min")
    found, other = (
        tables(failing),
        tables(replace(failing, rows=failing.rows.assign(b=failing.rows.b.mask(late, 9)))),
    )
    for name in ("landmark_clusters", "survival", "log_rank", "landmark_auc"):
        pd.testing.assert_frame_equal(found[name], other[name])
    assert found["landmark_auc"].set_index("method").auc["best variable"] > 0.9


def test_a_change_after_the_event_foretells_nothing(analyse):
    values = wandering(1)
    values[:40, 45:] += 6
    results = analyse(cohort(values, events=dict.fromkeys(range(40), (45.0, "admitted"))))
    assert results.tables["separation"].auc_low.max() < 0.5
    assert results.tables["abrupt_turns"].auc_low.item() < 0.5


def test_noise_warns_as_often_as_chance_and_steps_are_no_years(analyse):
    events = {n: (30.0 + n // 5, "event") for n in range(0, 300, 2)}
    values = np.random.default_rng(2).normal(size=(300, 90, 3))
    results = analyse(
        cohort(values, "step", events),
        horizon=20,
        alarm_threshold_sd=1.25,
        max_clustered_records=20,
    )
    ours = results.tables["alarm_scores"].iloc[0]
    assert ours.sensitivity > 0.3
    assert ours.sensitivity == pytest.approx(ours.chance_sensitivity, abs=0.15)
    assert np.isnan(ours.patient_years)
    assert "year" not in " ".join(results.findings)
    single = results.tables["alarm_scores"].set_index("method").warned["single variable"]
    assert f"leading variable alone warned of {single:.0f}, at" in " ".join(results.findings)


def test_one_cloud_is_one_cluster(analyse):
    for seed, values in enumerate(
        [wandering(3), np.exp(wandering(4) / 2), wandering(5).cumsum(axis=1)]
    ):
        results = analyse(cohort(values))
        assert set(results.tables["clusters"].query("method == 'improved'").cluster) == {1}, seed
    assert "show no groups" in results.findings[0]
    assert analyse(cohort(values), clusters=3).tables["clusters"].cluster.value_counts().size == 3


def test_log_rank_and_kaplan_meier_on_the_leukaemia_trial():
    """Freireich et al. 1963: chi-squared is 16.79, and 44.8% of the treated reach 23 weeks."""
    treated = [6, 6, 6, 7, 10, 13, 16, 22, 23], [6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35]
    placebo = [1, 1, 2, 2, 3, 4, 4, 5, 5, 8, 8, 8, 8, 11, 11, 12, 12, 15, 17, 22, 23]
    times, events = np.r_[*treated, placebo], np.repeat([True, False, True], [9, 12, 21])
    assert log_rank(times, events, np.repeat([1, 2], 21))[0] == pytest.approx(16.79, abs=0.01)
    last = kaplan_meier(times[:21], events[:21]).set_index("time").loc[23]
    assert (last.event_free, last.at_risk) == pytest.approx((0.448, 6), abs=0.001)


def test_log_rank_of_three_like_groups_gives_uniform_p():
    rng = np.random.default_rng(0)
    p = [
        log_rank(rng.exponential(size=150), rng.random(150) < 0.7, np.arange(150) % 3)[1]
        for _ in range(300)
    ]
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_three_against_three_prove_nothing():
    found = auc_with_interval(np.arange(6) > 2, np.arange(6.0))
    assert found["auc_low"] <= 0.5 < found["auc"] == found["auc_high"] == 1


def test_real_graft_failures_are_warned_of(analyse, real_data):
    folder = real_data / "outcomes" / "renal"
    table = cardioclust.read(next(folder.glob("visits*")), events=folder / "outcomes.csv")
    results = analyse(
        table, unfavourable_low=["gfr", "haematocrit"], unfavourable_high=["proteinuria"]
    )
    ours = results.tables["alarm_scores"].iloc[0]
    assert ours.sensitivity >= 0.75
    assert ours.false_alarms_per_patient_year <= 0.05


def test_the_survival_figure_can_have_one_panel(failing):
    results = cardioclust.analyse("followup", failing, with_paper=False)
    (panel,) = cardioclust.figures(results)["survival"].axes
    assert panel.lines[0].get_ydata()[0] == 1


@pytest.mark.parametrize("side", [1, -1])
def test_with_no_known_side_the_risk_follows_other_patients_outcomes(analyse, side):
    values = wandering(1)
    values[:30] += 3 * side
    events = {n: (89.0, "censored") if n >= 30 else (40.0 + n, "death") for n in range(80)}
    results = analyse(cohort(values, events=events), landmark=30)
    for name in ("separation", "landmark_auc"):
        assert results.tables[name].set_index("method").auc[["paper", "improved"]].min() > 0.85
    assert "taken from other patients' outcomes" in results.findings[1]


def test_a_variable_without_a_known_side_is_named(analyse):
    findings = analyse(cohort(wandering(0)), unfavourable_low=["a", "b"]).findings
    assert "leave out c, for which the unfavourable side is not known" in findings[1]
