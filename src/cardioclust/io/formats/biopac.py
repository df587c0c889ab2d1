"""BIOPAC AcqKnowledge: its own files through bioread, and its text export."""

import logging
from dataclasses import replace
from pathlib import Path

from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.channels import Channel, ecg_of
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.limits import check_values
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.small_tables import split_line
from cardioclust.io.tabular.text import head_lines
from cardioclust.recordings import Recording

_ABOVE_CHANNELS = 3
"""The lines of the file's name, its rate and its number of channels."""


def read_acq(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    import bioread

    logging.getLogger("bioread").setLevel(logging.CRITICAL)
    with path.open("rb") as file:
        check_values(sum(channel.point_count for channel in bioread.read_headers(file).channels))
    with path.open("rb") as file:
        found = bioread.read(file).channels
    channels = [
        Channel(own.name, own.samples_per_second, own.units, lambda own=own: own.data)  # type: ignore[misc]
        for own in found
    ]
    return ecg_of(channels, sample)


def read_text(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """A name and a unit for each channel, then a heading, and often a row of sample counts."""
    lines = head_lines(path)
    heading = _ABOVE_CHANNELS + 2 * int(lines[_ABOVE_CHANNELS - 1].split()[0])
    labels = [line.strip(" \t,;") for line in lines[_ABOVE_CHANNELS:heading]]
    names = [f"{name} ({unit})" for name, unit in zip(labels[::2], labels[1::2], strict=True)]
    layout = find_layout(path, lines[heading + 2 :])
    counts = [cell for cell in split_line(lines[heading + 1], layout.delimiter) if cell]
    counted = (
        all(cell.isdecimal() for cell in counts) and int(counts[0]) >= len(lines) - heading - 4
    )
    timed = sum(map(any, layout.columns)) > len(names)
    names = (["marker"] * timed + names + [""] * len(layout.names))[: len(layout.names)]
    layout = replace(layout, names=names, header_line="", preamble=lines[: heading + 1 + counted])
    return read_series(delimited_source(layout), sample, kinds)
