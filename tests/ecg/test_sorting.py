from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from cardioclust.ecg.prepare import prepare
from cardioclust.ecg.shapes.cutting import cut_beats
from cardioclust.ecg.shapes.sorting import RULE, cluster_beats
from cardioclust.ecg.shapes.timing import Timing, beat_timing
from cardioclust.io.read import read_sample
from cardioclust.methods.filters import resample
from cardioclust.methods.merging import merge_clusters, overcluster
from cardioclust.studies.beats.improved.screening import beat_scores, earliness
from cardioclust.studies.beats.simulation import PEOPLE, holter


def agreement(signal, fs, beats_s, symbols, max_clusters=25):
    prepared = prepare(signal, fs)
    cluster = cluster_beats(
        *cut_beats(prepared.signal, prepared.fs, beats_s), max_clusters, 0
    ).cluster
    largest = (np.unique(symbols[cluster == c], return_counts=True)[1].max() for c in set(cluster))
    return sum(largest) / len(cluster), adjusted_rand_score(symbols, cluster), cluster.max()


def simulated(name="two-foci", **changes):
    ecg = holter(name, replace(PEOPLE[name], **changes), 400, 1)
    marks = ecg.reference.annotations["atr"]
    return ecg.signal, ecg.fs, marks.time_s, marks.symbol


@pytest.mark.parametrize("fs", [100, 128, 1000])
def test_simulated_types_are_found_at_any_rate_from_inexact_marks(fs):
    signal, fs, beats_s, symbols = simulated(fs=fs)
    moved_s = beats_s + np.random.default_rng(0).uniform(-0.03, 0.03, len(beats_s))
    purity, ari, k = agreement(signal, fs, moved_s, symbols)
    assert purity > 0.99 and ari > 0.9 and 5 <= k <= 8


@pytest.mark.parametrize("extra", ["flat", "noise", "gap"])
def test_a_useless_lead_does_no_harm(extra):
    signal, fs, beats_s, symbols = simulated()
    lead = np.random.default_rng(0).normal(0, float(extra == "noise"), len(signal))
    if extra == "gap":
        lead = np.where(np.arange(len(signal)) < len(signal) / 2, signal[:, 0], np.nan)
    purity, ari, _ = agreement(np.column_stack([lead, signal]), fs, beats_s, symbols)
    assert purity > 0.99 and ari > 0.9


def test_a_burst_of_noise_in_one_lead_leaves_its_beats_with_the_others():
    signal, fs, beats_s, _ = simulated("sinus")
    burst = np.random.default_rng(0).normal(0, 1.0, 3000)
    signal[20_000:35_000, 1] += resample(burst, 50, 250)[0]
    cluster = cluster_beats(*cut_beats(signal, fs, beats_s), 25, 0).cluster
    assert np.mean(cluster[(beats_s > 80) & (beats_s < 140)] == 1) > 0.9


def test_a_sinus_rhythm_with_drift_is_one_cluster():
    assert agreement(*simulated("sinus"))[2] == 1


@pytest.mark.parametrize("most", [2, 3, 4])
def test_max_clusters_holds(most):
    assert agreement(*simulated(), max_clusters=most)[2] <= most


@pytest.mark.parametrize(("order", "k"), [("episodes", 1), ("alternating", 2)])
def test_shapes_that_follow_each_other_merge_and_those_that_alternate_do_not(order, k):
    kind = np.arange(400) // 100 % 2 if order == "episodes" else np.arange(400) % 2
    points = np.random.default_rng(0).normal(0, 0.02, (400, 4)) + 0.3 * kind[:, None]
    merged = merge_clusters(points, overcluster(points, 20, 0), np.zeros((400, 2)), RULE, 25)
    assert merged.max() + 1 == k
    assert k == 1 or adjusted_rand_score(kind, merged) == 1


def timed(intervals, kind=Timing.EARLY):
    """The indices of the intervals that end in a beat of that timing."""
    return np.flatnonzero(beat_timing(np.cumsum([0, *intervals]))[0][1:] == kind).tolist()


def test_timing_finds_single_beats_runs_bigeminy_and_pauses():
    sinus = [0.8] * 200
    assert timed([*sinus, 0.55, 1.0, *sinus]) == [200]
    assert timed([*sinus, *[0.45] * 90, *sinus]) == list(range(200, 290))
    assert timed([*sinus, *[0.55, 1.0] * 60, *sinus]) == list(range(200, 320, 2))
    assert timed([*sinus, 1.9, *sinus], Timing.LATE) == [200]


def test_timing_ignores_exercise_fibrillation_and_the_end_of_a_block():
    assert timed([*[1.9] * 100, *[0.95] * 200]) == []
    assert timed([*[0.9] * 100, *np.linspace(0.9, 0.45, 25), *[0.45] * 100]) == []
    assert len(timed(np.random.default_rng(0).lognormal(-0.4, 0.2, 1000))) < 30


def test_earliness_in_a_strip():
    def most(intervals):
        return earliness(np.cumsum([0, *intervals])).max()

    assert most([1, 1, 1, 0.7, 1.3, 1, 1]) == pytest.approx(0.3)
    assert most([0.6, 1.4] * 4) == pytest.approx(0.4)
    assert most(1 + 0.15 * np.sin(np.arange(10) * 0.7)) < 0.12  # breathing
    assert most([1, 1, 1, 2, 1, 1, 1]) == 0  # a missed beat


def test_an_early_beat_that_the_record_cuts_off_still_counts():
    signal, fs, beats_s, _ = simulated("sinus")
    beats_s = np.append(beats_s[:8], beats_s[7] + 0.6)
    waves, _ = cut_beats(signal[: round((beats_s[-1] + 0.05) * fs)], fs, beats_s)
    early, change = beat_scores(waves, beats_s, np.empty(0))
    assert early[-1] > 0.3 and change[-1] == 0


@pytest.mark.parametrize("record", ["119", "209", "213", "233"])
def test_real_records_at_128_hz(physionet, record):
    ecg = read_sample(physionet("mitdb")[record])
    marks = ecg.reference.annotations["atr"].beats()
    purity, ari, k = agreement(*resample(ecg.signal, ecg.fs, 128), marks.time_s, marks.symbol)
    assert purity > 0.93 and ari > 0.75 and k <= 25
