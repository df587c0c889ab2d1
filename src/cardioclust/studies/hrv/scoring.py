"""One record's change points and clusters against what is known of it."""

from datetime import time

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from cardioclust.core.arrays import Floats, Ints
from cardioclust.evaluation.metrics import Confusion, event_confusion, match_events
from cardioclust.studies.hrv.details import (
    CHANGE_TOLERANCE_S,
    DAY_HOURS,
    NIGHT_HOURS,
    PHASE_TOLERANCE_S,
)
from cardioclust.studies.hrv.features.tracks import Track

GRID_STEP_S = 10
"""The time between the moments at which clusters are compared with phases or the clock."""


def change_scores(tracks: dict[str, Track], labels: dict[str, str]) -> pd.DataFrame:
    """Count each series' found, missed and false change points.

    The true times are in the labels `changes_rr`, `changes_lf` and `changes_hf`, in seconds.
    """
    rows = []
    for name, track in tracks.items():
        if f"changes_{name}" in labels:
            truth = np.sort(np.array(labels[f"changes_{name}"].split(), float))
            counts = event_confusion(truth, track.changes_s, CHANGE_TOLERANCE_S)
            rows.append((name, counts.tp, counts.fn, counts.fp))
    return pd.DataFrame(rows, columns=["series", "found", "missed", "false"])


def phase_boundaries(tracks: dict[str, Track], phases: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the signed time from each change of phase to the nearest change point."""
    ordered = phases.sort_values("start_s")
    names, true_s = ordered.phase.astype(str).to_numpy(), ordered.start_s.to_numpy(float)[1:]
    error_s = _nearest_change_errors_s(true_s, _all_changes(tracks))
    return pd.DataFrame(
        {
            "boundary": names[:-1] + " to " + names[1:],
            "time_s": true_s,
            "error_s": error_s,
            "rr_error_s": _nearest_change_errors_s(true_s, tracks["rr"].changes_s),
            "found": (np.abs(error_s) <= PHASE_TOLERANCE_S).astype(int),
        }
    )


def phase_agreement(
    tracks: dict[str, Track], segments: pd.DataFrame, phases: pd.DataFrame
) -> pd.DataFrame:
    """Score the change points and the clusters against the known phases, in one row.

    It has the number of change points that mark no phase, the chance of a hit at a random time, and
    the adjusted Rand index of clusters and phases.
    """
    ordered = phases.sort_values("start_s")
    true_s, changes_s = ordered.start_s.to_numpy(float)[1:], _all_changes(tracks)
    grid_s, clusters = cluster_grid(segments)
    phase = (np.searchsorted(ordered.start_s, grid_s, "right") - 1).clip(min=0)
    known = (grid_s >= ordered.start_s.iloc[0]) & (grid_s < ordered.end_s.to_numpy()[phase])
    known &= clusters > 0
    kinds = np.unique(ordered.phase.to_numpy(str), return_inverse=True)[1][phase[known]]
    hits = sum(
        len(match_events(true_s, t.changes_s, PHASE_TOLERANCE_S)[0]) for t in tracks.values()
    )
    to_nearest_s = np.abs(_nearest_change_errors_s(grid_s, changes_s))
    row = {
        "other_changes": len(changes_s) - hits,
        "chance_of_hit": np.mean(to_nearest_s <= PHASE_TOLERANCE_S),
        "adjusted_rand": adjusted_rand_score(kinds, clusters[known]) if known.any() else np.nan,
    }
    return pd.DataFrame([row])


def day_and_night(segments: pd.DataFrame, start: time) -> pd.DataFrame:
    """Score how the clusters separate night from day. Empty unless there is an hour of each."""
    grid_s, clusters = cluster_grid(segments)
    hours = (clock_hours(start) + grid_s / 3600) % 24
    night, day = (
        (hours >= first) & (hours < last) & (clusters > 0)
        for first, last in (NIGHT_HOURS, DAY_HOURS)
    )
    if min(night.sum(), day.sum()) * GRID_STEP_S < 3600:
        return pd.DataFrame()
    row = {
        "clusters": clusters.max(),
        "night_in_cluster_1": np.mean(clusters[night] == 1),
        "day_in_cluster_1": np.mean(clusters[day] == 1),
        # The chance that a moment of the night is in a slower cluster than one of the day.
        "auc": roc_auc_score(day[night | day], clusters[night | day]),
    }
    return pd.DataFrame([row])


def clock_hours(start: time) -> float:
    """Return a time of day as hours since midnight."""
    return start.hour + start.minute / 60 + start.second / 3600


def cluster_grid(segments: pd.DataFrame) -> tuple[Floats, Ints]:
    """Return evenly spaced times in seconds, and the cluster at each."""
    grid_s = np.arange(GRID_STEP_S / 2, segments.end_s.iloc[-1], GRID_STEP_S)
    return grid_s, segments.cluster.to_numpy()[np.searchsorted(segments.end_s, grid_s)]


def _all_changes(tracks: dict[str, Track]) -> Floats:
    return np.sort(np.concatenate([track.changes_s for track in tracks.values()]))


def _nearest_change_errors_s(true_s: Floats, changes_s: Floats) -> Floats:
    if not len(changes_s):
        return np.full(len(true_s), np.nan)
    nearest = np.searchsorted((changes_s[1:] + changes_s[:-1]) / 2, true_s)
    errors: Floats = changes_s[nearest] - true_s
    return errors


def f1_of(scores: pd.DataFrame) -> float:
    """Return the F1 score of the summed rows of `change_scores`."""
    return Confusion(*scores[["found", "missed", "false"]].sum().tolist()).f1
