"""Change points against the phases of real protocols, from the tables of the `hrv` study.

A border counts if heart rate differs by 10 a minute between its two phases, or between the minutes
on either side. A border that an unreadable stretch hides counts as missed.
"""

import harness  # isort: skip

import sys
from itertools import pairwise

import numpy as np

import cardioclust
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample

MOVE_BPM, TOLERANCE_S = 10, 20
STEADY = ("rest", "sitting", "maths", "walking", "hand_bike")
METHODS = ("improved", "paper", "plain")


def rate_bpm(beats, start_s, end_s):
    return 60_000 / beats.rr_ms[beats.time_s.between(start_s, end_s)].mean()


def move_bpm(beats, at_s, before_s=60, after_s=60):
    return abs(rate_bpm(beats, at_s, at_s + after_s) - rate_bpm(beats, at_s - before_s, at_s))


def plain_changes(beats):
    """Where the means of two adjacent minutes differ most, if that is by 10 a minute."""
    times_s, found = np.arange(60, beats.time_s.max() - 60, 4), []
    moves = np.nan_to_num([move_bpm(beats, at_s) for at_s in times_s])
    for index in np.argsort(-moves):
        if moves[index] >= MOVE_BPM and all(
            abs(times_s[index] - earlier_s) >= 60 for earlier_s in found
        ):
            found.append(times_s[index])
    return found


def counts(recording, tables, method):
    """Borders found, borders, changes inside steady phases, and tens of minutes of those."""
    beats = tables["intervals"].query("record == @recording.name").dropna(subset="rr_ms")
    rows = tables["changepoints"].query("record == @recording.name and method == @method")
    changes_s = np.unique(plain_changes(beats) if method == "plain" else rows.time_s)
    phases = list(recording.reference.phases.itertuples())
    hits = [
        (np.abs(changes_s - b.start_s) <= TOLERANCE_S).any()
        for a, b in pairwise(phases)
        if move_bpm(beats, b.start_s) >= MOVE_BPM
        or move_bpm(beats, b.start_s, b.start_s - a.start_s, b.end_s - b.start_s) >= MOVE_BPM
    ]
    steady = [phase for phase in phases if phase.phase in STEADY]
    inside = sum(
        phase.start_s + TOLERANCE_S * (phase.start_s > 0) < at_s < phase.end_s - TOLERANCE_S
        for phase in steady
        for at_s in changes_s
    )
    return sum(hits), len(hits), inside, sum(phase.end_s - phase.start_s for phase in steady) / 600


def show(what, recordings):
    tables = cardioclust.analyse("hrv", recordings).tables
    for method in METHODS:
        found, borders, inside, tens = np.sum(
            [counts(recording, tables, method) for recording in recordings], 0
        )
        print(
            f"{what:<20}{method:<10}{found:.0f} of {borders:.0f} borders;"
            f" {inside:.0f} changes in {10 * tens:.0f} steady minutes, {inside / tens:.1f} in ten"
        )


if __name__ == "__main__":
    if not (data := harness.real_data()):
        print("This needs real records: set CARDIOCLUST_DATA.")
        sys.exit()
    gudb, runs = (
        [
            cardioclust.read(path, phases=path.with_name("phases.csv"))
            for path in sorted(data.glob(pattern))
        ]
        for pattern in ("gudb/subject*", "sportdb/*.hea")
    )
    actes = sorted(
        map(read_sample, list_samples("actes", data / "physionet")),
        key=lambda recording: int(recording.name),
    )
    for first, part in enumerate(("design", "held out")):
        show(f"gudb, {part}", gudb[first::2])
        show(f"actes, {part}", actes[first::2])
        show(
            f"sportdb, {part}",
            [run for run in runs if run.name.startswith(("jog_s1", "mid_s3")) == first],
        )
    print("Targets: 90% of the borders, and at most one change in ten steady minutes.")
