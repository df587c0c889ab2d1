"""OpenSignals text, from BITalino and biosignalsplux devices."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.io.channels.ecg import build_ecg, choose_leads, choose_rate, named_channels
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines


def is_opensignals(lines: list[str]) -> bool:
    """Return whether a file's first lines are those of an OpenSignals text file."""
    return any("opensignals text file" in line.lower() for line in lines[:10])


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Ecg:
    """Read the ECG sensors of an OpenSignals file."""
    lines = head_lines(path)
    devices = _devices(lines)
    positions, sensors, ports, width = _analog_channels(devices)
    if sample.channel:
        wanted = named_channels(sample.channel, ports, sensors)
    else:
        wanted = choose_leads(sensors, "")
    layout = find_layout(path, lines)
    if len(layout.names) < width:
        raise InputError(f"its header lists {width} columns, but its rows hold {len(layout.names)}")
    source = delimited_source(replace(layout, header_line=""))
    signal, _ = source.load([positions[i] for i in wanted], None, np.float32)
    first = devices[0]
    fs, notes = choose_rate(float(first.get("sampling rate") or 0), sample.fs)
    leads = [f"{sensors[i]} ({ports[i]})" for i in wanted]
    unit = "mV" if first.get("convertedValues") else "ADC counts"
    start = clock_time(str(first.get("time", "")))
    return build_ecg(sample, signal, fs, leads, [unit] * len(leads), start, notes + source.notes)


def _devices(lines: list[str]) -> list[dict[str, Any]]:
    line = next((line for line in lines[:20] if "{" in line), "")
    if line.lstrip().startswith('"'):  # A spreadsheet has quoted it.
        line = line.replace('""', '"')
    try:
        devices = json.loads(line[line.index("{") : line.rindex("}") + 1])
    except ValueError:
        raise InputError("its OpenSignals header is truncated or damaged") from None
    return sorted(devices.values(), key=lambda device: device.get("position", 0))


def _analog_channels(devices: list[dict[str, Any]]) -> tuple[list[int], list[str], list[str], int]:
    """Return each analog channel's column, sensor and port, and the number of columns.

    The columns of several devices sit side by side.
    """
    positions: list[int] = []
    sensors: list[str] = []
    ports: list[str] = []
    width = 0
    for device in devices:
        width += len(device["column"])
        count = len(device["sensor"])
        positions += range(width - count, width)
        sensors += ["ECG" if name.startswith("ECG") else name for name in device["sensor"]]
        ports += device["column"][-count:]
    return positions, sensors, ports, width
