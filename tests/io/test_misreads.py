"""Files that look like something else. Each is read right, or refused with the way out."""

import edfio
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cardioclust

PULSE = (
    600
    + 80 * np.sin(np.arange(3000) / 100 * 2 * np.pi * 1.2)
    + 30 * np.sin(np.arange(3000) / 100 * 2 * np.pi * 2.4)
)
PULSE = (PULSE + np.random.default_rng(0).normal(0, 1, 3000)).round()


def test_a_pulse_wave_is_neither_intervals_nor_an_ecg(save, read, refusal):
    path = save(PULSE)
    assert "smooth wave" in refusal(path)
    assert "pulse wave" in refusal(path, fs=100)
    assert read(path, fs=100, channel="1").kind == "ecg"
    assert read(path, unit="ms").kind == "rr"


@pytest.mark.parametrize("heading", ["time,rr", "rr"])
def test_resampled_intervals_are_refused(save, refusal, rr_ms, heading):
    grid_s = np.arange(1, 280, 0.25)
    even = np.interp(grid_s, np.cumsum(rr_ms) / 1000, rr_ms).round(1)
    rows = (f"{at},{rr}" if "," in heading else rr for at, rr in zip(grid_s, even, strict=True))
    assert "resampled" in refusal(save([heading, *rows]))


def test_one_wild_sample_leaves_an_ecg_an_ecg(save, read, refusal, ecg_mv):
    counts = (600 + 200 * ecg_mv).round()
    counts[1000] = 30_000
    assert read(save(counts), fs=250).kind == "ecg"
    assert "--fs" in refusal(save(counts))


def test_intervals_in_samples_need_their_rate(save, read, refusal, rr_ms):
    path = save(["rr_samples", *rr_ms // 2])
    assert "--fs" in refusal(path)
    assert_allclose(read(path, fs=500).rr_s, rr_ms // 2 / 500)


def test_lines_that_are_no_samples(save, read, refusal, ecg_mv, rr_ms):
    assert_allclose(
        read(save(["ecg", len(ecg_mv), *ecg_mv]), fs=250).signal[:, 0], ecg_mv, atol=1e-6
    )
    assert len(read(save([len(rr_ms), *rr_ms])).rr_s) == len(rr_ms)
    with_start = read(save(["1600000000.000000", "250.000000", *ecg_mv]))
    assert (with_start.fs, len(with_start.signal)) == (250, len(ecg_mv))
    assert "pulse wave" in refusal(save(["1600000000.00", "100.00", *PULSE - 600]))
    assert "heart rate log" in refusal(save(["1600000000.00", "1.00", *(60_000 / rr_ms).round(2)]))
    rows = (f"{at / 1000},{rr / 1000}" for at, rr in zip(np.cumsum(rr_ms), rr_ms, strict=True))
    assert_allclose(read(save(["1600000000.000000, IBI", *rows])).rr_s, rr_ms / 1000)


def test_rows_of_several_types(save, read, refusal, rr_ms):
    stamps = 1_600_000_000_000 + np.cumsum(rr_ms)
    path = save(
        f"{at};{kind};{value}"
        for at, rr in zip(stamps, rr_ms, strict=True)
        for kind, value in (("RR_RAW", 7), ("RR", rr), ("STEPS", 300))
    )
    assert "RR, RR_RAW, STEPS" in refusal(path)
    assert_allclose(read(path, channel="rr").rr_s, rr_ms / 1000)


@pytest.mark.parametrize("precision_s", [0.001, 1])
def test_skipped_beats_keep_their_time(save, read, rr_ms, precision_s):
    rr_ms = np.tile(rr_ms, 10)
    ends_s, kept = np.cumsum(rr_ms) / 1000, np.arange(3000) % 97 != 50
    stamps_s = (ends_s // precision_s * precision_s).round(3)
    found = read(
        save(
            [
                "time_s,rr_ms",
                *(f"{at},{rr}" for at, rr in zip(stamps_s[kept], rr_ms[kept], strict=True)),
            ]
        )
    )
    assert np.abs(found.time_s - ends_s[kept]).max() < 0.01 + 1.2 * precision_s


def test_no_difference_is_taken_across_a_skipped_beat(save):
    rr_ms = np.tile(np.repeat([800, 900], 20) + np.tile([0, 10], 20), 10)
    kept, ends_s = np.arange(400) % 20 != 0, np.cumsum(rr_ms) / 1000
    path = save(
        ["time_s,rr_ms", *(f"{at},{rr}" for at, rr in zip(ends_s[kept], rr_ms[kept], strict=True))]
    )
    measures = cardioclust.analyse("hrv", path, cleaning="none").tables["measures"]
    assert measures.rmssd_ms[0] == pytest.approx(10)


def test_a_gap_does_not_lower_the_heart_rate(save, ecg_mv):
    signal = np.r_[ecg_mv[:2400], np.full(2400, np.nan), ecg_mv]
    assert cardioclust.inspect(save(["ecg", *signal]), fs=250)["mean_hr_bpm"] == pytest.approx(
        75, abs=1
    )


@pytest.mark.parametrize(
    ("labels", "taken"),
    [
        (["EEG FP1-REF", "EEG EKG1-REF", "PHOTIC-REF"], 1),
        (["D1", "D2", "ECG"], 2),
        (["ECG Imp", "LeadFail", "ECG"], 2),
        (["EEG Fz", "X7", "Resp"], 1),
    ],
)
def test_the_ecg_is_told_from_its_neighbours(save, read, refusal, ecg_mv, labels, taken):
    def written(value):
        noise = np.random.default_rng(0).normal(size=len(ecg_mv))
        signals = [
            edfio.EdfSignal(value if i == taken else noise, 250, label=name)
            for i, name in enumerate(labels)
        ]
        return save(edfio.Edf(signals).to_bytes(), "rec.edf")

    assert read(written(ecg_mv)).leads == (labels[taken],)
    if labels[taken] == "X7":
        assert "no heartbeats" in refusal(written(np.random.default_rng(1).normal(size=2500)))


@pytest.mark.parametrize(
    "heading",
    ["id,w_week0,w_week2,age", "id,week_0_w,week_2_w,age", "id,w_baseline,w.Week 2,age"],
)
def test_a_wide_table_becomes_long(save, read, heading):
    table = read(save([heading, "a,80,81,50", "b,70,,60", "c,60,62,70", "Total,210,143,180"]))
    assert table.rows.dropna().to_numpy().tolist() == [
        ["a", 0, 80],
        ["a", 2, 81],
        ["b", 0, 70],
        ["c", 0, 60],
        ["c", 2, 62],
    ]
    assert (table.variables, table.time_unit) == (["w"], "week")


@pytest.mark.parametrize(
    ("column", "visits"),
    [
        ("visit", ["Baseline", "Week 2", "12 months"]),
        ("redcap_event_name", ["baseline_arm_1", "week_2_arm_1", "year_1_arm_1"]),
    ],
)
def test_visits_in_several_units_share_an_axis(save, read, refusal, column, visits):
    lines = [f"record_id,{column},w,form_complete"]
    lines += [f"{who},{visit},{70 + n},2" for who in "abc" for n, visit in enumerate(visits)]
    table = read(save(lines))
    assert (table.rows.time[:3].tolist(), table.variables) == ([0, 14, 365.25], ["w"])
    assert "'Screening' is no time" in refusal(save([*lines, "c,Screening,60,2"]))


def test_codes_for_missing_values_are_named_and_can_be_blanked(save, read):
    rows = [f"p{n % 5},{n // 5},{80 + n % 7},{95 + n % 9}" for n in range(40)]
    path = save(["id,week,w,sbp", *rows, "p0,9,-99,999"])
    assert "--missing=-99,999" in cardioclust.analyse("followup", path, test_seeds=0).findings[0]
    blanked = read(path, missing="-99,999")
    assert (blanked.rows.w.min(), blanked.rows.sbp.max()) == (80, 103)
    assert not any("Warning" in note for note in blanked.notes)


def test_real_troubles(real_data):
    folder = real_data / "troubles"
    for row in pd.read_csv(folder / "expected.csv").fillna({"options": ""}).itertuples():
        options = {"fs": float(row.options.split()[1])} if row.options else {}
        options |= {"channel": "HEART_RATE_VARIABILITY"} if row.file == "typed_rows.csv" else {}
        if row.right.startswith("refused"):
            with pytest.raises(cardioclust.InputError, match=r"smooth|resampled"):
                cardioclust.inspect(folder / row.file, **options)
        else:
            found = cardioclust.inspect(folder / row.file, **options)
            assert found["n"] == row.n, row.file
            assert (found["mean_hr_bpm"] or np.nan) == pytest.approx(
                row.mean_hr, abs=1, nan_ok=True
            )
