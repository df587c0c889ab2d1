"""EDF, EDF+ and BDF, handed to edfio a block of data records at a time."""

import re
import warnings
from dataclasses import dataclass
from datetime import time
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.core.arrays import Ints
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import large_array, release_pages
from cardioclust.core.recordings import Ecg
from cardioclust.io.channels.ecg import choose_rate
from cardioclust.io.formats.named_channels import ecg_of_leads, fastest_leads
from cardioclust.io.limits import check_duration, check_ecg_size
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time

BDF_MAGIC = b"\xffBIOSEMI"
_BLOCK_BYTES = 2**24


@dataclass(frozen=True)
class _Header:
    """The header fields needed to check a file's size before edfio loads any of it."""

    content: bytes
    records: int
    record_s: float
    labels: list[str]
    signal_bytes: list[int]
    """The bytes of each signal in one data record."""
    start: time | None

    @property
    def record_bytes(self) -> int:
        return sum(self.signal_bytes)


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Ecg:
    """Read the ECG leads of an EDF, EDF+ or BDF file. Interruptions in EDF+D become NaN."""
    header = _read_header(path)
    with path.open("rb") as file:
        file.seek(len(header.content))
        channels = _decode(header, file.read(header.record_bytes))
        names = [channel.label.strip() or f"signal {i + 1}" for i, channel in enumerate(channels)]
        lengths = [channel.samples_per_data_record for channel in channels]
        wanted = fastest_leads(names, lengths, sample.channel)
        samples_per_record = lengths[wanted[0]]
        fs, notes = choose_rate(samples_per_record / header.record_s, sample.fs)
        check_ecg_size(header.records * samples_per_record, len(wanted), fs)
        firsts = _first_samples(path, header, samples_per_record)
        samples = int(firsts[-1]) + samples_per_record
        check_ecg_size(samples, len(wanted), fs)
        signal = large_array((samples, len(wanted)), np.float32, np.nan)
        file.seek(len(header.content))
        step = max(1, _BLOCK_BYTES // header.record_bytes)
        for first in range(0, header.records, step):
            block_firsts = firsts[first : first + step]
            rows = (block_firsts[:, None] + np.arange(samples_per_record)).ravel()
            block = _decode(header, file.read(len(block_firsts) * header.record_bytes))
            for column, i in enumerate(wanted):
                signal[rows, column] = _physical(block[i])
            release_pages()
    if missing := samples - header.records * samples_per_record:
        notes.append(f"The recording was interrupted: {missing / fs:g} s are missing.")
    units = [channels[i].physical_dimension.replace("Â", "").strip() for i in wanted]
    return ecg_of_leads(sample, signal, fs, names, wanted, units, header.start, notes)


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        fixed = bytearray(file.read(256).replace(b"\0", b" "))
        try:
            fixed[244:252] = fixed[244:252].replace(b",", b".")
            promised = int(fixed[236:244])
            record_s = float(fixed[244:252])
            count = int(fixed[252:])
            rest = bytearray(file.read(256 * max(count, 0)).replace(b"\0", b" "))
            lengths = [int(rest[216 * count + 8 * i :][:8]) for i in range(count)]
            if len(rest) < 256 * count or min(lengths) < 1:
                raise ValueError(count)
        except ValueError:
            raise InputError("the EDF header is truncated or damaged") from None
    if not record_s > 0:
        raise InputError("the file holds annotations, but no signal")
    check_duration(promised * record_s)
    fixed[8:168] = b" " * 160  # The patient's name and birth date go no further.
    ranges = slice(104 * count, 136 * count)
    rest[ranges] = rest[ranges].replace(b",", b".")
    sizes = [length * (3 if fixed.startswith(BDF_MAGIC) else 2) for length in lengths]
    stored = (path.stat().st_size - 256 * (count + 1)) // sum(sizes)
    if stored < promised:
        raise InputError(
            f"the file is truncated: it holds {stored * record_s:g} of the "
            f"{promised * record_s:g} s that its header promises"
        )
    if not stored:
        raise InputError("the file holds a header, but no samples")
    return _Header(
        content=bytes(fixed + rest),
        records=promised if promised > 0 else stored,  # -1 while a device is still recording.
        record_s=record_s,
        labels=[rest[16 * i :][:16].decode("latin-1").strip() for i in range(count)],
        signal_bytes=sizes,
        start=clock_time(fixed[176:184].decode("latin-1").replace(".", ":")),
    )


def _decode(header: _Header, records: bytes) -> tuple[Any, ...]:
    import edfio

    parse = edfio.read_bdf if header.content.startswith(BDF_MAGIC) else edfio.read_edf
    # It warns that a block is shorter than the header says.
    with warnings.catch_warnings(action="ignore"):
        return tuple(parse(header.content + records, header_encoding="latin-1").signals)


def _physical(channel: Any) -> Any:
    if channel.physical_min == channel.physical_max or channel.digital_min == channel.digital_max:
        raise InputError(f"the header gives {channel.label} an empty range, so it has no scale")
    return channel.data


def _first_samples(path: Path, header: _Header, samples_per_record: int) -> Ints:
    """Return the first sample of each data record. In EDF+D, its first annotation gives it."""
    if header.content[195:197] != b"+D":
        return np.arange(header.records) * samples_per_record
    annotation_signal = [label[1:] for label in header.labels].index("DF Annotations")
    offset = len(header.content) + sum(header.signal_bytes[:annotation_signal])
    onsets_s = []
    with path.open("rb") as file:
        for record in range(header.records):
            file.seek(offset + record * header.record_bytes)
            onsets_s.append(float(re.split(b"[\x14\x15]", file.read(32))[0]))
    check_duration(max(onsets_s) - onsets_s[0])
    since_s = np.array(onsets_s) - onsets_s[0]
    firsts: Ints = np.rint(since_s * samples_per_record / header.record_s).astype(int)
    if (np.diff(firsts) <= 0).any():
        raise InputError("the times of its data records run backwards")
    return firsts
