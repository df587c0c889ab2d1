"""From a file's named channels to its ECG: what the readers of most formats end with."""

from collections.abc import Callable, Sequence
from datetime import time
from typing import Any, NamedTuple

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import large_array, row_blocks
from cardioclust.core.recordings import Ecg
from cardioclust.io.channels.ecg import build_ecg, choose_leads, choose_rate
from cardioclust.io.limits import check_ecg_size
from cardioclust.io.sample import Sample


class Channel(NamedTuple):
    """A named channel of a file, with its rate in Hz and its unit. It is loaded on demand."""

    name: str
    fs: float | None
    unit: str
    load: Callable[[], Any]
    """Its samples in that unit. Only the chosen channels are loaded."""


def ecg_from_channels(
    channels: Sequence[Channel],
    sample: Sample,
    start: time | None = None,
    notes: Sequence[str] = (),
) -> Ecg:
    """Choose the ECG leads among a file's channels, load them, and return a checked Ecg.

    Of leads at several rates, the fastest are taken. A shorter lead ends in missing samples.
    """
    if not channels:
        raise InputError("the file holds no signal")
    names = [channel.name for channel in channels]
    wanted = fastest_leads(names, [channel.fs or 0 for channel in channels], sample.channel)
    fs, rate_notes = choose_rate(channels[wanted[0]].fs, sample.fs)
    leads = [channels[i].load() for i in wanted]
    length = max(map(len, leads))
    check_ecg_size(length, len(leads), fs)
    signal = large_array((length, len(leads)), np.float32, np.nan)
    for rows in row_blocks(signal):
        for column, lead in zip(signal[rows].T, leads, strict=True):
            column[: len(lead[rows])] = lead[rows]
    units = [channels[i].unit for i in wanted]
    return ecg_of_leads(sample, signal, fs, names, wanted, units, start, [*notes, *rate_notes])


def fastest_leads(
    names: Sequence[str], rates: Sequence[float], option: str, unnamed_are_leads: bool = False
) -> list[int]:
    """Return the indices of those leads of `choose_leads` that have the highest of `rates`."""
    leads = choose_leads(names, option, unnamed_are_leads)
    fastest = max(rates[i] for i in leads)
    return [i for i in leads if rates[i] == fastest]


def ecg_of_leads(
    sample: Sample,
    signal: Floats,
    fs: float,
    names: Sequence[str],
    wanted: list[int],
    units: Sequence[str],
    start: time | None,
    notes: list[str],
) -> Ecg:
    """Return a checked Ecg, with a note on the channels that were passed over.

    `names` are those of all channels. `signal` (samples, leads) and `units` hold the `wanted` ones.
    """
    others = [name for i, name in enumerate(names) if i not in wanted]
    if others and not sample.channel:
        notes = [*notes, f"Other channels, not read: {', '.join(others)}."]
    leads = [names[i] for i in wanted]
    return build_ecg(sample, signal, fs, leads, units, start, notes, among_others=bool(others))
