"""Simulated atrial fibrillation, spliced into simulated sinus rhythm."""

import numpy as np
import pytest

import cardioclust
from cardioclust.ecg.synthetic import NORMAL, Wave, draw_beats, ecg_noise
from cardioclust.rr.fibrillation import detect_af
from cardioclust.studies.followup.features.hrv_table import hrv_table
from cardioclust.studies.hrv.simulation import autoregressive


def sinus(beats, seed=0):
    slow = 0.02 * autoregressive(np.random.default_rng(seed), beats, 0.9)
    return 0.85 + slow + 0.02 * np.sin(2 * np.pi * np.arange(beats) / 4.6)


def fibrillation(beats):
    return 0.35 + np.random.default_rng(0).gamma(4, 0.085, beats)


@pytest.fixture(scope="module")
def spliced(intervals):
    recording = intervals(np.r_[sinus(1500), fibrillation(2000), sinus(1500, 1)])
    return recording, *recording.time_s[[1499, 3499]]


def test_af_is_an_event_and_no_variability(spliced):
    recording, start_s, end_s = spliced
    results = cardioclust.analyse("hrv", recording)
    tables, (event,) = results.tables, results.tables["events"].itertuples()
    assert (event.kind, event.start_s, event.end_s) == (
        "af",
        pytest.approx(start_s, abs=15),
        pytest.approx(end_s, abs=15),
    )
    whole = tables["measures"].iloc[0]
    assert whole.rmssd_ms == pytest.approx(
        cardioclust.hrv_measures(sinus(1500))["rmssd_ms"], rel=0.05
    )
    assert whole.af_percent == pytest.approx(100 * (end_s - start_s) / recording.duration_s, abs=1)
    inside = tables["measures"].query("start_s > @start_s and end_s < @end_s")
    assert inside.sdnn_ms.isna().all() and set(inside.reason) == {"atrial fibrillation"}
    assert not tables["changepoints"].time_s.between(start_s + 15, end_s - 15).any()
    assert tables["segments"].query("method == 'improved'").cluster.tolist() == [1, 0, 1]
    assert "Atrial fibrillation takes 23 min" in results.findings[0]


def test_states_and_followup_leave_it_out(spliced):
    recording, start_s, end_s = spliced
    results = cardioclust.analyse("states", recording)
    assert not results.tables["states"].query("@start_s + 30 < time_s < @end_s - 30").state.any()
    assert "Atrial fibrillation" in results.findings[0]
    assert not (3600 * hrv_table(recording).rows.time).between(start_s, end_s - 300).any()


def test_a_record_that_is_all_af_says_so_beside_one_that_is_not(intervals):
    alone = cardioclust.analyse("hrv", intervals(fibrillation(1000)))
    assert "cannot be measured: atrial fibrillation" in alone.findings[0]
    assert list(cardioclust.figures(alone, "r")) == ["variability"]
    both = cardioclust.analyse(
        "hrv", [intervals(fibrillation(1000), "a"), intervals(sinus(1000), "b")]
    )
    assert set(both.tables["segments"].record) == {"b"}
    for results in (alone, both):
        assert "wavelets" in cardioclust.figures(results)


@pytest.mark.parametrize(
    "pattern",
    [
        [0.65, 1.35],
        [1, 0.65, 1.35],
        [0.7, 1.1],
        1 + 0.2 * np.sin(np.arange(100) * 2 * np.pi / 10),
        1 + 0.15 * np.sin(np.arange(110) * 2 * np.pi / 5.5),
    ],
    ids=["bigeminy", "trigeminy", "atrial bigeminy", "slow deep breathing", "deep breathing"],
)
def test_patterns_are_not_af(pattern):
    assert not np.count_nonzero(detect_af(sinus(1000) * np.resize(pattern, 1000)))


def test_a_loose_strap_is_noise():
    loose = 0.25 + np.random.default_rng(0).exponential(0.15, 1000)
    assert set(detect_af(np.r_[sinus(500), loose])[550:]) == {"noise"}


@pytest.mark.parametrize(("p_mv", "kinds"), [(0, ["af"]), (0.12, [])])
def test_in_an_ecg_steady_p_waves_overrule_the_intervals(p_mv, kinds):
    beats_s = np.cumsum(0.2 + fibrillation(300))
    lead = draw_beats(
        beats_s, [NORMAL._replace(p=Wave(-0.16, 0.022, p_mv))] * 300, 250, beats_s[-1] + 1
    )
    lead += ecg_noise(len(lead), 250, np.random.default_rng(0), 0.02, 0.05)
    for study in ("beats", "hrv"):
        events = cardioclust.analyse(study, cardioclust.Ecg(name="r", signal=lead, fs=250)).tables[
            "events"
        ]
        assert events.kind[events.kind == "af"].tolist() == kinds


def test_a_straps_dropouts_in_a_healthy_man_are_no_fibrillation(real_data):
    day = cardioclust.read(real_data / "mmash/user01.csv.gz")
    assert "af" not in detect_af(day.rr_s, day.time_s)
