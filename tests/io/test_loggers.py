"""Text as chest straps and their apps write it: lists, packets, odd units and faulty clocks."""

from datetime import datetime, time, timedelta
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import cardioclust
from cardioclust.io.tabular import interval_lists

START = datetime(2024, 3, 5, 23, 58)
STAMPS = {
    "iso": lambda s: (START + timedelta(seconds=s)).isoformat(timespec="milliseconds"),
    "clock": lambda s: f"{START + timedelta(seconds=s):%H:%M:%S.%f}"[:-3],
    "unix ms": lambda s: f"{1_709_683_080_000 + 1000 * s:.0f}",
    "seconds": lambda s: f"{s:.3f}",
}
LISTS = {
    "spaces": " ".join,
    "quoted commas": lambda items: '"' + ",".join(items) + '"',
    "brackets": lambda items: '"[' + ", ".join(items) + ']"',
    "bare brackets": lambda items: "[" + ",".join(items) + "]",
    "bars": "|".join,
    "quoted semicolons": lambda items: '"' + ";".join(items) + '"',
    "extra cells": None,
}


def notes_of(recording):
    return " ".join(recording.notes)


def stamped(rr_ms, stamp=STAMPS["iso"]):
    return [f"{stamp(at)},{rr}" for at, rr in zip(np.cumsum(rr_ms) / 1000, rr_ms, strict=True)]


@settings(max_examples=300)
@given(
    st.sampled_from(sorted(LISTS)),
    st.sampled_from(sorted(STAMPS)),
    st.sampled_from(",;\t"),
    st.sampled_from([330, 480, 750, 980, 1100]),
    st.sampled_from(["ms", "s", "1/1024 s"]),
    st.booleans(),
    st.booleans(),
)
def test_a_row_for_each_second(
    save, read, lists, stamps, delimiter, mean_ms, unit, rr_last, newest
):
    rr_s = np.random.default_rng(mean_ms).normal(mean_ms, mean_ms / 15, 200).round() / 1000
    values = {"ms": 1000, "s": 1, "1/1024 s": 1024}[unit] * rr_s
    seconds, rows = np.ceil(np.cumsum(rr_s)), []
    for second in range(1, int(seconds[-1]) + 1):
        items = [f"{x:.3f}" if unit == "s" else f"{x:.0f}" for x in values[seconds == second]]
        cells = [(LISTS[lists] or delimiter.join)(items), str(60_000 // mean_ms + second % 3)]
        rows.append([STAMPS[stamps](second), *cells[:: -1 if rr_last else 1]])
    heading = ["time", *[f"RR ({unit})", "HR"][:: -1 if rr_last else 1]]
    found = read(save(map(delimiter.join, [heading, *rows[:: -1 if newest else 1]])))
    assert_allclose(found.rr_s, rr_s, atol=6e-4)
    assert found.duration_s == pytest.approx(rr_s.sum(), abs=0.05)


@pytest.mark.parametrize("heading", [[], ["rr"]])
@pytest.mark.parametrize("between", [" ", ",", ";"])
@pytest.mark.parametrize("rows", [170, 290])
def test_lists_in_a_lone_column(save, read, rr_ms, heading, between, rows):
    parts = np.array_split(rr_ms, rows)
    sizes = np.random.default_rng(0).permutation(list(map(len, parts)))
    lines = [between.join(map(str, cell)) for cell in np.split(rr_ms, np.cumsum(sizes)[:-1])]
    assert_allclose(read(save(heading + lines)).rr_s, rr_ms / 1000)


def test_a_first_list_far_down_and_numbered_columns(save, read, rr_ms):
    late = read(save(["rr", *np.tile(rr_ms, 300), "844 880"]))
    assert late.rr_s[-2:].tolist() == [0.844, 0.88]
    rows = [f"70,{a},\n71,{b},{c}" for a, b, c in rr_ms.reshape(-1, 3)]
    assert_allclose(read(save(["hr,rr1,rr2", *rows])).rr_s, rr_ms / 1000)


def test_lists_with_the_newest_first_are_searched_once(save, read, rr_ms, monkeypatch):
    search = Mock(wraps=interval_lists._list_separator)
    monkeypatch.setattr(interval_lists, "_list_separator", search)
    pairs = rr_ms.reshape(-1, 2)
    ends_s = np.cumsum(pairs.sum(axis=1)) / 1000
    rows = [f"{STAMPS['iso'](at)},{a} {b}" for at, (a, b) in zip(ends_s, pairs, strict=True)]
    assert_allclose(read(save(["time,rr", *rows[::-1]])).rr_s, rr_ms / 1000)
    assert search.call_count == 1


@pytest.mark.parametrize("written", ["{:,.0f}", "{:_.0f}", "{:.3f}"])
def test_thousands_and_decimals_are_no_lists(save, read, rr_ms, written):
    values = rr_ms + np.random.default_rng(0).uniform(0, 1, len(rr_ms)) * (".3" in written)
    cells = [written.format(x).replace("_", " ").replace(".", ",") for x in values]
    found = read(save(["hr;rr", *(f"70;{cell}" for cell in cells)]))
    assert_allclose(found.rr_s, values / 1000, atol=1e-6)


@pytest.mark.parametrize("stamp", STAMPS)
def test_newest_first(save, read, rr_ms, ecg_mv, stamp):
    found = read(save(["time,rr", *stamped(rr_ms, STAMPS[stamp])[::-1]]))
    assert_allclose(found.time_s, np.cumsum(rr_ms) / 1000)
    assert found.start == (time(23, 58) if stamp in ("iso", "clock") else None)
    rows = [f"{STAMPS[stamp](n / 250)},{x}" for n, x in enumerate(ecg_mv)]
    assert_allclose(read(save(["time,ecg", *rows[::-1]])).signal[:, 0], ecg_mv, atol=1e-6)


@pytest.mark.parametrize(
    "above", [["RR (1/1024 s)"], ["rr_1024"], ["RR [1/1024 sec]"], ["# unit: 1/1024 s", "rr"]]
)
def test_a_heading_in_1024ths(save, read, rr_ms, above):
    assert_allclose(read(save([*above, *rr_ms])).rr_s, rr_ms / 1024)


def test_a_count_of_1024_is_no_unit(save, read, rr_ms):
    assert_allclose(read(save(["# RR intervals: 1024", "rr", *rr_ms])).rr_s, rr_ms / 1000)


def test_the_sum_of_the_intervals_is_held_against_their_stamps(save, read, refusal, rr_ms):
    ticks = read(save(["time,rr", *stamped(rr_ms, lambda s: STAMPS["iso"](s / 1.024))]))
    assert_allclose(ticks.rr_s, rr_ms / 1024)
    rows = stamped(rr_ms)
    assert "may be repeated" in refusal(save(["time,rr", *sorted(rows + rows[::3])]))
    assert "Warning" in notes_of(read(save(["time,rr", *sorted(rows + rows[::20])])))
    shuffled = np.random.default_rng(0).permutation(rows)
    assert "not in time order" in refusal(save(["time,rr", *shuffled]))
    assert "all in one unit" in refusal(save(["rr", *rr_ms, *rr_ms[:50] / 1000]))


def test_a_clock_that_is_set_back_hides_no_later_gap(save, read, rr_ms):
    rows = stamped(rr_ms, lambda s: STAMPS["iso"](s - 3600 * (s > 100) + 30 * (s > 200)))
    assert read(save(["time,rr", *rows])).duration_s == pytest.approx(
        rr_ms.sum() / 1000 + 30, abs=1
    )


@pytest.mark.parametrize("row", [0, 1, 150, -1])
@pytest.mark.parametrize("off_s", [-6e9, -1e7, 40_000, 2_592_000])
@pytest.mark.parametrize("stamp", ["iso", "seconds"])
def test_one_wild_stamp_is_ignored(save, read, rr_ms, ecg_mv, row, off_s, stamp):
    for name, values, times_s in (
        ("rr", rr_ms, np.cumsum(rr_ms) / 1000),
        ("ecg", ecg_mv, np.arange(len(ecg_mv)) / 250),
    ):
        length_s = times_s[-1]
        times_s[row] += off_s
        rows = [f"{STAMPS[stamp](at)},{x}" for at, x in zip(times_s, values, strict=True)]
        found = read(save([f"time,{name}", *rows]))
        assert found.duration_s == pytest.approx(length_s, abs=0.01)
        assert "1 wild time stamp" in notes_of(found)
        assert found.start in (None, time(23, 58), time(23, 58, 1))


def test_a_clock_that_leaps_for_good_is_named(save, refusal, ecg_mv):
    rows = [f"{n / 250 + 2_592_000 * (n >= 1000)},{x}" for n, x in enumerate(ecg_mv)]
    assert "720.0 hours after sample 1,000" in refusal(save(["time,ecg", *rows]))


@pytest.mark.parametrize("cell", ["", "NaN", "???", "2024-03-0"])
@pytest.mark.parametrize("stamp", ["iso", "seconds"])
def test_a_first_row_without_a_time_is_kept(save, read, rr_ms, ecg_mv, cell, stamp):
    found = read(save(["time,rr", f"{cell},{rr_ms[0]}", *stamped(rr_ms, STAMPS[stamp])[1:]]))
    assert_allclose(found.rr_s, rr_ms / 1000)
    assert "no readable time, kept in their place: 1" in notes_of(found)
    rows = [f"{STAMPS[stamp](n / 250) if n else cell},{x}" for n, x in enumerate(ecg_mv)]
    ecg = read(save(["time,ecg", *rows]))
    assert (ecg.fs, len(ecg.signal)) == (250, len(ecg_mv))


def test_lines_that_are_left_out_are_counted(save, read, rr_ms):
    found = read(save(["time,rr", "limit,90000", *stamped(rr_ms), "mean,960"]))
    assert len(found.rr_s) == len(rr_ms)
    assert "under the heading that are no data: 1" in notes_of(found)
    assert "Closing lines that are no data: 1" in notes_of(found)


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(STAMPS)),
    st.sampled_from([(130, 73), (250, 25), (500, 50), (200, 16)]),
    st.sets(st.integers(3, 85), max_size=6),
    st.sampled_from([0, 0.1, 0.25]),
    st.booleans(),
    st.booleans(),
)
def test_lost_packets_stay_gaps(save, read, ecg_mv, stamp, device, lost, jitter, once, given_fs):
    fs, size = device
    packets = np.resize(ecg_mv, (100, size))
    late = np.random.default_rng(len(lost)).uniform(0, jitter, len(packets))
    rows = [
        f"{'' if once and n else STAMPS[stamp]((k + late[k]) * size / fs)},{x}"
        for k in sorted(set(range(100)) - lost)
        for n, x in enumerate(packets[k])
    ]
    ecg = read(save(["time,ecg", *rows]), fs=fs if given_fs else None)
    packets[list(lost)] = np.nan
    assert ecg.fs == fs
    assert_allclose(ecg.signal[:, 0], packets.ravel(), atol=1e-6)


def test_packets_that_come_in_pairs_are_not_lost(save, read, ecg_mv):
    rows = [f"{(n // 50 | 1) / 5 + n // 50 % 2 / 500:.3f},{x}" for n, x in enumerate(ecg_mv)]
    ecg = read(save(["time (s),ecg", *rows]))
    assert (ecg.fs, len(ecg.signal)) == (250, len(ecg_mv))


@pytest.mark.parametrize(("unit", "scale"), [("mV", 1000), ("mV", 0.001), ("V", 1)])
def test_an_impossible_height_loses_its_unit(save, read, ecg_mv, unit, scale):
    ecg = read(save([f"ecg ({unit})", *ecg_mv * scale]), fs=250)
    assert ecg.unit == "a.u."
    assert "which no ECG is" in notes_of(ecg)


def test_a_wrist_pulse_with_movement_is_no_ecg(save, refusal):
    seconds, rng = np.arange(64 * 60) / 64, np.random.default_rng(0)
    waves = [
        np.sin(2 * np.pi * hz * seconds + rng.uniform(0, 7)) / hz for hz in rng.uniform(0.7, 3, 40)
    ]
    pulse = (50 * np.sum(waves, axis=0)).round(2)
    for start in ("1502540489.00", "2024-03-05 09:00:00"):
        assert "pulse wave" in refusal(save([start, "64.000000", *pulse]))
    assert "pulse wave" in refusal(save(pulse), fs=64)


@pytest.mark.parametrize("row_names", [False, True])
def test_subjects_numbered_anew_in_each_group(save, read, row_names):
    people = [(arm, who) for arm in (1, 2) for who in range(1, 11)]
    scores = np.random.default_rng(0).integers(20, 70, (20, 4))
    rows = [
        f'"{n + 1}" ' * row_names + " ".join(map(str, [*person, *scores[n]]))
        for n, person in enumerate(people)
    ]
    wide = read(save(['"treatment" "subject" "week0" "week1" "week2" "week3"', *rows], "a.txt"))
    rows = [f"{a},{b},{w},{scores[n, w]}" for n, (a, b) in enumerate(people) for w in range(4)]
    for table in (wide, read(save(["treatment,subject,week,value", *rows]))):
        assert (table.rows.record.nunique(), table.variables) == (20, ["value"])
        assert table.rows.query("record == '2-3'").value.tolist() == scores[12].tolist()


def test_real_loggers(real_data):
    folder = real_data / "loggers"
    for row in pd.read_csv(folder / "expected.csv").itertuples():
        found = cardioclust.inspect(folder / row.file)
        assert (found["n"], round(found["duration_s"], 1)) == (row.n, row.seconds), row.file
        assert np.isnan(row.mean_hr) or found["mean_hr_bpm"] == pytest.approx(row.mean_hr, abs=0.3)
