"""Move each detected beat to its R peak, to a fraction of a sample.

A beat of the usual shape is timed by where it matches the median beat best, in all leads. That is
steadier than the top of one wave. Any other beat is timed by its own largest deflection.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.parallel import in_pieces
from cardioclust.ecg.prepare import FS, Prepared

PIECE_S = 300
"""Long enough to learn a shape in noise, and short enough to follow changes of posture."""
HALF_QRS = 10
"""Half the length of the QRS template, in samples."""
MAX_SHIFT = 7
"""How far a beat may be shifted to match the template, in samples."""
MIN_CORRELATION = 0.7
"""The correlation with the template above which a beat is timed by the template."""
MIN_NORMAL_CORRELATION = 0.5
"""The same for a beat that the network calls normal, since it is noise that makes it differ."""
R_PREFERENCE = 2.0
"""A Q or S wave times the beat only if it is this many times as large as the R wave."""
TIMING_WEIGHT = 0.7
"""The first lead with this share of the best one's weight is used, so that it seldom changes."""


def refine_r_peaks(prepared: Prepared, beats_s: Floats, normal: Bools, weights: Floats) -> Floats:
    """Return the time in seconds of the R peak near each of `beats_s`.

    `normal` marks the beats whose median is the template. `weights` are beats by leads, from 0 for
    noise to 1 for a clean lead.
    """
    edges = np.searchsorted(beats_s, np.arange(PIECE_S, beats_s.max(initial=0) - 30, PIECE_S))

    def refine(rows: Ints) -> Floats:
        samples = np.round(beats_s[rows] * prepared.fs).astype(int)
        first_s = max(samples[0] // FS - 1, 0)
        leads = prepared.scaled(first_s, samples[-1] // FS + 2)
        peaks = _peak_positions(leads, samples - first_s * FS, normal[rows], weights[rows] + 1e-3)
        return np.asarray((peaks + first_s * FS) / prepared.fs)

    pieces = [rows for rows in np.split(np.arange(len(beats_s)), edges) if len(rows)]
    times_s = np.concatenate([beats_s[:0], *in_pieces(refine, pieces, "timing the beats")])
    return times_s.clip(0, (len(prepared.signal) - 1) / prepared.fs)


def _peak_positions(leads: Floats, samples: Ints, normal: Bools, weights: Floats) -> Floats:
    """Return the position of each R peak in fractional samples. `leads` are leads by samples."""
    if normal.sum() < max(len(normal) / 10, 1):
        normal = np.ones_like(normal)
    rows = np.arange(len(samples))
    waves = _around(leads, samples, HALF_QRS + MAX_SHIFT)
    windows = sliding_window_view(np.diff(waves) * weights[:, :, None], 2 * HALF_QRS, axis=2)

    # Match the slopes with the template's, twice: the first template is blurred by jitter.
    best = np.full(len(samples), MAX_SHIFT)
    for _ in range(2):
        aligned = (samples + best - MAX_SHIFT)[normal]
        template = np.median(_around(leads, aligned, HALF_QRS), axis=0)
        slopes = np.diff(template)
        match = np.einsum("blsw,lw->bs", windows, slopes)
        best = match.argmax(axis=1)
    energy = (windows[rows, :, best] ** 2 / weights[:, :, None]).sum(axis=(1, 2))
    norms = np.sqrt(energy * (weights @ (slopes**2).sum(axis=1)))
    threshold = np.where(normal, MIN_NORMAL_CORRELATION, MIN_CORRELATION)
    matches_template = match[rows, best] > threshold * norms

    # A beat that matches takes the template's R peak.
    mean_weights = weights.mean(axis=0) * template.any(axis=1)
    lead = np.argmax(mean_weights >= TIMING_WEIGHT * mean_weights.max())
    sign = 1 if R_PREFERENCE * template[lead].max() >= -template[lead].min() else -1
    r_offset = _parabolic_peaks(sign * template[None, lead])[0] - HALF_QRS
    by_template = _parabolic_peaks(match) + r_offset

    # Any other takes its largest deflection, in the same lead unless that is noisy.
    lead_is_clean = weights[:, lead] >= weights.max(axis=1) / 2
    timing_leads = np.where(lead_is_clean, lead, weights.argmax(axis=1))
    near = sign * waves[rows, timing_leads, HALF_QRS:-HALF_QRS]
    by_deflection = _parabolic_peaks(np.maximum(R_PREFERENCE * near, -near))
    return np.asarray(samples - MAX_SHIFT + np.where(matches_template, by_template, by_deflection))


def _around(leads: Floats, centres: Ints, half: int) -> Floats:
    """Return the signal around each position, as beats by leads by samples."""
    samples = centres[:, None] + np.arange(-half, half + 1)
    return leads.take(samples, axis=1, mode="clip").transpose(1, 0, 2)


def _parabolic_peaks(curves: Floats) -> Floats:
    """Return where each row peaks, by a parabola through its maximum and the two neighbours."""
    top = curves.argmax(axis=1).clip(1, curves.shape[1] - 2)
    before, at, after = np.take_along_axis(curves, top[:, None] + [-1, 0, 1], axis=1).T
    shift = 0.5 * (after - before) / np.maximum(2 * at - before - after, 1e-20)
    return np.asarray(top + shift.clip(-1, 1))
