"""ADInstruments LabChart: its text export, and the layout of its MATLAB export."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.errors import InputError
from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.channels import Channel, ecg_of
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines
from cardioclust.recordings import Recording

JOINED = "Its blocks were joined end to end, without the time between them."
_DIFFERENT = "its blocks differ in rate, unit or channels. Export one block at a time."


def read_text(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    lines = head_lines(path)
    layout = find_layout(path, lines)
    heading = {line.split("=")[0]: line.rstrip() for line in layout.preamble if "=" in line}
    titles, units = (
        heading.get(name, "").split("\t")[1:]
        for name in ("ChannelTitle", "UnitName" if "UnitName" in heading else "Range")
    )
    units = [unit.strip("* ").rpartition(" ")[2] for unit in units] + [""] * len(titles)
    names = [
        f"{name} ({unit})" if unit else name for name, unit in zip(titles, units, strict=False)
    ]
    notes: list[str] = []

    def without_headings(text: str) -> str:
        for line, name in re.findall(r"\n((Interval|ChannelTitle|UnitName)=[^\n]*)", text):
            if line.rstrip() != heading.get(name):
                raise InputError(_DIFFERENT)
            notes[:] = [JOINED]
        return re.sub(r"\n\w+=[^\n]*", "", text)

    kept = [line for line in lines[len(layout.preamble) :] if not re.match(r"\w+=", line)]
    columns = find_layout(path, layout.preamble + kept).columns
    # Time starts again in each block, so the columns before the channels are not read.
    before = ["marker"] * (sum(map(any, columns)) - len(names))
    names = (before + names + [""] * len(columns))[: len(columns)] if names else layout.names
    layout = replace(layout, names=names, columns=columns, header_line="", select=without_headings)
    recording = read_series(delimited_source(layout), sample, kinds)
    return replace(recording, notes=(*recording.notes, *notes))


def read_variables(variables: dict[str, Any], sample: Sample) -> Recording:
    """All channels and blocks lie end to end in `data`, and each has its first and last sample."""
    titles = [str(title).strip() for title in np.atleast_1d(variables.get("titles", []))]
    count = len(titles) or len(np.atleast_1d(variables["datastart"]))

    def by_block(name: str, default: float = 0) -> Any:
        return np.reshape(
            variables.get(name, np.full(np.size(variables["datastart"]), default)), (count, -1)
        )

    firsts, lasts, rates, unit_numbers = map(
        by_block, ("datastart", "dataend", "samplerate", "unittextmap")
    )
    scales, offsets = by_block("scaleunits", 1), by_block("scaleoffset")
    data, units = np.ravel(variables["data"]), ["", *np.atleast_1d(variables.get("unittext", []))]

    def channel(index: int) -> Channel:
        blocks = np.flatnonzero(firsts[index] > 0)

        def load() -> Any:
            if len({(rates[index, own], unit_numbers[index, own]) for own in blocks}) > 1:
                raise InputError(_DIFFERENT)
            return np.concatenate(
                [
                    (
                        data[int(firsts[index, own]) - 1 : int(lasts[index, own])]
                        + float(offsets[index, own])
                    )
                    * scales[index, own]
                    for own in blocks
                ]
            )

        name, first = titles[index] if titles else f"signal {index + 1}", blocks[0]
        return Channel(
            name,
            float(rates[index, first]),
            str(units[int(unit_numbers[index, first])]).strip(),
            load,
        )

    channels = [channel(index) for index in range(count) if (firsts[index] > 0).any()]
    return ecg_of(channels, sample, notes=[JOINED] * (firsts.shape[1] > 1))
