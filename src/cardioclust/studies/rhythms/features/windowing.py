"""One lead at 125 Hz, cut into the paper's windows, a block at a time so that memory stays flat."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.ecg.gaps import unusable
from cardioclust.methods.filters import fill_gaps, resample

FS = 125.0
WINDOW = 128
SEGMENT_WINDOWS = 8
"""The windows of an "8 s" segment, which lasts 8.192 s."""
BLOCK_WINDOWS = 512
MARGIN_WINDOWS = 8
"""Signal on each side of a block: room for the longest frame and for filters to settle."""


@dataclass(frozen=True)
class Block:
    samples: Floats
    """At 125 Hz with gaps bridged, including the margins."""
    dead: Floats
    """The share of each window that is missing or constant."""
    quantum: float
    """The smallest step between two samples, which is the recorder's resolution."""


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


def blocks(lead: Floats, fs: float) -> Iterator[Block]:
    total = count_windows(len(lead), fs)
    for first in range(0, total, BLOCK_WINDOWS):
        yield cut_block(lead, fs, first, min(BLOCK_WINDOWS, total - first))


def cut_block(lead: Floats, fs: float, first: int, count: int) -> Block:
    """Windows `first` to `first + count`. Beyond the record's ends the margins mirror it."""
    up, down = rate_ratio(fs).as_integer_ratio()
    start, stop = (first - MARGIN_WINDOWS) * WINDOW, (first + count + MARGIN_WINDOWS) * WINDOW
    # Cutting at a multiple of `down` keeps every block on the same 125 Hz grid.
    period = max(start, 0) // up
    raw = lead[period * down : -(-stop * down // up)].astype(float)
    filled = fill_gaps(raw)
    # The resampler would turn an offset into ripple.
    moved = resample(filled - filled.mean(), fs, FS)[0]
    origin = period * up
    inside = moved[max(start - origin, 0) : stop - origin]
    before = max(-start, 0)
    samples = np.pad(inside, (before, stop - start - before - len(inside)), mode="reflect")
    edges = (np.arange(first, first + count + 1) * WINDOW - origin) * down // up
    steps = np.abs(np.diff(raw))
    quantum = float(steps[steps > 0].min()) if (steps > 0).any() else 0.0
    dead = np.diff(np.r_[0, np.cumsum(unusable(raw, fs))][edges]) / np.diff(edges)
    return Block(samples, dead, quantum)
