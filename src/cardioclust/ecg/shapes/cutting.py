"""Beat segmentation: cut out every beat in all leads, aligned and on one time grid."""

import numpy as np

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.large_arrays import large_array
from cardioclust.core.parallel import in_pieces
from cardioclust.ecg.clean_signal import CleanSignal
from cardioclust.methods.windows import running_quantile

STEP_S = 0.008
"""The time between two samples of a beat's waveform."""
OFFSETS_S = np.arange(-35, 51) * STEP_S
"""The time of each sample of a beat's waveform, from the middle of the QRS complex."""
QRS = np.abs(OFFSETS_S) < 0.1
"""The samples of a beat's waveform that hold the QRS complex."""
PIECE_S = 600.0
"""The length of signal whose beats are aligned together."""
MARGIN_S = 1.0
"""Signal that is read before the first and after the last beat of a piece."""
EDGE_S = 0.1
"""A beat this near to the record's start or end is not cut out."""
CENTRING_WIDTH_S = 0.06
"""The width of the Gaussian kernel that finds the middle of the QRS complex."""
MATCH_STEPS = 5
"""Steps on either side over which a beat is matched with the template."""
MIN_CORRELATION = 0.7
"""The correlation with the template above which a beat is aligned to it."""
NOISE_BEATS = 7
"""The window of the running estimate of noise."""
CENTRING_STEPS = 22
"""Steps on either side that are searched: enough for a mark at the edge of a wide QRS."""
TEMPLATE_STEPS = 10
"""Steps on either side of the template: the span of a narrow QRS."""
CENTRING_ROUNDS = 4
"""Iterations of the mean shift."""
NOISY_SIZE = 1.2
"""A lead counts for less where its beats are this much larger than usual, which is noise."""


def cut_beats(signal: Floats | CleanSignal, fs: float, beats_s: Floats) -> tuple[Floats, Floats]:
    """Cut out and align each beat; return the waves, and the time in seconds of their offset 0.

    The waves are beats by leads by `OFFSETS_S`, in the signal's unit.

    The signal is the prepared one, as samples by leads. Offset 0 is the middle of the QRS
    complex, wherever in it the given time lies, so that detectors and annotators of any habit give
    the same waves. The times must be sorted. A lead is NaN where its QRS is missing or cut off by
    the record's edge.
    """
    centres_s = beats_s.astype(float)
    waves = large_array((len(beats_s), signal.shape[1], len(OFFSETS_S)), np.float32, np.nan)
    inside = (beats_s > EDGE_S) & (beats_s < len(signal) / fs - EDGE_S)
    piece = np.where(inside, beats_s // PIECE_S, -1)

    def cut_piece(number: int) -> tuple[Ints, Floats, Floats]:
        rows = np.flatnonzero(piece == number)
        first = max(0, int((beats_s[rows[0]] - MARGIN_S) * fs))
        leads = np.array(signal[first : int((beats_s[rows[-1]] + MARGIN_S) * fs)].T, order="C")
        bad = np.isnan(leads)
        leads[bad] = 0
        at_s = beats_s[rows] - first / fs
        at_s = _align_to_template(leads, fs, _centre_on_qrs(leads, fs, at_s))
        cut = sample_at(leads, fs, at_s, OFFSETS_S)
        core = np.round((at_s[:, None] + np.linspace(-0.04, 0.04, 5)) * fs).astype(int)
        cut[bad.take(core, axis=1, mode="clip").mean(axis=2).T > 0.5] = np.nan
        return rows, cut, at_s + first / fs

    for rows, cut, at_s in in_pieces(cut_piece, np.unique(piece[inside]), "aligning beats"):
        waves[rows], centres_s[rows] = cut, at_s
    return waves, centres_s


def sample_at(leads: Floats, fs: float, at_s: Floats, offsets_s: Floats) -> Floats:
    """Sample the leads at `offsets_s` from each time, by Catmull-Rom interpolation.

    Takes leads by samples, and returns beats by leads by offsets.
    """
    position = (at_s[:, None] + offsets_s) * fs
    whole = np.floor(position).astype(int)
    t = (position - whole).astype(np.float32)
    a, b, c, d = (leads.take(whole + step, axis=1, mode="clip") for step in (-1, 0, 1, 2))
    cubic = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    return np.ascontiguousarray(cubic.transpose(1, 0, 2))


def _slopes(leads: Floats, fs: float, at_s: Floats, steps: int) -> Floats:
    """Return slopes at 2 `steps` + 1 offsets, each lead normalised and scaled down in noise."""
    offsets_s = (np.arange(-steps, steps + 2) - 0.5) * STEP_S
    slopes = np.diff(sample_at(leads, fs, at_s, offsets_s))
    size = np.sqrt((slopes**2).mean(axis=2))
    scale = np.maximum(np.quantile(size, 0.9, axis=0), 1e-20)
    local = np.column_stack([running_quantile(lead, NOISE_BEATS, 0.4) for lead in size.T]) + 1e-20
    weights = np.minimum(1, NOISY_SIZE * np.median(size, axis=0) / local) ** 3
    return np.asarray(slopes * (weights / scale)[:, :, None])


def _centre_on_qrs(leads: Floats, fs: float, at_s: Floats) -> Floats:
    """Move each time to the nearest mode of the smoothed slope energy, by mean shift."""
    offsets_s = np.arange(-CENTRING_STEPS, CENTRING_STEPS + 1) * STEP_S
    energy = (_slopes(leads, fs, at_s, CENTRING_STEPS) ** 2).sum(axis=1) + 1e-20
    shift_s = np.zeros(len(at_s))
    for _ in range(CENTRING_ROUNDS):
        near = energy * np.exp(-0.5 * ((offsets_s - shift_s[:, None]) / CENTRING_WIDTH_S) ** 2)
        shift_s = near @ offsets_s / near.sum(axis=1)
    return at_s + shift_s


def _align_to_template(leads: Floats, fs: float, at_s: Floats) -> Floats:
    """Align the beats that resemble the median beat to it, which noise disturbs less."""
    slopes = _slopes(leads, fs, at_s, TEMPLATE_STEPS + MATCH_STEPS)
    template = np.median(slopes[:, :, MATCH_STEPS:-MATCH_STEPS], axis=0)
    windows = np.lib.stride_tricks.sliding_window_view(slopes, 2 * TEMPLATE_STEPS + 1, axis=2)
    match = np.einsum("blsw,lw->bs", windows, template)
    rows = np.arange(len(at_s))
    best = match[:, 1:-1].argmax(axis=1) + 1
    # A parabola through the best match gives the shift between steps.
    before, top, after = (match[rows, best + step] for step in (-1, 0, 1))
    fraction = 0.5 * (after - before) / np.maximum(2 * top - before - after, 1e-20)
    shift_s = (best - MATCH_STEPS + np.clip(fraction, -0.5, 0.5)) * STEP_S
    norms = np.sqrt((windows[rows, :, best] ** 2).sum(axis=(1, 2)) * (template**2).sum())
    return np.where(top > MIN_CORRELATION * norms, at_s + shift_s, at_s)
