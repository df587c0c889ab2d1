"""The findings that derive from the two tables, on beats that are laid out by hand."""

import numpy as np
import pandas as pd
import pytest

import cardioclust
from cardioclust.cli import main
from cardioclust.ecg.patterns import patterns
from cardioclust.ecg.synthetic import NORMAL, draw_beats
from cardioclust.rr.risk_markers import deceleration_capacity, turbulence


def found(labels, rr_s=1.0, broken=()):
    time_s = np.cumsum(np.resize(rr_s, len(labels))) - np.ravel(rr_s)[0]
    timed = ~np.isin(np.arange(len(labels) - 1), broken)
    return list(patterns(time_s, np.array(list(labels)), timed))


def test_bigeminy_and_trigeminy_take_three_ventricular_beats_with_no_gap_between():
    assert found("NVNVNVNNNVNVNNNN") == [("bigeminy", 1, 5)]
    assert found("NNVNNVNNVNNV") == [("trigeminy", 2, 11)]
    assert not found("NVNVNVN", broken=[2]) and not found("NVVNVVNVV") and not found("NV")


def test_a_spell_of_a_slow_or_fast_rate_lasts_half_a_minute():
    rr_s = np.repeat([0.8, 1.5, 0.8, 0.5, 0.8, 0.5, 0.8], [21, 30, 20, 100, 20, 40, 20])
    (slow, *slow_s), (fast, *fast_s) = found("N" * len(rr_s), rr_s)
    assert (slow, fast) == ("bradycardia", "tachycardia")
    assert [*slow_s, *fast_s] == pytest.approx([16, 61, 77, 127], abs=2)
    assert not found("N" * 81, np.repeat([0.8, 30, 0.8], [40, 1, 40])), "a pause is no spell"


def test_turbulence_of_a_known_response():
    response = [760, 760, 770, 780, 790, 800, *[800] * 9]
    rr_ms = np.tile([*[800] * 5, 500, 1100, *response], 5).astype(float)
    labels = np.tile(list("NNNNNVN" + "N" * 15), 5)
    assert turbulence(rr_ms, labels) == pytest.approx((-5, 10))
    rr_ms[10] = np.nan
    assert np.isnan(turbulence(rr_ms, labels)).all()


def test_deceleration_capacity_is_that_of_a_plain_loop():
    rr = np.random.default_rng(0).normal(800, 25, 2000)
    anchors = [i for i in range(2, len(rr) - 1) if rr[i - 1] < rr[i] <= 1.05 * rr[i - 1]]
    expected = np.mean([rr[i] + rr[i + 1] - rr[i - 1] - rr[i - 2] for i in anchors]) / 4
    assert deceleration_capacity(rr) == pytest.approx(expected)


def test_qtc_is_fridericias_of_the_delineated_qt(tmp_path):
    beats_s = np.arange(0.5, 89, 0.75)
    signal = draw_beats(beats_s, [NORMAL] * len(beats_s), 250, 90)
    np.savetxt(tmp_path / "ecg.csv", signal, header="ECG (mV)", comments="")
    assert main(["analyse", str(tmp_path / "ecg.csv"), "--fs", "250", "-d", str(tmp_path)]) == 0
    (row,) = pd.read_csv(tmp_path / "results/records.csv").itertuples()
    waves = cardioclust.delineate(signal, 250)
    qt_ms = 1000 * (waves.t_end_s - waves.qrs_onset_s).median()
    assert row.qtc_ms == pytest.approx(qt_ms / 0.75 ** (1 / 3), rel=0.02)
    assert row.qtc_bazett_ms == pytest.approx(qt_ms / 0.75**0.5, rel=0.02)
