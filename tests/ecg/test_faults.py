"""Simulated faults, each of which once gave a confident wrong answer."""

import numpy as np
import pytest
from scipy.signal import lfilter
from sleepecg import get_toy_ecg

import cardioclust
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.artefacts import coloured_noise
from cardioclust.ecg.events import ASYSTOLE_OR_LEAD_OFF
from cardioclust.ecg.synthetic import NORMAL, BeatShape, Wave, draw_beats, ecg_noise
from cardioclust.evaluation.metrics import event_confusion
from cardioclust.io.read import read_sample

BEATS_S = np.arange(0.4, 119.6, 0.8)
FAULT = slice(40 * 250, 80 * 250)


def sinus(fs=250, beats_s=BEATS_S, shapes=None):
    lead = draw_beats(beats_s, shapes or [NORMAL] * len(beats_s), fs, 120)
    return lead + ecg_noise(len(lead), fs, np.random.default_rng(0), 0.01, 0.1)


def hum(fs, hz, mv, seconds=120):
    return mv * np.sin(2 * np.pi * hz * np.arange(round(seconds * fs)) / fs)


def ecg(signal, fs=250):
    return cardioclust.Ecg(name="r", signal=signal, fs=fs)


def read(recording):
    return RecordAnalysis(recording, 0).annotated


def errors(truth, found):
    counts = event_confusion(truth, found, 0.05)
    return counts.fn, counts.fp


def test_brief_noise_in_a_signal_without_gaps_is_never_called_missing():
    events = read(ecg(*get_toy_ecg())).events.query("kind == 'unreadable'")
    assert "noise" in set(events.cause[events.start_s.between(41, 44)])
    assert "missing" not in set(events.cause)


def test_a_brief_gap_is_missing_even_beside_a_dead_lead():
    leads = np.column_stack([sinus(), np.zeros(120 * 250)])
    leads[round(40.7 * 250) : round(41.3 * 250)] = np.nan
    assert list(read(ecg(leads)).events.query("kind == 'unreadable'").cause) == ["missing"]


@pytest.mark.parametrize("cause", ["missing", "flat", "saturation", "hum", "noise"])
def test_an_unreadable_stretch_has_its_cause_and_no_beat(cause):
    lead, noise = sinus(), coloured_noise(10_000, 1, np.random.default_rng(1))
    lead[FAULT] = {
        "missing": np.nan,
        "flat": 0.1,
        "saturation": np.clip(100 * noise, -5, 5),
        "hum": hum(250, 50, 1, 40) + 0.005 * noise,
        "noise": noise,
    }[cause]
    annotated = read(ecg(lead))
    (event,) = annotated.tables()["events"].itertuples()
    assert (event.kind, event.cause) == ("unreadable", cause)
    assert (event.start_s, event.end_s) == pytest.approx((40, 80), abs=3)
    assert not ((annotated.beats_s > event.start_s) & (annotated.beats_s < event.end_s)).any()
    assert errors(
        *(times_s[np.abs(times_s - 60) > 21] for times_s in (BEATS_S, annotated.beats_s))
    ) == (0, 0)


@pytest.mark.parametrize("fs", [128, 250, 1000])
@pytest.mark.parametrize(("hz", "duty"), [(2, 0.5), (1, 0.1), (1, 0.2), (2.5, 0.5)])
def test_calibration_pulses_are_neither_beats_nor_vt(fs, hz, duty):
    lead = sinus(fs)
    pulses = (np.arange(40 * fs) / fs * hz % 1 < duty) - duty
    drooping = lfilter([1, -1], [1, -np.exp(-2 * np.pi * 0.05 / fs)], pulses)
    lead[: 40 * fs] = drooping + np.random.default_rng(0).normal(0, 0.005, 40 * fs)
    annotated = read(ecg(lead, fs))
    (event,) = annotated.tables()["events"].itertuples()
    assert (event.kind, event.cause) == ("unreadable", "calibration")
    assert (event.start_s, event.end_s) == pytest.approx((0, 40), abs=2)
    assert annotated.beats_s[0] > 39.9
    assert (cardioclust.analyse("rhythms", ecg(lead, fs)).tables["episodes"].kind != "VF/VT").all()


def test_ventricular_flutter_is_not_taken_for_calibration():
    lead = sinus()
    lead[FAULT] = hum(250, 4.5, 1, 40) + 0.1 * hum(250, 13.5, 1, 40) + 0.1 * lead[FAULT]
    assert not read(ecg(lead)).tracks.unreadable.any()


def test_a_gap_that_hides_one_beat_is_no_pause_and_no_interval():
    lead = sinus(beats_s=np.arange(0.4, 119, 1.2))
    lead[round(60.2 * 250) : round(60.7 * 250)] = np.nan
    labelled = RecordAnalysis(ecg(lead), 0).labelled_intervals
    intervals, tables = labelled.intervals, labelled.tables
    assert tables["events"][["kind", "cause"]].to_numpy().tolist() == [["unreadable", "missing"]]
    assert intervals.rr_s.max() < 1.21


@pytest.mark.parametrize("fs", [128, 250, 360, 1000])
@pytest.mark.parametrize(("hz", "mv"), [(50, 0.1), (50, 5), (60, 1), (59.9, 5)])
def test_hum_alone_is_no_heart_and_on_an_ecg_costs_no_beat(fs, hz, mv):
    alone = hum(fs, hz, mv, 30) + np.random.default_rng(0).normal(0, 0.003, 30 * fs)
    assert read(ecg(alone, fs)).tracks.unreadable.all()
    assert errors(BEATS_S, read(ecg(sinus(fs) + hum(fs, hz, mv), fs)).beats_s) == (0, 0)


def test_p_waves_are_not_beats_and_the_standstill_is_a_pause():
    p_alone = BeatShape(NORMAL.p, *(wave._replace(height_mv=0) for wave in NORMAL[1:]))
    blocked = (BEATS_S > 40) & (BEATS_S < 70)
    annotated = read(
        ecg(sinus(shapes=[p_alone if is_blocked else NORMAL for is_blocked in blocked]))
    )
    assert errors(BEATS_S[~blocked], annotated.beats_s) == (0, 0)
    (event,) = annotated.tables()["events"].itertuples()
    assert event.kind == "pause"
    assert (event.start_s, event.end_s) == pytest.approx((39.6, 70), abs=0.05)


def test_a_quiet_line_may_be_asystole_or_a_loose_lead_and_every_study_says_so():
    lead = sinus()
    lead[FAULT] = np.random.default_rng(0).normal(lead[FAULT.start], 0.01, 10_000)
    (event,) = read(ecg(lead)).tables()["events"].itertuples()
    assert (event.kind, event.cause) == ("pause", ASYSTOLE_OR_LEAD_OFF)
    for study in ("beats", "rhythms", "states", "hrv"):
        results = cardioclust.analyse(study, ecg(np.r_[lead, sinus()]))
        assert ASYSTOLE_OR_LEAD_OFF in " ".join(results.findings), study
        assert results.tables["events"].start_s[0] == pytest.approx(event.start_s, abs=0.01)


def test_a_quiet_line_that_no_beat_borders_is_no_pause():
    lead, rng = sinus(), np.random.default_rng(0)
    lead[FAULT] = np.nan
    lead[50 * 250 : 70 * 250] = rng.normal(0, 0.01, 5000)
    (event,) = read(ecg(lead)).events.itertuples()
    assert event.kind == "unreadable"
    assert (event.start_s, event.end_s) == pytest.approx((40, 80), abs=1)


def test_wander_alone_holds_no_finding():
    rng = np.random.default_rng(0)
    lead = hum(250, 0.3, 1) + hum(250, 0.11, 2) + rng.normal(0, 0.002, 30_000)
    assert read(ecg(lead)).events.kind.tolist() == ["unreadable"]


def test_beats_come_from_whichever_lead_is_good():
    first, second = sinus(), -0.5 * sinus()
    noise = np.random.default_rng(0).normal(size=15_000)
    first[15_000:], second[:12_000] = noise, noise[:12_000]
    annotated = read(ecg(np.column_stack([first, second])))
    assert errors(BEATS_S, annotated.beats_s) == (0, 0)
    tables = annotated.tables()
    assert tables["events"].empty
    assert tables["quality"].quality.tolist() == ["good", "noise", "noise", "good"]


@pytest.mark.parametrize("bpm", [330, 450, 600])
def test_a_rodents_rate_is_refused_and_not_halved(bpm):
    small = BeatShape(*(Wave(w.centre_s / 6, w.width_s / 4, w.height_mv) for w in NORMAL))
    beats_s = np.arange(0.1, 119.9, 60 / bpm)
    with pytest.raises(cardioclust.InputError, match="beyond the human range") as error:
        cardioclust.detect_beats(sinus(1000, beats_s, [small] * len(beats_s)), 1000)
    assert float(str(error.value).split()[4]) == pytest.approx(bpm, rel=0.02)


@pytest.mark.parametrize("study", ["beats", "rhythms"])
def test_noise_alone_is_a_result_that_can_be_drawn(study):
    results = cardioclust.analyse(study, ecg(coloured_noise(30_000, 1, np.random.default_rng(2))))
    assert "2 min of 2 min were unreadable (noise)" in results.findings[0]
    assert results.tables["events"].kind.tolist() == ["unreadable"]
    assert "quality" in cardioclust.figures(results, "r")
    cardioclust.figures(results)


@pytest.mark.parametrize("record", ["bw", "em", "ma"])
def test_recorded_noise_that_the_fit_has_not_seen_holds_no_vf(physionet, record):
    noise = read_sample(physionet("nstdb")[record])
    tables = cardioclust.analyse("rhythms", ecg(noise.signal[-900 * 360 :], 360)).tables
    assert set(tables["episodes"].kind) == {"unreadable"}
    assert (tables["windows"].status == "unreadable").mean() > 0.9


def test_the_recovery_of_an_overloaded_amplifier_is_no_pause():
    events = cardioclust.analyse("beats", ecg(*get_toy_ecg())).tables["events"]
    assert "pause" not in set(events.kind)
    assert "saturation" in set(events.cause[events.start_s.between(209, 214)])
