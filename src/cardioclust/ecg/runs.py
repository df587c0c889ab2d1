"""Couplets and runs of ectopic beats."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.methods.filters import runs

COUPLET = "couplet"
V_RUN = "v_run"
S_RUN = "s_run"
RUN_BEATS = 3
"""The fewest successive beats that make a run."""
LONGEST_INTERVAL_S = 2.5
"""Two beats further apart are no run, even of the slowest escape rhythm."""


def ectopic_runs(time_s: Floats, labels: Strings, valid_rr: Bools) -> pd.DataFrame:
    """Return the ventricular couplets and the V and S runs, one a row, from first beat to last.

    `time_s` and `labels` have the shape (beats,), and `valid_rr` (beats - 1,). A fusion beat
    counts in a ventricular run, as in EC57, but fusion beats alone are no run.
    """
    linked = valid_rr & (np.diff(time_s) <= LONGEST_INTERVAL_S)
    rows = []
    for kind, members in ((V_RUN, ("V", "F")), (S_RUN, ("S",))):
        is_member = np.isin(labels, members)
        for first, last in zip(*runs(linked & is_member[:-1] & is_member[1:]), strict=True):
            beats = last - first + 1
            start_s, end_s = time_s[first], time_s[last]
            if members[0] in labels[first : last + 1] and (beats >= RUN_BEATS or kind == V_RUN):
                rate = round(60 * (beats - 1) / max(end_s - start_s, 1e-3), 1)
                rows.append((kind if beats >= RUN_BEATS else COUPLET, start_s, end_s, beats, rate))
    table = pd.DataFrame(rows, columns=["kind", "start_s", "end_s", "beats", "rate_bpm"])
    return table.astype({"start_s": float, "end_s": float, "beats": "Int64", "rate_bpm": float})
