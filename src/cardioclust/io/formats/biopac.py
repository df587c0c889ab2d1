"""BIOPAC AcqKnowledge: its own files through bioread, and its text export."""

import logging
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from cardioclust.core.errors import WARNING
from cardioclust.core.recordings import Ecg, Recording
from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.formats.named_channels import Channel, ecg_from_channels
from cardioclust.io.limits import check_values
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines, padded

_CHANNELS = re.compile(r"(\d+) channels?\b")
_START = re.compile(r"recording (on|started|date)\b", re.IGNORECASE)
_COUNT = re.compile(r"(\d+)( samples)?")


def read_acq(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read the ECG channels of an AcqKnowledge `.acq` file."""
    import bioread

    logging.getLogger("bioread").setLevel(logging.CRITICAL)
    with path.open("rb") as file:
        check_values(sum(channel.point_count for channel in bioread.read_headers(file).channels))
    with path.open("rb") as file:
        stored = bioread.read(file).channels
    channels = [
        Channel(lead.name, lead.samples_per_second, lead.units, partial(getattr, lead, "data"))
        for lead in stored
    ]
    return ecg_from_channels(channels, sample)


def read_text(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read AcqKnowledge's text export.

    It lists a name and a unit for each channel, then a heading, and often a row of sample counts.
    """
    lines = head_lines(path)
    count_line = next(filter(None, map(_CHANNELS.match, lines)))
    first = lines.index(count_line.string) + 1
    line_numbers = [i for i in range(first, len(lines)) if not _START.match(lines[i])]
    *labelled, heading, below = line_numbers[: 2 * int(count_line[1]) + 2]
    labels = [lines[i].strip(" \t,;") for i in labelled]
    names = [f"{name} ({unit})" for name, unit in zip(labels[::2], labels[1::2], strict=True)]
    layout = find_layout(path, lines[below + 1 :])
    counts = _counts(lines[below], rows=len(lines) - below - 3)
    if sum(map(any, layout.columns)) > len(names):
        names.insert(0, "marker")  # A name under which the time column is passed over.
    names = padded(names, len(layout.names))
    preamble = lines[: (below if counts else heading) + 1]
    source = delimited_source(replace(layout, names=names, header_line="", preamble=preamble))
    start = next((clock_time(line) for line in preamble if _START.match(line)), None)
    recording = read_series(replace(source, start=start), sample, kinds)
    if counts and isinstance(recording, Ecg) and (rows := len(recording.signal)) != max(counts):
        note = f"{WARNING} the file states {max(counts):,} samples, but holds {rows:,}."
        return replace(recording, notes=(*recording.notes, note))
    return recording


def _counts(line: str, rows: int) -> list[int]:
    """Return each channel's number of samples, if the line holds those. `rows` or more follow."""
    cells = [_COUNT.fullmatch(cell.strip()) for cell in re.split(r"[\t,;]", line) if cell.strip()]
    counts = [int(cell[1]) for cell in cells if cell]
    is_count = counts and len(counts) == len(cells) and ("samples" in line or max(counts) >= rows)
    return counts if is_count else []
