"""The analysis of a recording, made when a study first asks for it and then shared by all."""

from functools import cached_property

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.ecg.detection import Detection
from cardioclust.ecg.intervals import LabelledIntervals, intervals_from_ecg, label_given_intervals
from cardioclust.ecg.reader import AnnotatedEcg, annotate, detect_qrs, require_readable
from cardioclust.ecg.shapes.sorting import MAX_CLUSTERS


class RecordAnalysis:
    """One recording with its R peaks, annotations and intervals, each computed on first use."""

    def __init__(self, recording: Ecg | Intervals, seed: int) -> None:
        self.recording, self.seed = recording, seed
        self.first_annotated: AnnotatedEcg | None = None
        """The annotations that were made first, which are those that the report shows."""

    @property
    def ecg(self) -> Ecg:
        assert isinstance(self.recording, Ecg)
        return self.recording

    @cached_property
    def detection(self) -> Detection:
        """The detected R peaks, noise, VT and VF, before beat classification."""
        return detect_qrs(self.ecg)

    @cached_property
    def given_s(self) -> Floats | None:
        """Sorted times of the beats that came with the record and lie in it, or None."""
        if self.ecg.beats_s is None:
            return None
        given = np.unique(self.ecg.beats_s)
        return given[(given >= 0) & (given < self.ecg.duration_s)]

    @cached_property
    def annotated(self) -> AnnotatedEcg:
        """The classified beats and the events, at the record's given beats if it has any."""
        return self._annotate(self.given_s, MAX_CLUSTERS)

    def annotated_at(self, given_s: Floats | None, max_clusters: int) -> AnnotatedEcg:
        """Return the annotations for other beat times, or for another limit on the clusters.

        With `given_s` None, the detected beats are used.
        """
        is_default = given_s is self.given_s and max_clusters == MAX_CLUSTERS
        return self.annotated if is_default else self._annotate(given_s, max_clusters)

    @cached_property
    def labelled_intervals(self) -> LabelledIntervals:
        """The RR intervals with their beat labels and rhythm.

        Raises InputError for an ECG that shows no interval.
        """
        if isinstance(self.recording, Intervals):
            return label_given_intervals(self.recording)
        if self.given_s is None:
            require_readable(self.detection)
        if len(self.annotated.beats_s) < 2:
            raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
        return intervals_from_ecg(self.annotated)

    def _annotate(self, given_s: Floats | None, max_clusters: int) -> AnnotatedEcg:
        annotated = annotate(self.ecg, self.detection, self.seed, given_s, max_clusters)
        self.first_annotated = self.first_annotated or annotated
        return annotated
