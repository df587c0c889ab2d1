"""SOM, HTree, FDpV and SMCA as a user calls them."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.datasets import load_iris, make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import parametrize_with_checks

import cardioclust as cc
from cardioclust.studies.followup.simulation import simulate_devices

IRIS, SPECIES = load_iris(return_X_y=True)
STEPS = np.random.default_rng(0).normal(np.repeat([0, 2, 0], 1000))
VISITS = pd.DataFrame({"record": list("aabb"), "time": [0, 1, 0, 1], "x": [1.0, 2, 3, 4]})


@parametrize_with_checks([cc.SOM(random_state=0), cc.HTree()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_a_map_classifies_unseen_rows_by_name_in_any_unit():
    names = np.array(["setosa", "versicolor", "virginica"])[SPECIES]
    assert cross_val_score(cc.SOM(random_state=0), IRIS * [1, 1e4, 1, 1e-3], names).mean() > 0.88


def test_without_classes_a_map_gives_its_nearest_units():
    som = cc.SOM((6, 4), random_state=0).fit(IRIS, SPECIES).fit(IRIS)
    units = som.component_planes_.reshape(4, -1).T
    distances = cdist(IRIS, units, "seuclidean", V=IRIS.var(axis=0))
    np.testing.assert_allclose(som.transform(IRIS), distances, atol=1e-5)
    assert (som.predict(IRIS) == distances.argmin(axis=1)).all()
    assert (som.hits_ == np.bincount(distances.argmin(axis=1), minlength=24)).all()


def test_a_row_with_a_gap_is_placed_by_its_other_features():
    gappy = IRIS.copy()
    gappy[::5, 0] = np.nan
    som = cc.SOM(random_state=0).fit(gappy, SPECIES)
    assert som.hits_.sum() == 120
    assert som.score(gappy[::5], SPECIES[::5]) > 0.85


def test_htree_finds_blobs_and_leaves_out_a_row_with_a_gap():
    points, truth = make_blobs(300, centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    points[7, 1] = np.nan
    labels = cc.HTree().fit_predict(points)
    assert np.flatnonzero(labels < 0).tolist() == [7]
    assert adjusted_rand_score(truth, labels) > 0.95


@pytest.mark.parametrize("method", ["calibrated", "paper"])
@pytest.mark.parametrize("gap", [slice(0), slice(500, 501), slice(0, 200), slice(1400, 1600)])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_fdpv_finds_steps_whatever_the_gaps_and_the_unit(method, gap, unit):
    series = unit * STEPS
    series[gap] = np.nan
    search = clone(cc.FDpV(method))
    np.testing.assert_allclose(search.fit_predict(series), [1000, 2000], atol=10)
    assert (np.isnan(search.curve_) == np.isnan(series)).all()
    assert search.curve_[1200] == pytest.approx(2 * unit, rel=0.1)
    assert np.nanstd(series) > unit, "the input is left as it was"


@pytest.mark.parametrize(("length", "memory"), [(100, 0), (1000, 0), (10_000, 0), (10_000, 0.9)])
def test_the_default_fdpv_seldom_cuts_noise(length, memory):
    noise = lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=(30, length)))
    assert sum(len(cc.FDpV().fit_predict(series)) for series in noise) <= 2


def test_smca_gives_the_plane_of_the_followup_study():
    table = simulate_devices(1).table
    table = cc.PatientTable(name="devices", rows=table.rows[["record", "time", "Dur_E", "Imp_R"]])
    study = cc.analyse("followup", table, test_seeds=0, bootstrap_resamples=1)
    theirs = study.tables["trajectories"].query("method == 'paper'")
    ours = cc.SMCA(signs=[-1, 1]).fit_transform(table.rows.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(ours, theirs[list(ours)], check_dtype=False)


def test_smca_places_new_records_and_keeps_dates():
    rows = simulate_devices(1).table.rows
    rows = rows.assign(time=pd.Timestamp("2024-01-01") + pd.to_timedelta(rows.time, "D"))
    in_first = rows.record == rows.record.iloc[0]
    smca = cc.SMCA().fit(rows[~in_first])
    alone, among = smca.transform(rows[in_first]), smca.transform(rows)
    pd.testing.assert_frame_equal(
        alone, among[among.record == alone.record[0]].reset_index(drop=True)
    )
    assert alone.time[0] == rows.time[in_first].min()
    assert alone.time[1] - alone.time[0] == pd.Timedelta(days=7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cc.SOM(kernel="gausian").fit(IRIS), "Did you mean 'gaussian'"),
        (lambda: cc.SOM((1, 5)).fit(IRIS), "at least 2"),
        (lambda: cc.SOM().fit(IRIS[:, 0]), "Reshape your data"),
        (lambda: cc.SOM().fit(IRIS, SPECIES[1:]), "inconsistent numbers"),
        (lambda: cc.SOM().fit(IRIS).predict(IRIS[:, :3]), "expecting 4 features"),
        (lambda: cc.SOM().fit(IRIS).predict([[np.nan] * 4]), "leave it out"),
        (lambda: cc.HTree(5).fit(IRIS), "start_threshold must be a number from 0 to 1"),
        (lambda: cc.HTree().fit(IRIS * [1, 1, 1, np.nan]), "columns that are empty"),
        (lambda: cc.HTree().fit(IRIS * np.inf), "infinity"),
        (lambda: cc.FDpV().fit(STEPS[None]), r"pass x\.T"),
        (lambda: cc.FDpV().fit(IRIS), "one column at a time"),
        (lambda: cc.FDpV().fit([np.nan] * 99), "0 values"),
        (lambda: cc.FDpV().fit(["a", "b"]), "must hold numbers"),
        (lambda: cc.FDpV().fit([*STEPS, np.inf]), "infinite"),
        (lambda: cc.FDpV("paper", window=1000).fit(STEPS), "needs 3001"),
        (lambda: cc.FDpV("papre").fit(STEPS), "'calibrated' or 'paper'"),
        (lambda: cc.FDpV(p_value=5).fit(STEPS), "between 0 and 1"),
        (lambda: cc.SMCA().fit(IRIS), "give a DataFrame"),
        (lambda: cc.SMCA().fit(VISITS.drop(columns="time")), "lacks the column time"),
        (lambda: cc.SMCA().fit(VISITS.assign(sex="f")), "column sex must hold numbers"),
        (lambda: cc.SMCA().fit(VISITS.assign(time="May")), "to_datetime"),
        (lambda: cc.SMCA().fit(VISITS.assign(x=1)), "no variable of the table varies"),
        (lambda: cc.SMCA(0).fit(VISITS), "window must be"),
        (lambda: cc.SMCA().fit(VISITS).transform(VISITS.drop(columns="x")), "lacks the column x"),
    ],
)
def test_a_mistake_says_what_to_do(call, message):
    with pytest.raises(cc.InputError, match=message):
        call()
