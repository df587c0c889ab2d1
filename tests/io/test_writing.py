import csv
import io
import json
import zipfile
from datetime import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.io.models import SavedModel, load_model, save_model
from cardioclust.io.output.atomic import atomic_path
from cardioclust.io.output.recordings import write_recording
from cardioclust.io.output.safe_text import file_name
from cardioclust.io.output.tables import write_table
from cardioclust.io.read import read_sample

MODEL = SavedModel("states", {"features": ["hr"]}, {"centres": np.arange(6.0).reshape(2, 3)})


def test_a_failed_write_keeps_the_old_file_and_leaves_no_part(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), atomic_path(path) as partial:
        partial.write_text("ne")
        raise OSError("disk full")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("table.csv", "old")]


def test_formulas_are_made_inert_and_all_other_text_stays_as_typed(tmp_path):
    typed = ["007", "NA", "-5", "a=b", 'é,"x"']
    formulas = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =A1"]
    table = pd.DataFrame({"record": typed + formulas, "=x": np.float32(-0.1)})
    write_table(table, tmp_path / "table.csv")
    header, *rows = csv.reader(io.StringIO((tmp_path / "table.csv").read_text(encoding="utf-8")))
    assert header == ["record", "'=x"]
    assert rows == [[cell, "-0.1"] for cell in [*typed, *(f"'{cell}" for cell in formulas)]]


@given(st.text(), st.text())
def test_file_names_stay_in_their_folder_and_apart(one, other):
    assert not set(file_name(one)) & set("/\\.\0 ")
    assert (file_name(one) == file_name(other)) == (one == other)


def test_a_model_comes_back_whole_and_saves_to_the_same_bytes(tmp_path):
    save_model(MODEL, tmp_path / "a.npz")
    loaded = load_model(tmp_path / "a.npz", "states")
    assert loaded.meta == MODEL.meta
    np.testing.assert_array_equal(loaded.arrays["centres"], MODEL.arrays["centres"])
    save_model(loaded, tmp_path / "b.npz")
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()


def test_foreign_models_are_refused_with_the_cause(tmp_path):
    path = tmp_path / "model.npz"
    save_model(MODEL, path)
    with pytest.raises(InputError, match="of the states study, not of rhythms"):
        load_model(path, "rhythms")
    with zipfile.ZipFile(path, "a") as archive, archive.open("objects.npy", "w") as member:
        np.save(member, np.array([{}]), allow_pickle=True)
    with pytest.raises(InputError, match="not a cardioclust model"):
        load_model(path, "states")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("model.json", json.dumps({"format_version": 99, "study": "", "meta": {}}))
    with pytest.raises(InputError, match="format 99 is newer"):
        load_model(path, "states")
    path.write_bytes(path.read_bytes()[:40])
    with pytest.raises(InputError, match="damaged"):
        load_model(path, "states")


def test_simulated_records_survive_the_real_readers(tmp_path):
    rng = np.random.default_rng(0)
    signal = rng.normal(size=(2500, 2))
    signal[100:120, 1] = np.nan
    ecg = Ecg(name="ecg", signal=signal, fs=250, leads=("II", "V1"), start=time(8, 30))
    back = read_sample(write_recording(ecg, tmp_path))
    np.testing.assert_allclose(back.signal, signal, atol=6e-4)
    assert (back.fs, back.leads, back.start) == (ecg.fs, ecg.leads, ecg.start)

    rr_s = rng.uniform(0.6, 1.0, 300)
    back = read_sample(
        write_recording(Intervals(name="rr", time_s=rr_s.cumsum(), rr_s=rr_s), tmp_path)
    )
    np.testing.assert_allclose(back.rr_s, rr_s, atol=1e-3)


@pytest.mark.parametrize(
    ("peak", "bits", "step"),
    [(32.767, 16, 1e-3), (32.768, 32, 1e-3), (-32.768, 32, 1e-3), (2e6, 32, 1e-3), (8e6, 32, 1e-2)],
)
def test_a_large_signal_is_not_clipped(tmp_path, peak, bits, step):
    signal = np.random.default_rng(0).normal(size=(2500, 2)).astype(np.float32)
    signal[50, 0] = peak
    signal[100:120, 1] = np.nan
    ecg = Ecg(name="ecg", signal=signal, fs=250, leads=("II", "V1"), unit="counts")
    back = read_sample(write_recording(ecg, tmp_path))
    np.testing.assert_allclose(back.signal, signal, rtol=0, atol=0.51 * step)
    assert (tmp_path / "ecg.dat").stat().st_size == signal.size * bits // 8


def test_an_infinite_sample_is_written_as_missing(tmp_path, ecg_mv):
    ecg = Ecg(name="ecg", signal=np.r_[ecg_mv, np.inf, -np.inf], fs=250, leads=("II",))
    back = read_sample(write_recording(ecg, tmp_path))
    np.testing.assert_allclose(back.signal[:, 0], np.r_[ecg_mv, np.nan, np.nan], atol=1e-6)


def test_intervals_come_back_without_labels_and_with_a_gap_as_one_interval(tmp_path):
    intervals = Intervals(
        name="rr", time_s=[0.8, 1.3, 2.4, 9], rr_s=[0.8, 0.5, 1.1, 0.8], labels=np.array([*"NVNN"])
    )
    back = read_sample(write_recording(intervals, tmp_path))
    assert back.labels is None
    np.testing.assert_allclose(back.rr_s, [0.8, 0.5, 1.1, 6.6])
