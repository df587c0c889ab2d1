"""The RR intervals of an ECG or of an interval file, and which of them are NN intervals."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.core.recordings import Intervals, intervals_between
from cardioclust.ecg.clean_signal import CleanSignal
from cardioclust.ecg.corrections import labelled_spans, user_labels
from cardioclust.ecg.events import UNREADABLE
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.rr.cleaning import LONGEST_REPAIR_S, CleanIntervals, clean_intervals
from cardioclust.rr.faults import LONGEST_RR_S, OUT_OF_RANGE, PACED, Cleaning, interval_faults
from cardioclust.rr.fibrillation import AF, af_events, detect_af

AF_MARGIN_BEATS = 10
"""The ends of an episode are uncertain, and one step of AF outweighs many of sinus rhythm."""
MIN_NN_INTERVALS = 10
"""With fewer, a record that has AF or pacing gets no NN series."""
UNCERTAIN = "doubtful"
"""The fault of an interval beside a beat whose label is uncertain."""
PREFERRED_LEADS = ("ii", "mlii", "ml2")
"""The names of lead II."""


@dataclass(frozen=True)
class LabelledIntervals:
    """The RR intervals of a recording, with their rhythm and its tables of events."""

    intervals: Intervals
    rhythm: Strings
    """For each interval: `af`, `noise` or nothing."""
    tables: dict[str, pd.DataFrame]
    """`events`, and for an ECG its `quality`."""
    uncertain: Bools | bool = False
    """For each interval, whether the reader is unsure of a beat at either end."""

    def faults(self, cleaning: Cleaning = "ectopic") -> Strings:
        """Return why each interval is not an NN interval, or "" if it is one.

        AF is left out whatever the cleaning.
        """
        faults = interval_faults(self.intervals.rr_s, self.intervals.labels, cleaning)
        if cleaning == "ectopic":
            faults = np.where(self.uncertain & (faults == ""), UNCERTAIN, faults)
        near_af = maximum_filter1d(self.rhythm == AF, 2 * AF_MARGIN_BEATS + 1)
        return np.where(near_af, AF, np.where(self.rhythm == "", faults, self.rhythm))

    def other_rhythm(self, start_s: float = 0, end_s: float = np.inf) -> str:
        """Return "pacing" or "atrial fibrillation", whichever has more of the span, or ""."""
        in_span = slice(*np.searchsorted(self.intervals.time_s, [start_s, end_s], "right"))
        labels = self.intervals.labels
        paced = 0 if labels is None else np.sum(labels[in_span] == "Q")
        in_af = np.sum(self.rhythm[in_span] == AF)
        if paced > in_af:
            return "pacing"
        return "atrial fibrillation" if in_af else ""

    def cleaned(
        self, cleaning: Cleaning = "ectopic", longest_repair_s: float = LONGEST_REPAIR_S
    ) -> tuple[Strings, CleanIntervals | None]:
        """Return each interval's fault, and the NN series: None if there is only AF or pacing."""
        time_s, rr_s = self.intervals.time_s, self.intervals.rr_s
        faults = self.faults(cleaning)
        # Even with no cleaning, a dropout is no heartbeat.
        faults = np.where((rr_s > longest_repair_s) & (faults == ""), OUT_OF_RANGE, faults)
        too_few = np.count_nonzero(faults == "") < MIN_NN_INTERVALS
        if too_few and np.isin(faults, (AF, PACED)).any():
            return faults, None
        return faults, clean_intervals(time_s, rr_s, longest_repair_s, faults)


def label_given_intervals(recording: Intervals) -> LabelledIntervals:
    """Apply the user's corrections to a recording of intervals, and detect AF in it."""
    intervals = _apply_corrections(recording)
    rhythm = detect_af(intervals.rr_s, intervals.time_s)
    events = af_events(intervals.time_s, intervals.rr_s, rhythm == AF)
    return LabelledIntervals(intervals, rhythm, {"events": events})


def intervals_from_ecg(annotated: AnnotatedEcg) -> LabelledIntervals:
    """Return the RR intervals of an ECG, with the reader's beat labels and AF episodes."""
    ecg, beats, beats_s = annotated.ecg, annotated.beats, annotated.beats_s
    # A given beat that no lead shows has no known class.
    labels = np.where(beats.confidence > 0, beats.label, "")[beats.is_beat]
    kept = annotated.valid_rr
    if ecg.beats_s is not None:
        kept = ~_overlapping(beats_s[1:], np.diff(beats_s), labelled_spans(ecg, "X"))
    rhythm = np.where(annotated.during(AF, (beats_s[1:] + beats_s[:-1]) / 2)[kept], AF, "")
    intervals = intervals_between(beats_s, ecg, ecg.start, labels).where(kept)
    uncertain = beats.is_uncertain[beats.is_beat]
    beside_uncertain = uncertain[1:] | uncertain[:-1]
    return LabelledIntervals(intervals, rhythm, annotated.tables(), beside_uncertain[kept])


def best_lead(annotated: AnnotatedEcg) -> CleanSignal:
    """Return the lead to delineate, of shape (samples, 1).

    Of the leads that are mostly good it is lead II, on which the delineator was validated, or else
    the first.
    """
    preferred = [name.lower() in PREFERRED_LEADS for name in annotated.ecg.leads]
    return annotated.signal.lead(annotated.quality.best_lead(preferred))


def _apply_corrections(intervals: Intervals) -> Intervals:
    if intervals.corrections is None:
        return intervals
    time_s = intervals.time_s
    known = np.full(len(time_s), "") if intervals.labels is None else intervals.labels
    order = np.argsort(time_s, kind="stable")
    given = np.full(len(time_s), "")
    given[order] = user_labels(intervals, time_s[order], np.zeros(len(time_s), int), known)[1]
    labelled = replace(intervals, labels=np.where(given == "", known, given))
    return labelled.where(~_overlapping(time_s, intervals.rr_s, labelled_spans(intervals, "X")))


def _overlapping(time_s: Floats, rr_s: Floats, spans_s: Floats) -> Bools:
    """Return whether each interval overlaps any of the spans."""
    return np.asarray(((time_s >= spans_s[:, :1]) & (time_s - rr_s <= spans_s[:, 1:])).any(axis=0))


def gap_events(clean: CleanIntervals, af: pd.DataFrame) -> pd.DataFrame:
    """Return the gaps of an NN series that AF does not explain, as `unreadable` events."""
    edges_s = np.unique(np.r_[clean.gap_starts_s, clean.gap_ends_s, af.start_s, af.end_s])
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    in_af = np.searchsorted(af.start_s, middles_s) > np.searchsorted(af.end_s, middles_s)
    lost = ~clean.covers(middles_s) & ~in_af & (np.diff(edges_s) > LONGEST_RR_S)
    # What is left out on either side of an episode is not unreadable.
    beside_af = np.isin(edges_s[1:], af.start_s) | np.isin(edges_s[:-1], af.end_s)
    lost &= ~beside_af | (np.diff(edges_s) > 2 * AF_MARGIN_BEATS)
    gaps = {"kind": UNREADABLE, "start_s": edges_s[:-1][lost], "end_s": edges_s[1:][lost]}
    return pd.DataFrame(gaps).assign(cause="no usable beats")
