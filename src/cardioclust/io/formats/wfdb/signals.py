"""The samples of one WFDB segment.

Formats 16 and 212 are unpacked here, in blocks, so that memory stays near the size of the result.
wfdb reads the others, FLAC among them.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import release_pages
from cardioclust.io.formats.wfdb.header import Channel, Header

_SAMPLE_BITS = {
    8: 8,
    80: 8,
    16: 16,
    61: 16,
    160: 16,
    24: 24,
    32: 32,
    212: 12,
    310: 32 / 3,
    311: 32 / 3,
}
"""The bits a sample in each WFDB signal format."""
_FLAC_FORMATS = (508, 516, 524)
_MISSING = {16: -(2**15), 212: -(2**11)}
"""The digital value that marks a missing sample, in the formats that are unpacked here."""
_BLOCK_FRAMES = 2**18


def frames_of(header: Header, wanted: list[int]) -> int:
    """Return a segment's length in frames, or raise InputError if a wanted file is cut short."""
    stored = {header.channels[i].file: _stored_frames(header, header.channels[i]) for i in wanted}
    frames = header.frames or min(stored.values())
    for file, held in stored.items():
        if not held:
            raise InputError(f"the signal file {file.name} is empty")
        if held < frames:
            raise InputError(
                f"the signal file {file.name} is truncated: it holds {held:,} of the {frames:,} "
                "samples that the header promises"
            )
    return frames


def fill(header: Header, wanted: list[int], leads: list[Floats]) -> None:
    """Write each wanted channel, in its physical unit, into the matching array of `leads`."""
    plain = all(c.format in _MISSING and c.per_frame == 1 and not c.skew for c in header.channels)
    if not plain:
        with TemporaryDirectory() as folder:
            _fill_with_wfdb(_plain_copy(header, Path(folder)), header, wanted, leads)
        return
    for file in dict.fromkeys(header.channels[i].file for i in wanted):
        file_channels = [i for i, channel in enumerate(header.channels) if channel.file == file]
        for first, block in _blocks(header, file_channels, len(leads[0])):
            for i, lead in zip(wanted, leads, strict=True):
                if i in file_channels:
                    channel, digital = header.channels[i], block[:, file_channels.index(i)]
                    physical = (digital - float(channel.baseline)) / channel.gain
                    physical[digital == _MISSING[channel.format]] = np.nan
                    lead[first : first + len(block)] = physical


def _stored_frames(header: Header, channel: Channel) -> int:
    size = channel.file.stat().st_size - channel.offset
    if channel.format in _FLAC_FORMATS:
        import soundfile

        return int(soundfile.info(channel.file).frames) // channel.per_frame if size > 0 else 0
    if channel.format not in _SAMPLE_BITS:
        raise InputError(f"{channel.format} is not a WFDB signal format")
    width = sum(other.per_frame for other in header.channels if other.file == channel.file)
    return max(0, int(size * 8 / _SAMPLE_BITS[channel.format] + 1e-6) // width)


def _blocks(header: Header, file_channels: list[int], frames: int) -> Iterator[tuple[int, Ints]]:
    channel = header.channels[file_channels[0]]
    with channel.file.open("rb") as file:
        file.seek(channel.offset)
        for first in range(0, frames, _BLOCK_FRAMES):
            count = min(_BLOCK_FRAMES, frames - first) * len(file_channels)
            if channel.format == 16:
                digital: Ints = np.frombuffer(file.read(2 * count), "<i2")
            else:
                size = 3 * ((count + 1) // 2)
                digital = _unpack_212(file.read(size).ljust(size, b"\0"))[:count]
            yield first, digital.reshape(-1, len(file_channels))
            release_pages()


def _unpack_212(content: bytes) -> Ints:
    """Unpack two 12-bit samples from every three bytes. The middle one holds both high parts."""
    first, shared, second = np.frombuffer(content, np.uint8).reshape(-1, 3).T.astype(np.int16)
    pairs = np.stack([first | (shared & 15) << 8, second | (shared >> 4) << 8], axis=1)
    signed: Ints = pairs.ravel() << 4 >> 4
    return signed


def _plain_copy(header: Header, folder: Path) -> Path:
    """Write a header that wfdb can parse into `folder`, with links to the signal files."""
    files = list(dict.fromkeys(channel.file for channel in header.channels))
    for number, file in enumerate(files):
        (folder / f"{number}.dat").symlink_to(file.absolute())
    lines = [f"record {len(header.channels)} 1 {header.frames or ''}".strip()]
    lines += [
        f"{files.index(c.file)}.dat {c.format}x{c.per_frame}:{c.skew}+{c.offset} "
        f"{c.gain!r}({c.baseline}) 0 0 {c.first_value} 0 0 {i}"
        for i, c in enumerate(header.channels)
    ]
    (folder / "record.hea").write_text("\n".join([*lines, ""]), encoding="utf-8")
    return folder / "record"


def _fill_with_wfdb(stem: Path, header: Header, wanted: list[int], leads: list[Floats]) -> None:
    import wfdb

    per_frame = header.channels[wanted[0]].per_frame
    frames = len(leads[0]) // per_frame
    # Format 8 holds differences, and wfdb cannot slice a record of unstated length.
    whole = not header.frames or any(channel.format == 8 for channel in header.channels)
    block = frames if whole else 16 * _BLOCK_FRAMES
    for first in range(0, frames, block):
        record = wfdb.rdrecord(
            str(stem),
            sampfrom=first,
            sampto=None if whole else min(first + block, frames),
            channels=wanted,
            smooth_frames=False,
        )
        for lead, values in zip(leads, record.e_p_signal, strict=True):
            lead[first * per_frame : first * per_frame + len(values)] = values
        release_pages()
