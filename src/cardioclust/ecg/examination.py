"""The reading of a recording, made when a study first asks for it and then shared by all."""

from functools import cached_property

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.ecg.intervals import LabelledIntervals, intervals_from_ecg, label_given_intervals
from cardioclust.ecg.reader import Reading, annotate, require_readable, scan_ecg
from cardioclust.ecg.scan import Scan
from cardioclust.ecg.shapes.sorting import MAX_CLUSTERS


class Examination:
    """One recording with its scan, reading and intervals, each computed on first use."""

    def __init__(self, recording: Ecg | Intervals, seed: int) -> None:
        self.recording, self.seed = recording, seed
        self.first_reading: Reading | None = None
        """The reading that was made first, which is the one that the report shows."""

    @property
    def ecg(self) -> Ecg:
        assert isinstance(self.recording, Ecg)
        return self.recording

    @cached_property
    def scan(self) -> Scan:
        """The detected R peaks, noise, VT and VF, before beat classification."""
        return scan_ecg(self.ecg)

    @cached_property
    def given_s(self) -> Floats | None:
        """Sorted times of the beats that came with the record and lie in it, or None."""
        if self.ecg.beats_s is None:
            return None
        given = np.unique(self.ecg.beats_s)
        return given[(given >= 0) & (given < self.ecg.duration_s)]

    @cached_property
    def reading(self) -> Reading:
        """The classified beats and the events, at the record's given beats if it has any."""
        return self._annotate(self.given_s, MAX_CLUSTERS)

    def reading_at(self, given_s: Floats | None, max_clusters: int) -> Reading:
        """Return the reading for other beat times, or for another limit on the clusters.

        With `given_s` None, the detected beats are used.
        """
        is_default = given_s is self.given_s and max_clusters == MAX_CLUSTERS
        return self.reading if is_default else self._annotate(given_s, max_clusters)

    @cached_property
    def labelled_intervals(self) -> LabelledIntervals:
        """The RR intervals with their beat labels and rhythm.

        Raises InputError for an ECG that shows no interval.
        """
        if isinstance(self.recording, Intervals):
            return label_given_intervals(self.recording)
        if self.given_s is None:
            require_readable(self.scan)
        if len(self.reading.beats_s) < 2:
            raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
        return intervals_from_ecg(self.reading)

    def _annotate(self, given_s: Floats | None, max_clusters: int) -> Reading:
        reading = annotate(self.ecg, self.scan, self.seed, given_s, max_clusters)
        self.first_reading = self.first_reading or reading
        return reading
