"""Beat-to-beat intervals in a FIT file of Garmin and others, through fitdecode."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.channels.intervals import build_intervals
from cardioclust.io.limits import MAX_DOCUMENT_BYTES, check_bytes
from cardioclust.io.sample import Sample

_MAX_BEATS_A_STAMP = 30
"""With more beats than this to a stamp, the `hrv` messages were written apart from the rest."""


class _HrvMessages:
    """The intervals of `hrv` messages, which have no time but lie between messages that do."""

    name = "the HRV messages"

    def __init__(self) -> None:
        self.rr_s: list[float] = []
        self._next_stamps_s: list[float] = []
        self._paused_s: list[float] = []
        self._all_pauses_s = 0.0
        self._logged_until_s: float | None = None
        """Set while the timer is paused, since some watches go on logging then."""

    def add(self, rr_s: list[float]) -> None:
        self.rr_s += rr_s
        self._paused_s += [self._all_pauses_s] * len(rr_s)
        if self._logged_until_s is not None:
            self._logged_until_s += sum(rr_s)

    def stamp(self, at_s: float) -> None:
        """Give this time to all intervals added since the last stamp."""
        self._next_stamps_s += [at_s] * (len(self.rr_s) - len(self._next_stamps_s))

    def timer(self, at_s: float, starts: bool) -> None:
        """Note that the timer starts or stops, and add up the paused time that was not logged."""
        if self._logged_until_s is None:
            self._logged_until_s = None if starts else at_s
        elif starts:
            self._all_pauses_s += max(at_s - self._logged_until_s, 0)
            self._logged_until_s = None

    def clock_s(self) -> Floats:
        """Return a time for each interval: its stamp, or if stamps are few, the running sum."""
        if len(set(self._next_stamps_s)) * _MAX_BEATS_A_STAMP < len(self.rr_s):
            return np.asarray(np.cumsum(self.rr_s) + self._paused_s)
        return np.array(self._next_stamps_s + [np.nan] * len(self.rr_s))[: len(self.rr_s)]


class _BeatIntervalMessages:
    """The intervals of `beat_intervals` messages, each stamped at its first or last beat."""

    name = "the beat interval messages"

    def __init__(self) -> None:
        self.rr_s: list[float] = []
        self._from_first_s: list[float] = []
        self._from_last_s: list[float] = []

    def add(self, rr_s: list[float], at_s: float) -> None:
        self.rr_s += rr_s
        self._from_first_s += (at_s + np.cumsum(rr_s)).tolist()
        self._from_last_s += (at_s + np.cumsum(rr_s) - sum(rr_s)).tolist()

    def clock_s(self) -> Floats:
        """Return each interval's time, by whichever meaning of the stamps fits better."""
        clocks_s = np.array([self._from_first_s, self._from_last_s])
        misfits_s = np.nansum(abs(np.diff(clocks_s) - self.rr_s[1:]), axis=1)
        return np.asarray(clocks_s[misfits_s.argmin()])


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read the RR intervals of a FIT file. Dropouts and the pauses of the timer become gaps."""
    import fitdecode

    check_bytes(path.stat().st_size, MAX_DOCUMENT_BYTES, "a FIT file")
    hrv, stamped = _HrvMessages(), _BeatIntervalMessages()
    with warnings.catch_warnings(action="ignore"), fitdecode.FitReader(str(path)) as frames:
        for frame in frames:
            if frame.frame_type != fitdecode.FIT_FRAME_DATA:
                continue
            at_s = frame.get_raw_value("timestamp", fallback=None)
            if frame.name == "hrv":
                hrv.add(_intervals_s(frame))
            elif frame.name == "beat_intervals":
                fraction_s = (frame.get_raw_value("timestamp_ms", fallback=None) or 0) / 1000
                stamped.add(_intervals_s(frame), (at_s or np.nan) + fraction_s)
            elif frame.name == "record" and at_s:
                hrv.stamp(at_s)
            elif frame.name == "event" and frame.get_value("event", fallback=None) == "timer":
                hrv.stamp(at_s)
                hrv.timer(at_s, frame.get_value("event_type") == "start")
    taken, other = (hrv, stamped) if len(hrv.rr_s) > len(stamped.rr_s) else (stamped, hrv)
    if not taken.rr_s:
        raise InputError(
            "a FIT file with no beat-to-beat intervals. Switch on 'Log HRV' on the watch."
        )
    notes = [f"Not read: {len(other.rr_s)} intervals in {other.name}."] if other.rr_s else []
    rr_s = np.array(taken.rr_s)
    return build_intervals(sample, rr_s, taken.name, "s", taken.clock_s(), notes=notes)


def _intervals_s(message: Any) -> list[float]:
    """Return a message's intervals in s. Both kinds store ms, padded with invalid values."""
    return [ms / 1000 for ms in np.atleast_1d(message.get_raw_value("time", fallback=None)) if ms]
