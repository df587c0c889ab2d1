"""Whether the plane tells unwell patients from stable ones. Labels are used for this score only."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cardioclust.arrays import Bools, Floats
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.followup.features.panel import Panel, events_of

WELL = ("healthy", "stable", "control", "normal")
SCORES = {"paper": "axis1", "improved": "unfavourable"}
FEWEST_PER_GROUP = 3


def known_groups(panel: Panel, groups: pd.Series) -> pd.DataFrame | None:
    """Each record's `group` and whether it is `unwell`, by the sample sheet or else by events."""
    well = groups.str.casefold().isin(WELL).to_numpy()
    names, unwell = groups.to_numpy(), ~well
    if not well.any() or (groups == "").any() or well.all():
        unwell = np.isin(np.arange(len(groups)), events_of(panel).owner)
        names = np.where(unwell, "event", "no event")
    if min(unwell.sum(), (~unwell).sum()) < FEWEST_PER_GROUP:
        return None
    return pd.DataFrame({"record": panel.records, "group": names, "unwell": unwell.astype(int)})


def separation_table(positions: pd.DataFrame) -> pd.DataFrame:
    unwell = positions.unwell.to_numpy(bool)
    counts = {"unwell": int(unwell.sum()), "well": int((~unwell).sum())}
    return pd.DataFrame(
        {"method": method, "score": column, **counts, **auc(unwell, positions[column].to_numpy())}
        for method, column in SCORES.items()
    )


def sharpest_turns(trajectories: Ragged) -> Floats:
    """Each trajectory's largest change of velocity from one window to the next."""
    bends = np.linalg.norm(np.diff(trajectories.points, 2, axis=0), axis=1)
    within = trajectories.owner[2:] == trajectories.owner[:-2]
    sharpest = np.zeros(len(trajectories))
    np.maximum.at(sharpest, trajectories.owner[2:][within], bends[within])
    return sharpest


def auc(positive: Bools, scores: Floats) -> dict[str, float]:
    """The area under the ROC curve, with DeLong's 95% interval on the logit scale."""
    above = _share_below(scores[positive], scores[~positive])
    below = _share_below(scores[~positive], scores[positive])
    area = float(above.mean())
    if area in (0, 1):
        return {"auc": area, "auc_low": area, "auc_high": area}
    error = np.sqrt(above.var(ddof=1) / len(above) + below.var(ddof=1) / len(below))
    low, high = expit(logit(area) + np.array([-1.96, 1.96]) * error / (area * (1 - area)))
    return {"auc": area, "auc_low": float(low), "auc_high": float(high)}


def _share_below(values: Floats, others: Floats) -> Floats:
    """Ties count half."""
    ordered = np.sort(others)
    ranks = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return ranks / (2 * len(others))
