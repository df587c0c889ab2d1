"""A long record is cut into pieces, for two cores and for flat memory. No result may show it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal as dsp
from threadpoolctl import threadpool_limits

import cardioclust
from cardioclust.core import large_arrays
from cardioclust.core.parallel import in_pieces, using_cores
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.shapes import parts
from cardioclust.io.output.recordings import write_recording
from cardioclust.methods.filters import band_pass
from cardioclust.studies.beats.simulation import PEOPLE, holter
from cardioclust.studies.states.features import lead
from cardioclust.studies.states.features.windows import measure_beats


@pytest.fixture(scope="module")
def ecg():
    return holter("long", PEOPLE["two-foci"], 1500, 0)


@pytest.mark.parametrize("study", ["beats", "rhythms", "states"])
def test_two_cores_and_arrays_in_files_change_no_bit(ecg, study, tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "PART_BEATS", 500)
    monkeypatch.setattr(lead, "PIECE_S", 400)
    monkeypatch.setattr(large_arrays, "SMALLEST_SPILLED_BYTES", 1000)
    monkeypatch.setattr(large_arrays, "BLOCK_BYTES", 2**16)
    path, said = write_recording(ecg, tmp_path).path, []
    with threadpool_limits(1):
        plain = cardioclust.analyse(study, path, with_paper=False).tables
        with using_cores(2, lambda *step: said.append(step)), large_arrays.spilling_to(tmp_path):
            assert not cardioclust.read(path).signal.flags.owndata
            shared = cardioclust.analyse(study, path, with_paper=False).tables
    assert ("reading the ECG", 5, 5) in said
    for name, table in plain.items():
        pd.testing.assert_frame_equal(shared[name], table, check_exact=True)


def test_labels_and_waves_do_not_depend_on_where_the_record_is_cut(ecg, monkeypatch):
    whole, waves = RecordAnalysis(ecg, 0).annotated.beats, measure_beats(ecg).fiducials
    monkeypatch.setattr(parts, "PART_BEATS", 500)
    monkeypatch.setattr(lead, "PIECE_S", 400)
    assert (whole.label == "V").sum() > 20
    assert np.mean(RecordAnalysis(ecg, 0).annotated.beats.label == whole.label) > 0.998
    assert (measure_beats(ecg).fiducials - waves).abs().quantile(0.99).max() < 0.005


def test_a_failing_piece_stops_the_work():
    def work(piece):
        started.append(piece)
        return 1 / (piece - 3)

    started = []
    with using_cores(2), pytest.raises(ZeroDivisionError):
        list(in_pieces(work, range(1000), ""))
    assert len(started) < 20


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.integers(2, 3000),
    st.sampled_from([64, 125, 2000]),
    st.sampled_from([(1, 30), (0.5, None), (None, 25)]),
    st.sampled_from([2, 4]),
)
def test_the_filter_is_scipys(length, fs, band, order):
    signal = 5 + np.random.default_rng(length).normal(size=(length, 2))
    edges = zip(band, ("highpass", "lowpass"), strict=True)
    sections = np.vstack(
        [dsp.butter(order, hz, kind, fs=fs, output="sos") for hz, kind in edges if hz]
    )
    expected = dsp.sosfiltfilt(sections, signal, axis=0, padlen=min(length - 1, fs))
    assert band_pass(signal, fs, *band, order) == pytest.approx(expected, abs=1e-7)
