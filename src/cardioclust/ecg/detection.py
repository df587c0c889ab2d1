"""QRS detection: one pass of the waveform network finds the R peaks, noise, VT and VF."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.ecg.classes import Beat
from cardioclust.ecg.clean_signal import CleanSignal
from cardioclust.ecg.context import BeatLogits
from cardioclust.ecg.decode import RhythmTracks, decode_beats, decode_tracks
from cardioclust.ecg.network import Logits, Network, read_waveform
from cardioclust.ecg.prepare import Cause, Prepared
from cardioclust.ecg.quality import Quality, beatless_spans, lead_quality, overload_spans
from cardioclust.ecg.r_peaks import refine_r_peaks
from cardioclust.ecg.shapes.cutting import cut_beats
from cardioclust.ecg.standstill import nonconducted_p_waves

SAME_BEAT_S = 0.15
"""Two detections that move this close together have found one QRS complex."""


@dataclass(frozen=True)
class Detection:
    """The R peaks, signal quality and rhythm tracks of an ECG, before beat classification."""

    prepared: Prepared
    logits: Logits
    tracks: RhythmTracks
    quality: Quality
    peaks_s: Floats
    """The R peaks in readable time, in seconds. In VF these are waves, and no beats."""
    noise_peaks_s: Floats
    """The approximate times of the peaks in unreadable time, in seconds."""

    @property
    def beats_s(self) -> Floats:
        """Times of the R peaks outside VF, in seconds."""
        return self.peaks_s[~self.tracks.vf[self.tracks.frame_of(self.peaks_s)]]

    def logits_at(self, beats_s: Floats) -> BeatLogits:
        """Return the waveform network's output at these beat times, in seconds."""
        return BeatLogits.at(beats_s / self.prepared.second_s, self.logits)

    def cut(self, beats_s: Floats) -> tuple[Floats, Floats]:
        """Return the waves and centres of `cut_beats`, with NaN where a lead is distorted."""
        prepared, masked = self.prepared, self.quality.distorted
        no_hum = np.zeros_like(masked)
        signal = CleanSignal(prepared.signal, prepared.fs, prepared.second_s, masked, no_hum)
        return cut_beats(signal, prepared.fs, beats_s)


def detect(prepared: Prepared, network: Network) -> Detection:
    """Detect the R peaks, VT and VF of a preprocessed ECG, and grade its signal quality."""
    logits = read_waveform(prepared, network)
    tracks = decode_tracks(logits, prepared)
    quality = lead_quality(prepared, logits.lead_noise, tracks.unreadable)
    peaks_s = decode_beats(logits, prepared)
    in_noise = tracks.unreadable[tracks.frame_of(peaks_s)]
    peaks_s, noise_peaks_s = peaks_s[~in_noise], peaks_s[in_noise]

    beat_logits = BeatLogits.at(peaks_s / prepared.second_s, logits)
    normal = np.isin(beat_logits.classes.argmax(axis=1), (Beat.N, Beat.S))
    weights = beat_logits.lead_weights * quality.good[quality.second_of(peaks_s)]
    in_vt = (tracks.vt | tracks.vf)[tracks.frame_of(peaks_s)]
    kept = ~nonconducted_p_waves(prepared, peaks_s, normal, in_vt)
    peaks_s = refine_r_peaks(prepared, peaks_s[kept], normal[kept], weights[kept])
    peaks_s = peaks_s[np.diff(peaks_s, prepend=-1) > SAME_BEAT_S]

    # Some gaps between the beats are faults of the signal, and must not pass for pauses.
    for find_spans, cause in ((overload_spans, Cause.SATURATION), (beatless_spans, Cause.FLAT)):
        spans_s = find_spans(prepared, peaks_s, tracks)
        tracks, quality = tracks.without(spans_s), quality.without(spans_s, cause)
    return Detection(prepared, logits, tracks, quality, peaks_s, noise_peaks_s)
