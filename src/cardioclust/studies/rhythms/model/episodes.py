"""Episodes of VF/VT and of unreadable signal, and what they add up to in each record."""

import numpy as np
import pandas as pd

from cardioclust.methods.filters import runs
from cardioclust.studies.rhythms.details import RhythmsCohort

VENTRICULAR, UNREADABLE = "VF/VT", "unreadable"
FALSE_ALARM, IN_NOISE = "false alarm", "in noise"
EPISODE_COLUMNS = [
    *("record", "method", "kind", "start_s", "end_s", "duration_s"),
    *("mean_score", "rate_bpm", "reference"),
]


def find_episodes(windows: pd.DataFrame, cohort: RhythmsCohort, shortest_s: float) -> pd.DataFrame:
    """All runs of unreadable windows, and the runs of VF/VT windows that would raise an alarm.

    Those last `shortest_s` or more, and somewhere pass the stricter threshold of shock advice.
    """
    episodes = []
    for (record, method), own in windows.groupby(["record", "method"], sort=False):
        window_s = cohort.records[record].details.window_s
        called = own.predicted.fillna(0).to_numpy(bool)
        for kind, mask in ((VENTRICULAR, called), (UNREADABLE, ~own.readable.to_numpy())):
            for first, end in zip(*runs(mask), strict=True):
                times = (first * window_s, end * window_s, (end - first) * window_s)
                if kind == UNREADABLE:
                    episodes.append((record, method, kind, *times, np.nan, np.nan, ""))
                elif times[2] >= shortest_s and own.sure.iloc[first:end].any():
                    episodes.append((record, method, kind, *times, *_describe(own.iloc[first:end])))
    table = pd.DataFrame(episodes, columns=EPISODE_COLUMNS)
    order = ["record", "method", "start_s"]
    return table.sort_values(order, ascending=[True, False, True], ignore_index=True)


def _describe(rows: pd.DataFrame) -> tuple[float, float, str]:
    """The reference's rhythm goes on under its noise, so an episode there is judged too."""
    if rows.in_vfvt.any():
        reference = "confirmed" if rows.in_vfvt.mean() >= 0.5 else "partly confirmed"
    elif (rows.rhythm == "").mean() > 0.5:
        reference = ""
    else:
        reference = IN_NOISE if (rows.label == "NOISE").mean() > 0.5 else FALSE_ALARM
    return round(rows.score.mean(), 4), round(rows.rate_bpm.median(), 0), reference


def record_totals(
    windows: pd.DataFrame, episodes: pd.DataFrame, cohort: RhythmsCohort
) -> pd.DataFrame:
    """One row for each record and method."""
    keys = ["record", "method"]
    details = pd.DataFrame(map(vars, cohort.details.values()), index=list(cohort.records))
    window_s = windows.record.map(details.window_s).astype(float)
    seconds = windows[keys].assign(
        duration_s=window_s,
        unreadable_s=window_s * ~windows.readable,
        reference_vfvt_s=window_s * windows.in_vfvt,
        reference_other_s=window_s * (~windows.in_vfvt & (windows.rhythm != "") & windows.readable),
    )
    totals = seconds.groupby(keys, sort=False).sum()
    alarms = episodes[episodes.kind == VENTRICULAR]
    counts = alarms[keys].assign(
        episodes=1,
        episodes_s=alarms.duration_s,
        false_alarms=alarms.reference.isin([FALSE_ALARM, IN_NOISE]),
        false_alarms_in_noise=alarms.reference == IN_NOISE,
    )
    totals = totals.join(counts.groupby(keys).sum()).astype(float).fillna(0).reset_index()
    totals.insert(2, "lead", totals.record.map(details.lead))
    totals["false_alarms"] = totals.false_alarms.where(totals.reference_other_s > 0)
    return totals.astype({"episodes": int, "false_alarms": "Int64", "false_alarms_in_noise": int})


def alarm_rates(totals: pd.DataFrame) -> pd.DataFrame:
    """False alarms per hour of readable signal that the reference says is no VF/VT."""
    known = totals[totals.reference_other_s > 0]
    rates = known.groupby("method", sort=False).agg(
        records=("record", "size"),
        hours=("reference_other_s", "sum"),
        episodes=("episodes", "sum"),
        false_alarms=("false_alarms", "sum"),
        records_with_false_alarms=("false_alarms", np.count_nonzero),
        false_alarms_in_noise=("false_alarms_in_noise", "sum"),
    )
    rates["hours"] /= 3600
    return rates.assign(false_alarms_per_hour=rates.false_alarms / rates.hours).reset_index()
