"""Turn the waveform network's output into beat times, and stretches of noise, VT and VF.

The thresholds were set on databases that the network had not been trained on.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.signal import find_peaks
from scipy.special import expit, softmax

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.large_arrays import row_blocks
from cardioclust.ecg.classes import BEAT_FRAMES, RHYTHM_FRAMES, Rhythm
from cardioclust.ecg.network import Logits
from cardioclust.ecg.prepare import FS, Prepared, long_runs
from cardioclust.methods.filters import runs

BEAT_THRESHOLD = 0.3
"""The probability that a peak must reach to be a beat."""
REFRACTORY_FRAMES = 3
"""The least distance between two beats: about 0.19 s."""
NOISE_THRESHOLDS = (0.08, 0.6)
"""A stretch goes on while its probability is over the first, and must once pass the second."""
SINGLE_LEAD_LOGIT = 1.8
"""Added to the logit of noise where fewer than two leads are free of faults. It was set so that
about 3% of the readable handheld strips lose a third of their time."""
VENTRICULAR_THRESHOLDS = (0.4, 0.8)
"""As `NOISE_THRESHOLDS`, for the probability of VT or VF."""
SHORTEST_READABLE_S = 2
"""A shorter gap between two unreadable stretches holds only their edges."""
SHORTEST_VENTRICULAR_S = 3
"""A shorter run of VT is found by its beats."""
VF_SMOOTHING_S = 8
"""The window over which the probabilities of VF and VT are compared."""


@dataclass(frozen=True)
class RhythmTracks:
    """Noise, VT and VF over time, with `RHYTHM_FRAMES` frames per second."""

    frame_s: float
    noise: Floats
    """The probability that no lead can be read, which is 1 where all are missing."""
    ventricular: Floats
    """The probability of VT or VF."""
    unreadable: Bools
    vt: Bools
    vf: Bools

    def frame_of(self, times_s: Floats) -> Ints:
        """Return the index of the frame that holds each time, clipped to the record."""
        return np.asarray(np.clip(times_s // self.frame_s, 0, len(self.noise) - 1), int)

    def without(self, spans_s: Floats) -> "RhythmTracks":
        """Return a copy that is unreadable in these (start, end) rows, in seconds."""
        lost = np.zeros(len(self.noise), bool)
        for first, last in self.frame_of(spans_s):
            lost[first : last + 1] = True
        return replace(
            self,
            noise=np.maximum(self.noise, lost),
            unreadable=self.unreadable | lost,
            vt=self.vt & ~lost,
            vf=self.vf & ~lost,
        )


def decode_tracks(logits: Logits, prepared: Prepared) -> RhythmTracks:
    """Decide for each frame whether it is unreadable, VT or VF."""
    noise = _smoothed(expit(logits.rhythms[:, 0]), 1)
    missing = _missing_frames(prepared.signal, len(noise))
    rhythms = softmax(logits.rhythms[:, 1:], axis=1)
    vt, vf = rhythms[:, Rhythm.VT], rhythms[:, Rhythm.VF]
    ventricular = _smoothed(vt + vf, 2)
    is_single_lead = (prepared.fault == 0).sum(axis=1).repeat(RHYTHM_FRAMES) < 2
    adjusted_noise = _smoothed(expit(logits.rhythms[:, 0] + SINGLE_LEAD_LOGIT * is_single_lead), 1)
    # VF can show through artefact, as under chest compressions, so the likelier of the two counts.
    unreadable = hysteresis(adjusted_noise * (noise > ventricular), *NOISE_THRESHOLDS) | missing
    if unreadable.any():
        unreadable = ~long_runs(~unreadable, SHORTEST_READABLE_S * RHYTHM_FRAMES)
    is_ventricular = hysteresis(ventricular * ~unreadable, *VENTRICULAR_THRESHOLDS)
    is_ventricular = long_runs(is_ventricular, SHORTEST_VENTRICULAR_S * RHYTHM_FRAMES)
    is_vf = _smoothed((vf - vt) * is_ventricular, VF_SMOOTHING_S) > 0
    return RhythmTracks(
        frame_s=prepared.second_s / RHYTHM_FRAMES,
        noise=np.maximum(noise, missing),
        ventricular=ventricular,
        unreadable=unreadable,
        vt=is_ventricular & ~is_vf,
        vf=is_ventricular & is_vf,
    )


def decode_beats(logits: Logits, prepared: Prepared) -> Floats:
    """Detect QRS complexes: return the times in seconds where the probability of a beat peaks."""
    # A zero at each end lets the first and the last frame be peaks.
    probability = np.zeros(len(logits.beats) + 2, np.float32)
    for rows in row_blocks(logits.beats):
        probability[1:-1][rows] = expit(logits.beats[rows, 0])
    peaks, _ = find_peaks(probability, BEAT_THRESHOLD, distance=REFRACTORY_FRAMES)
    around = probability[peaks[:, None] + [-1, 0, 1]].astype(float)
    frames = peaks - 0.5 + (around[:, 2] - around[:, 0]) / around.sum(axis=1)
    times_s: Floats = frames * prepared.second_s / BEAT_FRAMES
    return times_s[times_s < len(prepared.signal) / prepared.fs]


def hysteresis(probability: Floats, low: float, high: float) -> Bools:
    """Return a mask of the stretches that stay above `low` and reach `high` somewhere."""
    mask = np.zeros(len(probability), bool)
    for first, end in zip(*runs(probability > low), strict=True):
        mask[first:end] = probability[first:end].max() >= high
    return mask


def _smoothed(values: Floats, seconds: int) -> Floats:
    return np.asarray(ndimage.uniform_filter1d(values, seconds * RHYTHM_FRAMES + 1))


def _missing_frames(signal: Floats, count: int) -> Bools:
    """Return a mask of the frames in which every lead is NaN at least half of the time."""
    step = FS // RHYTHM_FRAMES
    lost = np.zeros(count)
    for rows in row_blocks(signal):
        if (gaps := np.isnan(signal[rows])).any():
            lost_samples = rows.start + np.flatnonzero(gaps.all(axis=1))
            lost += np.bincount(lost_samples // step, minlength=count)
    samples = np.clip(len(signal) - step * np.arange(count), 0, step)
    missing = 2 * lost >= samples
    # The frames that fill the last second lie beyond the record.
    missing[samples == 0] = missing[(len(signal) - 1) // step]
    return np.asarray(missing)
