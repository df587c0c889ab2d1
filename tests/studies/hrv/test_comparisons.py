"""The statistics of a study against SciPy and statsmodels."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.multitest import multipletests

import cardioclust
from cardioclust.studies.hrv.comparison.contrasts import comparisons
from cardioclust.studies.hrv.comparison.design import design_of
from cardioclust.studies.hrv.simulation import short_recording

MEASURES = ["mean_hr_bpm", "rmssd_ms", "hf_ms2"]


def table_of(groups=("",), conditions=("rest", "tilt"), people=10, seed=0, missing=0):
    rng, rows = np.random.default_rng(seed), []
    for group in groups:
        for number in range(people):
            person_level = rng.normal(0, 1, 3)
            for condition in conditions:
                rate, rmssd, power = person_level + rng.normal(0, 0.7, 3)
                values = 70 + 5 * rate, 40 + 8 * rmssd, 500 * np.exp(power)
                rows.append((f"{group}{number}", group, condition, *values))
    table = pd.DataFrame(rows, columns=["patient", "group", "condition", *MEASURES])
    table = table.drop(rng.choice(len(table), missing, replace=False))
    return table.assign(duration_s=300.0, start_s=0.0, record=table.patient + table.condition)


def compared(table, measures=MEASURES):
    return comparisons(table, design_of(table, []), measures)


def assert_equal_to(row, result):
    assert (row.low, row.high) == pytest.approx(tuple(result.confidence_interval()), rel=1e-3)
    assert row.p == pytest.approx(result.pvalue, rel=2e-3)


def test_conditions_are_compared_in_pairs_and_powers_as_logarithms():
    table = table_of(conditions=("rest", "maths", "tilt"))
    found = compared(table)
    assert len(found) == 9 and found.paired.all() and set(found.n) == {10}
    for row in found.itertuples():
        wide = table.pivot(index="patient", columns="condition", values=row.measure)
        wide = np.log(wide) if row.measure == "hf_ms2" else wide
        changes = wide[row.b] - wide[row.a]
        assert_equal_to(row, stats.ttest_rel(wide[row.b], wide[row.a]))
        assert row.difference == pytest.approx(changes.mean())
        assert row.effect_size == pytest.approx(changes.mean() / changes.std())
    np.testing.assert_allclose(found.p_adjusted, multipletests(found.p, method="holm")[1])


def test_groups_are_compared_by_welchs_test():
    table = table_of(("control", "patient"), ("",), missing=3)
    (row,) = compared(table, ["rmssd_ms"]).itertuples()
    a, b = (table.rmssd_ms[table.group == group] for group in ("control", "patient"))
    assert (row.a, row.b, row.paired, row.n) == ("control", "patient", 0, 17)
    assert_equal_to(row, stats.ttest_ind(b, a, equal_var=False))


def test_conditions_of_different_people_are_not_paired():
    table = table_of().query("(patient < '5') == (condition == 'rest')")
    (row,) = compared(table, ["rmssd_ms"]).itertuples()
    assert (row.paired, row.test, row.n) == (0, "Welch's t-test", 10)


def test_a_missing_cell_takes_statsmodels_mixed_model_and_loses_nobody():
    table = table_of(people=20, missing=4)
    (row,) = compared(table, ["rmssd_ms"]).itertuples()
    fit = smf.mixedlm("rmssd_ms ~ condition", table, groups="patient").fit()
    assert (row.test, row.n) == ("mixed model", table.patient.nunique())
    assert row.difference == pytest.approx(fit.fe_params.iloc[1], rel=1e-3)
    # With 16 complete pairs, Student's t has 15 degrees of freedom or a few more.
    assert 2.09 < (row.high - row.difference) / fit.bse_fe.iloc[1] < 2.14


def test_a_complete_mixed_design_gives_the_tests_of_a_split_plot_anova():
    table = table_of(("control", "patient"))
    found = compared(table, ["rmssd_ms"]).set_index("contrast")
    wide = table.pivot(index=["group", "patient"], columns="condition", values="rmssd_ms")
    for contrast, values in (("groups", wide.mean(axis=1)), ("interaction", wide.tilt - wide.rest)):
        assert_equal_to(found.loc[contrast], stats.ttest_ind(values["patient"], values["control"]))
    changes = (wide.tilt - wide.rest).reset_index(name="change")
    fit = smf.ols("change ~ C(group, Sum)", changes).fit()
    assert found.difference["conditions"] == pytest.approx(fit.params["Intercept"])
    assert found.p["conditions"] == pytest.approx(fit.pvalues["Intercept"], rel=2e-3)
    by_group = found.loc["interaction", ["change_a", "change_b"]].tolist()
    assert by_group == pytest.approx(changes.groupby("group").change.mean().tolist())


def test_groups_by_conditions_of_different_people_take_a_linear_model():
    table = table_of(("control", "patient")).assign(patient=lambda rows: rows.record)
    row = compared(table, ["rmssd_ms"]).set_index("contrast").loc["interaction"]
    fit = smf.ols("rmssd_ms ~ group * condition", table).fit()
    assert (row.difference, row.p) == pytest.approx((fit.params.iloc[-1], fit.pvalues.iloc[-1]))


@pytest.mark.parametrize("seed", range(12))
def test_a_tiny_study_with_many_holes_still_gives_sound_rows(seed):
    groups = ("control", "patient")[: 1 + seed % 2]
    found = compared(table_of(groups, people=5, seed=seed, missing=2 * len(groups)))
    assert len(found) and found.p.between(0, 1).all()
    assert ((found.low < found.difference) & (found.difference < found.high)).all()


def test_unequal_spans_and_a_change_of_heart_rate_are_named():
    table = table_of().assign(sdnn_ms=lambda rows: rows.rmssd_ms)
    table.loc[table.condition == "tilt", ["duration_s", "mean_hr_bpm"]] += [300, 20]
    cautions = compared(table, ["mean_hr_bpm", "rmssd_ms", "sdnn_ms"]).caution
    assert cautions[0] == "" and cautions[1].startswith("heart rate differs by +")
    assert cautions[2] == f"the spans last 300 and 600 s; {cautions[1]}"


def test_a_measure_that_never_varies_or_is_never_known_has_no_row():
    table = table_of(("control", "patient")).assign(rmssd_ms=3.0, hf_ms2=np.nan)
    assert set(compared(table).measure) == {"mean_hr_bpm"}


def test_what_cannot_be_compared_is_named():
    table = table_of(("control", "patient"))
    table.loc[table.index[0], "group"] = "patient"
    table.loc[table.index[3], "condition"] = "tlit"
    design = design_of(table, ["tilt", "sleep"])
    assert (design.groups, design.conditions) == ([], ["tilt", "rest"])
    assert [
        any(name in note for note in design.notes) for name in ("control0", "tlit", "sleep")
    ] == [True] * 3


def test_a_persons_repeated_recordings_count_once(intervals):
    rng = np.random.default_rng(0)
    people, conditions = [*"aabbccddd"], [*["post", "pre"] * 4, "pre"]
    recordings = [
        intervals(short_recording(np.array([800, 30, 30]), 120, rng), f"r{n}") for n in range(9)
    ]
    results = cardioclust.analyse(
        "hrv", recordings, patients=people, conditions=conditions, with_paper=False
    )
    study, found = results.tables["study"], results.tables["comparisons"]
    assert len(study) == 8 and study.lf_ms2.notna().all()
    assert {*zip(found.a, found.b, found.n, strict=True)} == {("pre", "post", 4)}
    repeated = results.tables["measures"].query("record in ('r7', 'r8')").rmssd_ms.mean()
    assert results.tables["study_wide"].rmssd_ms_pre.iloc[-1] == pytest.approx(repeated)
    assert set(cardioclust.figures(results)) == {
        "study_people",
        "study_differences",
        "study_spectra",
    }


def test_the_page_and_the_methods_name_the_planned_outcomes_and_each_groups_change(intervals):
    rng, cells = np.random.default_rng(0), list(product(("control", "patient"), range(5), (0, 1)))
    levels_ms = [[600, 30, 8] if g == "control" and tilt else [800, 30, 30] for g, _, tilt in cells]
    results = cardioclust.analyse(
        "hrv",
        [
            intervals(short_recording(np.array(levels), 150, rng), f"r{n}")
            for n, levels in enumerate(levels_ms)
        ],
        patients=[f"{group}{person}" for group, person, _ in cells],
        groups=[group for group, _, _ in cells],
        conditions=[("rest", "tilt")[tilt] for _, _, tilt in cells],
        compare=["mean_hr_bpm", "rmssd_ms"],
        with_paper=False,
    )
    line = results.comparison["contrasts"][-1]
    assert line["title"] == "Change from rest to tilt, in patient against control"
    # From 800 to 600 ms is from 75 to 100 beats a minute.
    changes = re.search(r"patient (\S+), control (\S+)\)", line["finding"]).groups()
    assert list(map(float, changes)) == pytest.approx([0, 25], abs=1)
    assert line["cautions"] == [
        "For RMSSD, this may be partly because heart rate differs by -25 bpm."
    ]
    methods = " ".join(results.methods)
    assert "The outcomes were heart rate and RMSSD." in methods
    assert not re.search("Spectra|entrop|fluctuation", methods)


def test_the_methods_say_when_a_lone_repeat_is_left_out(intervals):
    rng, people = np.random.default_rng(0), list("abcddefg")
    records = [intervals(rng.normal(0.8, 0.02, 100), f"r{n}") for n in range(len(people))]
    results = cardioclust.analyse(
        "hrv",
        records,
        patients=people,
        conditions=["rest"] * 4 + ["tilt"] * 4,
        with_paper=False,
    )
    assert "least common condition alone" in " ".join(results.methods)
