"""One look at a recording, taken when a study first asks for it and then shared by all."""

from functools import cached_property

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.ecg.events import require_readable
from cardioclust.ecg.intervals import Trusted, intervals_of, trusted_given
from cardioclust.ecg.labels.naming import NamedBeats, name_beats
from cardioclust.ecg.look import Look, look_at
from cardioclust.ecg.shapes.sorting import MOST_CLUSTERS
from cardioclust.errors import InputError
from cardioclust.recordings import Ecg, Intervals


class Examination:
    def __init__(self, recording: Ecg | Intervals, seed: int) -> None:
        self.recording, self.seed = recording, seed
        self.shown: NamedBeats | None = None
        """The beats that were named first, which are those that the report shows."""

    @cached_property
    def look(self) -> Look:
        assert isinstance(self.recording, Ecg)
        return look_at(self.recording)

    @cached_property
    def beats_s(self) -> Floats:
        """Those that came with the record, or else those found."""
        ecg = self.look.ecg
        if ecg.beats_s is None:
            return self.look.beats_s
        given = np.unique(ecg.beats_s)
        return given[(given >= 0) & (given < ecg.duration_s)]

    @cached_property
    def named(self) -> NamedBeats:
        return self._name(self.beats_s, MOST_CLUSTERS)

    def named_at(self, beats_s: Floats, most: int) -> NamedBeats:
        """For a study that may ask for other beats, or for another number of clusters."""
        usual = beats_s is self.beats_s and most == MOST_CLUSTERS
        return self.named if usual else self._name(beats_s, most)

    @cached_property
    def trusted(self) -> Trusted:
        """Raises InputError for an ECG that shows no interval."""
        if isinstance(self.recording, Intervals):
            return trusted_given(self.recording)
        if self.recording.beats_s is None:
            require_readable(self.look)
        if self.named.real.sum() < 2:
            raise InputError("fewer than two heartbeats were found: the ECG is flat or too short")
        return intervals_of(self.named)

    def _name(self, beats_s: Floats, most: int) -> NamedBeats:
        named = name_beats(self.look, beats_s, self.seed, most)
        self.shown = self.shown or named
        return named
