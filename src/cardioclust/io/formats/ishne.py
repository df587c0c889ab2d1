"""The ISHNE standard for Holter recordings (Badilini 1998)."""

import struct
from functools import partial
from pathlib import Path

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import large_array, mapped_file, row_blocks
from cardioclust.core.recordings import Recording
from cardioclust.io.formats.named_channels import Channel, ecg_from_channels
from cardioclust.io.limits import check_values
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time

_FIXED_HEADER_BYTES = 522
_MAX_LEADS = 12
_LEAD_FAULT = -32768
"""The sample value that marks a lead fault. It is read as NaN."""
_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
_LEAD_NAMES = dict(enumerate((*_LEADS, "ES", "AS", "AI"), start=5))
"""The name of each ISHNE lead code."""


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read an ISHNE Holter file as an ECG."""
    with path.open("rb") as file:
        header = file.read(_FIXED_HEADER_BYTES)
    # The patient's name and birth date lie between these fields, and are never unpacked.
    promised, _, offset = struct.unpack_from("<3i", header, 14)
    *clock, lead_count = struct.unpack_from("<4h", header, 150)
    codes, nanovolts = (struct.unpack_from("<12h", header, at) for at in (158, 206))
    (fs,) = struct.unpack_from("<h", header, 272)
    if not 0 < lead_count <= _MAX_LEADS or offset < _FIXED_HEADER_BYTES:
        raise InputError("the ISHNE header is damaged")
    length = (path.stat().st_size - offset) // (2 * lead_count)
    # Writers differ in whether they count one lead's samples or those of all.
    if length < promised and length * lead_count != promised:
        raise InputError(
            f"the file is truncated: it holds {max(length, 0):,} of {promised:,} samples"
        )
    length = min(length, promised) if promised > 0 else length
    check_values(length * lead_count)
    interleaved = np.frombuffer(mapped_file(path), "<i2", length * lead_count, offset)
    samples = interleaved.reshape(-1, lead_count)

    def load(lead: int) -> Floats:
        scale = np.float32(nanovolts[lead] / 1e6 if nanovolts[lead] > 0 else 1)
        values = large_array((length,), np.float32)
        for rows in row_blocks(values):
            counts = samples[rows, lead]
            values[rows] = np.where(counts == _LEAD_FAULT, np.float32("nan"), counts * scale)
        return values

    channels = []
    for i in range(lead_count):
        name = _LEAD_NAMES.get(codes[i], f"ECG {i + 1}")
        channels.append(Channel(name, fs, "mV" if nanovolts[i] > 0 else "", partial(load, i)))
    start = clock_time("{}:{:02}:{:02}".format(*clock)) if min(clock) >= 0 else None
    return ecg_from_channels(channels, sample, start)
