"""Beat classification into the AAMI classes, by the context network and boosted trees."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import expit, logsumexp, softmax

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.core.recordings import LABELS
from cardioclust.core.saved_work import saved
from cardioclust.ecg.classes import ARTEFACT, TREE_CLASSES, Beat
from cardioclust.ecg.context import BeatLogits, context_features, tree_features
from cardioclust.ecg.network import Reader
from cardioclust.ecg.shapes.parts import over_parts

ADDED_CONFIDENCE = 0.5
"""The confidence given to a beat that is added after classification."""
MIN_NN_CONFIDENCE = 0.8
"""The confidence that a beat needs to count in HRV. One missed early beat can double the RMSSD."""


@dataclass(frozen=True)
class Beats:
    """The table of beats, as one array a column. A row labelled X is an artefact, and no beat."""

    time_s: Floats
    label: Strings
    paced: Bools
    confidence: Floats
    """The probability of the label."""
    corrected: Bools
    """Whether the user gave the label."""
    af: Floats
    """The probability of atrial fibrillation or flutter at the beat."""
    vt: Floats
    """The probability that the beat is part of ventricular tachycardia."""
    second_label: Strings
    """The second most likely label."""
    second_share: Floats
    """The second label's share of the probability of the top two labels, from 0 to 0.5."""

    @property
    def is_beat(self) -> Bools:
        """Whether each row is a heartbeat, and not an artefact."""
        return np.asarray(self.label != "X")

    @property
    def is_uncertain(self) -> Bools:
        """Whether each label is too uncertain for HRV. A confidence of 0 means unclassified."""
        return (self.confidence > 0) & (self.confidence < MIN_NN_CONFIDENCE)

    def where(self, rows: np.ndarray) -> "Beats":
        """Return the rows selected by a mask or by indices."""
        return Beats(*(getattr(self, column.name)[rows] for column in fields(self)))

    def with_added(self, time_s: Floats) -> "Beats":
        """Return a copy with beats inserted at these sorted times, as N of low confidence."""
        positions = np.searchsorted(self.time_s, time_s)
        new = {"time_s": time_s, "label": "N", "second_label": "N", "confidence": ADDED_CONFIDENCE}
        columns = {
            name: np.insert(column, positions, np.asarray(new.get(name, 0)))
            for name, column in vars(self).items()
        }
        return Beats(**columns)

    def relabelled(self, labels: Strings) -> "Beats":
        """Return a copy with the user's labels. An empty label leaves its beat unchanged."""
        given = labels != ""
        return replace(
            self,
            label=np.where(given, labels, self.label),
            paced=self.paced & np.isin(labels, ("", "Q")),
            confidence=np.where(given, 1, self.confidence),
            corrected=given,
            vt=np.where(given, labels == "V", self.vt),
        )


def _average_with_trees(logits: Floats, tree_logits: Floats) -> Floats:
    """Average the context network's logits with the trees' for the `TREE_CLASSES`.

    Both are beats by classes. The trees' logits are first shifted to the same total probability.
    """
    shared = logits[:, : len(TREE_CLASSES)]
    offset = (logsumexp(shared, axis=1) - logsumexp(tree_logits, axis=1))[:, None]
    return np.hstack([(shared + tree_logits + offset) / 2, logits[:, len(TREE_CLASSES) :]])


def classify_beats(
    waves: Floats,
    beats_s: Floats,
    beat_logits: BeatLogits,
    reader: Reader,
    no_artefacts: bool = False,
) -> Beats:
    """Classify each beat with the context network and the decision trees.

    `waves` are beats by leads by samples, from `cut_beats`, and `beats_s` their times in seconds.
    With `no_artefacts`, no beat is labelled as an artefact.
    """

    def classify_part(part: slice, inner: slice) -> Floats:
        features = context_features(waves[part], beats_s[part], beat_logits[part])
        logits = reader.context(features[None])[0][0].T[inner]
        return _average_with_trees(logits, reader.trees(tree_features(features)[inner])[0])

    # The columns are each `Beat`, an artefact, AF and VT.
    logits = np.empty((0, ARTEFACT + 3))
    if len(beats_s):
        parts = over_parts(saved(classify_part, beats_s), len(beats_s), "classifying beats")
        logits = np.vstack(list(parts))
    classes = len(Beat) if no_artefacts else len(Beat) + 1
    probabilities = softmax(logits[:, :classes], axis=1)
    af, vt = expit(logits[:, -2:].T.astype(float))
    top_two = np.argsort(-probabilities, axis=1, kind="stable")[:, :2]
    # `LABELS` has the order of the classes. EC57 counts paced beats as Q.
    label, second_label = np.array(LABELS)[top_two.T]
    first, second = np.take_along_axis(probabilities, top_two, axis=1).T.astype(float)
    return Beats(
        time_s=beats_s,
        label=label,
        paced=top_two[:, 0] == Beat.PACED,
        confidence=first,
        corrected=np.zeros(len(beats_s), bool),
        af=af,
        vt=vt,
        second_label=second_label,
        second_share=second / (first + second),
    )
