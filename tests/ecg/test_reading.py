"""What every study takes from the one reading of an ECG."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cardioclust
from cardioclust.cli import main
from cardioclust.core.parallel import using_cores
from cardioclust.core.recordings import Intervals
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.synthetic import NORMAL, draw_beats, ecg_noise
from cardioclust.evaluation.metrics import match_events
from cardioclust.evaluation.stress import STANDSTILL_S, with_standstill
from cardioclust.io.read import read_sample
from cardioclust.studies.beats.simulation import PEOPLE, holter


def test_one_core_and_two_give_the_same_tables():
    ecg = holter("r", PEOPLE["two-foci"], 1300, 0)
    readings = []
    for cores in (1, 2):
        with using_cores(cores):
            readings.append(RecordAnalysis(ecg, 0).annotated)
    one, two = readings
    assert len(one.beats_s) > 1000 and one.events.equals(two.events)
    assert pd.DataFrame(vars(one.beats)).equals(pd.DataFrame(vars(two.beats)))


def test_the_order_and_polarity_of_the_leads_leave_the_labels():
    ecg = holter("r", PEOPLE["two-foci"], 200, 0)
    first, second = (
        RecordAnalysis(replace(ecg, signal=signal), 0).annotated.beats
        for signal in (ecg.signal, -1000 * ecg.signal[:, ::-1])
    )
    assert {"N", "V"} <= set(first.label)
    assert np.mean(first.label == second.label) > 0.99


def test_intervals_beside_a_paced_beat_are_no_sinus_intervals():
    rng = np.random.default_rng(0)
    paced = np.arange(600) % 20 >= 15
    rr_s = np.where(paced, 0.9, 0.8 + rng.normal(0, 0.01, 600))
    given = Intervals(name="r", time_s=rr_s.cumsum(), rr_s=rr_s, labels=np.where(paced, "Q", "N"))
    whole = cardioclust.analyse("hrv", given).tables["measures"].iloc[0]
    assert whole.mean_rr_ms == pytest.approx(800, abs=2)
    assert whole.sdnn_ms == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("record", ["107", "217"])
def test_a_paced_heart_has_no_variability_to_report(physionet, record, tmp_path):
    assert main(["analyse", physionet("mitdb")[record].path, "-d", str(tmp_path), "-c", "1"]) == 0
    (row,) = pd.read_csv(tmp_path / "results/records.csv").itertuples()
    assert row.paced_percent > 70 and np.isnan(row.sdnn_ms) and np.isnan(row.rmssd_ms)
    assert "pacing" in row.withheld
    assert "paced" in set(pd.read_csv(tmp_path / "results/events.csv").kind)


def test_flutter_waves_are_not_counted_as_beats(physionet):
    ecg = read_sample(physionet("mitdb")["207"])
    marks, found_s = ecg.reference.annotations["atr"], RecordAnalysis(ecg, 0).annotated.beats_s
    waves_s = marks.time_s[marks.symbol == "!"]
    assert len(match_events(waves_s, found_s, 0.1)[0]) < 0.2 * len(waves_s)


@pytest.mark.parametrize("record", ["112", "205", "212"])
def test_the_p_waves_of_a_simulated_standstill_are_no_beats(physionet, record):
    annotated = RecordAnalysis(
        with_standstill(read_sample(physionet("mitdb")[record])), 0
    ).annotated
    (pause,) = annotated.events.query("start_s < 200").itertuples()
    assert (pause.start_s, pause.end_s) == pytest.approx(STANDSTILL_S, abs=1)


def test_vf_that_the_user_clears_is_no_event(tmp_path):
    fs, rng = 250, np.random.default_rng(0)
    beats_s = np.arange(0.4, 119.6, 0.8)
    lead = draw_beats(beats_s, [NORMAL] * len(beats_s), fs, 120)
    time_s = np.arange(30 * fs) / fs
    lead[40 * fs : 70 * fs] = 0.6 * np.sin(2 * np.pi * (5 * time_s + 0.4 * np.sin(2 * time_s)))
    lead += ecg_noise(len(lead), fs, rng, 0.01, 0.1)
    np.savetxt(tmp_path / "r.csv", np.c_[np.arange(len(lead)) / fs, lead], "%.4f", ",",
               header="time_s,ecg", comments="")  # fmt: skip
    (tmp_path / "fix.csv").write_text("record,label,start_s,end_s\nr,N,35,75\n")

    def kinds(*options):
        assert main(["analyse", str(tmp_path / "r.csv"), *options, "-d", str(tmp_path)]) == 0
        return set(pd.read_csv(tmp_path / "results/events.csv").kind)

    assert "vf" in kinds()
    assert not {"vf", "vt"} & kinds("--corrections", str(tmp_path / "fix.csv"))
