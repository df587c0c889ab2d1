from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import trim_mean

from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.ecg.synthetic import NORMAL, Wave, draw_beats, ecg_noise
from cardioclust.methods.filters import band_pass
from cardioclust.methods.windows import SlidingWindows
from cardioclust.studies.states.features.windows import measure_beats, window_features
from cardioclust.studies.states.settings import StatesSettings


def features_of(recording):
    return window_features(measure_beats(recording), StatesSettings())


def steady_ecg(bpm, fs, shape):
    beats_s = np.arange(0.5, 19.5, 60 / bpm)
    signal = draw_beats(beats_s, [shape] * len(beats_s), fs, 20)
    signal += ecg_noise(len(signal), fs, np.random.default_rng(0), 0.02, 0.1)
    return Ecg(name="steady", signal=signal[:, None].astype("f4"), fs=fs, leads=("II",)), beats_s


def shape_at(bpm, t_height=0.3):
    by = (60 / bpm) ** 0.5
    return NORMAL._replace(
        p=Wave(-0.16 * by**0.7, 0.022 * by, 0.12), t=Wave(0.25 * by, 0.042 * by, t_height)
    )


@pytest.mark.parametrize(
    ("bpm", "fs", "t_height"),
    [(45, 500, 0.3), (75, 128, 0.3), (75, 360, -0.3), (130, 1000, 0.3), (180, 250, 0.3)],
)
def test_boundaries_of_known_waves(bpm, fs, t_height):
    shape = shape_at(bpm, t_height)
    ecg, beats_s = steady_ecg(bpm, fs, shape)
    found = measure_beats(ecg).fiducials
    assert found.qrs_onset_s.to_numpy() == pytest.approx(beats_s + shape.qrs_onset_s, abs=0.012)
    assert found.t_end_s.to_numpy() == pytest.approx(beats_s + shape.t_end_s, abs=0.025)


@pytest.mark.parametrize("gain", [1e-3, 1e3, -1])
def test_boundaries_ignore_unit_and_polarity(gain):
    ecg, _ = steady_ecg(70, 250, shape_at(70))
    plain, scaled = (
        measure_beats(replace(ecg, signal=ecg.signal * g)).fiducials for g in (1, gain)
    )
    np.testing.assert_allclose(scaled.qrs_onset_s, plain.qrs_onset_s, atol=0.004, equal_nan=False)
    np.testing.assert_allclose(scaled.t_end_s, plain.t_end_s, atol=0.008, equal_nan=False)


def test_a_dead_lead_ii_is_passed_over():
    ecg, beats_s = steady_ecg(70, 250, shape_at(70))
    both = replace(ecg, signal=np.hstack([0 * ecg.signal, ecg.signal]), leads=("II", "V5"))
    assert np.isfinite(measure_beats(both).fiducials.t_end_s).sum() == len(beats_s)


def test_given_beats_on_a_flat_lead_have_no_waves():
    ecg, beats_s = steady_ecg(70, 250, shape_at(70))
    found = measure_beats(replace(ecg, signal=0 * ecg.signal, beats_s=beats_s)).fiducials
    assert np.isnan([found.qrs_onset_s, found.t_end_s]).all()


def test_features_follow_the_simulated_truth(subjects):
    for ecg, body in subjects[:3]:
        rows = features_of(ecg)
        heart = np.interp(rows.time_s, body.time_s, body.heart_bpm)
        breaths = np.interp(rows.time_s, body.time_s, body.breaths_per_min)
        assert (rows.heart_rate_bpm - heart).abs().mean() < 1
        assert (rows.resp_rate_per_min - breaths).abs().mean() < 1.5
        assert (rows.acf_resp_rate_per_min - breaths).abs().mean() < 1.5


def test_breathing_from_intervals_alone():
    rr_s = 0.8 + 0.04 * np.sin(2 * np.pi * 0.25 * 0.8 * np.arange(200))
    rows = features_of(Intervals(name="paced", time_s=rr_s.cumsum(), rr_s=rr_s))
    assert rows.resp_rate_per_min.to_numpy() == pytest.approx(15, abs=0.5)
    assert rows.resp_depth_percent.median() == pytest.approx(100 * 0.04 / 0.8 / 2**0.5, rel=0.05)
    assert rows.qte_ms.isna().all()


@pytest.mark.parametrize("fault", ["white", "motion", "flat", "missing"])
def test_a_spoiled_stretch_is_unreadable_and_spoils_no_other(subjects, fault):
    ecg = replace(subjects[0][0], signal=subjects[0][0].signal[: 280 * 250])
    white = np.random.default_rng(0).normal(size=80 * 250)
    faults = {
        "white": white,
        "motion": 3 * band_pass(white, 250, 2, 20),
        "flat": 0,
        "missing": np.nan,
    }
    signal = ecg.signal.copy()
    signal[100 * 250 : 180 * 250, 0] = faults[fault]
    clean, spoiled = features_of(ecg), features_of(replace(ecg, signal=signal))
    assert not spoiled.readable[spoiled.time_s.between(108, 172)].any()
    assert spoiled.readable[~spoiled.time_s.between(85, 195)].all()
    assert (spoiled.heart_rate_bpm - clean.heart_rate_bpm).abs().max() < 4


def test_window_statistics_equal_plain_ones():
    rng = np.random.default_rng(0)
    times, values = np.sort(rng.uniform(0, 100, 300)), rng.normal(800, 50, 300)
    values[::7] = np.nan
    windows = SlidingWindows.over(100, 30, 7)
    by_window = [
        values[(times >= s) & (times < s + 30) & ~np.isnan(values)] for s in range(0, 71, 7)
    ]
    assert windows.midmean(times, values) == pytest.approx([trim_mean(v, 0.25) for v in by_window])
    assert windows.deviation(times, values) == pytest.approx([v.std() for v in by_window])
