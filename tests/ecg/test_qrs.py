import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.reader import detect_beats
from cardioclust.ecg.synthetic import NORMAL, VENTRICULAR, draw_beats, ecg_noise
from cardioclust.evaluation.metrics import event_confusion
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample


def simulated_lead(fs=250, duration_s=60, interval_s=0.8, ectopic_every=7, seed=0):
    rng = np.random.default_rng(seed)
    beats = np.arange(0.3, duration_s - 0.2, interval_s)
    beats += rng.normal(0, 0.01, len(beats))
    ectopic = np.arange(len(beats)) % ectopic_every == ectopic_every - 1
    beats[ectopic] -= 0.3 * interval_s
    lead = draw_beats(beats, [VENTRICULAR if odd else NORMAL for odd in ectopic], fs, duration_s)
    return lead + ecg_noise(len(lead), fs, rng, 0.02, 0.2), beats


def errors(truth, found, tolerance=0.05):
    counts = event_confusion(truth, found, tolerance)
    return counts.fn, counts.fp


@pytest.mark.parametrize("fs", [100, 128, 250, 257, 360, 1000])
@pytest.mark.parametrize("gain", [1, -1, 200, 1e-6])
def test_every_beat_is_found_at_any_rate_polarity_and_unit(fs, gain):
    lead, beats = simulated_lead(fs)
    assert errors(beats, detect_beats(gain * (lead + 5), fs)) == (0, 0)


@pytest.mark.parametrize("bpm", [25, 40, 120, 200])
def test_slow_and_fast_rhythms(bpm):
    lead, beats = simulated_lead(interval_s=60 / bpm, ectopic_every=10_000)
    assert errors(beats, detect_beats(lead, 250)) == (0, 0)


def test_intervals_are_finer_than_a_sample():
    lead, beats = simulated_lead(128, ectopic_every=10_000)
    assert np.std(np.diff(detect_beats(lead, 128)) - np.diff(beats)) < 0.001


@pytest.mark.parametrize("filler", [np.nan, np.inf, 0.0, 5.0])
def test_a_gap_or_flat_run_holds_no_beat_and_costs_no_other(filler):
    lead, beats = simulated_lead()
    lead[: round(4.7 * 250)] = lead[round(19.9 * 250) : round(39.9 * 250)] = filler
    outside = beats[(beats > 4.7) & ((beats < 19.9) | (beats > 39.9))]
    assert errors(outside, detect_beats(lead, 250)) == (0, 0)


@pytest.mark.parametrize("dead", ["flat", "missing", "noise", "dies"])
def test_a_dead_first_lead_is_ignored(dead):
    lead, beats = simulated_lead()
    first = {
        "flat": np.zeros(len(lead)),
        "missing": np.full(len(lead), np.nan),
        "noise": np.random.default_rng(1).normal(size=len(lead)),
        "dies": np.where(np.arange(len(lead)) < 5000, lead, 0),
    }[dead]
    assert errors(beats, detect_beats(np.column_stack([first, lead]), 250)) == (0, 0)


def test_a_pause_stays_empty():
    beats = np.r_[np.arange(0.5, 20, 0.8), np.arange(28, 50, 0.8)]
    lead = draw_beats(beats, [NORMAL] * len(beats), 250, 50)
    lead += ecg_noise(len(lead), 250, np.random.default_rng(0), 0.02, 0.1)
    assert errors(beats, detect_beats(lead, 250)) == (0, 0)


def test_seams_between_pieces_lose_and_double_nothing():
    beats = np.arange(0.75, 1200, 0.75)  # one falls on every seam
    lead = draw_beats(beats, [NORMAL] * len(beats), 128, 1200)
    lead += ecg_noise(len(lead), 128, np.random.default_rng(0), 0.02, 0.1)
    assert errors(beats, detect_beats(lead, 128)) == (0, 0)


@pytest.mark.parametrize("duration_s", [1.0, 2.8, 10])
def test_snippets_keep_their_first_and_last_beats(duration_s):
    lead, beats = simulated_lead(360, duration_s)
    assert errors(beats, detect_beats(lead, 360)) == (0, 0)


@given(st.integers(3, 1500), st.integers(1, 3), st.floats(0, 1), st.integers(0, 99))
def test_any_input_gives_ordered_times_inside_the_record(samples, leads, missing, seed):
    rng = np.random.default_rng(seed)
    signal = rng.standard_cauchy((samples, leads)).round()
    signal[rng.random(signal.shape) < missing] = np.nan
    found = detect_beats(signal, 125)
    assert (np.diff(found) > 0.1).all()
    assert ((found >= 0) & (found < samples / 125)).all()


@pytest.mark.parametrize("fs", [50, 60, 63.9, 64, 65, 80, 5000])
def test_every_rate_that_the_readers_admit_works_or_is_refused(fs):
    beats_s = np.arange(1, 19, 0.8)
    lead = draw_beats(beats_s, [NORMAL] * len(beats_s), fs, 20)
    if fs < 64:
        with pytest.raises(InputError, match="64 Hz or more"):
            detect_beats(lead, fs)
    else:
        np.testing.assert_allclose(detect_beats(lead, fs), beats_s, atol=0.03)


def test_unusable_records_say_why():
    with pytest.raises(InputError, match=r"unreadable throughout \(flat\)"):
        _ = RecordAnalysis(
            Ecg(name="flat", signal=np.zeros((5000, 1)), fs=250, leads=("I",)), 0
        ).labelled_intervals
    with pytest.raises(InputError, match="at 10 Hz"):
        detect_beats(np.arange(500.0), 10)


@pytest.mark.parametrize("record", ["105", "108", "203", "228"])
def test_the_hardest_mitdb_records(physionet, record):
    ecg = read_sample(physionet("mitdb")[record])
    truth = ecg.reference.annotations["atr"].beats().time_s
    counts = event_confusion(truth, detect_beats(ecg.signal, ecg.fs), 0.15)
    assert min(counts.se, counts.ppv) > 0.985


def test_the_rate_of_a_runner_is_steady_through_motion_artefact(real_data):
    ecg = read_sample(Sample("run", str(real_data / "sportdb" / "jog_s1_crd2.hea")))
    beats = detect_beats(ecg.signal, ecg.fs)
    bpm = 60 / np.diff(beats[(beats > 700) & (beats < 950)])
    assert np.mean((bpm > 150) & (bpm < 190)) > 0.97
