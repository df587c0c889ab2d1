"""What a record's reference says of its strips and beats. Only scoring reads this."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.recordings import Annotations, Reference
from cardioclust.evaluation.ec57.beats import NO_BEAT, pair_beats
from cardioclust.evaluation.metrics import match_events
from cardioclust.evaluation.timeline import MATCH_S, Timeline, from_beats, timeline_from_annotations
from cardioclust.studies.beats.features import STRIP_S

ENDLESS_S = 1e9
"""As a record's duration, it lets an episode that is never closed run to the end."""
# The classes of ANSI/AAMI EC57.
VENTRICULAR = tuple("VEr")
SUPRAVENTRICULAR = tuple("AaJS")
ECTOPIC = (*VENTRICULAR, *SUPRAVENTRICULAR, *"Fejn")
PACED = tuple("/f")
FIBRILLATION_NOTES = ("(AFIB", "(AFL", "(VFL", "(VF")
OTHER = "other"
FIBRILLATION = "fibrillation or flutter"
PACING = "paced"


def reference_marks(reference: Reference) -> Annotations | None:
    """Return the sorted annotations of the first annotator that has beats, trying `atr` first."""
    for name in sorted(reference.annotations, key=lambda name: name != "atr"):
        marks = reference.annotations[name]
        if len(marks.beats().time_s):
            order = np.argsort(marks.time_s, kind="stable")
            return Annotations(marks.time_s[order], marks.symbol[order], marks.note[order])
    return None


def strip_truth(reference: Reference, starts_s: Floats) -> pd.DataFrame:
    """Tabulate whether each strip has an ectopic beat (NaN if unknown), and its rhythm."""
    marks = reference_marks(reference)
    if "scp_codes" in reference.labels and len(starts_s) == 1:
        codes = set(reference.labels["scp_codes"].split())
        rhythm = FIBRILLATION if codes & {"AFIB", "AFLT"} else OTHER
        rhythm = PACING if "PACE" in codes else rhythm
        return pd.DataFrame({"ectopic": [float(bool(codes & {"PVC", "PAC"}))], "rhythm": rhythm})
    if marks is None:
        return pd.DataFrame({"ectopic": np.full(len(starts_s), np.nan), "rhythm": ""})
    ectopic = per_strip(marks.time_s[np.isin(marks.symbol, ECTOPIC)], starts_s) > 0
    rhythms = np.where(_fibrillating(marks, starts_s), FIBRILLATION, OTHER)
    paced = np.isin(marks.symbol, PACED).any()
    return pd.DataFrame({"ectopic": ectopic.astype(float), "rhythm": PACING if paced else rhythms})


def per_strip(times_s: Floats, starts_s: Floats) -> Ints:
    """Count the times that fall in each strip."""
    return np.histogram(times_s, np.append(starts_s, starts_s[-1] + STRIP_S - 1e-9))[0]


def _fibrillating(marks: Annotations, starts_s: Floats) -> Bools:
    changes = marks.where(np.char.startswith(marks.note.astype(str), "("))
    on = np.isin(changes.note, FIBRILLATION_NOTES)
    at_start = np.append(False, on)[np.searchsorted(changes.time_s, starts_s, side="right")]
    during: Bools = at_start | (per_strip(changes.time_s[on], starts_s) > 0)
    return during


def paired_beats(marks: Annotations, beats: Timeline) -> pd.DataFrame:
    """Pair the beats with the reference as EC57 does, but from the first annotation on.

    Nothing is skipped at the start, since a strip may lie anywhere.
    """
    reference = timeline_from_annotations(marks, ENDLESS_S)
    return pair_beats(reference, beats, reference.start_s, ENDLESS_S)


def detection_errors(marks: Annotations, found_s: Floats) -> tuple[int, Floats, Floats]:
    """Return the number of true detections, and the times of the missed and the false beats.

    All times are in seconds. Ventricular flutter and fibrillation are left out.
    """
    pairs = paired_beats(marks, from_beats(found_s))
    missed_s = pairs.reference_s[pairs.test == NO_BEAT].to_numpy()
    false_s = pairs.test_s[pairs.reference == NO_BEAT].to_numpy()
    return len(pairs) - len(missed_s) - len(false_s), missed_s, false_s


def types_by_cluster(marks: Annotations, beats_s: Floats, cluster: Ints) -> pd.DataFrame:
    """Count the reference beats of each type in each cluster."""
    beats = marks.beats()
    hit, used = match_events(beats.time_s, beats_s, MATCH_S)
    pairs = pd.DataFrame({"cluster": cluster[used], "type": beats.symbol[hit]})
    return pairs.groupby(["cluster", "type"]).size().rename("beats").reset_index()
