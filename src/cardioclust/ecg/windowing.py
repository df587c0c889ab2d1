"""One lead at 125 Hz in windows of about a second, a block at a time so that memory stays flat."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.ecg.gaps import unusable
from cardioclust.ecg.mains import hum_of
from cardioclust.methods.filters import fill_gaps, resample
from cardioclust.parallel import Result, in_pieces

FS = 125.0
WINDOW = 128
SEGMENT_WINDOWS = 8
"""The windows of an "8 s" segment, which lasts 8.192 s."""
CELLS = 8
"""In a window, for what needs finer time: one is about as long as a QRS complex."""
BLOCK_WINDOWS, SORTED_SAMPLES = 512, 20_000
MARGIN_WINDOWS = 8
"""Signal on each side of a block: room for the longest frame and for filters to settle."""


@dataclass(frozen=True)
class Block:
    """`missing` and `constant` are windows by cells; `clipped` and `hum` are by window."""

    samples: Floats
    """At 125 Hz without hum and with gaps bridged, including the margins."""
    missing: Floats
    """The share of samples that are."""
    constant: Floats
    """The share that are stuck at one value for a second or more."""
    clipped: Floats
    """The share at the highest or the lowest value of the block."""
    hum: Floats
    """The mean size of the hum that was taken out."""
    quantum: float
    """The smallest step between two values, which is the recorder's resolution."""


def rate_ratio(fs: float) -> Fraction:
    return Fraction(FS / fs).limit_denominator(1000)


def window_s(fs: float) -> float:
    """A window's exact length: 1.024 s, unless `fs` is in no simple ratio to 125 Hz."""
    return float(WINDOW / (Fraction(fs) * rate_ratio(fs)))


def count_windows(samples: int, fs: float) -> int:
    return int(samples * rate_ratio(fs)) // WINDOW


def frames(samples: Floats, length: int) -> Floats:
    """A view of the `length` samples around the centre of each window of a block."""
    first = MARGIN_WINDOWS * WINDOW - (length - WINDOW) // 2
    count = len(samples) // WINDOW - 2 * MARGIN_WINDOWS
    return np.lib.stride_tricks.sliding_window_view(samples[first:], length)[::WINDOW][:count]


def over_blocks(
    work: Callable[[Block], Result], lead: Floats, fs: float, activity: str
) -> Iterator[Result]:
    total = count_windows(len(lead), fs)
    return in_pieces(
        lambda first: work(cut_block(lead, fs, first, min(BLOCK_WINDOWS, total - first))),
        range(0, total, BLOCK_WINDOWS),
        activity,
    )


def cut_block(lead: Floats, fs: float, first: int, count: int) -> Block:
    """Windows `first` to `first + count`. Beyond the record's ends the margins mirror it."""
    up, down = rate_ratio(fs).as_integer_ratio()
    start, stop = (first - MARGIN_WINDOWS) * WINDOW, (first + count + MARGIN_WINDOWS) * WINDOW
    # Cutting at a multiple of `down` keeps every block on the same 125 Hz grid.
    period = max(start, 0) // up
    raw = lead[period * down : -(-stop * down // up)].astype(float)
    filled = fill_gaps(raw)
    hum = hum_of(filled, fs)
    # The resampler would turn an offset into ripple.
    moved = resample(filled - filled.mean() - hum, fs, FS)[0]
    origin = period * up
    inside = moved[max(start - origin, 0) : stop - origin]
    before = max(-start, 0)
    samples = np.pad(inside, (before, stop - start - before - len(inside)), mode="reflect")
    cells = np.arange(first * CELLS, (first + count) * CELLS + 1)
    edges = (cells * (WINDOW // CELLS) - origin) * down // up
    # Between sorted values, since under strong hum no two samples in a row are close.
    steps, missing = np.diff(np.sort(raw[:: len(raw) // SORTED_SAMPLES + 1])), ~np.isfinite(raw)
    quantum = float(steps.min(where=steps > 0, initial=np.inf))
    clipped = ((raw == filled.max()) | (raw == filled.min())) & (np.ptp(filled) > 0)
    lost, constant, at_rail, hum_size = (
        (np.add.reduceat(own[: edges[-1]], edges[:-1], dtype=float) / np.diff(edges)).reshape(
            -1, CELLS
        )
        for own in (missing, unusable(raw, fs) & ~missing, clipped, np.abs(hum))
    )
    return Block(samples, lost, constant, at_rail.mean(axis=1), hum_size.mean(axis=1), quantum)
