"""ADInstruments LabChart: its text export, and the layout of its MATLAB export."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.formats.named_channels import Channel, ecg_from_channels
from cardioclust.io.limits import MAX_TEXT_BYTES, check_bytes
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import is_voltage, millivolts_in, with_units
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines, open_text, padded

JOINED = "Its blocks were joined end to end, without the time between them."
_BLOCKS_DIFFER = "its blocks differ in rate, unit or channels. Export one block at a time."


@dataclass
class _Block:
    heading: dict[str, list[str]]
    """The cells of lines such as `Range=`, one for each channel."""
    rows: int = 0

    @property
    def units(self) -> list[str]:
        """The unit of each channel. One that names no unit has that of its range."""
        named, ranges = (
            [cell.strip("* ").rpartition(" ")[2] for cell in self.heading.get(name, [])]
            for name in ("UnitName", "Range")
        )
        titles = self.heading.get("ChannelTitle", [])
        return [
            unit or range_unit
            for unit, range_unit, _ in zip_longest(named, ranges, titles, fillvalue="")
        ]


def read_text(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read LabChart's text export, with its blocks joined end to end."""
    lines = head_lines(path)
    layout = find_layout(path, lines)
    blocks = _blocks(path)
    titles = blocks[0].heading.get("ChannelTitle", [])
    for name in ("Interval", "ChannelTitle"):
        if any(block.heading.get(name) != blocks[0].heading.get(name) for block in blocks):
            raise InputError(_BLOCKS_DIFFER)
    names = with_units(titles, blocks[0].units)
    kept = [line for line in lines[len(layout.preamble) :] if not re.match(r"\w+=", line)]
    columns = find_layout(path, layout.preamble + kept).columns
    # Time starts again in each block, so the columns before the channels are not read.
    before = ["marker"] * (sum(map(any, columns)) - len(names))
    layout = replace(
        layout,
        names=padded(before + names, len(columns)) if names else layout.names,
        columns=columns,
        header_line="",
        select=partial(re.sub, r"\n\w+=[^\n]*", ""),
        skipped=0,
    )
    source = delimited_source(layout)
    if len(blocks) > 1:
        source.notes.append(JOINED)

    def load(chosen: Sequence[int], clock: int | None, dtype: type) -> tuple[Floats, Floats | None]:
        """Load the chosen columns, scaled to the units of the first block."""
        rows, times = source.load(chosen, clock, dtype)
        for lead, j in zip(rows.T, chosen, strict=True):
            if 0 <= (channel := j - len(before)) < len(titles):
                _scale_blocks(lead, blocks, channel)
        return rows, times

    return read_series(replace(source, load=load), sample, kinds)


def _blocks(path: Path) -> list[_Block]:
    check_bytes(path.stat().st_size, MAX_TEXT_BYTES, "a text file")
    blocks = [_Block({})]
    with open_text(path) as file:
        for line in file:
            if "=" not in line or not re.match(r"\w+=", line):
                blocks[-1].rows += not line.isspace()
                continue
            if blocks[-1].rows:
                blocks.append(_Block(dict(blocks[-1].heading)))
            name, _, values = line.rstrip().partition("=")
            blocks[-1].heading[name] = values.split("\t")[1:]
    return blocks


def _scale_blocks(lead: Floats, blocks: list[_Block], channel: int) -> None:
    """Scale each block of a channel's samples, in place, to the unit of the first block."""
    scales = _scales([block.units[channel] for block in blocks])
    if (scales == 1).all():
        return
    ends = np.cumsum([block.rows for block in blocks])
    if ends[-1] != len(lead):
        raise InputError(_BLOCKS_DIFFER)
    for part, scale in zip(np.split(lead, ends[:-1]), scales, strict=True):
        part *= np.float32(scale)


def _scales(units: Sequence[str]) -> Floats:
    """Return the factors that turn each unit into the first."""
    if len(set(units)) == 1:
        return np.ones(len(units))
    if not all(map(is_voltage, units)):
        raise InputError(_BLOCKS_DIFFER)
    return np.array([millivolts_in(unit) / millivolts_in(units[0]) for unit in units])


def read_variables(variables: dict[str, Any], sample: Sample) -> Recording:
    """Read the variables of LabChart's MATLAB export as an ECG.

    All channels and blocks lie end to end in `data`, and each has its first and last sample.
    """
    titles = [str(title).strip() for title in np.atleast_1d(variables.get("titles", []))]
    count = len(titles) or len(np.atleast_1d(variables["datastart"]))

    def by_block(name: str, default: float = 0) -> Any:
        """Return a variable as (channels, blocks)."""
        defaults = np.full(np.size(variables["datastart"]), default)
        return np.reshape(variables.get(name, defaults), (count, -1))

    firsts, lasts = by_block("datastart"), by_block("dataend")
    scales, offsets = by_block("scaleunits", 1), by_block("scaleoffset")
    rates = by_block("samplerate")
    unit_numbers = by_block("unittextmap")
    units = ["", *np.atleast_1d(variables.get("unittext", []))]
    data = np.ravel(variables["data"])

    def channel(index: int) -> Channel:
        blocks = np.flatnonzero(firsts[index] > 0)
        block_units = [str(units[int(number)]).strip() for number in unit_numbers[index, blocks]]

        def load() -> Any:
            if len(set(rates[index, blocks])) > 1:
                raise InputError(_BLOCKS_DIFFER)
            parts = []
            for block, to_first in zip(blocks, _scales(block_units), strict=True):
                counts = data[int(firsts[index, block]) - 1 : int(lasts[index, block])]
                scale = scales[index, block] * to_first
                parts.append((counts + float(offsets[index, block])) * scale)
            return np.concatenate(parts)

        name = titles[index] if titles else f"signal {index + 1}"
        return Channel(name, float(rates[index, blocks[0]]), block_units[0], load)

    channels = [channel(index) for index in range(count) if (firsts[index] > 0).any()]
    return ecg_from_channels(channels, sample, notes=[JOINED] if firsts.shape[1] > 1 else [])
