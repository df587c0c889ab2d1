"""Find episodes of VF/VT and of unreadable signal, and total them for each record."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from cardioclust.core.units import HOUR_S
from cardioclust.ecg.events import VF
from cardioclust.methods.filters import runs
from cardioclust.studies.rhythms.details import RhythmsCohort
from cardioclust.studies.rhythms.settings import RhythmsSettings

VENTRICULAR = "VF/VT"
UNREADABLE = "unreadable"
FALSE_ALARM = "false alarm"
IN_NOISE = "in noise"
EPISODE_COLUMNS = [
    *("record", "method", "kind", "start_s", "end_s", "duration_s"),
    *("mean_score", "rate_bpm", "reference", "rhythm", "found_by"),
]
MIN_VT_AUTOCORRELATION = 0.7
"""A window of VF/VT counts as VT only if its autocorrelation peak is at least this high."""
FASTEST_VT_BPM = 240
"""A window of VF/VT that is faster than this counts as VF."""
VF_SHARE = 0.4
"""An episode is called VF if at least this share of it is VF."""
FLANK_WINDOWS = 3
"""The readable windows that a short burst needs on each side to count as an episode."""
MIN_READER_AGREEMENT = 0.6
"""The share of a short burst's windows in which the ECG reader must find VF or VT too."""


class _Detection(NamedTuple):
    """A run of VF/VT windows, or one of the reader's events, before merging into episodes."""

    start_s: float
    end_s: float
    is_vf: bool
    beats: int
    rate_bpm: float


def find_episodes(
    windows: pd.DataFrame, cohort: RhythmsCohort, settings: RhythmsSettings
) -> pd.DataFrame:
    """List each method's episodes of VF or VT, and all runs of unreadable windows."""
    episodes: list[tuple[object, ...]] = []
    for (record, method), record_rows in windows.groupby(["record", "method"], sort=False):
        result = cohort.records[record]
        window_s, events = result.details.window_s, result.tables["ventricular"]
        # A cross-validation scores what was fitted in it, and nothing of the shipped reader.
        events = events if method == "improved" and "fold" not in record_rows else events[:0]
        for first, end in np.column_stack(runs(~record_rows.readable.to_numpy())) * window_s:
            span = first, end, end - first
            episodes.append((record, method, UNREADABLE, *span, np.nan, np.nan, "", "", ""))
        alarms = _alarms(record_rows, events, window_s, settings)
        episodes += [(record, method, VENTRICULAR, *alarm) for alarm in alarms]
    table = pd.DataFrame(episodes, columns=EPISODE_COLUMNS)
    order = ["record", "method", "start_s"]
    return table.sort_values(order, ascending=[True, False, True], ignore_index=True)


def _alarms(
    rows: pd.DataFrame, events: pd.DataFrame, window_s: float, settings: RhythmsSettings
) -> Iterator[tuple[object, ...]]:
    """Yield episodes from runs of VF/VT windows and the reader's events, merged if they touch."""
    by_window = rows.predicted.fillna(0).to_numpy(bool) & ~rows.overruled.to_numpy()
    is_regular = rows["repeat"] >= MIN_VT_AUTOCORRELATION
    organised = (is_regular & (rows.rate_bpm <= FASTEST_VT_BPM)).to_numpy()
    detections = [
        _Detection(event.start_s, event.end_s, event.kind == VF, event.beats, event.rate_bpm)
        for event in events.fillna({"beats": 0}).itertuples()
    ]
    for first, end in zip(*runs(by_window), strict=True):
        if (end - first) * window_s >= settings.min_episode_s and _is_confirmed(rows, first, end):
            is_vf = 1 - organised[first:end].mean() >= VF_SHARE
            detections.append(_Detection(first * window_s, end * window_s, is_vf, 0, np.nan))
    table = pd.DataFrame(sorted(detections), columns=_Detection._fields)
    starts_episode = ~(table.start_s <= table.end_s.cummax().shift() + 1e-6)
    for _, episode in table.groupby(starts_episode.cumsum()):
        start_s, end_s = episode.start_s.min(), episode.end_s.max()
        if end_s - start_s < settings.min_episode_s and episode.beats.max() < settings.min_vt_beats:
            continue
        first = min(int(start_s / window_s + 1e-6), len(rows) - 1)
        score, rate, reference = _describe(rows.iloc[first : math.ceil(end_s / window_s - 1e-6)])
        is_vf = np.average(episode.is_vf, weights=episode.end_s - episode.start_s) >= VF_SHARE
        beat_rates_bpm = episode.rate_bpm.dropna()
        rate = rate if is_vf or beat_rates_bpm.empty else round(beat_rates_bpm.median())
        sources = {"waveform": len(beat_rates_bpm) < len(episode), "beats": len(beat_rates_bpm) > 0}
        found_by = " and ".join(name for name, used in sources.items() if used)
        rhythm = "VF" if is_vf else "VT"
        yield start_s, end_s, end_s - start_s, score, rate, reference, rhythm, found_by


def _is_confirmed(rows: pd.DataFrame, first: int, end: int) -> bool:
    """Return whether a run of windows passes the stricter threshold for shock advice.

    A short burst passes it only without its context, but so does noise. So the reader must then see
    VF or VT too, and the signal on both sides must be readable.
    """
    run = rows.iloc[first:end]
    around = rows.readable.iloc[max(first - FLANK_WINDOWS, 0) : end + FLANK_WINDOWS]
    flanked = around.sum() == len(run) + 2 * FLANK_WINDOWS
    reader_agrees = flanked and run.reader_call.mean() >= MIN_READER_AGREEMENT
    return bool(run.sure.any() or (reader_agrees and run.sure_alone.any()))


def _describe(rows: pd.DataFrame) -> tuple[float, float, str]:
    """Return an episode's mean score, its median rate, and how the reference judges it.

    The reference rhythm continues under marked noise, so an episode there is judged too.
    """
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
    """Total the durations, episodes and false alarms of each record and method."""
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
    """Return each method's false alarms per hour of readable signal labelled as not VF/VT."""
    known = totals[totals.reference_other_s > 0]
    rates = known.groupby("method", sort=False).agg(
        records=("record", "size"),
        hours=("reference_other_s", "sum"),
        episodes=("episodes", "sum"),
        false_alarms=("false_alarms", "sum"),
        records_with_false_alarms=("false_alarms", np.count_nonzero),
        false_alarms_in_noise=("false_alarms_in_noise", "sum"),
    )
    rates["hours"] /= HOUR_S
    return rates.assign(false_alarms_per_hour=rates.false_alarms / rates.hours).reset_index()
