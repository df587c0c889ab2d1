from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from cardioclust import api
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Annotations, Reference
from cardioclust.io.read import read_sample
from cardioclust.studies.beats.claims import claims
from cardioclust.studies.beats.scoring import truth
from cardioclust.studies.beats.scoring.beats import record_agreement
from cardioclust.studies.beats.scoring.strips import (
    FIXED,
    REGULAR,
    cross_validate,
    detection_effect,
)
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.beats.simulation import PEOPLE, holter


@pytest.fixture(scope="module")
def cohort():
    return [holter(name, PEOPLE[name], 200, 3) for name in ("atrial", "two-foci", "loose-lead")]


@pytest.fixture(scope="module")
def results(cohort):
    return api.analyse("beats", cohort)


@pytest.fixture
def unlabelled(cohort):
    return replace(cohort[1], reference=Reference(), signal=cohort[1].signal[: 60 * 250].copy())


def test_the_simulated_truth_is_recovered(results):
    metrics = results.metrics
    assert min(metrics["detection_se"], metrics["detection_ppv"], metrics["purity"]) > 0.99
    assert metrics["improved_sp"] > 0.95
    assert metrics["improved_se"] > 0.85  # fusion beats are neither early nor very different
    assert metrics["improved_se"] >= metrics["paper_se"]
    assert metrics["improved_sp"] > metrics["paper_sp"]
    assert results.tables["strips"].groupby(["record", "method"]).size().tolist() == [20] * 6


def test_noise_is_not_passed_off_as_beat_shapes(results, unlabelled):
    noise = np.random.default_rng(0).normal(size=(180 * 250, 2))
    for signal, leads in ((noise, ("I", "II")), (noise[:, 0], ("II",))):
        found = api.analyse("beats", replace(unlabelled, signal=signal, leads=leads))
        assert found.tables["beats"].empty
        assert found.findings[0].startswith(
            "No heartbeat was found. 3 min of 3 min were unreadable"
        )
    assert "may be noise" not in " ".join(results.findings)


def test_the_contingency_table_counts_the_published_strips(results):
    scores = results.tables["strip_scores"].query("positions == 'detected'")
    strips = results.tables["strips"].merge(scores, on=["record", "start_s"])
    table = results.tables["contingency"].query("positions == 'detected' and strips == 'all'")
    for method, variant in (("paper", "singleton-1-squared"), ("improved", FIXED)):
        of_method = strips[strips.method == method]
        cells = pd.crosstab(of_method.ectopic, of_method.abnormal).to_numpy().ravel().tolist()
        assert table.set_index("variant").loc[variant, ["tn", "fp", "fn", "tp"]].tolist() == cells


def test_labels_change_no_result(cohort, results):
    blind = api.analyse("beats", replace(cohort[0], reference=Reference()))
    for name in ("beats", "strips"):
        of_record = results.tables[name].query("record == 'atrial'")
        pd.testing.assert_frame_equal(blind.tables[name], of_record)
    assert {claim.verdict for claim in blind.claims} == {"untestable"}


def test_annotations_carry_the_clusters(results):
    marks, fs = results.annotations["atrial"]
    beats = results.tables["beats"].query("record == 'atrial'")
    assert fs == 128
    assert marks.note.astype(int).tolist() == beats.cluster.tolist()
    assert set(zip(marks.note, marks.symbol, strict=True)) == {("1", "N"), ("2", "S")}


def test_every_figure_is_drawn(results):
    assert set(api.figures(results)) == {"threshold-sweep", "strip-scores", "agreement"}
    assert set(api.figures(results, "loose-lead")) == {"gallery", "cycles", "ectopy", "quality"}


def test_given_beats_keep_their_times_at_edges_and_in_gaps(cohort, unlabelled):
    true_s = cohort[1].reference.annotations["atr"].time_s
    given_s = np.r_[0, true_s[true_s < 59.5], 59.996, 61]
    unlabelled.signal[20 * 250 : 30 * 250] = np.nan
    tables = api.analyse("beats", replace(unlabelled, beats_s=given_s)).tables
    beats = tables["beats"]
    assert beats.time_s.tolist() == given_s.tolist()
    in_gap, outside = beats.time_s.between(20.1, 29.9), ~beats.time_s.between(0.1, 59.9)
    assert (beats.cluster[in_gap | outside] == 0).all()
    assert (beats.cluster[~beats.time_s.between(19.9, 30.1) & ~outside] > 0).all()
    assert tables["strips"].query("start_s == 20").note.tolist() == ["no signal"] * 2


def test_reference_positions_are_a_setting(cohort):
    tables = api.analyse("beats", cohort[0], positions="reference").tables
    true_s = cohort[0].reference.annotations["atr"].time_s
    assert tables["beats"].time_s.tolist() == true_s.tolist()
    compared = tables["detection_effect"].query("strips == 'all'")
    assert compared[["positions", "count"]].to_numpy().tolist() == [
        ["detected", 20],
        ["reference", 20],
    ]


@pytest.mark.parametrize("duration_s", [0.9, 2.4])
def test_a_strip_with_too_few_beats_says_so(unlabelled, duration_s):
    snippet = replace(unlabelled, signal=unlabelled.signal[: round(duration_s * 250)])
    results = api.analyse("beats", snippet)
    rows = results.tables["strips"][["k", "abnormal", "note"]].to_numpy().tolist()
    assert rows == [[0, 0, "too few beats"]] * 2
    assert "too few beats" in results.findings[1]
    assert set(api.figures(results, snippet.name)) == {"gallery"}


def test_unusable_records_say_why(unlabelled):
    flat = replace(unlabelled, signal=np.zeros((5000, 2), np.float32))
    for record, cause in (
        (flat, "unreadable throughout"),
        (replace(flat, beats_s=np.arange(1.0, 15)), "unreadable throughout"),
        (replace(unlabelled, fs=20.0), "64 Hz or more"),
    ):
        with pytest.raises(InputError, match=cause):
            api.analyse("beats", record)


def test_a_patients_labels_do_not_touch_their_own_thresholds():
    rng = np.random.default_rng(0)
    early, patients = rng.uniform(0, 0.4, 300), pd.Series(np.arange(300) % 3).astype(str)
    strips = pd.DataFrame({"prematurity": early, "shape_change": 0.0, "rhythm": truth.OTHER})
    before = cross_validate(strips.assign(ectopic=early > 0.2), patients, 3, 0)
    is_first = patients == "0"
    after = cross_validate(
        strips.assign(ectopic=early > np.where(is_first, -1, 0.2)), patients, 3, 0
    )
    assert before.groupby(patients).fold.nunique().tolist() == [1, 1, 1]
    assert before.cv_prematurity.tolist() == pytest.approx([0.2] * 300, abs=0.011)
    assert after[is_first].equals(before[is_first])
    assert cross_validate(strips.assign(ectopic=early > 0.2), patients * 0, 3, 0) is None


@given(st.lists(st.tuples(st.integers(1, 4), st.sampled_from("NVA")), min_size=1, max_size=40))
def test_the_adjusted_rand_index_is_scikit_learns(pairs):
    beats = pd.DataFrame(pairs, columns=["cluster", "type"])
    row = record_agreement(beats.assign(record="r", positions="p", beats=1)).iloc[0]
    assert row.ari == pytest.approx(adjusted_rand_score(beats.type, beats.cluster))


def test_purity_and_class_counts_by_hand():
    rows = [(1, "N", 80), (1, "V", 2), (1, "A", 3), (2, "V", 10), (2, "N", 1), (3, "A", 4)]
    types = pd.DataFrame(rows, columns=["cluster", "type", "beats"])
    row = record_agreement(types.assign(record="r", positions="p")).iloc[0]
    assert (row.k, row.purity, row.majority_baseline) == (3, 0.94, 0.81)
    assert (row.ventricular_tp, row.ventricular_fn, row.ventricular_fp) == (10, 2, 1)


def test_strip_truth_and_flutter_from_annotations():
    symbols, notes = [*"+NV+N+N[]N"], ["(N", "", "", "(AFIB", "", "(N", "", "", "", ""]
    times = np.array([0, 1, 11, 25, 26, 39, 41, 44, 47, 48.0])
    marks = Annotations(times, np.array(symbols), np.array(notes))
    known = truth.strip_truth(Reference(annotations={"atr": marks}), np.arange(5) * 10.0)
    assert known.ectopic.tolist() == [0, 1, 0, 0, 0]
    assert (known.rhythm == truth.FIBRILLATION).tolist() == [False, False, True, True, False]
    hits, missed, false = truth.detection_errors(marks, np.array([1.1, 11.2, 26, 41, 45, 48]))
    assert (hits, missed.tolist(), false.tolist()) == (4, [11], [11.2])


def test_a_claim_holds_under_its_best_convention_and_says_so():
    def judged(*rates):
        rows = [{"variant": f"c{i}", "se": se, "sp": sp} for i, (se, sp) in enumerate(rates)]
        counts = dict.fromkeys(("tp", "fn", "fp", "tn"), 50)
        table = pd.DataFrame(rows).assign(split="all", strips="no pacing", method="paper", **counts)
        return claims(table, pd.DataFrame(), "c0")

    assert [claim.holds for claim in judged((0.55, 0.94))] == [True, False, True, None]
    assert [claim.holds for claim in judged((0.80, 0.80))] == [False, True, False, None]
    specific = judged((0.80, 0.80), (0.55, 0.94))[2]
    assert specific.holds and "c1, but not under c0" in specific.turns_on


@pytest.mark.parametrize(
    ("spoilt", "mended", "holds"), [(12, 1, True), (1, 12, False), (30, 27, None)]
)
def test_detection_errors_are_judged_on_the_same_strips(spoilt, mended, holds):
    wrong = {"detected": [1] * spoilt + [0] * mended, "reference": [0] * spoilt + [1] * mended}
    strips = pd.concat(
        pd.DataFrame(
            {"rule_singleton_1_squared": [*value, 1], "start_s": range(len(value) + 1)}
        ).assign(positions=name)
        for name, value in wrong.items()
    ).assign(record="a", rhythm=truth.OTHER, ectopic=0, detection_errors=1)
    effect = detection_effect(strips.reset_index(drop=True), BeatsSettings())
    assert claims(None, effect, "")[-1].holds is holds


def test_screening_of_held_out_ptb_xl_patients(physionet):
    samples = [s for s in physionet("ptb-xl").values() if s.labels["strat_fold"] == "4"]
    table = api.analyse("beats", map(read_sample, samples)).tables["contingency"]
    row = table[(table.strips == REGULAR) & (table.variant == FIXED)].iloc[0]
    assert row.tp + row.fn >= 10
    assert row.se >= 0.9 and row.sp >= 0.94
