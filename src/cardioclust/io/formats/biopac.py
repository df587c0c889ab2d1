"""BIOPAC AcqKnowledge: its own files through bioread, and its text export."""

import logging
import re
from dataclasses import replace
from pathlib import Path

from cardioclust.core.recordings import Ecg, Recording
from cardioclust.io.channels.consistency import sample_count_warning
from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.formats.named_channels import Channel, ecg_from_channels
from cardioclust.io.limits import check_values
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines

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
        found = bioread.read(file).channels
    channels = [
        Channel(lead.name, lead.samples_per_second, lead.units, lambda lead=lead: lead.data)  # type: ignore[misc]
        for lead in found
    ]
    return ecg_from_channels(channels, sample)


def read_text(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read AcqKnowledge's text export.

    It lists a name and a unit for each channel, then a heading, and often a row of sample counts.
    """
    lines = head_lines(path)
    found = next(filter(None, map(_CHANNELS.match, lines)))
    above = lines.index(found.string) + 1
    channels = [i for i in range(above, len(lines)) if not _START.match(lines[i])]
    *labelled, heading, below = channels[: 2 * int(found[1]) + 2]
    labels = [lines[i].strip(" \t,;") for i in labelled]
    names = [f"{name} ({unit})" for name, unit in zip(labels[::2], labels[1::2], strict=True)]
    layout = find_layout(path, lines[below + 1 :])
    counts = _counts(lines[below], rows=len(lines) - below - 3)
    has_time_column = sum(map(any, layout.columns)) > len(names)
    names = (["marker"] * has_time_column + names + [""] * len(layout.names))[: len(layout.names)]
    preamble = lines[: (below if counts else heading) + 1]
    source = delimited_source(replace(layout, names=names, header_line="", preamble=preamble))
    start = next((clock_time(line) for line in preamble if _START.match(line)), None)
    recording = read_series(replace(source, start=start), sample, kinds)
    if not counts or not isinstance(recording, Ecg):
        return recording
    notes = sample_count_warning(len(recording.signal), max(counts))
    return replace(recording, notes=(*recording.notes, *notes))


def _counts(line: str, rows: int) -> list[int]:
    """Return each channel's number of samples, if the line holds those. `rows` or more follow."""
    cells = [_COUNT.fullmatch(cell.strip()) for cell in re.split(r"[\t,;]", line) if cell.strip()]
    counts = [int(cell[1]) for cell in cells if cell]
    is_count = counts and len(counts) == len(cells) and ("samples" in line or max(counts) >= rows)
    return counts if is_count else []
