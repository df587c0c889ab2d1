"""Empatica's CSV files, whose first line is the time of their start."""

from dataclasses import replace
from pathlib import Path

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines

_PULSE_WAVE_FS_HZ = 64
"""The sampling rate of the wristband's pulse wave."""


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read an Empatica CSV file, and refuse its pulse wave unless --channel is given.

    After the first line, IBI.csv goes on with times and intervals, and the others with their rate.
    """
    lines = head_lines(path)
    header_lines = 1 if "IBI" in lines[0] else 2
    layout = find_layout(path, lines[header_lines:])
    layout = replace(layout, preamble=lines[:header_lines], header_line="")
    if header_lines == 1:
        source = delimited_source(replace(layout, names=["time (s)", "IBI (s)"]))
        return read_series(source, sample, kinds)
    fs = float(lines[1].split(",")[0])
    if fs == _PULSE_WAVE_FS_HZ and not sample.channel:
        raise InputError(
            "a wristband's pulse wave, not an ECG. Give its IBI.csv instead. "
            "To read it all the same, give --channel 1."
        )
    return read_series(replace(delimited_source(layout), fs=fs), sample, kinds)
