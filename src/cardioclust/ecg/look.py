"""The one look at an ECG that every study builds on: quality by lead, then beats, then events."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cardioclust.arrays import Bools, Floats, Ints
from cardioclust.checks import as_floats, check_number, require
from cardioclust.ecg.clean_signal import CleanSignal
from cardioclust.ecg.delineation.averaging import prepare
from cardioclust.ecg.qrs.detection import MIN_FS_HZ, find_beats
from cardioclust.ecg.qrs.rate import inhuman_rate_bpm
from cardioclust.ecg.qrs.standstill import are_beats
from cardioclust.ecg.quality.leads import Cause, Quality, judge_leads
from cardioclust.ecg.quality.likeness import LASTING_BEATS, beat_likeness, in_lasting_rhythm
from cardioclust.ecg.windowing import CELLS
from cardioclust.errors import InputError
from cardioclust.parallel import in_pieces
from cardioclust.recordings import Ecg

BEATS_AT_ONCE = 1000


@dataclass(frozen=True)
class Look:
    ecg: Ecg
    quality: Quality
    beats_s: Floats
    """Those found in readable time, whatever beats came with the record."""

    @cached_property
    def signal(self) -> CleanSignal:
        """Without hum, and NaN wherever a lead is bad."""
        return CleanSignal(self.ecg.signal, self.ecg.fs, ~self.quality.usable, self.quality.humming)

    @property
    def chosen_beats_s(self) -> Floats:
        """The beats that came with the record, or else those found."""
        return self.beats_s if self.ecg.beats_s is None else np.sort(self.ecg.beats_s)

    def readable_between(self, beats_s: Floats, with_vf: bool = True) -> Bools:
        """For each interval, whether some lead shows all of it; or also, that none of it is VF."""
        quality = self.quality
        lost = ~quality.showing.any(axis=1)
        if not with_vf:
            lost |= quality.in_fibrillation.repeat(CELLS)
        so_far, cells = np.cumsum(np.r_[0, lost]), quality.cell_of(beats_s)
        return np.asarray(so_far[cells[1:] + 1] == so_far[cells[:-1]])


def look_at(ecg: Ecg) -> Look:
    """Raises InputError for a sampling rate or a heart rate at which beats cannot be found."""
    fs = ecg.fs
    require(
        fs >= MIN_FS_HZ, f"beats cannot be found at {fs:g} Hz: that takes {MIN_FS_HZ:g} Hz or more"
    )
    if rate := inhuman_rate_bpm(ecg.signal, fs):
        raise InputError(
            f"the heart beats about {rate:.0f} times a minute, beyond the human range for which the"
            f" methods are made. If this is a person's ECG, check its sampling rate of {fs:g} Hz."
        )
    quality = judge_leads(ecg.signal, fs)
    # Where every lead is noisy the detector still tries, since its beats may prove them readable.
    doubtful = (quality.cause == Cause.NOISE) & ~quality.any_good[:, None]
    signal = CleanSignal(ecg.signal, fs, ~(quality.usable | doubtful), quality.humming)
    beats_s = find_beats(signal, fs)
    if doubtful.any():
        quality = quality.with_good(_vouched_for(signal, beats_s, doubtful, quality))
    beats_s = beats_s[quality.showing[quality.cell_of(beats_s)].any(axis=1)]
    if len(beats_s):
        steepness = np.where(quality.showing, quality.steepness, np.nan)
        beats_s = beats_s[are_beats(signal, fs, beats_s, steepness, quality.cell_s)]
    return Look(ecg, quality, beats_s)


def _vouched_for(signal: CleanSignal, beats_s: Floats, doubtful: Bools, quality: Quality) -> Bools:
    """The noisy windows of each lead whose beats are alike and go on for too long to be chance.

    A runner's ECG looks like noise in any few seconds, and yet its beats can be followed.
    """
    vouched = np.zeros_like(doubtful)
    windows, fs = quality.window_of(beats_s), signal.fs

    def vouch(first: int) -> list[tuple[Ints, int, Bools]]:
        """For one piece, with enough beats on either side to judge its own."""
        found: list[tuple[Ints, int, Bools]] = []
        own = slice(max(first - LASTING_BEATS, 0), first + BEATS_AT_ONCE + LASTING_BEATS)
        start, end = int(beats_s[own][0] * fs), int(beats_s[own][-1] * fs) + 2
        span = np.arange(windows[first], windows[min(first + BEATS_AT_ONCE, len(windows) - 1)] + 1)
        for lead in np.flatnonzero(doubtful[span].any(axis=0)):
            times_s = beats_s[own] - start / fs
            if len(times_s) >= LASTING_BEATS:
                likeness = beat_likeness(prepare(signal[start:end][:, lead], fs, times_s))
                lasting = in_lasting_rhythm(likeness, times_s)
                ending = np.searchsorted(beats_s[own], (span + 0.5) * quality.window_s)
                found.append((span, int(lead), lasting.take(ending, mode="clip")))
        return found

    for found in in_pieces(
        vouch, range(0, len(beats_s), BEATS_AT_ONCE), "following beats in noise"
    ):
        for span, lead, lasting in found:
            vouched[span, lead] = lasting
    return vouched & doubtful


def detect_beats(signal: ArrayLike, fs: float) -> Floats:
    """The times of the heartbeats in an ECG.

    Parameters
    ----------
    signal : array of shape (samples,) or (samples, leads)
        In any unit and of either polarity. NaN is a gap. At each time, beats are taken from the
        leads that are good then; there are none in gaps, noise or a standstill.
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
    The first pass is the detector of Pan and Tompkins 1985, as sleepecg has it.

    Examples
    --------
    >>> from sleepecg import get_toy_ecg
    >>> from cardioclust import detect_beats
    >>> signal, fs = get_toy_ecg()
    >>> detect_beats(signal[: 3 * fs], fs).round(1).tolist()
    [0.3, 0.9, 1.5, 2.1, 2.6]
    """
    leads = as_floats("signal", signal, most_columns=np.inf)
    check_number("fs, the sampling rate in Hz,", fs, 1e-9)
    return look_at(Ecg(name="signal", signal=leads, fs=fs)).beats_s
