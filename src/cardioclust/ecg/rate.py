"""Recognise a heart too fast to be human, of which the detector would find every other beat."""

import numpy as np
from scipy import fft

from cardioclust.core.arrays import Floats
from cardioclust.ecg.mains import estimate_hum
from cardioclust.methods.filters import band_pass, fill_gaps

EXCERPTS = 9
"""The number of excerpts, spread over the record, that are tested."""
EXCERPT_S = 4.0
CYCLES_S = (0.065, 0.224)
"""The cycle lengths that are looked for: from a mouse's 900 a minute to the fastest that the
detector can follow."""
SHARP_HZ = 18
"""The high-pass edge that keeps only the sharp part of a QRS complex."""
SHARP_SHARE = 0.2
"""A rodent's QRS has this share of its power above `SHARP_HZ`. Flutter, as fast, has next to
none."""
MIN_AUTOCORRELATION = 0.45
"""The autocorrelation that the QRS envelope must exceed at the cycle length."""
HIGH_PASS_HZ = 2
"""The high-pass edge for the signal and for its QRS envelope."""
ENVELOPE_HZ = 25
"""The low-pass edge for the QRS envelope."""


def nonhuman_rate_bpm(leads: Floats, fs: float) -> float | None:
    """Return the heart rate if some lead mostly shows sharp beats too fast for a human.

    `leads` are samples by leads. For any other ECG the result is None.
    """
    size = round(EXCERPT_S * fs)
    if len(leads) < size // 2:
        return None
    firsts = np.unique(np.linspace(0, max(len(leads) - size, 0), EXCERPTS).astype(int))
    for lead in leads.T:
        cycles_s = [_fast_cycle_s(lead[first : first + size], fs) for first in firsts]
        if np.isfinite(cycles_s).mean() > 0.5:
            return 60 / float(np.nanmedian(cycles_s))
    return None


def _fast_cycle_s(piece: Floats, fs: float) -> float:
    """Return the period of sharp beats within `CYCLES_S`, or NaN if there is none."""
    piece = fill_gaps(piece.astype(float))
    # Without its level, a flat piece leaves no rounding noise that could repeat.
    piece -= np.median(piece)
    hum = estimate_hum(piece, fs)
    wave = band_pass(piece - hum, fs, HIGH_PASS_HZ, None)
    sharp = band_pass(wave, fs, SHARP_HZ, None)
    # What is left of strong hum can repeat as well.
    if sharp.var() <= max(SHARP_SHARE * wave.var(), 1e-3 * hum.var()):
        return np.nan
    envelope = band_pass(np.abs(sharp), fs, HIGH_PASS_HZ, ENVELOPE_HZ)
    autocorrelation = fft.irfft(np.abs(fft.rfft(envelope, 2 * len(envelope))) ** 2)
    lags = np.arange(round(CYCLES_S[0] * fs), round(CYCLES_S[1] * fs) + 1)
    before, at, after = (autocorrelation[lags + step] for step in (-1, 0, 1))
    is_peak = (at > before) & (at >= after) & (at > MIN_AUTOCORRELATION * autocorrelation[0])
    return float(lags[is_peak][0]) / fs if is_peak.any() else np.nan
