"""Check the user's corrections, and turn them into a label and a cluster for each beat."""

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints, Strings
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Correction, Ecg, Intervals
from cardioclust.methods.spans import as_spans

MATCH_WINDOW_S = 0.15
"""A correction of one beat applies to the nearest beat within this time."""
MARKED_LABELS = {"vt": "V", "vf": "X"}
"""The label that beats get inside a stretch marked as VT or VF."""


def correction_rows(recording: Ecg | Intervals) -> tuple[Correction, ...]:
    """Return the user's corrections of a recording, which may be none."""
    return recording.corrections.rows if recording.corrections else ()


def user_labels(
    recording: Ecg | Intervals, time_s: Floats, cluster: Ints, model_labels: Strings
) -> tuple[Ints, Strings]:
    """Return each beat's cluster after merging, and the user's label for it or "".

    A stretch outranks a cluster, and one beat a stretch. Among equals, the later row holds.
    """
    if recording.corrections is None:
        return cluster.copy(), np.full(len(time_s), "")
    rows = recording.corrections.rows
    of_clusters = [row for row in rows if row.cluster]
    of_stretches = [row for row in rows if not row.cluster and not np.isnan(row.end_s)]
    of_beats = [row for row in rows if not row.cluster and np.isnan(row.end_s)]
    checksum = recording.checksum if isinstance(recording, Ecg) else ""
    try:
        for row in rows:
            if misfit := _misfit(row, recording, checksum, cluster):
                raise InputError(f"line {row.line}: {misfit}")
        merged, labels = _correct_clusters(of_clusters, cluster, model_labels)
        for row in of_stretches + of_beats:
            indices = _beats_of(row, time_s)
            if row.label:
                labels[indices] = row.label
            elif row.action == "mark" and row.event in MARKED_LABELS:
                labels[indices] = MARKED_LABELS[row.event]
            elif row.action == "clear" and row.event in ("vf", "unreadable"):
                labels[indices[labels[indices] == "X"]] = ""
    except InputError as error:
        raise InputError(f"{recording.corrections.path}: {error}") from None
    return merged, labels


def labelled_spans(recording: Ecg | Intervals, labels: str) -> Floats:
    """Return the stretches that the user gave one of `labels`, as (start, end) rows in seconds."""
    rows = [row for row in correction_rows(recording) if row.end_s > 0 and row.label in set(labels)]
    return spans_of(rows)


def cleared_vt_vf_spans(ecg: Ecg) -> Floats:
    """Return the stretches that the user says are not VT or VF, as (start, end) rows in seconds."""
    cleared = [r for r in correction_rows(ecg) if r.action == "clear" and r.event in MARKED_LABELS]
    return np.vstack([labelled_spans(ecg, "NSFQ"), spans_of(cleared)])


def spans_of(rows: list[Correction]) -> Floats:
    """Return the stretches of these corrections, as (start, end) rows in seconds."""
    return as_spans([(row.start_s, row.end_s) for row in rows])


def within(times_s: Floats, spans_s: Floats) -> Bools:
    """Return whether each time lies in any (start, end) row of `spans_s`, ends included."""
    started = np.searchsorted(np.sort(spans_s[:, 0]), times_s, "right")
    return np.asarray(started > np.searchsorted(np.sort(spans_s[:, 1]), times_s))


def _misfit(row: Correction, recording: Ecg | Intervals, checksum: str, cluster: Ints) -> str:
    """Return why a correction does not fit this recording or its clusters, or "" if it does."""
    if row.action and isinstance(recording, Intervals):
        return f"`{row.action}` takes an ECG, not intervals"
    if row.checksum not in ("", checksum):
        return f"it was made for another recording, or for other leads: {row.checksum}"
    if row.start_s < 0 or row.start_s > recording.duration_s:
        return f"{row.start_s:g} s is outside the recording"
    advice = "Use the seed, leads and settings of the run that it was made from."
    if any(number and number not in cluster for number in (row.cluster, row.merge_into)):
        return f"there is no such cluster. {advice}"
    if row.cluster and row.beats and (size := np.sum(cluster == row.cluster)) != row.beats:
        return f"the cluster has {size} beats, not {row.beats}. {advice}"
    return ""


def _correct_clusters(
    rows: list[Correction], cluster: Ints, model_labels: Strings
) -> tuple[Ints, Strings]:
    """Merge and label clusters. One without a label takes that of the cluster that it joins."""
    merged, labels = cluster.copy(), np.full(len(cluster), "")
    given = {row.cluster: row.label for row in rows if row.label}
    targets = {row.cluster: row.merge_into for row in rows if row.merge_into}
    for row in rows:
        members, target = cluster == row.cluster, _final_target(row, targets)
        names, counts = np.unique(model_labels[cluster == target], return_counts=True)
        labels[members] = given.get(row.cluster) or given.get(target) or names[counts.argmax()]
        merged[members] = target
    return merged, labels


def _final_target(row: Correction, targets: dict[int, int]) -> int:
    """Follow a chain of merges to the cluster in which it ends."""
    cluster = row.cluster
    for _ in range(len(targets) + 1):
        if cluster not in targets:
            return cluster
        cluster = targets[cluster]
    raise InputError(f"line {row.line}: the clusters merge in a circle")


def _beats_of(row: Correction, time_s: Floats) -> Ints:
    """Return the indices of the beats in a row's stretch, or of the beat nearest to its time."""
    if not np.isnan(row.end_s):
        return np.flatnonzero((time_s >= row.start_s) & (time_s <= row.end_s))
    window_s = row.start_s + MATCH_WINDOW_S * np.array([-1, 1 + 1e-9])
    near = np.arange(*np.searchsorted(time_s, window_s))
    if not len(near):
        raise InputError(
            f"line {row.line}: there is no beat within {MATCH_WINDOW_S} s of {row.start_s:g} s"
        )
    return np.asarray(near[np.abs(time_s[near] - row.start_s).argmin(keepdims=True)])
