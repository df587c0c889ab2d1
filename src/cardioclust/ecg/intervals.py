"""Beat-to-beat intervals of any recording, with gaps where an ECG does not show them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from cardioclust.arrays import Bools, Floats, Strings
from cardioclust.ecg.events import require_readable
from cardioclust.ecg.labels.corrections import corrected, stretches_s
from cardioclust.ecg.labels.naming import NamedBeats, name_beats
from cardioclust.ecg.look import Look, look_at
from cardioclust.errors import InputError
from cardioclust.recordings import Ecg, Intervals, intervals_between
from cardioclust.rr.faults import Cleaning, interval_faults
from cardioclust.rr.fibrillation import AF, af_events, irregular_rhythm

AF_MARGIN_BEATS = 10
"""The ends of an episode are uncertain, and one step of AF outweighs many of sinus rhythm."""
PREFERRED_LEADS = ("ii", "mlii", "ml2")


@dataclass(frozen=True)
class Trusted:
    intervals: Intervals
    rhythm: Strings
    """For each interval: `af`, `noise` or nothing."""
    tables: dict[str, pd.DataFrame]
    """`events`, and for an ECG its `quality`."""

    def faults(self, cleaning: Cleaning = "ectopic") -> Strings:
        """Why each interval is no sinus interval. AF is left out whatever the cleaning."""
        faults = interval_faults(self.intervals.rr_s, self.intervals.labels, cleaning)
        near_af = maximum_filter1d(self.rhythm == AF, 2 * AF_MARGIN_BEATS + 1)
        return np.where(near_af, AF, np.where(self.rhythm == "", faults, self.rhythm))


def trusted_intervals(recording: Ecg | Intervals, seed: int) -> Trusted:
    if isinstance(recording, Ecg):
        return intervals_of(named_beats(recording, seed))
    intervals = _corrected(recording)
    rhythm = irregular_rhythm(intervals.rr_s)
    return Trusted(
        intervals, rhythm, {"events": af_events(intervals.time_s, intervals.rr_s, rhythm == AF)}
    )


def named_beats(ecg: Ecg, seed: int) -> NamedBeats:
    look = look_at(ecg)
    if ecg.beats_s is None:
        require_readable(look)
    beats_s = np.unique(look.chosen_beats_s)
    inside = beats_s[(beats_s >= 0) & (beats_s < ecg.duration_s)]
    named = name_beats(look, look.beats_s if ecg.beats_s is None else inside, seed)
    if named.real.sum() < 2:
        raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
    return named


def intervals_of(named: NamedBeats) -> Trusted:
    """The network misses some early beats, so only a reader's N is taken on trust."""
    ecg, beats_s = named.look.ecg, named.time_s[named.real]
    labels = np.where((named.label == "N") & ~named.by_reader, "", named.label)[named.real]
    kept = named.look.readable_between(beats_s, with_vf=False)
    kept |= named.look.readable_between(beats_s) & named.in_sinus_tachycardia[named.real][1:]
    if ecg.beats_s is not None:
        kept = ~_touching(beats_s[1:], np.diff(beats_s), stretches_s(ecg, "X"))
    rhythm = np.where(named.in_af[named.real][1:][kept], AF, "")
    return Trusted(
        intervals_between(beats_s, ecg, ecg.start, labels).where(kept), rhythm, named.tables()
    )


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
