"""WFDB headers.

wfdb's own parser assumes 250 Hz where no rate is given, reads µV as V, and takes most of the time
of a ten-second record.
"""

import re
from dataclasses import dataclass
from datetime import time
from pathlib import Path

from cardioclust.core.errors import InputError
from cardioclust.io.formats.wfdb.files import header_lines, named_file, segment_count
from cardioclust.io.tabular.dates import clock_time
from cardioclust.io.tabular.text import padded

_DEFAULT_GAIN = 200.0
"""ADC units in one physical unit, where the header gives no gain or 0."""
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(r"([^(/]*)(?:\((-?\d+)\))?(?:/(.*))?")


@dataclass(frozen=True)
class Channel:
    """One signal line of a header: where the samples are stored, and how they are scaled."""

    file: Path
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: int
    first_value: str
    """Format 8 stores only the steps from it."""
    unit: str
    name: str


@dataclass(frozen=True)
class Header:
    """A parsed header. It lists either channels or segments."""

    path: Path
    fs: float | None
    """Frames a second."""
    frames: int | None
    start: time | None
    channels: list[Channel]
    segments: list[tuple[str, int]]
    """Name and length in frames; the name `~` is a gap."""


def read_header(path: Path) -> Header:
    """Parse a `.hea` file, or raise InputError if it is empty or damaged."""
    lines = header_lines(path)
    if not lines:
        raise InputError(f"the header {path.name} is empty")
    try:
        return _parse(path, lines)
    except (ValueError, IndexError):
        raise InputError(f"{path.name} is truncated, or is not a WFDB header") from None


def _parse(path: Path, lines: list[str]) -> Header:
    _, signals, rate, frames, start, day = [*lines[0].split(), "", "", "", ""][:6]
    in_segments = segment_count(lines[0], lines[1:])
    rest = [lines[1 + i] for i in range(in_segments or int(signals))]
    if re.fullmatch(r"[0:.]+ [0/]+", f"{start} {day}"):  # Written where the time is not known.
        start = ""
    if int(frames or 0) < 0:
        raise ValueError(frames)
    fs = float(rate.split("/")[0]) if rate else 0
    return Header(
        path=path,
        fs=fs or None,
        frames=int(frames or 0) or None,
        start=clock_time("0:" * (2 - start.count(":")) + start) if start else None,
        channels=[] if in_segments else [_channel(path, line) for line in rest],
        segments=[(line.split()[0], int(line.split()[1])) for line in rest] if in_segments else [],
    )


def _channel(header: Path, line: str) -> Channel:
    file, format_, gain, _, zero, first, _, _, name = padded(line.split(maxsplit=8), 9)
    storage, scale = _FORMAT.fullmatch(format_), _GAIN.fullmatch(gain)
    if not storage or not scale:
        raise ValueError(line)
    number, per_frame, skew, offset = (int(part or 0) for part in storage.groups())
    return Channel(
        file=named_file(header, file),
        format=number,
        per_frame=per_frame or 1,
        skew=skew,
        offset=offset,
        gain=float(scale[1] or 0) or _DEFAULT_GAIN,
        baseline=int(scale[2] or zero or 0),
        first_value=first or zero or "0",
        unit=scale[3] or "mV",
        name=name.strip(", "),
    )
