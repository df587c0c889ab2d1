"""Headlines and counts on simulated marks, whose right values are known by construction."""

import numpy as np
import pandas as pd
import pytest

from cardioclust.core.recordings import Annotations, Ecg
from cardioclust.evaluation.headlines import headlines, rmssd_headline
from cardioclust.evaluation.record import compare
from cardioclust.evaluation.rmssd import reference_rmssd
from cardioclust.evaluation.timeline import from_tables, timeline_from_annotations

TIME_S = np.arange(0.5, 1000)


def marks(labels="N", rhythms=(), time_s=TIME_S):
    rows = [(t, s, "") for t, s in zip(time_s, np.resize(list(labels), len(time_s)), strict=True)]
    rows += [(t, "+", note) for t, note in rhythms]
    return Annotations(*map(np.array, zip(*sorted(rows), strict=True)))


def tables(labels="N", events=(), time_s=TIME_S):
    return (
        pd.DataFrame({"time_s": time_s, "label": np.resize(list(labels), len(time_s))}),
        pd.DataFrame(list(events), columns=["kind", "start_s", "end_s"]),
    )


def wrong(ours, annotations, rmssd_ms=None):
    reference = timeline_from_annotations(annotations, 1000)
    rows = headlines(reference, from_tables(*ours))
    if rmssd_ms is not None:
        rows += rmssd_headline(rmssd_ms, reference_rmssd(reference))
    return {row.headline for row in rows if not row.right}


def score_record(beats, events, duration_s, annotations):
    return compare(timeline_from_annotations(annotations, duration_s), from_tables(beats, events))


def some(label, count):
    return (label + "N") * count + "N" * (1000 - 2 * count)


@pytest.mark.parametrize(
    ("label", "marked", "right", "too_many"),
    [("V", 100, 115, 116), ("V", 2, 7, 8), ("S", 100, 130, 131), ("S", 0, 10, 11)],
)
def test_a_count_is_right_up_to_its_tolerance(label, marked, right, too_many):
    reference = marks(some(label, marked))
    assert wrong(tables(some(label, right)), reference) == set()
    assert wrong(tables(some(label, too_many)), reference) == {f"{label.lower()}_beats"}


def test_artefacts_are_no_beats():
    assert wrong(tables(some("X", 20)), marks()) == set()
    assert wrong(tables(some("X", 21)), marks()) == {"beats"}


def test_af_includes_flutter_and_needs_rhythm_marks():
    reference = marks(rhythms=[(0, "(AFIB"), (100, "(AFL"), (200, "(N")])
    assert wrong(tables(some("S", 90), [("af", 0, 240)]), reference) == set()
    assert wrong(tables(events=[("af", 0, 140)]), reference) == {"af_percent"}
    assert wrong(tables(events=[("af", 0, 900)]), marks()) == set()


def test_our_own_af_does_not_excuse_missed_s_beats():
    assert wrong(tables(events=[("af", 0, 900)]), marks(some("S", 50))) == {"s_beats"}


def test_vt_is_three_fast_ventricular_beats():
    labels, fast_s = "NVVV" + "N" * 996, np.r_[0.5, 1.5, 2.0, 2.5, TIME_S[4:]]
    assert wrong(tables(labels), marks(labels)) == set()
    assert wrong(tables(labels), marks(labels, time_s=fast_s)) == {"vt"}
    assert wrong(tables(labels, [("vt", 1.5, 2.5)]), marks(labels, time_s=fast_s)) == set()


def test_a_pause_takes_three_seconds():
    paused = marks(time_s=np.delete(TIME_S, [500, 501]))
    assert wrong(tables(events=[("pause", 499.5, 502.5)]), paused) == set()
    assert wrong(tables(events=[("pause", 499.5, 502.0)]), paused) == {"pause"}
    assert wrong(tables(events=[("pause", 10, 14)]), marks()) == {"pause"}


def test_rmssd_may_lie_between_the_values_with_and_without_large_steps():
    rr_s = np.resize([0.99, 1.01], 999)
    rr_s[::20] -= 0.3
    reference = marks(time_s=np.cumsum(np.r_[0.5, rr_s]))
    with_all_ms = 1000 * np.sqrt(np.mean(np.diff(rr_s) ** 2))
    verdicts = {
        ours: "rmssd_ms" in wrong(tables(), reference, rmssd_ms=ours)
        for ours in (14, 16, 60, 1.14 * with_all_ms, 1.16 * with_all_ms, np.nan)
    }
    assert list(verdicts.values()) == [True, False, False, False, True, True]


def test_alignment_removes_the_wander_of_marks():
    signal = np.exp(-(((np.arange(250_000) / 250 % 1 - 0.5) / 0.015) ** 2))
    wandering = marks(time_s=TIME_S + np.random.default_rng(0).uniform(-0.015, 0.015, 1000))
    reference = timeline_from_annotations(wandering, 1000)
    assert reference_rmssd(reference).high_ms > 15
    assert reference_rmssd(reference, Ecg(name="simulated", signal=signal, fs=250)).high_ms < 1


def test_unreadable_time_counts_as_missed():
    ours = tables(events=[("af", 400, 600), ("unreadable", 500, 570)])
    scores = score_record(*ours, 1000, marks(rhythms=[(400, "(AFIB"), (600, "(N")]))
    assert scores.counts.loc["qrs", ["tp", "fn"]].tolist() == [630, 70]
    assert scores.counts.loc["af seconds", ["tp", "fn"]].tolist() == [130, 70]
    assert scores.unreadable_s / scores.scored_s == pytest.approx(0.1)


def test_a_run_is_not_found_by_a_shorter_one():
    reference = marks("N" * 500 + "V" * 6 + "N" * 494)
    counts = score_record(*tables("N" * 500 + "V" * 3 + "N" * 497), 1000, reference).counts
    assert counts.loc["V long"].tolist() == [0, 1, 0, 0]
    assert counts.loc["V short"].tolist() == [0, 0, 1, 0]


def test_empty_tables_miss_everything():
    ours = tables(time_s=np.array([]))
    assert score_record(*ours, 1000, marks()).counts.loc["qrs"].tolist() == [0, 700, 0, 0]
    assert wrong(ours, marks()) == {"beats"}
