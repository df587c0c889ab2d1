"""The beats of an ECG with their clusters and labels, which every study reads in the same way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats, Strings
from cardioclust.ecg.events import joined_events, look_tables
from cardioclust.ecg.labels.corrections import corrected, stretches_s
from cardioclust.ecg.labels.features import beat_features
from cardioclust.ecg.labels.gradual import in_sinus_tachycardia
from cardioclust.ecg.labels.network import classify, shipped_model
from cardioclust.ecg.labels.runs import ectopic_runs
from cardioclust.ecg.look import Look
from cardioclust.ecg.shapes.cutting import cut_beats
from cardioclust.ecg.shapes.parts import over_parts
from cardioclust.ecg.shapes.sorting import MOST_CLUSTERS, SortedBeats, sort_beats
from cardioclust.methods.network import Network
from cardioclust.rr.fibrillation import AF, af_events, irregular_rhythm

FEWEST_BEATS = 3
BY_CONTEXT = 0.5
"""The confidence of a label that rests on the waveform or rhythm around it, not on the beat."""


@dataclass(frozen=True)
class NamedBeats:
    """One entry a beat or artefact, after any corrections."""

    look: Look
    """Unreadable also where the reader has marked a stretch as artefact."""
    time_s: Floats
    waves: Floats
    sorted: SortedBeats
    label: Strings
    confidence: Floats
    by_reader: Bools
    in_af: Bools
    """Of the interval that ends at the beat."""
    in_sinus_tachycardia: Bools
    """However much the waveform there looks like VT."""

    @property
    def real(self) -> Bools:
        return np.asarray(self.label != "X")

    @cached_property
    def timed(self) -> Bools:
        """For each interval between real beats, whether it is one cycle. VF has none to time."""
        beats_s, in_sinus = self.time_s[self.real], self.in_sinus_tachycardia[self.real][1:]
        unbroken = self.look.readable_between(beats_s)
        return self.look.readable_between(beats_s, with_vf=False) | (unbroken & in_sinus)

    @cached_property
    def runs(self) -> pd.DataFrame:
        time_s = self.time_s[self.real]
        return ectopic_runs(time_s, self.label[self.real], self.look.readable_between(time_s))

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of the look, with AF. A pause crosses an X only if that is the reader's."""
        return dict(self._tables)

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        tables, beats_s = (
            look_tables(self.look, self.time_s[self.real | ~self.by_reader]),
            self.time_s[self.real],
        )
        af = af_events(beats_s[1:], np.diff(beats_s), self.in_af[self.real][1:])
        return tables | {"events": joined_events(tables["events"], af)}


def name_beats(
    look: Look,
    beats_s: Floats,
    seed: int,
    most: int = MOST_CLUSTERS,
    network: Network | None = None,
) -> NamedBeats:
    """Beats that the look did not find itself are taken to be real."""
    waves, centres_s = cut_beats(look.signal, look.ecg.fs, beats_s)
    beats = sort_beats(waves, centres_s, MOST_CLUSTERS, seed)
    network, all_real = network or Network(**shipped_model().arrays), beats_s is not look.beats_s

    def label_part(part: slice, own: slice) -> tuple[Strings, Floats]:
        """Against the normal beats of its own hours, since those change from day to day."""
        cluster = beats.cluster[part]
        if np.count_nonzero(cluster) < FEWEST_BEATS:
            return np.full(len(cluster), "Q")[own], np.zeros(len(cluster))[own]
        features = beat_features(waves[part], centres_s[part], beats[part])
        label, confidence = classify(features, cluster, network, all_real)
        return label[own], confidence[own]

    parts = over_parts(label_part, len(beats_s), "labelling beats")
    label, confidence = map(np.concatenate, zip(*parts, strict=True))
    # In a record that is all VF or VT, those waves would be its normal beats.
    overruled = look.quality.in_fibrillation[look.quality.window_of(beats_s)] & (label != "V")
    label[overruled], confidence[overruled] = "V", BY_CONTEXT
    real, (in_sinus, on_time) = label != "X", np.zeros((2, len(label)), bool)
    in_sinus[real], on_time[real] = in_sinus_tachycardia(beats_s[real], label[real] == "N")
    deformed = on_time & np.isin(label, ("V", "F"))
    label[deformed], confidence[deformed] = "N", BY_CONTEXT
    # The labels rest on the usual number of clusters, so that no setting makes studies disagree.
    if most != MOST_CLUSTERS:
        beats = sort_beats(waves, centres_s, most, seed)
    cluster, given = corrected(look.ecg, beats_s, beats.cluster, label)
    by_reader = given != ""
    label[by_reader], confidence[by_reader] = given[by_reader], 1
    look = replace(look, quality=look.quality.without(stretches_s(look.ecg, "X")))
    in_af = _in_af(look, beats_s, label, beats.p_steadiness)
    # In AF no beat has a time at which it is due, so none is early.
    label[in_af & (label == "S") & ~by_reader] = "N"
    return NamedBeats(
        look,
        beats_s,
        waves,
        replace(beats, cluster=cluster),
        label,
        confidence,
        by_reader,
        in_af,
        in_sinus & ~(by_reader & (label == "V")),
    )


def _in_af(look: Look, beats_s: Floats, label: Strings, p_steadiness: Floats) -> Bools:
    """Intervals beside a ventricular beat say nothing of the atria, and go with the rest."""
    real, in_af = label != "X", np.zeros(len(beats_s), bool)
    ventricular = np.isin(label[real], ("V", "F"))
    telling = (
        look.readable_between(beats_s[real], with_vf=False) & ~ventricular[1:] & ~ventricular[:-1]
    )
    rr_s = np.where(telling, np.diff(beats_s[real]), np.nan)
    in_af[np.flatnonzero(real)[1:]] = irregular_rhythm(rr_s, p_steadiness[real][1:]) == AF
    return in_af
