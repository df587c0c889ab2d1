"""Beat-to-beat intervals of any recording, with gaps where an ECG does not show them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.events import require_readable
from cardioclust.ecg.labels.corrections import corrected, stretches_s
from cardioclust.ecg.labels.naming import name_beats
from cardioclust.ecg.look import Look, look_at
from cardioclust.errors import InputError
from cardioclust.recordings import Ecg, Intervals, intervals_between

PREFERRED_LEADS = ("ii", "mlii", "ml2")


def trusted_intervals(
    recording: Ecg | Intervals, seed: int
) -> tuple[Intervals, dict[str, pd.DataFrame]]:
    """The intervals with what is known of their beats, and for an ECG the tables of the look."""
    if isinstance(recording, Intervals):
        return _corrected(recording), {}
    look = look_at(recording)
    if recording.beats_s is None:
        require_readable(look)
    named = name_beats(look, look.chosen_beats_s, seed)
    beats_s, labels = named.time_s[named.real], named.label[named.real]
    if len(beats_s) < 2:
        raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
    kept = named.look.readable_between(beats_s, with_vf=False)
    if recording.beats_s is not None:
        kept = ~_touching(beats_s[1:], np.diff(beats_s), stretches_s(recording, "X"))
    intervals = intervals_between(beats_s, recording, recording.start, labels)
    return intervals.where(kept), named.tables()


def best_lead(look: Look) -> Floats:
    """Lead II, on which the delineator was validated, or else the first; but not a bad one."""
    preferred = [name.lower() in PREFERRED_LEADS for name in look.ecg.leads]
    return look.signal.lead(look.quality.best_lead(preferred))


def _corrected(intervals: Intervals) -> Intervals:
    if intervals.corrections is None:
        return intervals
    time_s = intervals.time_s
    known = np.full(len(time_s), "") if intervals.labels is None else intervals.labels
    given = corrected(intervals, time_s, np.zeros(len(time_s), int), known)[1]
    labelled = replace(intervals, labels=np.where(given == "", known, given))
    return labelled.where(~_touching(time_s, intervals.rr_s, stretches_s(intervals, "X")))


def _touching(time_s: Floats, rr_s: Floats, spans_s: Floats) -> Bools:
    return np.asarray(((time_s >= spans_s[:, :1]) & (time_s - rr_s <= spans_s[:, 1:])).any(axis=0))
