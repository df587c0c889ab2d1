"""BIDS physiological recordings: a table with no heading, and a JSON sidecar that names it."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.channels.identify import read_series
from cardioclust.io.formats.bids_files import sidecars
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import with_units
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.text import head_lines, open_text


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read a BIDS physiological table with the rate, names and units of its sidecars."""
    stated: dict[str, Any] = {}
    for sidecar in sidecars(path):
        with open_text(sidecar) as file:
            try:
                stated |= json.load(file)
            except ValueError:
                raise InputError(f"its sidecar {sidecar.name} is no valid JSON") from None
    layout = find_layout(path, head_lines(path))
    columns = stated.get("Columns", [])
    if len(columns) != len(layout.names) or not stated.get("SamplingFrequency"):
        raise InputError(f"its sidecar needs a SamplingFrequency, and {len(layout.names)} Columns")
    units = [stated.get(name, {}).get("Units") for name in columns]
    source = delimited_source(replace(layout, names=with_units(columns, units)))
    return read_series(replace(source, fs=float(stated["SamplingFrequency"])), sample, kinds)
