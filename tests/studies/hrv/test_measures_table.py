import re
from datetime import time

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import cardioclust
from cardioclust.core.recordings import Reference
from cardioclust.rr.spectrum import trend_of
from cardioclust.studies.hrv.settings import PaperSettings
from cardioclust.studies.hrv.simulation import autoregressive


def resting(beats, mean_s=0.8, seed=0):
    return mean_s + 0.02 * autoregressive(np.random.default_rng(seed), beats, 0.7)


def test_every_span_has_the_measures_of_its_own_intervals(intervals):
    phases = pd.DataFrame({"phase": ["rest", "brief"], "start_s": [0, 700], "end_s": [700, 745]})
    recording = intervals(resting(1200), reference=Reference(phases=phases))
    results = cardioclust.analyse("hrv", recording, cleaning="none")
    table = results.tables["measures"]
    assert table.span.tolist() == ["record", "5min", "5min", "5min", "rest", "brief"]
    for _, row in table.iterrows():
        inside_s = recording.rr_s[
            (recording.time_s > row.start_s) & (recording.time_s <= row.end_s)
        ]
        expected = cardioclust.hrv_measures(inside_s)
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-3, nan_ok=True)
    assert table.reason[:5].tolist() == [
        "too short for ulf_ms2",
        "",
        "",
        "",
        "too short for ulf_ms2",
    ]
    assert table.reason[5].startswith("too short for vlf_ms2, lf_ms2, hf_ms2, sampen")
    assert f"SDNN {table.sdnn_ms[0]:.1f} ms" in results.findings[0]


def test_the_corrected_series_keeps_every_interval_and_says_why(intervals):
    rr_s = np.r_[resting(200), 0.5, 1.1, resting(200), 1.6, resting(200)]
    series = cardioclust.analyse("hrv", intervals(rr_s)).tables["intervals"]
    np.testing.assert_allclose(series.measured_ms.dropna(), 1000 * rr_s, atol=1e-3)
    assert series.reason.value_counts().drop("").to_dict() == {
        "interpolated": 4,
        "ectopic": 2,
        "missed": 1,
    }
    assert series.rr_ms.sum() == pytest.approx(1000 * rr_s.sum(), abs=150)


def test_a_dropout_is_no_change_and_no_step(intervals):
    results = cardioclust.analyse(
        "hrv", intervals(np.r_[resting(1900), 600, resting(1900, seed=1)])
    )
    assert results.tables["segments"].query("method == 'improved'").cluster.tolist() == [1, 0, 1]
    assert "stay at one level" in results.findings[-1]
    assert "too few sinus beats" in results.tables["measures"].reason.tolist()


def test_shared_states_have_the_power_of_their_segments(intervals):
    records = [
        intervals(resting(2000, mean_s, seed), str(seed)) for seed, mean_s in enumerate((0.6, 1))
    ]
    tables = cardioclust.analyse("hrv", records, shared_states=2).tables
    segments = tables["segments"].query("method == 'improved'")
    assert sorted(tables["states"].lf_ms2) == pytest.approx(sorted(segments.lf_ms2))


def test_a_night_that_only_one_method_can_read_is_not_reported(intervals):
    unreadable = np.tile([0.5, 1.1], 5000)
    recording = intervals(np.r_[resting(30_000), unreadable], start=time(17))
    assert "nan" not in " ".join(
        cardioclust.analyse("hrv", recording, write_intervals=False).findings
    )


def test_the_papers_window_is_scaled_unless_it_is_stated():
    assert [PaperSettings().window_for(n) for n in (100_000, 2400, 100)] == [300, 150, 30]
    assert PaperSettings(window_samples=300).window_for(2400) == 300


def test_bands_and_detrending_are_settings():
    beats = np.arange(1200)
    rr_s = 1 + 0.03 * np.sin(2 * np.pi * 0.12 * beats) + 0.1 * np.sin(2 * np.pi * beats / 400)
    assert cardioclust.hrv_measures(rr_s, lf_high_hz=0.07)["hf_ms2"] == pytest.approx(450, rel=0.05)
    detrended = cardioclust.hrv_measures(rr_s, detrending="smoothness-priors")
    assert detrended["sdnn_ms"] == pytest.approx(450**0.5, rel=0.02)
    with pytest.raises(cardioclust.InputError, match="must rise"):
        cardioclust.hrv_measures(rr_s, lf_high_hz=0.5)


def test_smoothness_priors_solve_their_equation():
    values = np.random.default_rng(0).normal(250, 5, 200)
    second = sparse.diags([1.0, -2, 1], [0, 1, 2], (197, 199))
    expected = spsolve(sparse.csc_matrix(sparse.eye(199) + 50**2 * second.T @ second), values[:-1])
    np.testing.assert_allclose(trend_of(np.arange(200) / 4, values, 50)[:-1], expected)


@pytest.mark.parametrize("name", ["long_1", "long_2", "long_3", "short_1"])
def test_the_study_without_cleaning_gives_what_kubios_does(name, real_data):
    report = (real_data / f"kubios/{name}_kubios.txt").read_text(encoding="latin-1")
    boxes = {"dfa_short_beats": [4, 12 if "short" in name else 16]}
    results = cardioclust.analyse(
        "hrv", real_data / f"kubios/{name}_rr_ms.txt", cleaning="none", measures=boxes
    )
    wanted = {
        "sdnn_ms": ("STD RR", 0.001),
        "rmssd_ms": ("RMSSD", 0.001),
        "lf_nu": (r"LF \(n.u", 0.01),
    }
    wanted |= {"vlf_ms2": (r"VLF \(ms", 0.02)}
    wanted |= {"total_ms2": ("Total power", 0.01), "triangular_index": ("RR tri", 0.001)}
    wanted |= (
        {"dfa_alpha1": ("alpha 1", 0.02)} if "short" in name else {"sdann_ms": ("SDANN", 0.04)}
    )
    for measure, (label, tolerance) in wanted.items():
        theirs = float(re.search(rf" {label}[^,\n]*,\s*([\d.]+)", report)[1])
        assert results.tables["measures"][measure][0] == pytest.approx(theirs, rel=tolerance), (
            measure
        )


def test_the_components_have_the_same_columns_whatever_is_fitted(intervals):
    stepped = np.r_[resting(900), resting(900, 0.6, 1), resting(900, 1.0, 2)]
    both, improved = (
        cardioclust.analyse("hrv", intervals(stepped), with_paper=paper).tables["components"]
        for paper in (True, False)
    )
    assert list(both.columns) == list(improved.columns)


def test_a_series_that_lasts_a_whole_number_of_resampled_steps():
    for seed in range(40):
        rr_ms = np.random.default_rng(seed).normal(850, 20, 352).round()
        rr_ms[-1] -= rr_ms[1:].sum() % 250
        trend = trend_of(np.cumsum(rr_ms / 1000), rr_ms, 500)
        assert trend == pytest.approx(850, abs=80)


def test_the_trend_of_a_long_series_is_the_same_in_halves(monkeypatch):
    rr_ms = (
        850 + np.random.default_rng(0).normal(0, 20, 30_000) + 90 * np.sin(np.arange(30_000) / 99)
    )
    whole = trend_of(np.cumsum(rr_ms) / 1000, rr_ms, 500)
    monkeypatch.setattr("cardioclust.rr.spectrum.LONGEST_TREND_BEATS", 25_000)
    assert trend_of(np.cumsum(rr_ms) / 1000, rr_ms, 500) == pytest.approx(whole, abs=0.1)
