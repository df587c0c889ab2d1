"""Beat detection in any number of leads, of any polarity and unit, with gaps and artefacts.

sleepecg's Pan-Tompkins detector makes a first pass over the clearest lead. Its beats give the usual
QRS shape, its height and the noise between beats. Every peak in the leads' joint slope energy, or
in their likeness to that shape, is then a candidate, and the sequence of candidates with the best
evidence and the steadiest rhythm is kept. Rhythm decides only where the evidence is weak.
"""

from itertools import pairwise

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.ecg.clean_signal import Signal
from cardioclust.ecg.qrs.broad import with_broad_runs
from cardioclust.ecg.qrs.candidates import find_candidates, first_pass
from cardioclust.ecg.qrs.energy import qrs_energy
from cardioclust.ecg.qrs.path import REFRACTORY_S, best_path
from cardioclust.parallel import in_pieces

# The QRS band, and sleepecg's filter, reach 30 Hz.
MIN_FS_HZ = 64.0
MIN_DURATION_S = 0.5
# A piece is long enough to learn a shape in noise, and short enough to follow changes of posture.
PIECE_S = 300.0
MARGIN_S = 5.0
PASSES = 2


def find_beats(leads: Signal, fs: float) -> Floats:
    """Beat times in seconds, from samples by leads. Whatever is not NaN is taken for an ECG."""
    if len(leads) < MIN_DURATION_S * fs:
        return np.empty(0)
    pieces = max(1, round(len(leads) / fs / PIECE_S))
    edges = np.linspace(0, len(leads), pieces + 1).astype(int)
    margin = round(MARGIN_S * fs)

    def detect(span: tuple[int, int]) -> tuple[int, int, Floats]:
        first = max(0, span[0] - margin)
        return *span, first / fs + _detect_in_piece(leads[first : span[1] + margin], fs)

    kept: list[Floats] = []
    last_s = -np.inf
    for start, end, beats_s in in_pieces(detect, pairwise(edges), "finding beats"):
        # Two pieces may place a beat at their seam on different sides of it.
        from_s = max(start / fs - REFRACTORY_S, last_s + REFRACTORY_S)
        kept.append(beats_s[(beats_s >= from_s) & (beats_s < end / fs)])
        last_s = kept[-1].max(initial=last_s)
    return np.concatenate(kept)


def _detect_in_piece(leads: Floats, fs: float) -> Floats:
    energy = qrs_energy(leads, fs)
    if energy is None:
        return np.empty(0)
    beats = first_pass(energy)
    for _ in range(PASSES):
        if not len(beats):
            return np.empty(0)
        candidates = find_candidates(energy, beats)
        chosen = best_path(candidates)
        guess, beats = beats, candidates.centre[chosen]
        if len(guess) == len(beats) and np.abs(guess - beats).max() <= 2:
            break
    return np.clip(
        with_broad_runs(leads, fs, energy, candidates.time_s[chosen]), 0, (len(leads) - 1) / fs
    )
