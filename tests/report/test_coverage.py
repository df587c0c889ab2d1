"""Every number says what share of the record it comes from, and is withheld if that is little."""

import numpy as np
import pandas as pd
import pytest

import cardioclust
from cardioclust.cli import main
from cardioclust.core.recordings import Intervals
from cardioclust.report.recording.facts import RecordSummary
from cardioclust.report.recording.tiles import tiles_of


def steady(beats):
    return np.random.default_rng(0).normal(1, 0.02, beats)


def whole_record(rr_s, labels=None, **settings):
    recording = Intervals(name="r", time_s=np.cumsum(rr_s), rr_s=rr_s, labels=labels)
    return (
        cardioclust.analyse("hrv", recording, with_paper=False, **settings)
        .tables["measures"]
        .iloc[0]
    )


def test_a_tenth_of_a_record_gives_no_measure_unless_the_limit_is_lowered():
    rr_s = np.r_[steady(100), 1800, steady(100)]
    row = whole_record(rr_s)
    assert row.coverage == pytest.approx(0.1, abs=0.005)
    assert row["mean_rr_ms":"ulf_ms2"].isna().all() and row.reason.endswith("usable (20% needed)")
    assert whole_record(rr_s, measures={"min_coverage": 0.05}).sdnn_ms == pytest.approx(20, rel=0.1)


def test_each_measure_is_judged_by_the_intervals_that_it_can_use():
    # In trigeminy every third interval is normal, but no two of those follow each other.
    labels = np.r_[np.full(400, "N"), np.tile(["V", "N", "N"], 1200)]
    row = whole_record(steady(4000), labels)
    assert row.coverage == pytest.approx(0.4, abs=0.01) and row.sdnn_ms == pytest.approx(
        20, rel=0.1
    )
    assert row.coverage_pairs == pytest.approx(0.1, abs=0.01)
    assert row.coverage_spectrum == pytest.approx(0.1, abs=0.01)
    assert row[["rmssd_ms", "sd1_ms", "hf_ms2", "sampen", "dfa_alpha1"]].isna().all()
    assert "usable (20% needed) for rmssd_ms" in row.reason


@pytest.mark.parametrize(("gap_s", "percent"), [(600, 50), (5400, 10)])
def test_the_page_and_the_table_state_the_share(gap_s, percent, tmp_path, capsys):
    rr_s = np.r_[steady(300), gap_s, steady(300)]
    pd.DataFrame({"time_s": np.cumsum(rr_s), "rr_ms": 1000 * rr_s}).query("rr_ms < 2000").to_csv(
        tmp_path / "rr.csv", index=False
    )
    assert main(["analyse", str(tmp_path / "rr.csv"), "-d", str(tmp_path), "--cores", "1"]) == 0
    row = pd.read_csv(tmp_path / "results/records.csv").iloc[0]
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8").partition("<script")[0]
    assert row.filter(like="coverage").tolist() == pytest.approx([percent] * 3, abs=0.5)
    numbers = row[["mean_hr_bpm", "af_percent", "sdnn_ms", "rmssd_ms"]]
    if percent == 50:
        assert numbers.notna().all() and pd.isna(row.withheld)
        assert f"From normal beats in {row.sdnn_coverage_percent:.1f}% of the recording" in page
    else:
        assert numbers.isna().all() and all(
            f"{name}: only" in row.withheld for name in numbers.index
        )
        assert "usable (20% needed)" in page and "None found" not in page
        assert "no HRV: only" in " ".join(capsys.readouterr().out.split())


def test_what_was_found_in_a_barely_readable_ecg_is_still_shown():
    view = {
        **{"record": "r", "file": "r", "kind": "ecg", "duration_s": 1000, "unfit": {}},
        "numbers": {"unreadable_s": 900, "timed_s": 95, "mean_hr_bpm": 70},
        "counts": dict.fromkeys("NVSFQXED", 0) | {"N": 100, "V": 7},
        "events": [{"kind": "pause", "start_s": 10, "end_s": 14}],
        "variability": {},
        "paced_beats": 0,
    }
    facts = RecordSummary("input", True, view, {})
    assert [facts.row[key] for key in ("v_beats", "longest_pause_s", "s_beats")] == [7, 4, None]
    values = {tile.key: tile.value.text for tile in tiles_of(facts)}
    assert (values["pause"], values["af"], values["rate"]) == ("4.0 s", *["Not measured"] * 2)


def test_a_record_of_mostly_atrial_beats_has_no_sdnn(real_data):
    path = real_data / "physionet/mitdb/1.0.0/232.hea"
    row = cardioclust.analyse("hrv", path, with_paper=False).tables["measures"].iloc[0]
    assert np.isnan(row.sdnn_ms) and "usable (20% needed)" in row.reason


def test_a_doubtful_reading_is_announced_above_the_numbers(tmp_path, capsys):
    rr_ms = np.random.default_rng(0).normal(800, 20, 400).round()
    rows = pd.DataFrame({"time_s": rr_ms.cumsum() / 1070, "rr_ms": rr_ms})
    rows.to_csv(tmp_path / "rr.csv", index=False)
    assert main(["analyse", str(tmp_path / "rr.csv"), "-d", str(tmp_path)]) == 0
    assert "rr: Warning: the intervals add up to 7% more" in capsys.readouterr().err
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert page.index("Warning: the intervals") < page.index('id="tile-')
