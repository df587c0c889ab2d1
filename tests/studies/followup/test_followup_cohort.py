from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import PatientTable
from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.studies.followup.features.variables import RECORDED, derived_variables
from cardioclust.studies.followup.figures import cohort_figures, record_figures
from cardioclust.studies.followup.record import panel_of
from cardioclust.studies.followup.settings import FollowupSettings


def agreement(results, method):
    rows = results.tables["clusters"].query("method == @method")
    return adjusted_rand_score(rows.record.str.split("-").str[0], rows.cluster)


def test_the_six_derived_variables():
    days = np.array([[3600, 360, 2400, 24000, 1500, 20000, 5400], [0, 0, 0, 100, 0, 9, 0.0]])
    derived = pd.DataFrame(derived_variables(dict(zip(RECORDED, days.T, strict=True))))
    assert derived.iloc[0].to_dict() == pytest.approx(
        {"ActInt": 0.1, "ImpOverAcc": 20 / 3, "HeartRate_E": 90}
        | {"ImpMinVent_E": 40, "VentFreq_E": 25, "ImpRate": 0.1}
    )
    assert derived.iloc[1].dropna().to_dict() == {"ImpRate": 0}


def test_the_simulated_cohort_has_the_papers_size(devices, fitted):
    records = devices.rows.record.unique()
    assert (len(records), len({name.split("@")[0] for name in records})) == (58, 41)
    assert len(fitted.tables["modalities"]) == 39


def test_little_exercise_lies_to_the_right(fitted):
    duration = fitted.tables["modalities"].query("variable == 'Dur_E'").set_index("level").axis1
    assert duration["L"] > 0.5 > -0.5 > duration["H"]
    assert fitted.tables["axes"].Meaning[0].startswith("To the right, low ")


def test_the_papers_two_tests_come_out_on_simulated_devices(fitted):
    recovered = fitted.tables["shape_test"].query("scatter > 0").groupby("dissimilarity").recovered
    assert recovered.mean().min() > 0.5
    verdicts = {claim.published: claim.verdict for claim in fitted.claims}
    assert verdicts["k = 7"] == verdicts["higher"] == "holds"
    assert not fitted.tables["noise_test"].query("snr_db == -15").recovered.any()


def test_both_methods_find_planted_courses(analyse, planted):
    results = analyse(planted())
    assert agreement(results, "paper") == agreement(results, "improved") == 1


def test_the_improved_method_finds_them_at_unequal_lengths(analyse, planted):
    results = analyse(planted(days=(30, 400)))
    assert agreement(results, "improved") == 1 > agreement(results, "paper")


def test_a_large_cohort_is_sampled_and_the_rest_assigned(analyse, planted):
    results = analyse(planted(per_course=20), max_clustered_records=30)
    assert results.tables["clusters"].basis.value_counts().to_dict() == {
        "closest": 100,
        "clustered": 60,
    }
    assert agreement(results, "improved") == 1


def test_row_order_time_unit_and_split_files_change_nothing(analyse, planted):
    table = planted(per_course=3)
    rows = table.rows.sample(frac=1, random_state=0).eval("time = 500 + time / 10")
    early = rows.record < "low"
    files = [
        PatientTable(name=name, rows=part, time_unit="step")
        for name, part in (("a", rows[early]), ("b", rows[~early].iloc[:, ::-1]))
    ]
    expected, found = (analyse(*given).tables["trajectories"] for given in ([table], files))
    assert_allclose(
        found[["step", "axis1", "axis2"]], expected[["step", "axis1", "axis2"]], atol=1e-7
    )


def test_an_id_in_two_files_is_two_patients(analyse, planted):
    results = analyse(planted(1, name="north"), planted(1, seed=1, name="south"))
    assert {"north:rise-0", "south:rise-0"} < set(results.tables["clusters"].record)


def test_days_when_the_device_was_not_worn_are_missing():
    rows = pd.DataFrame({"record": list("aab"), "time": [0.0, 1, 0], "steps": [5.0, 0, 0]})
    table = PatientTable(name="t", rows=rows.assign(sedentary_minutes=[700, 1440, 1440]))
    panel = panel_of(table, FollowupSettings())
    assert (panel.series.points.tolist(), panel.empty_records) == ([[5, 700]], ("b",))
    assert len(panel_of(table, FollowupSettings(not_worn=["steps=5"])).series.times) == 2


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"not_worn": ["aa=1"]}, "not_worn: no variable 'aa'. Did you mean 'a'"),
        ({"unfavourable_low": ["x"]}, "unfavourable_low: no variable 'x'"),
        ({"unfavourable_low": ["a"], "unfavourable_high": ["a"]}, "in both"),
        ({"exclude_variables": ["a", "b", "c"]}, "no variable that varies"),
        ({"clusters": 9}, "9 clusters of only 4 records"),
    ],
)
def test_settings_that_do_not_fit_the_data(analyse, planted, changed, message):
    with pytest.raises(InputError, match=message):
        analyse(planted(1), **changed)


def test_files_in_different_time_units_are_refused(analyse, planted):
    with pytest.raises(InputError, match="other counts time in weeks"):
        analyse(planted(1), replace(planted(1, name="other"), time_unit="week"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("patients", "days"), [(1, 2), (2, 30), (9, 1), (8, 30)])
def test_tiny_and_gappy_cohorts_give_tables_and_figures(analyse, patients, days):
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([list("abcdefghi")[:patients], np.arange(days) * 1.0])
    rows = index.to_frame(index=False, name=["record", "time"])
    rows = rows.assign(x=rng.normal(size=len(rows)), flat=3.0, empty=np.nan)
    rows["rare"] = rows.time.where(rows.record == "a")
    results = analyse(PatientTable(name="t", rows=rows), test_seeds=1)
    assert np.isfinite(results.tables["trajectories"][["axis1", "axis2"]]).all(axis=None)
    assert (results.tables["clusters"].cluster > 0).sum() == 2 * patients
    assert "empty or constant: flat, empty" in results.findings[-1]
    assert len([*cohort_figures(results), *record_figures(results, "a")]) >= 6


def test_every_data_figure_of_the_paper_is_drawn(fitted):
    plots = list(cohort_figures(fitted))
    assert {plot.paper_figure for plot in plots} - {""} == {f"Fig. {n}" for n in range(2, 10)}
    assert all(plot.table in fitted.tables for plot in plots)


def test_auc_matches_scikit_learn_and_its_interval_a_bootstrap():
    rng = np.random.default_rng(0)
    truth = np.arange(300) < 100
    scores = (rng.normal(size=300) + truth).round(1)
    found = auc_with_interval(truth, scores)
    drawn = [
        auc_with_interval(truth[i], scores[i])["auc"] for i in rng.integers(300, size=(500, 300))
    ]
    assert found["auc"] == pytest.approx(roc_auc_score(truth, scores))
    assert_allclose(
        [found["auc_low"], found["auc_high"]], np.percentile(drawn, [2.5, 97.5]), atol=0.015
    )
