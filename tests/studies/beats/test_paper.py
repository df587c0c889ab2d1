import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardioclust.studies.beats.paper import adjust_peaks, cluster_strip, cycle_features, rule_score
from cardioclust.studies.beats.scoring.strips import published_results


def spikes(heights):
    """One lead with an upward spike at 100 i + 50 and a downward one 4 samples later."""
    strip = np.zeros((1, 100 * len(heights)))
    strip[0, 50::100], strip[0, 54::100] = np.transpose(heights)
    return strip


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_minority_beat_follows_the_majority_only_if_it_is_about_as_large(polarity):
    strip = polarity * spikes([(1, -0.8), (1, -0.9), (0.9, -1.0), (0.2, -1.5), (1, -0.8)])
    peaks = adjust_peaks(strip, np.arange(5) * 100 + 47, reach=10)
    assert peaks.tolist() == [50, 150, 250, 354, 450]


def test_features_match_a_plain_computation():
    cycles = np.random.default_rng(0).normal(size=(6, 3, 41))

    def plain(cycle, template):
        ours, its = np.abs(np.fft.rfft(cycle)), np.abs(np.fft.rfft(template))
        in_time = np.mean((cycle - template) ** 2), np.corrcoef(cycle, template)[0, 1]
        return *in_time, np.mean((ours - its) ** 2), np.corrcoef(ours, its)[0, 1], max(abs(cycle))

    expected = [np.mean(list(map(plain, cycle, cycles.mean(axis=0))), axis=0) for cycle in cycles]
    assert cycle_features(cycles) == pytest.approx(np.array(expected))


@given(st.integers(0, 99), st.integers(-99, 99))
def test_the_score_encodes_the_published_rule(mean, least):
    mean, least = (mean + 0.5) / 100, (least + 0.5) / 100
    published = mean >= 0.9 or (mean >= 0.8 and least >= 0.75)
    assert (rule_score(np.array(mean), np.array(least)) >= 0.9) == published


@pytest.mark.parametrize("leads", [1, 2, 12])
def test_one_odd_cycle_is_set_apart_unless_a_lone_beat_scores_zero(leads):
    rng = np.random.default_rng(0)
    strip = spikes([(1, -0.3)] * 4 + [(0.2, -2)] + [(1, -0.3)] * 4)
    strip = strip + rng.normal(0, 0.003, (leads, 900))
    clustered = cluster_strip(strip, 100, np.arange(9) * 100 + 50, False, rng)
    labels = clustered.partitions.labels
    assert len(labels) == 3  # k = 2, 3, 4
    assert np.flatnonzero(labels[0] != labels[0, 0]).tolist() == [4]
    assert (clustered.scores.max(axis=0) >= 0.9).tolist() == [False, True, True]
    assert clustered.cycles.shape[2] < np.diff(clustered.peaks).min()


def test_the_stated_rates_are_the_predictive_values_of_the_published_counts():
    counted, stated = (row for _, row in published_results().iterrows())
    assert counted[["tp", "fn", "fp", "tn"]].sum() == 500
    swapped = counted[["ppv", "npv", "se", "sp"]].tolist()
    assert stated[["se", "sp", "ppv", "npv"]].tolist() == pytest.approx(swapped, abs=0.01)
