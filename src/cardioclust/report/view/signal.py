"""An ECG as script files, since a page opened from disk can load no other kind.

A sample takes one byte, its step from the one before. The byte -128 says that its value is the next
in a list of 32-bit floats, which also holds the gaps as NaN. `signal.js` reads this.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.parallel import in_pieces
from cardioclust.core.recordings import Ecg
from cardioclust.io.output.atomic import write_text
from cardioclust.methods.filters import fill_gaps, resample
from cardioclust.report.view.packing import packed

FILE_S = 600
ENOUGH_FS_HZ = 250
"""A rate of twice this or more is divided by a whole number."""
LEVELS_PER_BEAT_HEIGHT = 250
"""The quantisation step is a typical beat's peak-to-peak height divided by this."""
COARSEST_STEP_MV = 0.005
LISTED = -128
"""The escape byte, which says that the sample's value is in the list of floats."""
HEIGHT_WINDOW_S = 2
"""A beat's height is measured as the range of the signal in windows of this length."""


def write_signal(ecg: Ecg, folder: Path) -> dict[str, Any]:
    """Write `0.js`, `1.js`, ... and return how to lay them end to end."""
    stride = max(int(ecg.fs / ENOUGH_FS_HZ), 1)
    length = round(FILE_S * ecg.fs / stride) * stride
    firsts = range(0, len(ecg.signal), length)

    def write(first: int) -> None:
        leads = [_encoded(lead, ecg, stride) for lead in ecg.signal[first : first + length].T]
        number = first // length
        write_text(folder / f"{number}.js", f"cardioclustSignal({number},{json.dumps(leads)})\n")

    files = sum(1 for _ in in_pieces(write, firsts, "writing the signal for the viewer"))
    return {"fs": ecg.fs / stride, "samples_a_file": length // stride, "files": files}


def _encoded(lead: Floats, ecg: Ecg, stride: int) -> dict[str, Any]:
    missing = ~np.isfinite(lead[::stride])
    lead = fill_gaps(np.ascontiguousarray(lead))
    # Far from zero, 32 bits would be too few to count the steps.
    lead = lead - lead.mean()
    if stride > 1:
        lead = resample(lead, ecg.fs, ecg.fs / stride)[0][: len(missing)]
    size = min(round(HEIGHT_WINDOW_S * ecg.fs / stride), len(lead))
    heights = np.ptp(lead[: len(lead) // size * size].reshape(-1, size), axis=1)
    step = float(np.quantile(heights, 0.25)) / LEVELS_PER_BEAT_HEIGHT
    if ecg.unit == "mV":
        step = min(step, COARSEST_STEP_MV)
    step = max(step, float(np.ptp(lead)) / 2**20)
    levels = np.round(lead / np.float32(step or 1))
    levels[missing] = np.nan
    steps = np.diff(levels, prepend=np.float32("nan"))
    listed = ~(np.abs(steps) < -LISTED)
    steps[listed] = LISTED
    return {"step": step, "steps": packed(steps, "i1"), "listed": packed(levels[listed], "<f4")}
