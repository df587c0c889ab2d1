"""Wave boundaries and respiratory modulation of each beat in one ECG lead, an hour at a time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.parallel import in_pieces
from cardioclust.core.saved_work import saved
from cardioclust.ecg.clean_signal import CleanSignal
from cardioclust.ecg.delineation.averaging import MARGIN, prepare
from cardioclust.ecg.delineation.boundaries import wave_boundaries
from cardioclust.ecg.delineation.likeness import beat_correlation
from cardioclust.ecg.respiration import qrs_modulations

PIECE_S = 3600
"""About this much of the lead is delineated at once."""
MARGIN_S = 60
"""The signal that is read with a piece on either side."""
STRIP_S = 10.0
"""The length of the example strip for the figures."""


@dataclass(frozen=True)
class MeasuredLead:
    """The measurements of each beat in one lead, and an example strip of its signal."""

    beats: pd.DataFrame
    """The times of each beat's waves, its `likeness`, and what breathing modulates."""
    strip_start_s: float
    strip_fs: float
    strip: Floats
    """Some seconds from the middle, filtered."""


def measure_lead(lead: CleanSignal, beats_s: Floats) -> MeasuredLead:
    """Delineate the beats at `beats_s`, and measure how respiration modulates each QRS complex."""
    fs, duration_s = lead.fs, len(lead) / lead.fs
    edges_s = np.linspace(0, duration_s, max(round(duration_s / PIECE_S), 1) + 1)

    @saved
    def measure_piece(piece: Floats, first: int, near_s: Floats) -> pd.DataFrame:
        prepared = prepare(piece, fs, near_s - first / fs)
        table = (wave_boundaries(prepared, piece, fs) + first / fs).assign(r_s=near_s)
        return table.assign(likeness=beat_correlation(prepared), **qrs_modulations(prepared))

    def measure(span_s: tuple[float, float]) -> pd.DataFrame | None:
        first, end = max(int((span_s[0] - MARGIN_S) * fs), 0), int((span_s[1] + MARGIN_S) * fs)
        near_s = beats_s[slice(*np.searchsorted(beats_s, [first / fs, (end - 1) / fs]))]
        in_span = (near_s >= span_s[0]) & (near_s < span_s[1])
        if not in_span.any():
            return None
        return measure_piece(lead[first:end][:, 0], first, near_s)[in_span]

    beats = pd.concat(in_pieces(measure, pairwise(edges_s), "measuring QT"), ignore_index=True)
    start_s = max(duration_s - STRIP_S, 0) / 2
    first = max(int((start_s - MARGIN_S) * fs), 0)
    around = prepare(lead[first : int((start_s + MARGIN_S) * fs)][:, 0], fs, np.empty(0))
    skipped = round((start_s - first / fs) * around.fs)
    strip = around.signal[MARGIN:-MARGIN][skipped : skipped + round(STRIP_S * around.fs)]
    return MeasuredLead(beats, first / fs + skipped / around.fs, around.fs, strip.copy())
