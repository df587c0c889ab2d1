"""Detect and classify the beats of an ECG, and list its rhythm events.

signal -> prepare -> detect (waveform network) -> classify (context network, trees) -> corrections
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.checks import as_floats, check_number, require
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.core.saved_work import saved
from cardioclust.ecg.classify import Beats, classify_beats
from cardioclust.ecg.clean_signal import CleanSignal
from cardioclust.ecg.corrections import labelled_spans, within
from cardioclust.ecg.decode import RhythmTracks
from cardioclust.ecg.detection import Detection, detect
from cardioclust.ecg.episodes import Episodes, af_episodes, signal_episodes, vt_episodes
from cardioclust.ecg.events import PAUSE, UNREADABLE, event_table
from cardioclust.ecg.network import Reader, shipped_reader
from cardioclust.ecg.prepare import Cause, prepare
from cardioclust.ecg.quality import Quality
from cardioclust.ecg.rate import nonhuman_rate_bpm
from cardioclust.ecg.review import Findings, apply_corrections
from cardioclust.ecg.shapes.sorting import MAX_CLUSTERS, BeatClusters, cluster_beats
from cardioclust.rr.fibrillation import AF

MIN_FS_HZ = 64.0
"""The QRS complex reaches about 30 Hz."""


@dataclass(frozen=True)
class AnnotatedEcg:
    """What the reader found in an ECG, after the user's corrections."""

    ecg: Ecg
    beats: Beats
    events: pd.DataFrame
    quality: Quality
    tracks: RhythmTracks
    waves: Floats
    """Beats by leads by `OFFSETS_S`."""
    clusters: BeatClusters
    episodes: Episodes
    uncorrected: Findings
    """The beats and episodes before the user's corrections, for the page to apply those itself."""
    excluded_peaks_s: Floats
    """The peaks in VF and in unreadable time, which are no beats unless the user says so."""

    @cached_property
    def signal(self) -> CleanSignal:
        """The ECG at its own rate, without hum, and NaN wherever a lead is distorted."""
        ecg, quality = self.ecg, self.quality
        return CleanSignal(ecg.signal, ecg.fs, quality.second_s, quality.distorted, quality.has_hum)

    @cached_property
    def beats_s(self) -> Floats:
        """The times of the beats that are no artefacts."""
        return self.beats.time_s[self.beats.is_beat]

    @cached_property
    def valid_rr(self) -> Bools:
        """Whether each interval between `beats_s` is valid: readable, and outside VF."""
        return self.episodes.valid_rr(self.beats_s)

    def during(self, kind: str, times_s: Floats) -> Bools:
        """Return whether each time, in seconds, lies within an event of that kind."""
        of_kind = self.events[self.events.kind == kind]
        return within(times_s, of_kind[["start_s", "end_s"]].to_numpy())

    def tables(self, *more_kinds: str) -> dict[str, pd.DataFrame]:
        """Return a study's `events` and `quality` tables.

        The events are unreadable time, pauses and AF, and those of `more_kinds`.
        """
        events = self.events[self.events.kind.isin([UNREADABLE, PAUSE, AF, *more_kinds])]
        events = events if more_kinds else events.drop(columns=["beats", "rate_bpm"])
        quality = self.quality.table(self.ecg.leads, self.ecg.duration_s)
        return {"events": events.reset_index(drop=True), "quality": quality}


def detect_qrs(ecg: Ecg, reader: Reader | None = None) -> Detection:
    """Filter an ECG and detect its R peaks, noise, VT and VF.

    Raises InputError for a wrong number of lead names, and for a sampling rate or a heart rate at
    which beats cannot be found.
    """
    # `Ecg` itself allows it, since `replace` may change the signal first and the names later.
    if len(ecg.leads) != (columns := ecg.signal.shape[1]):
        raise InputError(
            "leads must be a list of one name for each column of the signal, which has"
            f" {columns}, but it is {list(ecg.leads)}"
        )
    require(len(ecg.signal), "the signal has no samples")
    if (fs := ecg.fs) < MIN_FS_HZ:
        raise InputError(f"beats cannot be found at {fs:g} Hz: that takes {MIN_FS_HZ:g} Hz or more")
    if rate := nonhuman_rate_bpm(ecg.signal, fs):
        raise InputError(
            f"the heart beats about {rate:.0f} times a minute, beyond the human range for which the"
            f" methods are made. If this is a person's ECG, check its sampling rate of {fs:g} Hz."
        )
    return detect(prepare(ecg.signal, fs), (reader or shipped_reader()).waveform)


def require_readable(detection: Detection, allow_noise: bool = False) -> None:
    """Raise InputError if no lead is good at any time.

    With `allow_noise`, only a record with no signal at all is refused.
    """
    quality = detection.quality
    noisy = allow_noise and (quality.cause >= Cause.HUM).any()
    if not (noisy or quality.good.any()):
        cause = quality.commonest_cause(0, len(quality.cause) * quality.second_s)
        raise InputError(f"unreadable throughout ({cause})")


def annotate(
    ecg: Ecg,
    detection: Detection,
    seed: int = 0,
    given_s: Floats | None = None,
    max_clusters: int = MAX_CLUSTERS,
    reader: Reader | None = None,
) -> AnnotatedEcg:
    """Classify and cluster the beats, apply the ECG's corrections, and list the events.

    Beats that are given as sorted times in `given_s` take the place of the detected ones.
    """
    tracks, quality = detection.tracks, detection.quality
    time_s = detection.beats_s if given_s is None else given_s
    waves, centres_s = detection.cut(time_s)
    beat_logits = detection.logits_at(time_s)
    beats = classify_beats(
        waves, time_s, beat_logits, reader or shipped_reader(), given_s is not None
    )
    clusters = saved(partial(cluster_beats, waves), time_s)(centres_s, max_clusters, seed)
    if given_s is None:
        excluded_s = np.union1d(np.setdiff1d(detection.peaks_s, time_s), detection.noise_peaks_s)
    else:
        excluded_s = np.empty(0)
        in_no_lead = clusters.cluster == 0
        beats.label[in_no_lead] = "Q"
        beats.confidence[in_no_lead] = 0
        beats.paced[in_no_lead] = False
    episodes = signal_episodes(tracks, quality, ecg.duration_s)
    episodes = replace(episodes, af=af_episodes(beats), vt=vt_episodes(beats, episodes, tracks))

    uncorrected = Findings(beats, clusters.cluster, episodes)
    corrected, added_s = apply_corrections(ecg, uncorrected, excluded_s)
    beats, episodes = corrected.beats, corrected.episodes
    if len(added_s):
        waves, clusters = _with_added(added_s, time_s, detection, waves, clusters)
    if ecg.corrections:
        clusters = replace(clusters, cluster=corrected.cluster)
        noise_s = labelled_spans(ecg, "X")
        frames_s = (np.arange(len(tracks.noise)) + 0.5) * tracks.frame_s
        tracks = replace(tracks.without(noise_s), unreadable=within(frames_s, episodes.unreadable))
        quality = quality.without(noise_s)

    events = event_table(beats, episodes, tracks, quality, ecg.duration_s)
    return AnnotatedEcg(
        ecg, beats, events, quality, tracks, waves, clusters, episodes, uncorrected, excluded_s
    )


def _with_added(
    added_s: Floats, time_s: Floats, detection: Detection, waves: Floats, clusters: BeatClusters
) -> tuple[Floats, BeatClusters]:
    """Insert the beats that the user adds into the waves and the clusters, in no cluster."""
    positions = np.searchsorted(time_s, added_s)
    columns = {
        name: np.insert(column, positions, 1 if name == "interval_ratio" else 0, axis=0)
        for name, column in vars(clusters).items()
    }
    return np.insert(waves, positions, detection.cut(added_s)[0], axis=0), BeatClusters(**columns)


def detect_beats(signal: ArrayLike, fs: float) -> Floats:
    """Detect the heartbeats in an ECG, and return their times.

    Parameters
    ----------
    signal : array of shape (samples,) or (samples, leads)
        In any unit and of either polarity. NaN is a gap. At each time, beats are taken from the
        leads that are good then; there are none in gaps, noise, VF or a standstill.
    fs : float
        The sampling rate in Hz, at least 64.

    Returns
    -------
    array
        Seconds from the first sample, at each beat's largest deflection. A flat signal has none.

    Raises
    ------
    InputError
        For a heart rate beyond the human range, such as a rodent's.

    References
    ----------
    docs/reader.md describes the network that finds them, and the data that it was trained on.

    Examples
    --------
    >>> from sleepecg import get_toy_ecg
    >>> from cardioclust import detect_beats
    >>> signal, fs = get_toy_ecg()
    >>> detect_beats(signal[: 3 * fs], fs).round(1).tolist()
    [0.3, 1.0, 1.5, 2.1, 2.6]
    """
    leads = as_floats("signal", signal, most_columns=np.inf)
    check_number("fs, the sampling rate in Hz,", fs, 1e-9)
    return detect_qrs(Ecg(name="signal", signal=leads, fs=fs)).beats_s
