import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardioclust import read
from cardioclust.core.errors import InputError
from cardioclust.evaluation.metrics import Confusion
from cardioclust.io.read import read_sample
from cardioclust.rr.cleaning import clean_intervals
from cardioclust.rr.faults import MIN_INTERVALS, interval_faults
from cardioclust.studies.hrv.simulation import with_faults


def breathing(beats=4000, mean_s=0.8, depth_s=0.03):
    return mean_s + depth_s * np.sin(2 * np.pi * np.arange(beats) / 9.3)


def cleaned(beats_s):
    return clean_intervals(beats_s[1:], np.diff(beats_s))


@pytest.mark.parametrize(("mean_s", "depth_s"), [(0.8, 0.03), (1.1, 0.02), (0.32, 0.002)])
def test_each_fault_is_named_and_the_true_intervals_come_back(mean_s, depth_s):
    truth = breathing(mean_s=mean_s, depth_s=depth_s)
    clean = cleaned(with_faults(truth, np.random.default_rng(1), 0.005))
    assert clean.faults == {"ectopic": 20, "missed": 20, "extra": 20}
    np.testing.assert_allclose(clean.rr_s, truth, atol=depth_s + 0.002)
    np.testing.assert_allclose(clean.time_s, np.cumsum(truth), atol=depth_s + 0.002)


def test_deep_breathing_hides_only_a_few_ectopic_beats():
    beats_s = with_faults(breathing(mean_s=1.1, depth_s=0.1), np.random.default_rng(1), 0.005)
    assert 17 <= cleaned(beats_s).faults["ectopic"] <= 20


def test_deep_breathing_and_a_sudden_step_are_left_alone():
    rr_s = np.r_[breathing(500, 1.1, 0.2), breathing(500, 0.6, 0.02)]
    assert np.count_nonzero(interval_faults(rr_s)) <= 1


def test_bigeminy_and_lost_signal_become_gaps():
    rr_s = np.r_[breathing(200), [0.55, 1.05] * 20, breathing(200), 90, breathing(200)]
    clean = clean_intervals(np.cumsum(rr_s), rr_s)
    np.testing.assert_allclose(clean.gap_ends_s - clean.gap_starts_s, [32, 90], atol=1)
    assert clean.covers(np.array([-1, 100, 175, 300, 400, 500, 900.0])).tolist() == [
        0, 1, 0, 1, 0, 1, 0,
    ]  # fmt: skip
    inside = np.arange(clean.gap_starts_s[1], clean.gap_ends_s[1])
    np.testing.assert_allclose(np.diff(clean.at(inside), 2), 0, atol=1e-12)


@given(st.lists(st.floats(0, 20) | st.floats(0.6, 1.0), max_size=200))
def test_any_intervals_give_ordered_possible_ones_or_a_message(values):
    rr_s = np.array(values)
    try:
        clean = clean_intervals(np.cumsum(rr_s), rr_s)
    except InputError as error:
        assert ("too short" if len(rr_s) < MIN_INTERVALS else "look like heart") in str(error)
    else:
        assert (np.diff(clean.time_s) > 0).all()
        assert 0.24 <= clean.rr_s.min() <= clean.rr_s.max() <= 3


def test_labelled_ectopy_in_heart_failure_is_found(physionet):
    intervals = read_sample(physionet("chf2db")["chf207"])
    abnormal = intervals.reference.annotations["ecg"].beats().symbol != "N"
    score = Confusion.of(abnormal[1:] | abnormal[:-1], interval_faults(intervals.rr_s) != "")
    assert score.se > 0.9
    assert score.sp > 0.98


def test_each_level_of_cleaning_corrects_what_it_says():
    rr_s = np.r_[
        breathing(99), 0.52, 1.08, breathing(99), 1.6, breathing(99), 0.3, 0.5, breathing(99)
    ]
    found = {
        level: interval_faults(rr_s, cleaning=level) for level in ("none", "artefacts", "ectopic")
    }
    named = {level: faults[faults != ""].tolist() for level, faults in found.items()}
    assert named["none"] == []
    assert named["artefacts"] == ["missed", "extra", "extra"]
    assert named["ectopic"] == ["ectopic", "ectopic", *named["artefacts"]]


def test_labels_outrank_what_the_intervals_suggest():
    rr_s, labels = np.r_[breathing(99), 0.52, 1.08, breathing(99)], np.full(200, "N")
    labels[20] = "V"
    assert np.flatnonzero(interval_faults(rr_s, labels)).tolist() == [20, 21]


def test_sinus_slowings_are_not_ectopy(real_data):
    rr_s = read(real_data / "exports/kubios_input_rr.txt").rr_s
    assert not np.count_nonzero(interval_faults(rr_s))
