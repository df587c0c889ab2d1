"""Beat-to-beat intervals of any recording, with gaps where an ECG does not show them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.events import look_tables, require_readable
from cardioclust.ecg.look import Look, look_at
from cardioclust.ecg.windowing import CELLS
from cardioclust.errors import InputError
from cardioclust.recordings import Ecg, Intervals, intervals_between

PREFERRED_LEADS = ("ii", "mlii", "ml2")


def trusted_intervals(recording: Ecg | Intervals) -> tuple[Intervals, dict[str, pd.DataFrame]]:
    """The intervals, and for an ECG the tables of the look at it."""
    if isinstance(recording, Intervals):
        return recording, {}
    if recording.beats_s is not None:
        return _between(recording.beats_s, recording), {}
    look = look_at(recording)
    require_readable(look)
    intervals, kept = _between(look.beats_s, recording), unbroken(look, look.beats_s)
    kept_intervals = replace(intervals, time_s=intervals.time_s[kept], rr_s=intervals.rr_s[kept])
    return kept_intervals, look_tables(look)


def unbroken(look: Look, beats_s: Floats) -> Bools:
    """For each interval, whether it is readable throughout and no part of VF or VT."""
    quality = look.quality
    no_beats = (quality.fibrillating.repeat(CELLS, axis=0) | ~quality.showing).all(axis=1)
    broken = np.cumsum(np.r_[0, no_beats])
    cells = quality.cell_of(beats_s)
    return np.asarray(broken[cells[1:] + 1] == broken[cells[:-1]])


def best_lead(look: Look) -> Floats:
    """Lead II, on which the delineator was validated, or else the first; but not a bad one."""
    preferred = [name.lower() in PREFERRED_LEADS for name in look.ecg.leads]
    return look.signal.lead(look.quality.best_lead(preferred))


def _between(beats_s: Floats, ecg: Ecg) -> Intervals:
    if len(beats_s) < 2:
        raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
    return intervals_between(beats_s, ecg, ecg.start)
