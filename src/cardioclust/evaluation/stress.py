"""Changed copies of real records, on which the product is scored under stress."""

from dataclasses import replace

import numpy as np

from cardioclust.core.recordings import Ecg
from cardioclust.evaluation.timeline import timeline_from_annotations
from cardioclust.methods.filters import resample

ALARM_S = 300
"""The time of the alarm in a Challenge 2015 record."""
NOISE_RECORDS = ("bw", "em", "ma")
"""nstdb's pure noise: baseline wander, electrode motion and muscle artefact."""
NOISE_DB = 6.0
"""The signal-to-noise ratio at which noise is added."""
HALF_QRS_S = 0.05
STANDSTILL_S = (100.0, 130.0)
"""The start and end of the simulated ventricular standstill."""
STANDSTILL_CLIP_S = 300.0
QRS_AND_T_S = (-0.07, 0.46)
"""The start of the QRS complex and the end of the T wave, relative to the beat's mark."""


def first_lead(ecg: Ecg) -> Ecg:
    return replace(ecg, signal=ecg.signal[:, :1], leads=ecg.leads[:1])


def cut_at(ecg: Ecg, end_s: float) -> Ecg:
    return replace(ecg, signal=ecg.signal[: round(end_s * ecg.fs)])


def half_of(ecg: Ecg, second: bool) -> Ecg:
    """Return the first or the second half of the signal.

    Of nstdb's noise, the first half is for fitting and the second for scoring.
    """
    return replace(ecg, signal=np.array_split(ecg.signal, 2)[int(second)])


def with_noise(ecg: Ecg, noise: Ecg, seed: int) -> Ecg:
    """Return the ECG with noise added throughout, at a signal-to-noise ratio of 6 dB.

    Each lead takes the lead of `noise` with the same number, from a random offset.

    As in Moody et al. 1984, the signal's power is the squared QRS height over 8, and the noise's
    is its variance within a second. Both are medians.
    """
    rng = np.random.default_rng(seed)
    signal = ecg.signal.copy()
    second = round(ecg.fs)
    beats = np.round(ecg.reference.annotations["atr"].beats().time_s * ecg.fs).astype(int)
    half = round(HALF_QRS_S * ecg.fs)
    around = beats[:, None] + np.arange(-half, half + 1)
    for lead, source in zip(signal.T, noise.signal.T, strict=False):
        height = np.nanmedian(np.ptp(lead.take(around, mode="clip"), axis=1))
        added = resample(source, noise.fs, ecg.fs)[0]
        # Mirrored, so that it has no step where it repeats.
        added = np.resize(np.roll(np.r_[added, added[::-1]], rng.integers(len(added))), len(lead))
        noise_sd = np.median(added[: len(added) // second * second].reshape(-1, second).std(axis=1))
        lead += added * (height / np.sqrt(8) / noise_sd / 10 ** (NOISE_DB / 20))
    return replace(ecg, signal=signal)


def with_standstill(ecg: Ecg) -> Ecg | None:
    """Return the first five minutes with a simulated ventricular standstill of 30 s.

    Straight lines replace each QRS complex and T wave; the P waves stay. The result is None
    unless the record has only sinus beats there, and no AF.
    """
    reference = timeline_from_annotations(ecg.reference.annotations["atr"], ecg.duration_s)
    removed = slice(*np.searchsorted(reference.time_s, STANDSTILL_S))
    if set(reference.label[removed]) != {"N"} or len(reference.spans("af")):
        return None
    signal = cut_at(ecg, STANDSTILL_CLIP_S).signal.copy()
    for beat_s in reference.time_s[removed]:
        first, end = (round((beat_s + offset_s) * ecg.fs) for offset_s in QRS_AND_T_S)
        signal[first:end] = np.linspace(signal[first], signal[end], end - first)
    return replace(ecg, signal=signal)
