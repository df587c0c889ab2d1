"""detect_beats, delineate and hrv_measures as a user calls them."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import cardioclust as cc
from cardioclust.ecg.synthetic import NORMAL, draw_beats

BEATS_S = np.arange(0.5, 59, 0.9)
SIGNAL = draw_beats(BEATS_S, [NORMAL] * len(BEATS_S), 250, 60)
RR_S = np.random.default_rng(0).normal(0.8, 0.04, 2000)
KUBIOS = {
    "mean_rr_ms": ("Mean RR", 0.001),
    "sdnn_ms": ("STD RR", 0.001),
    "rmssd_ms": ("RMSSD", 0.001),
    "sd1_ms": ("SD1 (ms)", 0.005),
    "sd2_ms": ("SD2 (ms)", 0.005),
    "min_hr_bpm": ("Min HR", 0.001),
    "max_hr_bpm": ("Max HR", 0.001),
    "apen": ("(ApEn)", 0.001),
    "stress_index": ("Stress index", 0.015),
    "lf_peak_hz": ("LF (Hz)", 0.001),
    "hf_peak_hz": ("HF (Hz)", 0.001),
}
BANDS = {f"{band.lower()}_ms2": (f"{band} (ms^2)", 0.01) for band in ("VLF", "LF", "HF")}
NN50 = {"pnn50_percent": ("pNNxx (%)", 0.001)}


def test_beats_are_found_in_a_list_of_counts_and_not_in_a_gap():
    counts = np.round(200 * SIGNAL).astype(int).tolist()
    np.testing.assert_allclose(cc.detect_beats(counts, 250), BEATS_S, atol=0.01)
    hidden = np.ma.masked_where(np.abs(np.arange(len(SIGNAL)) / 250 - 25.25) < 4.5, SIGNAL)
    visible = BEATS_S[np.abs(BEATS_S - 25.25) > 4.5]
    np.testing.assert_allclose(cc.detect_beats(hidden, 250), visible, atol=0.01)


def test_delineation_skips_a_dead_lead_and_a_t_wave_in_a_gap():
    leads = np.column_stack([np.zeros_like(SIGNAL), SIGNAL])
    leads[round(250 * (BEATS_S[9] + 0.15)) :][:70] = np.nan
    waves = cc.delineate(leads, 250)
    assert list(waves) == ["r_s", "qrs_onset_s", "t_end_s"]
    assert np.flatnonzero(waves.t_end_s.isna()).tolist() == [9]
    np.testing.assert_allclose(waves.qrs_onset_s, BEATS_S + NORMAL.qrs_onset_s, atol=0.015)
    np.testing.assert_allclose((waves.t_end_s - BEATS_S).dropna(), NORMAL.t_end_s, atol=0.02)
    assert cc.delineate(np.zeros(2500), 250).empty


@pytest.mark.parametrize("name", ["long_1", "long_2", "long_3", "short_1"])
def test_the_measures_are_those_of_kubios(name, real_data):
    report = (real_data / f"kubios/{name}_kubios.txt").read_text(encoding="latin-1")
    ours = cc.hrv_measures(np.loadtxt(real_data / f"kubios/{name}_rr_ms.txt") / 1000)
    # The short report counts steps of 20 ms, and only it has the plain sample entropy.
    extra = NN50 if "long" in name else {"sampen": ("(SampEn)", 0.02)}
    for measure, (label, tolerance) in (KUBIOS | BANDS | extra).items():
        pattern = r"\s+".join(map(re.escape, label.split()))
        theirs = float(re.search(rf" {pattern}[^,\n]*,\s*([\d.]+)", report)[1])
        assert ours[measure] == pytest.approx(theirs, rel=tolerance), measure


@pytest.mark.parametrize("name", ["long_1", "long_2", "long_3"])
def test_the_autoregressive_powers_are_those_of_kubios(name, real_data):
    report = (real_data / f"kubios/{name}_kubios.txt").read_text(encoding="latin-1")
    ours = cc.hrv_measures(np.loadtxt(real_data / f"kubios/{name}_rr_ms.txt") / 1000)
    for band in ("LF", "HF"):
        theirs = float(re.search(rf" {band} \(ms\^2\):\s*,[^,]*,\s*([\d.]+)", report)[1])
        assert ours[f"{band.lower()}_ar_ms2"] == pytest.approx(theirs, rel=0.005)


@pytest.mark.parametrize("name", ["long_1", "long_2", "long_3", "short_1"])
def test_kubios_takes_the_spread_of_heart_rate_after_adding_the_mean_interval(name, real_data):
    report = (real_data / f"kubios/{name}_kubios.txt").read_text(encoding="latin-1")
    rr_s = np.loadtxt(real_data / f"kubios/{name}_rr_ms.txt") / 1000
    theirs = float(re.search(r"STD HR[^,]*,\s*([\d.]+)", report)[1])
    assert cc.hrv_measures(rr_s + rr_s.mean())["sd_hr_bpm"] == pytest.approx(theirs, rel=0.001)


@pytest.mark.parametrize("spectrum", ["welch", "lomb-scargle"])
def test_every_spectrum_gives_the_power_and_the_place_of_two_sines(spectrum):
    time_s = 0.5 * np.arange(2400)
    waves = 0.03 * np.sin(2 * np.pi * 0.1 * time_s) + 0.01 * np.sin(2 * np.pi * 0.25 * time_s)
    rr_s = 0.5 + waves + np.random.default_rng(0).normal(0, 0.001, len(time_s))
    rr_s[50::97] = np.nan
    ours = cc.hrv_measures(rr_s, spectrum=spectrum)
    assert [ours["lf_ms2"], ours["lf_ar_ms2"]] == pytest.approx([30**2 / 2] * 2, rel=0.1)
    assert [ours["hf_ms2"], ours["hf_ar_ms2"]] == pytest.approx([10**2 / 2] * 2, rel=0.15)
    assert [ours["lf_peak_hz"], ours["hf_peak_hz"]] == pytest.approx([0.1, 0.25], abs=0.004)


def test_tinn_is_the_base_of_a_triangular_distribution():
    rr_s = np.random.default_rng(0).triangular(0.7, 0.78, 1.0, 20_000)
    assert cc.hrv_measures(rr_s)["tinn_ms"] == pytest.approx(300, abs=2 * 1000 / 128)


def test_approximate_entropy_is_neurokits():
    peer, rr_s = pytest.importorskip("neurokit2"), RR_S[:700]
    theirs, _ = peer.entropy_approximate(rr_s, tolerance=0.2 * rr_s.std(ddof=1))
    assert cc.hrv_measures(rr_s)["apen"] == pytest.approx(theirs, rel=1e-3)


def test_sample_entropy_is_that_of_all_pairs():
    templates = np.lib.stride_tricks.sliding_window_view(RR_S, 3)
    two, three = (
        np.sum(pdist(templates[:, :m], "chebyshev") <= 0.2 * RR_S.std(ddof=1)) for m in (2, 3)
    )
    assert cc.hrv_measures(RR_S)["sampen"] == pytest.approx(np.log(two / three), rel=1e-3)


def test_the_dfa_exponents_are_neurokits():
    peer = pytest.importorskip("neurokit2")
    ours = cc.hrv_measures(RR_S)
    for name, sizes in (("dfa_alpha1", range(4, 17)), ("dfa_alpha2", range(17, 65))):
        theirs, _ = peer.fractal_dfa(RR_S, scale=np.array(sizes), overlap=False)
        assert ours[name] == pytest.approx(theirs, rel=0.005)


def test_a_gap_adds_no_step_and_leaves_the_power_of_a_sinusoid():
    rr_s = 1 + 0.03 * np.sin(2 * np.pi * 0.1 * np.arange(1800))
    whole = cc.hrv_measures(rr_s)
    rr_s[900:] += 0.2
    rr_s[700:1100] = np.nan
    broken = cc.hrv_measures(rr_s)
    assert broken["rmssd_ms"] == pytest.approx(whole["rmssd_ms"], rel=0.01)
    assert [whole["lf_ms2"], broken["lf_ms2"]] == pytest.approx([30**2 / 2] * 2, rel=0.03)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("rr_s", "measured"),
    [(RR_S[:2], 6), (RR_S[:30], 10), (RR_S[:90], 14), (RR_S[:400], 28), ([0.8, np.nan] * 400, 8)],
)
def test_a_measure_that_the_series_cannot_give_is_nan(rr_s, measured):
    assert np.isfinite(list(cc.hrv_measures(rr_s).values())).sum() == measured


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cc.detect_beats(SIGNAL[None], 250), r"pass signal\.T"),
        (lambda: cc.detect_beats([], 250), "must be a series"),
        (lambda: cc.detect_beats(SIGNAL, np.nan), "sampling rate in Hz"),
        (lambda: cc.detect_beats(SIGNAL, 1 / 250), "64 Hz or more"),
        (lambda: cc.delineate(SIGNAL[None], 250), r"pass signal\.T"),
        (lambda: cc.delineate(SIGNAL, 250, 250 * BEATS_S), "seconds and not samples"),
        (lambda: cc.hrv_measures(1000 * RR_S), "divide ms by 1000"),
        (lambda: cc.hrv_measures([0.8, 0, 0.8]), "make those NaN"),
        (lambda: cc.hrv_measures([0.8, np.nan]), "at least two"),
    ],
)
def test_a_mistake_says_what_to_do(call, message):
    with pytest.raises(cc.InputError, match=message):
        call()
