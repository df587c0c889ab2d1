"""Labels for training from a database's beat and rhythm marks."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints, Strings
from cardioclust.core.recordings import Annotations
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.evaluation.timeline import NOISE_NOTE, RHYTHM_NOTES
from cardioclust.methods.filters import runs
from cardioclust.training.labelled import (
    ANY_BEAT,
    ANY_RHYTHM,
    NOT_VENTRICULAR,
    LabelledEcg,
    frames_between,
    one_of,
)

SYMBOLS = {
    "NLRB": one_of(Beat.N),
    "AaJSejn": one_of(Beat.S),
    "VEr": one_of(Beat.V),
    "F": one_of(Beat.F),
    "/f": one_of(Beat.PACED),
}
"""WFDB's beat symbols, mapped as its program bxb maps them."""
LABEL_OF = {symbol: label for symbols, label in SYMBOLS.items() for symbol in symbols}
SLOWEST_VT_INTERVAL_S = 0.6
"""The RR interval at 100 beats a minute."""
MAX_REGULAR_RR_CHANGE = 0.06
"""Normal beats whose intervals change by less than this share are not in AF."""


def beat_labels(beats: Annotations) -> Ints:
    """Return the label of each beat mark, as (beats,). One of no known class allows any."""
    return np.array([LABEL_OF.get(symbol, ANY_BEAT) for symbol in beats.symbol], np.uint8)


def label_beats(record: LabelledEcg, marks: Annotations, with_rhythms: bool) -> None:
    """Label a record whose database classifies every beat, and may name the rhythms too."""
    _take_beats(record, marks)
    if with_rhythms:
        notes, _ = rhythm_notes(marks, record.times_s)
        af = np.isin(notes, RHYTHM_NOTES["af"])
        record.rhythm[:] = np.where(af, one_of(Rhythm.AF), one_of(Rhythm.OTHER))
        record.rhythm[notes == "(P"] = NOT_VENTRICULAR
    else:
        not_af = np.interp(record.times_s, record.beats_s, _is_not_af(record)) > 0.5
        record.rhythm[:] = np.where(not_af, one_of(Rhythm.OTHER), NOT_VENTRICULAR)
    label_ventricular_runs(record)
    _label_vf_and_noise(record, marks)


def label_arrests(record: LabelledEcg, marks: Annotations) -> None:
    """Label a record of cudb, which gives all beats one symbol and may leave VT unmarked."""
    _take_beats(record, marks)
    record.beat_labels[:] = ANY_BEAT
    notes, _ = rhythm_notes(marks, record.times_s)
    interval_s = np.interp(record.times_s, record.beats_s[1:], np.diff(record.beats_s))
    fast = pd.Series(interval_s < SLOWEST_VT_INTERVAL_S).rolling(4, 1, center=True).min() > 0
    record.rhythm[:] = np.where(fast, NOT_VENTRICULAR | one_of(Rhythm.VT), NOT_VENTRICULAR)
    record.rhythm[notes == "(VT"] = one_of(Rhythm.VT)
    # After a shock the marks can be sparse.
    record.marked &= interval_s < 3
    record.noise[interval_s >= 3] = np.nan
    _label_vf_and_noise(record, marks)


def label_rhythms(record: LabelledEcg, marks: Annotations) -> None:
    """Label a record of vfdb, which marks rhythms and noise but no beats."""
    notes, noisy = rhythm_notes(marks, record.times_s)
    vt, vf = notes == "(VT", np.isin(notes, RHYTHM_NOTES["vf"])
    record.rhythm[:] = np.select(
        [(notes == "") | (noisy & (vt | vf)), vt, vf, np.isin(notes, RHYTHM_NOTES["af"])],
        [ANY_RHYTHM, one_of(Rhythm.VT), one_of(Rhythm.VF), one_of(Rhythm.AF)],
        NOT_VENTRICULAR,
    )
    record.beat_class[vt & ~noisy] = one_of(Beat.V)
    record.beat_class[(notes == "(PM") & ~noisy] = one_of(Beat.PACED, Beat.V, Beat.N)
    record.noise[~noisy & (notes != "")] = 0


def label_ventricular_runs(record: LabelledEcg) -> None:
    """Label runs of three or more ventricular beats above 100 a minute as VT."""
    beats_s = record.beats_s
    for first, end in zip(*runs(record.beat_labels == one_of(Beat.V)), strict=True):
        if end - first >= 3 and np.diff(beats_s[first:end]).mean() < SLOWEST_VT_INTERVAL_S:
            span = frames_between(beats_s[first] - 0.1, beats_s[end - 1] + 0.2)
            record.rhythm[span] = one_of(Rhythm.VT)


def _take_beats(record: LabelledEcg, marks: Annotations) -> None:
    beats = marks.beats()
    record.beats_s = beats.time_s
    record.beat_labels = beat_labels(beats)
    span = frames_between(beats.time_s[0], beats.time_s[-1])
    record.marked[span], record.noise[span] = True, 0


def _label_vf_and_noise(record: LabelledEcg, marks: Annotations) -> None:
    vf = _latest(marks, np.isin(marks.symbol, ["[", "]"]), marks.symbol, record.times_s) == "["
    subtypes = np.zeros(len(marks.symbol), int) if marks.subtype is None else marks.subtype
    quality = _latest(marks, marks.symbol == "~", subtypes.astype(str), record.times_s)
    record.rhythm[vf] = one_of(Rhythm.VF)
    record.marked[vf] = False
    record.noise[vf] = 0
    record.beat_class[vf] = one_of(Beat.V)
    unreadable = quality == "-1"
    record.rhythm[unreadable] = ANY_RHYTHM
    record.marked[unreadable] = False
    record.noise[unreadable] = 1


def rhythm_notes(marks: Annotations, times_s: Floats) -> tuple[Strings, Bools]:
    """Return the rhythm last named before each time, and whether noise is marked there."""
    named = np.char.startswith(marks.note, "(")
    noisy = _latest(marks, named, marks.note, times_s) == NOISE_NOTE
    return _latest(marks, named & (marks.note != NOISE_NOTE), marks.note, times_s), noisy


def _latest(marks: Annotations, chosen: Bools, values: Strings, times_s: Floats) -> Strings:
    """Return the value of the last `chosen` mark at or before each time; "" if there is none."""
    return np.append("", values[chosen])[np.searchsorted(marks.time_s[chosen], times_s, "right")]


def _is_not_af(record: LabelledEcg) -> Floats:
    """Return for each beat 1 if the rhythm around it is not AF, and 0 if it may be.

    It is not AF where the normal beats come evenly, or where some beats are marked as early.
    """
    normal = pd.Series(record.beat_labels == one_of(Beat.N))
    change = np.log(pd.Series(record.beats_s).diff()).diff().abs()
    between_normal = change.where(normal.rolling(3).sum() == 3)
    usual = between_normal.rolling(61, 5, center=True).median()
    early = pd.Series(record.beat_labels == one_of(Beat.S)).rolling(61, 1, center=True).mean()
    return np.asarray((usual < MAX_REGULAR_RR_CHANGE) | early.between(0.06, 0.6), float)
