"""Signals with one time stamp for each packet of samples, as Bluetooth sensors send them."""

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.io.channels.late_stamps import split_lag

_MIN_PACKETS = 6
_SAME_SIZE_SHARE = 0.9
"""At least this share of the packets must have the median size."""
_CATCH_UP_PACKETS = 8
"""A packet that was only late has been made up for within this many."""
_STEADY_SHARE = 0.6
"""Packets come in bursts if a smaller share of them has a steady period."""
_STEADY_TOLERANCE = 0.25
"""A period is steady if it differs from the median by less than this share."""
_LOSS_DELAY_PACKETS = 0.6
"""A lasting rise in delay of more than this many packets counts as a loss."""


def packet_starts(times: Floats) -> Ints | None:
    """Return each packet's first row; None unless rows share stamps in packets of one size.

    The other rows of a packet repeat its stamp or have none.
    """
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < _MIN_PACKETS:
        return None
    starts = known[np.r_[True, np.diff(times[known]) != 0]]
    sizes = np.diff(starts)
    if len(starts) < _MIN_PACKETS or (size := np.median(sizes)) < 2:
        return None
    return starts if np.mean(sizes == size) >= _SAME_SIZE_SHARE else None


def packet_period(stamps: Floats, starts: Ints) -> tuple[float, float, Ints]:
    """Return the sample period, its relative error, and the samples lost before each packet.

    `stamps` and `starts` hold each packet's time and first row. The period is in the stamps' unit.
    """
    stamps = stamps - stamps[0]
    sizes = np.diff(starts)
    size = int(np.median(sizes))
    periods = np.diff(stamps) / sizes
    if np.mean(abs(periods / np.median(periods) - 1) < _STEADY_TOLERANCE) < _STEADY_SHARE:
        # Packets that come in bursts keep their pace only over several.
        span = min(_CATCH_UP_PACKETS, len(sizes) // 2)
        periods = (stamps[span:] - stamps[:-span]) / (starts[span:] - starts[:-span])
    period = float(np.median(periods))
    lost = np.zeros(len(starts), np.int64)
    for _ in range(2):
        lost[1:] = size * _lost_packets((stamps / period - starts) / size)
        # The first stamp may belong to a part of a packet.
        sample_numbers, times = (starts + np.cumsum(lost))[1:], stamps[1:]
        period, offset = np.polyfit(sample_numbers, times, 1)
    scatter = np.std(times - period * sample_numbers - offset)
    relative_error = 3 * scatter / (np.std(times) * np.sqrt(len(times)))
    return float(period), float(relative_error), lost


def _lost_packets(lag: Floats) -> Ints:
    """Count the packets lost before each but the first, from each one's delay in packets."""
    lasting_lag, longest_delay = split_lag(lag, _CATCH_UP_PACKETS)
    steps = np.diff(lasting_lag)
    # The last packets have no later ones to show that they were only late.
    last_steps = steps[-_CATCH_UP_PACKETS:]
    last_steps[last_steps <= longest_delay] = 0
    return np.where(steps > _LOSS_DELAY_PACKETS, np.rint(steps), 0).astype(np.int64)
