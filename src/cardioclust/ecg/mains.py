"""Estimate mains hum, following its amplitude and phase from one half second to the next."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardioclust.core.arrays import Floats

MAINS_HZ = np.array([50, 60])
"""Both, since a file seldom says where it was recorded."""
HOP_S = 0.5
"""The step between fitted frames, which is half of their length."""
LOWEST_ALIAS_HZ = 30
"""A low sampling rate folds hum down. Below this it lies in the ECG's own band, and must stay."""


def estimate_hum(lead: Floats, fs: float) -> Floats:
    """Return the mains hum in a lead without NaN, in the lead's shape (samples,) and unit.

    Sinusoids are fitted to overlapping frames. Unlike a notch filter, that does not ring at the
    ends of a short strip.
    """
    hop = round(HOP_S * fs)
    if len(lead) < 2 * hop:
        return np.zeros_like(lead)
    fitter, waves, taper = (array.astype(lead.dtype) for array in _model(fs, 2 * hop))
    fits = (sliding_window_view(lead, 2 * hop)[::hop] @ fitter) @ waves
    blended = fits[:-1, hop:] * taper[hop:] + fits[1:, :hop] * taper[:hop]
    last = lead[-2 * hop :] @ fitter @ waves
    rest = len(lead) - hop * len(fits)
    return np.concatenate([fits[0, :hop], blended.ravel(), last[-rest:]])


@cache
def _model(fs: float, size: int) -> tuple[Floats, Floats, Floats]:
    """Return the matrices from frame to coefficients and on to hum, and the blending taper."""
    ramp = np.linspace(-1, 1, size)
    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    aliases = np.abs(MAINS_HZ - fs * np.round(MAINS_HZ / fs))
    phases = 2 * np.pi * np.outer(MAINS_HZ[aliases >= LOWEST_ALIAS_HZ], np.arange(size) / fs)
    steady = np.vstack([np.cos(phases), np.sin(phases)])
    # The ramped waves follow a mains frequency that is slightly off.
    waves = np.vstack([steady, steady * ramp])
    terms = np.vstack([waves, np.ones(size), ramp]) * np.sqrt(taper)
    fitter = np.linalg.pinv(terms, 1e-6)[:, : len(waves)] * np.sqrt(taper)[:, None]
    return fitter, waves, taper
