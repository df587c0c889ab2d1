"""Whether the plane tells unwell patients from stable ones. Labels are used for this score only."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.followup.features.outcomes import follow_up
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.scoring.baselines import BEST_VARIABLE

WELL_GROUPS = ("healthy", "stable", "control", "normal")
"""The names of groups that count as well. Any other group is unwell."""
SCORES = {"paper": "unfavourable_paper", "improved": "unfavourable", BEST_VARIABLE: "best_variable"}
MIN_PER_GROUP = 3
"""An AUC needs this many records on each side."""


def known_groups(panel: Panel, groups: pd.Series) -> pd.DataFrame | None:
    """Return each record's `group` and whether it is `unwell`, by sample sheet or else events.

    Returns None if too few records are well, or too few unwell.
    """
    well = groups.str.casefold().isin(WELL_GROUPS).to_numpy()
    names, unwell = groups.to_numpy(), ~well
    if not well.any() or (groups == "").any() or well.all():
        unwell = follow_up(panel)[1]
        names = np.where(unwell, "event", "no event")
    if min(unwell.sum(), (~unwell).sum()) < MIN_PER_GROUP:
        return None
    return pd.DataFrame({"record": panel.records, "group": names, "unwell": unwell.astype(int)})


def separation_table(positions: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the AUC with which each method's score tells unwell records from well ones."""
    unwell = positions.unwell.to_numpy(bool)
    counts = {"unwell": int(unwell.sum()), "well": int((~unwell).sum())}
    return pd.DataFrame(
        {
            "method": method,
            "score": column,
            **counts,
            **auc_with_interval(unwell, positions[column].to_numpy()),
        }
        for method, column in SCORES.items()
    )


def mean_values(series: Ragged) -> Floats:
    """Return each record's mean of each variable: (records, variables)."""
    return np.asarray(pd.DataFrame(series.points).groupby(series.owner).mean())


def sharpest_turns(trajectories: Ragged) -> Floats:
    """Return each trajectory's largest change of velocity from one window to the next."""
    bends = np.linalg.norm(np.diff(trajectories.points, 2, axis=0), axis=1)
    within = trajectories.owner[2:] == trajectories.owner[:-2]
    sharpest = np.zeros(len(trajectories))
    np.maximum.at(sharpest, trajectories.owner[2:][within], bends[within])
    return sharpest
