"""Polar's .hrm files, which hold intervals if `Interval=238` and a heart rate log otherwise."""

import re
from pathlib import Path

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Intervals
from cardioclust.io.channels.intervals import HEART_RATE_LOG, build_intervals
from cardioclust.io.limits import MAX_ANNOTATION_BYTES, check_bytes
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_seconds, clock_time
from cardioclust.io.tabular.text import open_text, tidy

_BEAT_TO_BEAT = "238"


def is_polar_hrm(lines: list[str]) -> bool:
    """Return whether a file's first lines are those of a Polar `.hrm` file."""
    return any(tidy(line).lower().startswith("[params]") for line in lines[:20])


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Intervals:
    """Read the RR intervals of a Polar `.hrm` file, and refuse a heart rate log."""
    check_bytes(path.stat().st_size, MAX_ANNOTATION_BYTES, "a Polar file")
    with open_text(path) as file:
        text = file.read(MAX_ANNOTATION_BYTES).lower()
    head, marker, data = text.partition("[hrdata]")
    if not marker:
        raise InputError("the file is truncated: it has no [HRData] section")
    settings = dict(reversed(re.findall(r"(\w+)[ \t]*=[ \t]*([\w:.]+)", head)))
    if settings.get("interval", _BEAT_TO_BEAT) != _BEAT_TO_BEAT:
        raise InputError(HEART_RATE_LOG)
    rows = [tidy(line).split() for line in data.partition("[")[0].split("\n")]
    cells = [row[0] for row in rows if row and not row[0].startswith("#")]
    if not all(cell.isdecimal() for cell in cells):
        raise InputError("its [HRData] section holds text among the intervals")
    values = np.array(cells, float)
    covered_s = values.sum() / 1000
    promised_s = clock_seconds(settings.get("length", "")) or 0
    notes = []
    if covered_s < 0.98 * promised_s:
        short = (
            f"its intervals cover {covered_s:.0f} of the {promised_s:.0f} s that its header gives"
        )
        # A strap that loses contact also leaves time out, but then the file still ends properly.
        if covered_s < 0.75 * promised_s or not text.endswith("\n"):
            raise InputError(f"the file is truncated: {short}")
        notes.append(f"Beats may be missing: {short}.")
    start = clock_time(settings.get("starttime", ""))
    without_options = Sample(sample.record, sample.path)  # The format's unit outranks --unit.
    return build_intervals(without_options, values, "[HRData]", "ms", start=start, notes=notes)
