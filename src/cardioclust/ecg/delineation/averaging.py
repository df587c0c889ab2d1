"""One lead made ready for delineation: filtered, and with like beats averaged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal as dsp

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.compiled import compiled_fast
from cardioclust.ecg.mains import MAINS_HZ
from cardioclust.methods.filters import band_pass, fill_gaps, resample

RATE_HZ = 250.0
"""Every lead is resampled to about this rate."""
BEFORE = 60
"""Samples of an averaged beat before its R peak."""
AFTER = 200
"""Samples of an averaged beat from its R peak on."""
QRS_HALF = 22
"""Samples on each side of the R peak over which QRS complexes are correlated."""
MARGIN = AFTER + 2
"""Samples of zero padding at each end of the lead."""
NEIGHBOURS = 8
"""Beats on each side that may enter a beat's average."""
MIN_CORRELATION = 0.85
"""QRS complexes that correlate better than this are averaged."""
BAND_HZ = (0.5, 60)
NOTCH_QUALITY = 30
MIN_NEXT_RR_SHARE = 0.85
"""A neighbour's next RR interval must be this share of the beat's, or `AMPLE_RR_S`."""
AMPLE_RR_S = 0.8
"""A neighbour that falls short of both would put its next QRS into this beat's T wave."""


@dataclass(frozen=True)
class PreparedLead:
    """One filtered lead at about `RATE_HZ`, with the times of its R peaks in seconds."""

    signal: Floats
    """Without baseline and mains, and with `MARGIN` zeros at each end."""
    fs: float
    r_s: Floats

    @cached_property
    def peaks(self) -> Ints:
        """The sample nearest to each beat, as an index into `signal`."""
        return np.round(self.r_s * self.fs).astype(np.int64) + MARGIN

    def around(self, first: int, last: int) -> Floats:
        """Return beats by samples, from `first` to `last` samples after each R peak."""
        pieces = np.lib.stride_tricks.sliding_window_view(self.signal, last - first + 1)
        return np.asarray(pieces[self.peaks + first])


def prepare(lead: Floats, fs: float, beats_s: Floats) -> PreparedLead:
    """Resample and filter one lead, of shape (samples,) at `fs` Hz, for delineation.

    `beats_s` must be in order, and inside the lead.
    """
    signal, rate = resample(fill_gaps(lead), fs, RATE_HZ)
    notches = np.vstack([np.hstack(dsp.iirnotch(hz, NOTCH_QUALITY, fs=rate)) for hz in MAINS_HZ])
    signal = band_pass(signal, rate, *BAND_HZ).astype(np.float32)
    signal = np.pad(dsp.sosfiltfilt(notches.astype(np.float32), signal, padlen=0), MARGIN)
    return PreparedLead(signal, rate, beats_s)


def neighbour_correlations(shapes: Floats) -> Floats:
    """Correlate each row with the `NEIGHBOURS` rows before it, itself and those after it.

    The result is rows by 2 `NEIGHBOURS` + 1, and NaN past the ends.
    """
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), np.float32(1e-30))
    correlations = np.full((len(shapes), 2 * NEIGHBOURS + 1), np.nan)
    correlations[:, NEIGHBOURS] = 1.0
    for lag in range(1, min(NEIGHBOURS + 1, len(shapes))):
        pairs = np.einsum("ij,ij->i", shapes[:-lag], shapes[lag:])
        correlations[:-lag, NEIGHBOURS + lag] = correlations[lag:, NEIGHBOURS - lag] = pairs
    return correlations


def averaging_weights(lead: PreparedLead, next_rr_s: Floats) -> Floats:
    """Return each neighbour's weight in each beat's average, as beats by neighbours.

    `next_rr_s` is the time from each beat to the next.
    """
    beats = np.arange(len(lead.peaks))
    others = (beats[:, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)).clip(0, len(beats) - 1)
    alike = neighbour_correlations(lead.around(-QRS_HALF, QRS_HALF)) > MIN_CORRELATION
    inside_record = (lead.peaks > MARGIN + 50) & (lead.peaks < len(lead.signal) - MARGIN - 150)
    needed_s = np.minimum(MIN_NEXT_RR_SHARE * next_rr_s, AMPLE_RR_S)
    long_enough = next_rr_s[others] >= needed_s[:, None]
    # Beats of one shape differ in energy by their artefacts.
    energy = np.square(lead.around(-BEFORE, 100)).sum(axis=1).astype(float) + 1e-30
    usable = alike & inside_record[others] & long_enough
    weights: Floats = usable * (energy[:, None] / energy[others]) ** 2
    weights[:, NEIGHBOURS] = 1.0
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


@compiled_fast
def average_beats(signal: Floats, peaks: Ints, weights: Floats, first: int) -> Floats:
    """Return the weighted average waveform of each beat from `first` on, one a row of `weights`."""
    averages = np.zeros((len(weights), BEFORE + AFTER))
    for row in range(len(weights)):
        for column in range(weights.shape[1]):
            if weights[row, column] > 0:
                start = peaks[first + row + column - NEIGHBOURS] - BEFORE
                for sample in range(BEFORE + AFTER):
                    averages[row, sample] += weights[row, column] * signal[start + sample]
    return averages
