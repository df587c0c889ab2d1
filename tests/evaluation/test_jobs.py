"""The scoreboard's protocols, on simulated records whose tables are written by hand."""

import numpy as np
import pytest

from cardioclust.core.recordings import Annotations, Ecg, Reference
from cardioclust.evaluation import shipped_models, stress
from cardioclust.evaluation.plain_rules import annotate_with_baseline
from cardioclust.evaluation.record import compare
from cardioclust.evaluation.scoreboard import holter, strips, ventricular
from cardioclust.evaluation.scoreboard.cases import Case
from cardioclust.evaluation.scoreboard.jobs import JOBS
from cardioclust.evaluation.timeline import Timeline, timeline_from_annotations
from cardioclust.io.output.recordings import write_recording
from cardioclust.methods.spans import as_spans
from cardioclust.pipeline.scoreboard.measure import Measurement
from cardioclust.studies.beats.simulation import holter_cohort

FS = 250


def record(duration_s, rhythms=(), waves=(), truth="", name="a"):
    """A spike a second, and a sine in each of `waves`: (start, end, rate a minute, mV)."""
    time_s = np.arange(duration_s * FS) / FS
    signal = np.exp(-(((time_s % 1 - 0.5) / 0.015) ** 2))
    for start_s, end_s, rate_bpm, size_mv in waves:
        inside = (time_s >= start_s) & (time_s < end_s)
        signal[inside] = size_mv / 2 * np.sin(2 * np.pi * rate_bpm / 60 * time_s[inside])
    rows = [(t, "+", note) for t, note in rhythms] or [
        (t + 0.5, "N", "") for t in range(duration_s)
    ]
    marks = {"atr": Annotations(*map(np.array, zip(*rows, strict=True)))}
    return Ecg(name=name, signal=signal, fs=FS, reference=Reference(marks, labels={"truth": truth}))


def case(ecg, beats_s=(), **episodes):
    spans = {kind: as_spans(rows) for kind, rows in episodes.items()}
    ours = Timeline(
        np.array(beats_s), np.full(len(beats_s), "V"), np.zeros(len(beats_s), bool), spans
    )
    return Case(ecg, ecg.name, ours, np.nan, dict)


def counts(scores):
    return [(round(score.part, 3), round(score.whole, 3)) for score in scores]


@pytest.fixture(scope="module")
def arrest():
    """32 s each of sinus rhythm, slow VT, fast VT, coarse VF and fine VF."""
    rhythms = [(0, "(N"), (32, "(VT"), (96, "(VF")]
    waves = [(32, 64, 120, 1), (64, 96, 200, 1), (96, 128, 300, 1), (128, 160, 300, 0.1)]
    return record(160, rhythms, waves)


def test_shockable_leaves_out_slow_vt_and_fine_vf_but_not_unreadable_time(arrest):
    ours = case(arrest, vt=[(0, 5), (8, 11), (32, 96)], vf=[(96, 160)], unreadable=[(120, 128)])
    se, sp = ventricular.shockable([ours])
    assert counts([se, sp]) == [(7, 8), (3, 4)]
    assert (se.baseline, sp.baseline) == (100, 100)


def test_vf_is_told_from_vt_in_the_time_called_either(arrest):
    ours = case(arrest, [100, 101, 10], vt=[(64, 104)], vf=[(104, 128)])
    assert counts(ventricular.vf_told_from_vt([ours])) == [(56, 64), (24, 32), (32, 32)]
    assert counts(ventricular.beats_in_vf([ours])) == [(2, 64)]


def test_vt_as_a_pause_or_at_half_its_rate(arrest):
    beats_s = np.r_[np.arange(32.1, 64, 0.5), np.arange(64.1, 96, 0.6)]
    ours = case(arrest, beats_s, pause=[(33, 37)])
    assert counts(ventricular.misread_vt([ours])) == [(1, 8), (4, 8)]


def test_an_alarm_is_judged_by_its_last_ten_seconds():
    true, false = record(30, truth="1"), record(30, truth="0")
    alarms = [case(true, vt=[(18, 21)]), case(true, vf=[(5, 19)], pause=[(22, 26)]), case(false)]
    assert counts(strips.vt_alarms(alarms)) == [(1, 2), (1, 1), (1, 2)]
    alarms = [case(true, unreadable=[(25, 30)]), case(true, unreadable=[(29, 30)])]
    assert counts(strips.asystole_alarms([*alarms, case(false, pause=[(20, 24)])])) == [
        (1, 2),
        (0, 1),
    ]


def test_strips_are_scored_by_their_class():
    af, noisy, normal = (record(30, truth=label) for label in "A~N")
    found = {"af": [(0, 30)]}
    ours = [case(af, **found), case(af), case(normal, **found), case(noisy, unreadable=[(0, 11)])]
    assert strips.af_strips(ours)[0].ours == 0.5
    assert counts(strips.noisy_strips(ours)) == [(1, 1), (3, 3)]
    assert counts(strips.false_findings(ours)) == [(2, 4), (2, 120)]


def test_false_vt_is_counted_after_five_minutes_and_outside_marked_vt():
    ecg = record(660, [(0, "(N"), (400, "(VT"), (460, "(N")])
    (score,) = holter.false_alarms([case(ecg, vt=[(100, 110), (450, 470)], vf=[(500, 510)])])
    assert score.ours == pytest.approx(12)


def test_noise_is_added_at_six_decibels():
    ecg = record(60)
    noise = Ecg(name="n", signal=np.random.default_rng(0).normal(0, 7, 30 * FS), fs=FS)
    added = stress.with_noise(ecg, noise, 0).signal - ecg.signal
    assert 10 * np.log10(1 / 8 / added.var()) == pytest.approx(6, abs=0.2)


def test_the_plain_rules_find_the_beats_of_a_simulated_holter():
    ecg = next(iter(holter_cohort(0))).recording
    reference = timeline_from_annotations(ecg.reference.annotations["atr"], ecg.duration_s)
    qrs = compare(reference, annotate_with_baseline(ecg), 0).counts.loc["qrs"]
    assert qrs.tp > 50 * (qrs.fn + qrs.fp)


def test_a_person_in_a_shipped_fit_is_left_out_or_counted_as_such(tmp_path, monkeypatch):
    monkeypatch.setattr(shipped_models, "fitted_on", lambda file: ({"mitdb/100"}, frozenset()))
    ecg = next(iter(holter_cohort(0))).recording
    samples = [
        write_recording(
            Ecg(name=name, signal=ecg.signal, fs=ecg.fs, reference=ecg.reference), tmp_path
        )
        for name in ("100", "101", "104")
    ]

    def outcome(allow_fitted):
        jobs, folder = {"job": JOBS["headlines-mitdb"]}, tmp_path / str(allow_fitted)
        run = Measurement(jobs, {"mitdb": samples}, folder, allow_fitted=allow_fitted)
        return dict(run.outcomes())["job"]

    refused, allowed = outcome(False), outcome(True)
    assert [case.recording.name for case in refused.cases] == ["104"]
    assert refused.note.startswith("1 left out") and refused.scores[0].fitted == 0
    assert (allowed.scores[0].patients, allowed.scores[0].fitted) == (2, 1)
    assert not list(tmp_path.glob("*/mitdb/inputs/*.atr"))
    assert refused.cases[0].headlines["ours"][0].right
