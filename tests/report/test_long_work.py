"""What long records and large cohorts need: saved steps, streaming, progress and job sizes."""

import numpy as np
import pytest

import cardioclust
from cardioclust.cli import main
from cardioclust.core import large_arrays
from cardioclust.core.saved_work import saved, saving_work_in
from cardioclust.ecg.network import Network
from cardioclust.io.channels import sample_times
from cardioclust.io.formats import delimited
from cardioclust.io.tabular import large_tables
from cardioclust.pipeline import job, job_sizes, record_views
from cardioclust.studies.rhythms.features import measuring


def test_a_rerun_with_corrections_reuses_the_reading_and_equals_a_fresh_run(
    simulated_holter, write_ecg, tmp_path, monkeypatch
):
    holter, edits = str(write_ecg(simulated_holter, tmp_path)), tmp_path / "edits.csv"
    edits.write_text("record,label,start_s,end_s\nholter,V,100,104\nholter,X,200,220\n")

    def tables(folder, *options):
        assert main(["analyse", holter, "-d", str(tmp_path / folder), *options]) == 0
        return {p.name: p.read_bytes() for p in (tmp_path / folder).glob("results/**/*.csv")}

    fresh, first = tables("fresh", "--corrections", str(edits)), tables("again")
    monkeypatch.setattr(Network, "__call__", None)
    monkeypatch.setattr(measuring, "shape_features", None)
    assert tables("again", "--corrections", str(edits)) == fresh != first


def test_saved_work_is_redone_if_cut_short_or_of_another_signal(tmp_path):
    calls = []

    def double(values):
        calls.append(values)
        return 2 * values

    with saving_work_in(tmp_path / "one"):
        for values in (np.arange(3), np.arange(3), np.arange(4)):
            assert saved(double)(values).tolist() == (2 * values).tolist()
        assert len(calls) == 2
        for file in (tmp_path / "one").iterdir():
            file.write_bytes(file.read_bytes()[:-9])
        assert saved(double)(np.arange(3)).tolist() == [0, 2, 4]
    with saving_work_in(tmp_path / "other"):
        saved(double)(np.arange(3))
    assert len(calls) == 4 and not (tmp_path / "one").exists()


def test_text_that_is_streamed_to_disk_reads_the_same(tmp_path, monkeypatch):
    values = np.random.default_rng(0).integers(-999, 999, 30_000)
    stamps = np.datetime64("2024-01-01T23:59") + 4 * np.arange(len(values)).astype("m8[ms]")
    rows = [f"{str(at)[11:]},{x}" for at, x in zip(stamps, values, strict=True)]
    (tmp_path / "a.csv").write_text("\n".join(["time,ecg", *rows[:20_000], *rows[21_000:], ""]))
    monkeypatch.setattr(large_arrays, "SMALLEST_SPILLED_BYTES", 9000)
    monkeypatch.setattr(sample_times, "_PIECE_ROWS", 7000)

    def in_small_blocks(layout, numbers, texts, _=None, **options):
        return large_tables.read_blocks(layout, numbers, texts, 20_000, **options)

    monkeypatch.setattr(delimited, "read_blocks", in_small_blocks)
    with large_arrays.spilling_to(tmp_path):
        ecg = cardioclust.read(tmp_path / "a.csv")
    assert ecg.fs == 250
    lost = np.arange(len(values)) // 1000 == 20
    np.testing.assert_array_equal(ecg.signal[:, 0], np.where(lost, np.nan, values))


def test_progress_tells_the_time_left(monkeypatch):
    clock, shown = iter([0, 10, 20, 30]), []
    monkeypatch.setattr(job.time, "monotonic", lambda: next(clock, 30))
    progress = job.Throttled(shown.append)
    for done in (1, 2, 3):
        progress("filtering", done, 12)
    assert shown == ["filtering: 17%, about 2 min left", "filtering: 25%, about 90 s left"]


@pytest.mark.parametrize(("files_mb", "batches"), [([900], 1), ([0.01] * 2000, 8), ([94] * 50, 6)])
def test_a_batch_stays_small_however_large_the_cohort(files_mb, batches):
    assert job_sizes.batch_count(files_mb, cores=2) == batches


def test_a_record_whose_page_fails_is_skipped_and_the_rest_are_kept(tmp_path, monkeypatch):
    files, real = [tmp_path / "a.txt", tmp_path / "b.txt"], record_views.record_view
    for file in files:
        np.savetxt(file, np.random.default_rng(0).normal(800, 15, 500), "%d")
    monkeypatch.setattr(
        record_views,
        "record_view",
        lambda seen, *a: real(seen, *a) if seen.recording.name == "a" else 1 / 0,
    )
    assert main(["analyse", *map(str, files), "-d", str(tmp_path / "out")]) == 3
    assert "ZeroDivisionError" in (tmp_path / "out/results/skipped.csv").read_text()
    assert (tmp_path / "out/results/records.csv").read_text().count("\n") == 2
