"""What each state is like, and which state follows which."""

import numpy as np
import pandas as pd

from cardioclust.arrays import Ints
from cardioclust.methods.windows import row_medians
from cardioclust.studies.states.labels import visits

MEASURES = (
    "heart_rate_bpm",
    "hr_drop_bpm",
    "rr_step_ms",
    "sdnn_ms",
    "resp_rate_per_min",
    "resp_depth_percent",
    "qte_ms",
)


def profile(features: pd.DataFrame, states: Ints, step_s: float) -> pd.DataFrame:
    """One row a state: its time, its stays, and the median of each measure."""
    measures = features[list(MEASURES)].to_numpy().T
    stays = np.bincount(states[visits(states)[0]])
    rows = []
    for state in np.flatnonzero(stays):
        own = measures[:, states == state]
        heart_range = np.percentile(own[0], [10, 90])
        rows.append((state, own.shape[1] * step_s, stays[state], *row_medians(own), *heart_range))
    columns = ["state", "duration_s", "visits", *MEASURES]
    return pd.DataFrame(rows, columns=[*columns, "heart_rate_p10_bpm", "heart_rate_p90_bpm"])


def transitions(features: pd.DataFrame, states: Ints) -> pd.DataFrame:
    """One row for each ordered pair of states that occurs, with the time of its first passage."""
    firsts, _ = visits(states)
    pairs = np.column_stack([states[firsts[:-1]], states[firsts[1:]]])
    distinct, first, counts = np.unique(pairs, axis=0, return_index=True, return_counts=True)
    return pd.DataFrame(
        {
            "from_state": distinct[:, 0],
            "to_state": distinct[:, 1],
            "count": counts,
            "first_s": features.time_s.to_numpy()[firsts[1:][first]],
        }
    )
