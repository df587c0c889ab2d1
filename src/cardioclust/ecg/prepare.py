"""ECG preprocessing: remove hum and baseline wander, resample, and find the recorder's faults."""

import math
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

import numpy as np
from scipy import ndimage

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.large_arrays import large_array
from cardioclust.core.parallel import in_pieces
from cardioclust.ecg.gaps import flat_or_missing
from cardioclust.ecg.mains import estimate_hum
from cardioclust.methods.filters import band_pass, fill_gaps, resample, runs

FS = 128
"""The sampling rate of the prepared signal, in Hz. A "second" below is this many samples."""
BAND_HZ = (0.7, 40.0)
"""The band of a bedside monitor."""
PIECE_S = 600
"""The length of signal that is filtered at a time."""
MARGIN_S = 6
"""Signal on each side of a piece, in which the filters settle."""
SHORTEST_GAP_S = 0.25
"""A shorter gap is a clipped peak or a lost packet, and is bridged."""
SHORTEST_FAULT_S = 3
"""A fault must last this long, since any one second may lie between two slow beats."""
MAX_HUM_RATIO = 20.0
"""Mains hum this many times the rest of the signal leaves nothing to read."""
SCALE_S = 90
"""The span over which a lead's usual QRS height is taken."""
MIN_SCALE = 0.25
"""The floor of the scale, as a share of the lead's median scale, so that a long standstill is not
magnified into beats."""


class Cause(IntEnum):
    """Why a lead cannot be read. Where leads differ, the highest names the stretch."""

    NONE, MISSING, FLAT, SATURATION, CALIBRATION, HUM, NOISE, CORRECTION = range(8)


@dataclass(frozen=True)
class Prepared:
    """A filtered and resampled ECG. All arrays but `signal` are seconds by leads."""

    signal: Floats
    """Samples by leads in the ECG's unit, without hum or wander, and NaN in gaps and faults."""
    fs: float
    """The exact rate in Hz, which is `FS` unless the original rate is in no simple ratio to it."""
    fault: Ints
    """A `Cause`."""
    peak: Floats
    """The largest deflection."""
    hum: Floats
    """The mean size of the mains hum that was removed."""
    baseline: Floats
    """The mean level before filtering."""
    scale: Floats
    """The usual height of the QRS complex around that time."""

    @property
    def second_s(self) -> float:
        """The exact duration of `FS` samples, in seconds."""
        return FS / self.fs

    def scaled(self, first_s: int, end_s: int) -> Floats:
        """Return those whole seconds as leads by samples, in QRS heights, with 0 for NaN."""
        scale = self.scale[first_s:end_s]
        leads = np.zeros((scale.shape[1], len(scale) * FS), np.float32)
        piece = self.signal[first_s * FS : end_s * FS].T
        np.copyto(leads[:, : piece.shape[1]], piece, where=np.isfinite(piece))
        leads.reshape(len(leads), -1, FS)[:] /= scale.T[:, :, None]
        return leads


def prepare(signal: Floats, fs: float) -> Prepared:
    """Remove hum, resample to `FS`, band-pass filter, and find the faults of each lead.

    `signal` is samples by leads, in any unit, sampled at `fs` Hz. NaN marks a gap.
    """
    up, down = Fraction(FS / fs).limit_denominator(1000).as_integer_ratio()
    filtered = large_array((math.ceil(len(signal) * up / down), signal.shape[1]), np.float32)

    def prepare_piece(first: int) -> Floats:
        end = min(first + PIECE_S * FS, len(filtered))
        # Cutting at a multiple of `down` keeps every piece on one grid of samples.
        period = max(first - MARGIN_S * FS, 0) // up
        raw = signal[period * down : (end + MARGIN_S * FS) * down // up + 1]
        inner = slice(first - period * up, end - period * up)
        measures = []
        for lead in range(signal.shape[1]):
            filtered[first:end, lead], measured = _prepare_lead(raw[:, lead], fs, inner)
            measures.append(measured)
        return np.stack(measures, axis=2)

    pieces = in_pieces(prepare_piece, range(0, len(filtered), PIECE_S * FS), "filtering")
    fault, peak, hum, baseline = np.concatenate(list(pieces), axis=1)
    scale = np.column_stack([qrs_amplitude(peaks) for peaks in np.where(fault, 0, peak).T])
    return Prepared(filtered, fs * up / down, fault.astype(np.int8), peak, hum, baseline, scale)


def long_runs(mask: Bools, length: int = SHORTEST_FAULT_S) -> Bools:
    """Keep only the runs of True along the first axis that are at least `length` entries long."""
    structure = np.ones((length,) + (1,) * (mask.ndim - 1))
    return np.asarray(ndimage.binary_opening(mask, structure))


def _prepare_lead(raw: Floats, fs: float, inner: slice) -> tuple[Floats, Floats]:
    """Return the filtered samples `inner`, and their fault, peak, hum and level by second."""
    raw = np.ascontiguousarray(raw)
    lost = flat_or_missing(raw, fs)
    filled = fill_gaps(np.where(lost, np.nan, raw) if lost.any() else raw)
    # The resampler would turn an offset into ripple.
    offset = filled.mean(dtype=float).astype(filled.dtype)
    centred = filled - offset
    hum = estimate_hum(centred, fs)
    resampled, rate = resample(centred - hum, fs, FS)
    wave = band_pass(resampled, rate, *BAND_HZ).astype(np.float32)
    peak = _by_second(np.abs(wave[inner])).max(axis=1)

    # The first raw sample of each second, and how many the second has.
    edges = (np.arange(inner.start, inner.stop, FS) * fs / rate).astype(int).clip(max=len(raw) - 1)
    end = max(int(inner.stop * fs / rate), edges[-1] + 1)
    lengths = np.diff(edges, append=min(end, len(raw))).clip(min=1)
    hum_size = np.add.reduceat(np.abs(hum[:end]), edges) / lengths

    def mostly(mask: Bools) -> Bools:
        """Return whether a mask of raw samples holds for over half of each second."""
        return np.asarray(2 * np.add.reduceat(mask[:end], edges, dtype=np.int32) > lengths)

    finite = np.isfinite(raw)
    low, high = raw.min(where=finite, initial=np.inf), raw.max(where=finite, initial=-np.inf)
    clipped = mostly((raw == low) | (raw == high)) & (low < high)
    unfiltered = _by_second(resampled[inner])
    faults = {
        Cause.SATURATION: (clipped & mostly(lost)) | long_runs(clipped),
        Cause.MISSING: mostly(~finite),
        Cause.FLAT: mostly(lost),
        Cause.CALIBRATION: _calibration_pulses(unfiltered),
        Cause.HUM: long_runs(hum_size > MAX_HUM_RATIO / 2 * peak),
    }
    fault = np.select(list(faults.values()), list(faults))

    for start, stop in zip(*runs(lost), strict=True):
        if stop - start >= min(SHORTEST_GAP_S * fs, len(raw)):
            rounded_up = -int(-stop * rate // fs)  # Exact, unlike the ceiling of a division.
            wave[round(start * rate / fs) : rounded_up] = np.nan
    wave = wave[inner]
    distorted = (fault >= Cause.SATURATION) & ~mostly(lost)
    wave[distorted.repeat(FS)[: len(wave)]] = np.nan
    return wave, np.stack([fault, peak, hum_size, offset + unfiltered.mean(axis=1)])


def _by_second(samples: Floats) -> Floats:
    """Reshape to seconds by `FS` samples, filling the last second with its last sample."""
    return np.pad(samples, (0, -len(samples) % FS), "edge").reshape(-1, FS)


def _calibration_pulses(seconds: Floats) -> Bools:
    """Find where a lead jumps between two levels for 5 s or more, as many Holters do at first."""
    ordered = np.sort(np.hstack([seconds, np.roll(seconds, -1, axis=0)]).astype(np.float32))
    # Each level fills a twentieth of the time, which the peak of a QRS complex does not.
    rank = ordered.shape[1] // 20
    low, high = ordered[:, [rank]], ordered[:, [-1 - rank]]
    near = 0.12 * (high - low)
    # Ventricular flutter spends over half of its time between its extremes.
    two_levels = ((ordered > low + near) & (ordered < high - near)).mean(axis=1) <= 0.15
    bounded = ordered[:, -1] - ordered[:, 0] < 1.4 * (high - low)[:, 0]
    pulsing = long_runs(two_levels & bounded, 5)
    return np.asarray(pulsing | np.append(False, pulsing[:-1]))


def qrs_amplitude(peak: Floats) -> Floats:
    """Return a lead's usual QRS height in each second, from its peak in each second.

    It is the running median of the peaks of every 2 s, leaving out seconds whose peak is 0.
    """
    valid = np.flatnonzero(peak > 0)
    if not len(valid):
        return np.ones(len(peak), np.float32)
    peaks = ndimage.maximum_filter1d(peak[valid], 2)
    if len(peaks) > SCALE_S:
        usual = ndimage.median_filter(peaks, SCALE_S + 1, mode="mirror")
    else:
        usual = np.full(len(peaks), np.median(peaks))
    usual = np.maximum(usual, MIN_SCALE * np.median(peaks))
    return np.asarray(np.interp(np.arange(len(peak)), valid, usual).clip(min=1e-30), np.float32)
