"""The 10-second strips that both methods judge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.ecg.gaps import bridged
from cardioclust.methods.filters import band_pass
from cardioclust.recordings import Ecg

STRIP_S = 10.0
STRIPS_PER_PIECE = 60
MARGIN_S = 4.0
BAND_HZ = (1.0, 40.0)


@dataclass(frozen=True)
class Strip:
    start_s: float
    first: int
    """The record's sample at which it starts."""
    signal: Floats
    """The usable leads by samples, band-passed as in the paper."""
    leads: list[str]


def strip_starts(duration_s: float) -> Floats:
    """A remainder is no strip, but a record shorter than a strip is one."""
    return np.arange(max(1, int(duration_s / STRIP_S + 1e-3))) * STRIP_S


def filtered_strips(ecg: Ecg, starts_s: Floats) -> Iterator[Strip]:
    """Strips that follow each other, filtered some minutes at a time to bound the memory."""
    for index in range(0, len(starts_s), STRIPS_PER_PIECE):
        piece_s = starts_s[index : index + STRIPS_PER_PIECE]
        origin = max(0, round((piece_s[0] - MARGIN_S) * ecg.fs))
        end = round((piece_s[-1] + STRIP_S + MARGIN_S) * ecg.fs)
        leads, bad = bridged(ecg.signal[origin:end], ecg.fs)
        leads = band_pass(leads.T, ecg.fs, *BAND_HZ).T.astype(np.float32, order="C")
        for start_s in piece_s.tolist():
            first = round(start_s * ecg.fs)
            span = slice(first - origin, first - origin + round(STRIP_S * ecg.fs))
            usable = np.flatnonzero(bad[:, span].mean(axis=1) < 0.5)
            yield Strip(start_s, first, leads[usable, span], [ecg.leads[i] for i in usable])
