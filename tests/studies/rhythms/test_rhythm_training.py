"""Fitting on a labelled cohort: protocols, folds, claims and figures."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.metrics import roc_auc_score

import cardioclust
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Annotations, Reference
from cardioclust.io.models import save_model
from cardioclust.io.read import read_sample
from cardioclust.methods.som.grid import HexGrid
from cardioclust.studies.results import Cohort
from cardioclust.studies.rhythms import figures
from cardioclust.studies.rhythms.claims import paper_claims
from cardioclust.studies.rhythms.cohort import analyse_cohort
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.figures.hexagons import draw_hits
from cardioclust.studies.rhythms.improved.detector import fit_detector
from cardioclust.studies.rhythms.model.training import cross_validate, search_part
from cardioclust.studies.rhythms.record import analyse_record
from cardioclust.studies.rhythms.scoring.protocols import tabulate
from cardioclust.studies.rhythms.settings import RhythmsSettings
from cardioclust.studies.rhythms.simulation import arrhythmias

QUICK = {"folds": 2, "kept_parameters": 20, "selection_resamples": 1, "random_starts": 0}
SETTINGS = RhythmsSettings(train_on=["pool"], maps_per_job=12, **QUICK)


def cohort_of(recordings, datasets="a", patients=None):
    records = {ecg.name: analyse_record(ecg, SETTINGS, 0) for ecg in recordings}
    samples = {"dataset": datasets, "patient": patients or list(records), "group": ""}
    return Cohort("pool", True, 0, pd.DataFrame(samples, index=list(records)), records)


@pytest.fixture(scope="module")
def recordings():
    return [made.recording for made in arrhythmias(0)]


@pytest.fixture(scope="module")
def cohort(recordings):
    # The last two records are of one patient.
    return cohort_of(recordings, list("aaaabbbbb"), list("123456788"))


@pytest.fixture(scope="module")
def results(cohort):
    return analyse_cohort(cohort, SETTINGS)


def test_both_methods_find_simulated_vf_in_other_patients_and_datasets(results):
    scores = results.tables["scores"].query("protocol == '8 s'")
    assert set(zip(scores.trained_on, scores.tested_on, strict=True)) == {
        ("other folds", "all"),
        ("other folds", "a"),
        ("other folds", "b"),
        ("a", "b"),
        ("b", "a"),
    }
    assert scores.auc.min() > 0.95


def test_a_patients_records_share_a_fold(results):
    folds = results.tables["windows"].groupby("record").fold.unique()
    assert folds.map(len).max() == 1 and folds["sim08"] == folds["sim09"]


def test_a_patients_own_labels_change_none_of_their_calls(cohort, results):
    windows = Windows.of(cohort)
    in_first = windows.rows.record == "sim01"
    # Reversed in time, the labels are wrong but deal the patient into the same fold.
    labels = windows.rows.label.mask(
        in_first, pd.Series(windows.rows.label[in_first].to_numpy()[::-1])
    )
    calls = cross_validate(replace(windows, rows=windows.rows.assign(label=labels)), SETTINGS, 0)
    after, before = calls["windows"].reset_index(drop=True), results.tables["windows"]
    same_fold = before.fold == before.fold[0]
    columns = ["score", "predicted"]
    assert after[same_fold][columns].equals(before[same_fold][columns])
    assert not after[~same_fold][columns].equals(before[~same_fold][columns])


def test_the_score_alone_ignores_the_signal_away_from_its_segment(arrest, analyse):
    changed = arrest.signal.copy()
    # VF up to 3 s before the segment, and from 3 s after it.
    changed[:3350], changed[6900:10_000] = changed[11_000:14_350], changed[11_000:14_100]
    before, after = (
        analyse(signal)["segments"].query("method == 'improved' and 16 < start_s < 17").iloc[0]
        for signal in (arrest.signal, changed)
    )
    assert after.score_alone == pytest.approx(before.score_alone, rel=0.02)
    assert after.score != pytest.approx(before.score, rel=0.2)


def test_a_search_in_parts_gives_the_same_maps(cohort, results):
    steps = {part: search_part(cohort, SETTINGS, part) for part in range(SETTINGS.search_jobs())}
    assert list(map(len, steps.values())) == [11, 11, 10]
    spread = analyse_cohort(replace(cohort, steps=steps), SETTINGS)
    for name in ("search", "map_units", "windows"):
        pd.testing.assert_frame_equal(spread.tables[name], results.tables[name], check_exact=True)


def test_the_columns_of_map_units_do_not_depend_on_the_fit(results, analyse, arrest):
    fitted, shipped = results.tables["map_units"], analyse(arrest.signal)["map_units"]
    assert list(fitted.columns) == list(shipped.columns)
    assert {"mdl8", "lfrec", "VR", "qth"} <= set(shipped.columns)
    selection = results.tables["selection"].set_index("parameter").outcome
    assert fitted[selection.index[selection == "dropped"]].isna().all(axis=None)
    assert fitted[selection.index[selection == "kept"]].notna().all(axis=None)


def test_a_fitted_model_scores_other_records(results, arrest, tmp_path):
    save_model(results.models["model"], tmp_path / "model.npz")
    scored = cardioclust.analyse("rhythms", arrest, model=tmp_path / "model.npz")
    assert scored.metrics["improved_window_auc"] > 0.98 < scored.metrics["paper_window_auc"]
    assert "simulated" in scored.findings[-1]


def test_each_exclusion_has_its_cause():
    segments = [["HP"] * 8, ["VF"] * 8, ["VF"] * 8, ["VT"] * 8, ["VT"] * 8, ["ASYS"] * 8]
    segments += [["HP"] * 4 + ["VF"] * 4, ["HP"] * 7 + ["NOISE"], ["HP"] * 3]
    rows = pd.DataFrame({"label": np.concatenate(segments), "window": range(67)}).assign(
        record="r", dataset="d", patient="p", start_s=0.0, mixed=False, readable=True, kurtosis=3.0
    )
    rows["rhythm"], rows["reader_call"] = rows.label, False
    rows["amplitude_mv"] = np.where(rows.window // 8 == 2, 0.15, 1.0)
    rows["rate_bpm"] = np.where(rows.window // 8 == 4, 140, 160)
    scores = pd.DataFrame({"score": 0.5, "score_alone": 0.5}, index=rows.index)
    found = tabulate(Windows(rows, rows, rows), scores, "paper")["segments"]
    assert list(found.truth) == [0, 1, 1, 1, 1, 0, 1, 0]
    assert list(found.excluded) == [""] * 7 + ["noise"]
    causes = ["", "", "fine VF", "", "slow VT", "asystole", "transition", "noise"]
    assert list(found.shock_excluded) == causes


def test_verdicts_follow_the_tables(results):
    def verdicts(overlap, higher, other_reading=1):
        planes = results.tables["plane_ranks"].assign(mean_under_HP=0, mean_under_VFVT=higher)
        overlaps = results.tables["overlaps"].assign(relative_overlap=overlap)
        curves = results.tables["curve_readings"].assign(HP=0, VT=other_reading, VF=other_reading)
        changed = {"overlaps": overlaps, "plane_ranks": planes, "curve_readings": curves}
        claims = paper_claims(results.tables | changed)
        return [claims[index].holds for index in (0, 3, 5, 6, 7)]

    assert verdicts(0.9, 1) == [True, False, True, True, False]
    assert verdicts(0.9, 1, other_reading=-1) == [True, False, True, True, True]
    assert verdicts(0.1, -1) == [False, True, False, False, True]


def test_records_with_only_brackets_can_be_trained_on(recordings):
    def bracketed(ecg):
        marks = ecg.reference.annotations["atr"]
        symbols = np.where(np.isin(marks.note, ["(VF", "(VT"]), "[", "]")
        brackets = Annotations(marks.time_s, symbols, np.full(len(symbols), ""))
        return replace(ecg, reference=Reference(annotations={"atr": brackets}))

    found = cardioclust.analyse(
        "rhythms", map(bracketed, recordings[:4]), train_on=["input"], **QUICK
    )
    assert found.metrics["improved_8s_auc"] > 0.95
    assert {claim.verdict for claim in found.claims} == {"untestable"}
    assert "component-planes" in [plot.name for plot in figures.cohort_figures(found)]


def test_too_few_labelled_patients_are_refused(recordings):
    with pytest.raises(InputError, match=r"needs 4 patients.*train_on"):
        cardioclust.analyse("rhythms", islice(recordings, 2), train_on=["input"])


def test_every_data_figure_of_the_paper_is_drawn(results):
    plots = [*figures.cohort_figures(results), *figures.record_figures(results, "sim01")]
    assert {plot.paper_figure for plot in plots} - {""} == {
        f"Fig. {n}" for n in (3, 4, 5, 7, 8, 9, 10)
    }
    assert {plot.table for plot in plots} <= set(results.tables)


def test_the_area_of_each_class_follows_its_hits_and_no_edge_unit_sets_the_scale():
    axes = Figure().subplots()
    draw_hits(
        axes, HexGrid(2, 5), np.array([[600, 200], [1, 3], *[[6, 2]] * 7, [0, 0]]), ["red", "blue"]
    )

    def areas(collection):
        corners = [path.vertices.T for path in collection.get_paths()]
        return np.array([abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in corners])

    sheet, outer, inner = map(areas, axes.collections)
    assert sheet == pytest.approx(np.sqrt(0.75))
    assert (outer - inner)[:3] / sheet[0] == pytest.approx(np.array([6, 1, 6]) / 8)
    assert inner[:3] / sheet[0] == pytest.approx(np.array([2, 3, 2]) / 8)


@pytest.fixture(scope="module")
def real_windows(physionet):
    samples = [*physionet("cudb").values(), *list(physionet("vfdb").values())[::2]]
    return Windows.of(cohort_of(map(read_sample, samples)))


def test_accuracy_floor_on_real_patients_in_other_folds(real_windows):
    folds = real_windows.folds(3, 0)
    scores = [
        fit_detector(real_windows.where(folds != fold)).score(real_windows.where(folds == fold))
        for fold in range(3)
    ]
    segments = tabulate(real_windows, pd.concat(scores), "improved")["segments"].query(
        "excluded == ''"
    )
    assert roc_auc_score(segments.truth, segments.score) > 0.98


def test_real_windows_give_the_published_means(real_windows):
    means = real_windows.parameters.groupby(real_windows.classes).mean()
    published = {"VR": (8.2, 1.5), "ratiovar": (1.6, 2.7), "ct8": (3.7, 6.2), "ltmp": (15, 35)}
    for name, values in published.items():
        assert list(means[name][["HP", "VF"]]) == pytest.approx(values, rel=0.3)
