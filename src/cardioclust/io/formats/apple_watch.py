"""The ECG export of Apple Health. Its keys are translated, so only its values are read."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.io.channels.ecg import build_ecg, choose_rate
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time
from cardioclust.io.tabular.layout import find_layout
from cardioclust.io.tabular.numbers import to_number
from cardioclust.io.tabular.text import head_lines

_HEADER_LINES = 40
_RATE = re.compile(r"(\d{3}(?:[.,]\d+)?)\s*(?:hertz|hz|herc|herts|гц|герц|ヘルツ|赫|헤르츠)", re.I)
_MICROVOLTS = re.compile(r"[,;\t]\W*(?:Â?[µμu�]V|мкВ)\W*$", re.IGNORECASE)


def is_apple_watch(lines: list[str]) -> bool:
    """Return whether a file's first lines are those of an Apple Health ECG export."""
    top = lines[:_HEADER_LINES]
    device = any(re.search(r"Watch\d|^\W*Classification\b", line, re.IGNORECASE) for line in top)
    return device and any(map(_MICROVOLTS.search, top))


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Ecg:
    """Read an Apple Health ECG as lead I. The name and the birth date are passed over."""
    lines = head_lines(path)
    end = next(i for i, line in enumerate(lines) if _MICROVOLTS.search(line)) + 1
    preamble = "\n".join(lines[:end])
    # Unquoted decimal commas are no delimiter here, unless a spreadsheet has padded the rows.
    one_number_a_line = all(
        to_number(line.strip()) is not None for line in lines[end:][:50] if line.strip()
    )
    layout = find_layout(path, [""] * end + lines[end:], one_column=one_number_a_line)
    source = delimited_source(replace(layout, thousands=[""] * len(layout.names)))
    if len(source.columns) > 1:
        raise InputError(
            "a spreadsheet has split its numbers at the comma. Use the original export."
        )
    signal, _ = source.load([0], None, np.float32)
    rate = _RATE.search(preamble)
    fs, notes = choose_rate(float(rate[1].replace(",", ".")) if rate else None, sample.fs)
    return build_ecg(sample, signal, fs, ["I"], ["µV"], clock_time(preamble), notes + source.notes)
