"""The 10-second strips that both methods judge."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.parallel import in_pieces
from cardioclust.ecg.gaps import flat_or_missing, interpolate_gaps
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.methods.filters import band_pass, resample

STRIP_S = 10.0
RATE_HZ = 250.0
"""All strips are brought to one rate, since the paper's spectral features grow with it."""
MAX_MISSING_SHARE = 0.05
"""A lead with more of a strip missing or bad is left out: a bridged beat looks abnormal."""
STRIPS_PER_PIECE = 60
"""How many strips are filtered at once."""
MARGIN_S = 4.0
"""The signal that is filtered with a piece on either side, and then dropped."""
BAND_HZ = (1.0, 40.0)
"""The pass band of the paper's filter."""


@dataclass(frozen=True)
class Strip:
    """Ten seconds of ECG, in the leads that are usable there."""

    start_s: float
    fs: float
    """About `RATE_HZ`."""
    signal: Floats
    """The usable leads by samples, band-passed as in the paper."""
    leads: list[str]


def strip_starts(duration_s: float) -> Floats:
    """Return the start of each strip, in seconds.

    A remainder is no strip, but a record shorter than a strip is one.
    """
    return np.arange(max(1, int(duration_s / STRIP_S + 1e-3))) * STRIP_S


def filtered_strips(
    annotated: AnnotatedEcg, starts_s: Floats, with_signal: bool = True
) -> Iterator[Strip]:
    """Yield the consecutive strips that start at `starts_s`, resampled and band-passed.

    They are filtered some minutes at a time to bound the memory. Without `with_signal` they only
    say which leads are usable, which is all that the improved method needs.
    """
    pieces = np.split(starts_s, range(STRIPS_PER_PIECE, len(starts_s), STRIPS_PER_PIECE))
    cut = partial(_strips, annotated, with_signal=with_signal)
    return chain.from_iterable(in_pieces(cut, pieces, "screening strips"))


def _strips(annotated: AnnotatedEcg, starts_s: Floats, with_signal: bool) -> list[Strip]:
    fs, names = annotated.ecg.fs, annotated.ecg.leads
    origin = max(0, round((starts_s[0] - MARGIN_S) * fs))
    piece = annotated.signal[origin : round((starts_s[-1] + STRIP_S + MARGIN_S) * fs)]
    if with_signal:
        leads, bad = interpolate_gaps(piece, fs)
        leads, rate = resample(leads.T, fs, RATE_HZ)
        leads = band_pass(leads, rate, *BAND_HZ).T.astype(np.float32, order="C")
    else:
        leads, rate = np.empty((len(names), 0)), fs
        bad = np.array([flat_or_missing(lead, fs) for lead in piece.T])
    strips = []
    for start_s in starts_s.tolist():
        edges_s = start_s - origin / fs + np.array([0, STRIP_S])
        original, resampled = (slice(*np.round(edges_s * hz).astype(int)) for hz in (fs, rate))
        usable = np.flatnonzero(bad[:, original].mean(axis=1) <= MAX_MISSING_SHARE)
        strips.append(Strip(start_s, rate, leads[usable, resampled], [names[i] for i in usable]))
    return strips
