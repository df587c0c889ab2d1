"""Resample one lead to 125 Hz and cut it into windows, a block at a time to bound memory."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.parallel import Result, in_pieces
from cardioclust.core.saved_work import saved
from cardioclust.ecg.mains import estimate_hum
from cardioclust.methods.filters import fill_gaps, resample

FS = 125.0
"""The sampling rate, in Hz, at which all features are computed."""
WINDOW = 128
"""The samples in a window, which lasts 1.024 s as in Rosado-Muñoz et al. 2013."""
SEGMENT_WINDOWS = 8
"""The windows of an "8 s" segment, which lasts 8.192 s."""
BLOCK_WINDOWS = 512
"""The number of windows that are processed at once."""
MARGIN_WINDOWS = 8
"""Signal on each side of a block: room for the longest frame and for filters to settle."""


def rate_ratio(fs: float) -> Fraction:
    """Return the resampling ratio from `fs` to 125 Hz, with a denominator of at most 1000."""
    return Fraction(FS / fs).limit_denominator(1000)


def window_s(fs: float) -> float:
    """Return a window's exact length: 1.024 s, unless `fs` is in no simple ratio to 125 Hz."""
    return float(WINDOW / (Fraction(fs) * rate_ratio(fs)))


def count_windows(samples: int, fs: float) -> int:
    """Return the number of whole windows in so many samples at `fs` Hz."""
    return int(samples * rate_ratio(fs)) // WINDOW


def frames(samples: Floats, length: int) -> Floats:
    """Return a view of the samples centred on each window of a block: (windows, `length`)."""
    first = MARGIN_WINDOWS * WINDOW - (length - WINDOW) // 2
    count = len(samples) // WINDOW - 2 * MARGIN_WINDOWS
    return np.lib.stride_tricks.sliding_window_view(samples[first:], length)[::WINDOW][:count]


def over_blocks(
    work: Callable[[Floats], Result], lead: Floats, fs: float, activity: str, *depends_on: object
) -> Iterator[Result]:
    """Apply `work` to each block of a lead, and yield the results in order.

    `activity` names the work in progress messages. `depends_on` identifies this lead and this work
    among saved results, as for `saved`.
    """
    total = count_windows(len(lead), fs)

    def measure_block(first: int) -> Result:
        return work(cut_block(lead, fs, first, min(BLOCK_WINDOWS, total - first)))

    return in_pieces(saved(measure_block, *depends_on), range(0, total, BLOCK_WINDOWS), activity)


def cut_block(lead: Floats, fs: float, first: int, count: int) -> Floats:
    """Return `count` windows from window `first`, with margins, at 125 Hz without hum or gaps.

    Beyond the record's ends the margins mirror it.
    """
    up, down = rate_ratio(fs).as_integer_ratio()
    start, stop = (first - MARGIN_WINDOWS) * WINDOW, (first + count + MARGIN_WINDOWS) * WINDOW
    # Cutting at a multiple of `down` keeps every block on the same 125 Hz grid.
    period = max(start, 0) // up
    raw = lead[period * down : math.ceil(Fraction(stop * down, up))].astype(float)
    filled = fill_gaps(raw)
    hum = estimate_hum(filled, fs)
    # The resampler would turn an offset into ripple.
    resampled = resample(filled - filled.mean() - hum, fs, FS)[0]
    origin = period * up
    inside = resampled[max(start - origin, 0) : stop - origin]
    before = max(-start, 0)
    return np.pad(inside, (before, stop - start - before - len(inside)), mode="reflect")
