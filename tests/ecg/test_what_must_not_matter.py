"""Both methods of beats and rhythms, on one simulated recording that is stored in many ways."""

import numpy as np
import pytest
from scipy.signal import resample_poly
from sklearn.metrics import adjusted_rand_score

import cardioclust
from cardioclust.evaluation.metrics import match_events
from cardioclust.studies.beats.simulation import PEOPLE, holter
from cardioclust.studies.rhythms.simulation import simulate

FS = 250
SKIPPED_S = {"beats": 20, "rhythms": 16.384}
"""Whole strips and windows, so that the verdicts can be compared one by one."""


def with_lead(signal, lead, place):
    return np.insert(signal, place, lead, axis=1), FS


def resampled(signal, fs):
    return resample_poly(signal, fs, FS, padtype="line"), fs


CHANGES = {
    "microvolts": lambda x: (1000 * x, FS),
    "gain and offset": lambda x: (0.013 * x + 2, FS),
    "polarity": lambda x: (-x, FS),
    "128 Hz": lambda x: resampled(x, 128),
    "1000 Hz": lambda x: resampled(x, 1000),
    "order of leads": lambda x: (x[:, ::-1], FS),
    "a flat lead": lambda x: with_lead(x, 0, 0),
    "a lead of noise": lambda x: with_lead(x, np.random.default_rng(0).normal(0, 0.02, len(x)), 0),
    "hum": lambda x: (x + np.sin(2 * np.pi * 60 * np.arange(len(x)) / FS)[:, None], FS),
    "a later start": lambda x: (x, FS),
}


@pytest.fixture(scope="module")
def signals():
    course = [("(N", 50), ("(VF", 30), ("(N", 40)]
    arrest = np.hstack([simulate("r", course, seed).signal for seed in (1, 1)]) * [1, -0.6]
    arrest[:, 1] += np.random.default_rng(0).normal(0, 0.01, len(arrest))
    return {"beats": holter("r", PEOPLE["two-foci"], 300, 1).signal, "rhythms": arrest}


def tables(study, signal, fs=FS):
    return cardioclust.analyse(study, cardioclust.Ecg(name="r", signal=signal, fs=fs)).tables


@pytest.fixture(scope="module")
def plain(signals):
    return {study: tables(study, signal) for study, signal in signals.items()}


def changed(study, change, signals):
    skipped_s = SKIPPED_S[study] * (change == "a later start")
    return tables(study, *CHANGES[change](signals[study][round(skipped_s * FS) :])), skipped_s


def share_changed(before, after, column):
    """By method. The rows end together."""
    shares = {}
    for method, of_method in after.groupby("method"):
        earlier = before[before.method == method].tail(len(of_method))
        assert 0 < earlier[column].mean() < 1
        shares[method] = np.mean(of_method[column].to_numpy() != earlier[column].to_numpy())
    return shares


@pytest.mark.parametrize("change", CHANGES)
def test_beats(change, signals, plain):
    before, (after, skipped_s) = plain["beats"], changed("beats", change, signals)
    assert max(share_changed(before["strips"], after["strips"], "abnormal").values()) <= 0.04
    beats = before["beats"][before["beats"].time_s > skipped_s]
    old, new = match_events(
        beats.time_s.to_numpy(), after["beats"].time_s.to_numpy() + skipped_s, 0.15
    )
    assert len(old) == len(beats) == len(after["beats"])
    assert adjusted_rand_score(beats.cluster.iloc[old], after["beats"].cluster.iloc[new]) > 0.95


@pytest.mark.parametrize("change", CHANGES)
def test_rhythms(change, signals, plain):
    after, _ = changed("rhythms", change, signals)
    shares = share_changed(plain["rhythms"]["windows"], after["windows"], "predicted")
    assert max(shares.values()) <= 0.02
