import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.datasets import load_iris
from sklearn.metrics import adjusted_rand_score

from cardioclust.methods.agglomeration import agglomerate
from cardioclust.methods.fuzzy_clustering import fuzzy_c_means, gustafson_kessel
from cardioclust.methods.onsets import find_onsets
from cardioclust.studies.states.paper import paper_baselines


def test_fuzzy_c_means_splits_iris_as_is_well_known():
    memberships = fuzzy_c_means(load_iris().data, 3, seed=0)
    assert memberships.sum(axis=1) == pytest.approx(1)
    assert sorted(np.bincount(memberships.argmax(axis=1))) == [40, 50, 60]


def test_only_gustafson_kessel_separates_a_cross():
    rng = np.random.default_rng(0)
    arms = rng.normal(size=(400, 2)) * np.repeat([[5, 0.1], [0.1, 5]], 200, axis=0)
    arms[200:] += [2, 2]
    truth, euclidean = np.repeat([0, 1], 200), fuzzy_c_means(arms, 2, seed=0)
    assert adjusted_rand_score(truth, euclidean.argmax(axis=1)) < 0.5
    assert adjusted_rand_score(truth, gustafson_kessel(arms, euclidean).argmax(axis=1)) > 0.85


def test_baselines_label_every_window_of_a_long_record():
    truth = np.repeat([0, 1, 2], 2200)
    points = np.eye(3)[truth][:, :2] * 20 + np.random.default_rng(0).normal(size=(6600, 2))
    for labels in paper_baselines(points, 3, seed=0).values():
        assert adjusted_rand_score(truth, labels) > 0.99


def response(rows, start, size, time_constant=6):
    return size * -np.expm1(-(np.arange(rows) - start).clip(0) / time_constant)


@given(st.integers(20, 70), st.integers(25, 60), st.floats(6, 30), st.sampled_from([-1, 1]))
def test_a_response_and_its_end_are_timed(start, length, size, sign):
    series = response(160, start, sign * size) - response(160, start + length, sign * size)
    starts = find_onsets(series[:, None], shortest=15, threshold=1, blur=1)
    assert starts == pytest.approx([0, start, start + length], abs=2)


def test_a_ramp_is_one_episode_and_a_staircase_several():
    wiggles = 0.6 * np.sin(np.arange(300) / 4)
    ramp = response(300, 60, 8) + (np.arange(300) - 60).clip(0) / 10
    stairs = sum(response(300, start, 7, 3) for start in (60, 120, 180, 240))
    found = (find_onsets((trend + wiggles)[:, None], 15, 1, 1) for trend in (ramp, stairs))
    assert [len(starts) for starts in found] == [2, 5]


@given(st.integers(0, 2**31))
def test_under_great_doubt_the_merges_are_wards(seed):
    points = np.random.default_rng(seed).normal(size=(12, 2))
    levels, peer = agglomerate(points, np.ones(12), shrinkage=1e9), linkage(points, "ward")
    for k, level in levels.items():
        assert adjusted_rand_score(fcluster(peer, k, "maxclust"), level.labels) == 1
