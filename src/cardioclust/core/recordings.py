"""The kinds of recording, and their annotations. Times are seconds from the record's start."""

import zlib
from dataclasses import dataclass, field, replace
from datetime import time
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints, Strings
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import row_blocks

LABELS = tuple("NSVFQX")
"""The classes of ANSI/AAMI EC57, and last X for an artefact."""
_SYMBOLS_OF = {"N": "NLRBejn", "S": "AaJS", "V": "VEr", "F": "F", "Q": "/fQ?"}
LABEL_OF = {symbol: label for label, symbols in _SYMBOLS_OF.items() for symbol in symbols}
"""The beat class of each WFDB beat symbol."""
BEAT_SYMBOLS = tuple(LABEL_OF)
"""The WFDB annotation symbols that mark a heartbeat."""
UNREADABLE_SUBTYPE = -1
"""The subtype of the WFDB mark `~` that starts an unreadable stretch."""


@dataclass(frozen=True)
class Annotations:
    """The marks of one WFDB annotator: a time, a symbol and a note (such as `(VT`) each."""

    time_s: Floats
    symbol: Strings
    note: Strings
    subtype: Ints | None = None
    """Under a `~` mark: 0 is clean, -1 unreadable, and otherwise a bit for each noisy lead."""

    def where(self, keep: Bools) -> "Annotations":
        """Return the marks for which the mask `keep`, of shape (marks,), is true."""
        subtype = None if self.subtype is None else self.subtype[keep]
        return Annotations(self.time_s[keep], self.symbol[keep], self.note[keep], subtype)

    @property
    def labels(self) -> Strings:
        """The beat class of each mark, (marks,); empty for a mark that is not a beat."""
        symbols, symbol_index = np.unique(self.symbol, return_inverse=True)
        return np.array([LABEL_OF.get(symbol, "") for symbol in symbols], "U1")[symbol_index]

    def beats(self) -> "Annotations":
        """Return only the marks that are heartbeats."""
        return self.where(np.isin(self.symbol, BEAT_SYMBOLS))


@dataclass(frozen=True)
class Reference:
    """The ground truth that comes with a record. Unsupervised methods never see it."""

    annotations: dict[str, Annotations] = field(default_factory=dict)
    """By annotator extension, such as `atr`."""
    phases: pd.DataFrame | None = None
    """Columns `phase`, `start_s`, `end_s`."""
    events: pd.DataFrame | None = None
    """For a patient table: columns `record`, `time` (on the table's time axis), `event`."""
    labels: dict[str, str] = field(default_factory=dict)
    """Facts about the whole record, such as `scp_codes` in PTB-XL."""


class Correction(NamedTuple):
    """One row of a table of corrections, which applies to a cluster, a beat or a time span."""

    line: int
    label: str = ""
    cluster: int = 0
    merge_into: int = 0
    beats: int = 0
    """The cluster's size when the row was written, if known."""
    start_s: float = np.nan
    end_s: float = np.nan
    checksum: str = ""
    action: str = ""
    """`add` for a missed beat; `mark`, `clear` or `accept` for an `event`; or empty to relabel."""
    event: str = ""


class Corrections(NamedTuple):
    """The corrections of one record, and the path of the table that holds them."""

    path: str
    rows: tuple[Correction, ...]


@dataclass(frozen=True, kw_only=True)
class BaseRecording:
    """The fields that every kind of recording has."""

    name: str
    reference: Reference = field(default_factory=Reference)
    notes: tuple[str, ...] = ()
    """What the reader chose, such as the unit and the channel."""
    corrections: Corrections | None = None


@dataclass(frozen=True, kw_only=True)
class Ecg(BaseRecording):
    """An ECG of one or more leads.

    Parameters
    ----------
    name : str
        The record's name in every table.
    signal : array of shape (samples,) or (samples, leads)
        NaN is a gap.
    fs : float
        The sampling rate in Hz.
    leads : sequence of str, optional
        One name a lead, or `analyse` refuses the record. By default they are numbered from 1.
    unit : str
        That of the signal, by default mV.
    start : datetime.time, optional
        The clock time of the first sample.
    beats_s : array, optional
        Beat times in seconds, to take in place of detected ones.

    References
    ----------
    docs/your-data.md gives the limits on rate and length.

    Examples
    --------
    >>> from sleepecg import get_toy_ecg
    >>> from cardioclust import Ecg
    >>> signal, fs = get_toy_ecg()
    >>> Ecg(name="toy", signal=signal, fs=fs).duration_s
    300.0
    """

    kind: ClassVar[str] = "ecg"
    signal: Floats
    """Samples by leads, float32, NaN where missing."""
    fs: float
    leads: tuple[str, ...] = ()
    unit: str = "mV"
    """`mV` where the file's unit is a voltage; else the file's own word, or `a.u.`."""
    start: time | None = None
    beats_s: Floats | None = None
    """Beat positions that the user asked to take in place of detection."""

    def __post_init__(self) -> None:
        signal = np.asarray(self.signal, dtype=np.float32)
        signal = signal[:, None] if signal.ndim == 1 else signal
        if signal.ndim != 2 or 0 < len(signal) < signal.shape[1]:
            raise InputError(
                f"{self.name}: give the signal as samples by leads, not {signal.shape}"
            )
        if not 0 < self.fs < np.inf:
            raise InputError(f"{self.name}: {self.fs} is not a sampling rate in Hz")
        numbered = tuple(str(lead + 1) for lead in range(signal.shape[1]))
        object.__setattr__(self, "signal", signal)
        object.__setattr__(self, "leads", tuple(self.leads) or numbered)

    @property
    def duration_s(self) -> float:
        return len(self.signal) / self.fs

    @property
    def checksum(self) -> str:
        """A CRC-32 of the samples. It starts with a letter, to stay text in Excel."""
        crc = 0
        for rows in row_blocks(self.signal):
            crc = zlib.crc32(np.ascontiguousarray(self.signal[rows]).data, crc)
        return f"r{crc:08x}"


@dataclass(frozen=True, kw_only=True)
class Intervals(BaseRecording):
    """Beat-to-beat intervals, uncleaned. A gap is a NaN, a long interval or a jump in `time_s`.

    Parameters
    ----------
    name : str
        The record's name in every table.
    time_s : array
        When each interval ends, in seconds from the start of the record.
    rr_s : array
        The intervals in seconds.
    start : datetime.time, optional
        The clock time at which the record starts.
    labels : array of str, optional
        The class of the beat that ends each interval: N, S, V, F, Q, X, or "" if unknown.

    References
    ----------
    docs/hrv.md says how the studies clean them.

    Examples
    --------
    >>> from cardioclust import Intervals
    >>> Intervals(name="a", time_s=[0.75, 1.5, 2.5], rr_s=[0.75, 0.75, 1.0]).duration_s
    2.5
    """

    kind: ClassVar[str] = "rr"
    time_s: Floats
    """When each interval ends."""
    rr_s: Floats
    start: time | None = None
    file_unit: str = "s"
    """The unit that the file's values were read in."""
    labels: Strings | None = None
    """The class of the beat that ends each interval; empty where it is not known."""

    def __post_init__(self) -> None:
        for name in ("time_s", "rr_s"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if self.rr_s.ndim != 1 or self.rr_s.shape != self.time_s.shape:
            raise InputError(f"{self.name}: time_s and rr_s must be lists of one length")
        if np.isnan(self.time_s[-1:]).any():
            raise InputError(f"{self.name}: time_s ends in NaN; mark a gap in rr_s only")

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    def where(self, keep: Bools) -> "Intervals":
        """Return the intervals for which the mask `keep`, of shape (intervals,), is true."""
        labels = None if self.labels is None else self.labels[keep]
        return replace(self, time_s=self.time_s[keep], rr_s=self.rr_s[keep], labels=labels)


@dataclass(frozen=True, kw_only=True)
class PatientTable(BaseRecording):
    """Many patients over time, one row a visit or day.

    Parameters
    ----------
    name : str
        The table's name.
    rows : DataFrame
        `record` (text), `time` (a number) and one column of numbers a variable. NaN is a gap.
    time_unit : str
        That of `time`, such as "hour", "day" or "month"; "step" if it has none.

    References
    ----------
    docs/followup.md says which variables are known by name.

    Examples
    --------
    >>> import pandas as pd
    >>> from cardioclust import PatientTable
    >>> rows = pd.DataFrame({"record": ["a", "a"], "time": [0, 1], "steps": [9000, 7500]})
    >>> PatientTable(name="trial", rows=rows).variables
    ['steps']
    """

    kind: ClassVar[str] = "table"
    rows: pd.DataFrame
    """Columns `record` (text), `time` (float) and one float column a variable, NaN if missing."""
    time_unit: str = "day"
    """`day` for dates (counted from 1970-01-01), else the time column's unit, or `step`."""
    dated: bool = False
    """Whether the file gave dates."""

    @property
    def variables(self) -> list[str]:
        """The names of all columns but `record` and `time`."""
        return [column for column in self.rows.columns if column not in ("record", "time")]


Recording = Ecg | Intervals | PatientTable


def intervals_between(
    beats_s: Floats, source: BaseRecording, start: time | None, labels: Strings | None = None
) -> Intervals:
    """Return the RR intervals between beats, with the name, reference and notes of `source`.

    `beats_s`, in seconds, and `labels` are (beats,). Each of the beats − 1 intervals takes the time
    and the label of the beat that ends it.
    """
    return Intervals(
        name=source.name,
        reference=source.reference,
        notes=source.notes,
        time_s=beats_s[1:],
        rr_s=np.diff(beats_s),
        start=start,
        labels=None if labels is None else labels[1:],
    )
