"""Detected episodes against marked ones, by count and by duration, as ANSI/AAMI EC57 has it."""

from collections.abc import Iterable

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.evaluation.metrics import ratio

LEAST_OVERLAP_S = 1e-6
"""Two episodes that only touch must not match through rounding."""


def episode_scores(records: Iterable[tuple[Floats, Floats]]) -> dict[str, float]:
    """From each record's marked and found episodes, as rows of (start, end) in order of time.

    An episode is matched by any overlap, so the scores by duration say how well. The delay is that
    of the first found episode that overlaps a marked one, and is negative if it starts earlier.
    One that runs on through further marked episodes gives no delay for those.
    """
    counts, delays_s = np.zeros(7), []
    for marked, found in records:
        ends, starts = (
            np.minimum(marked[:, 1:], found[:, 1]),
            np.maximum(marked[:, :1], found[:, 0]),
        )
        shared_s = (ends - starts).clip(min=0)
        hit, true = (
            (shared_s > LEAST_OVERLAP_S).any(axis=1),
            (shared_s > LEAST_OVERLAP_S).any(axis=0),
        )
        lengths_s = np.diff(marked).sum(), np.diff(found).sum()
        counts += len(marked), len(found), hit.sum(), true.sum(), *lengths_s, shared_s.sum()
        opening = (shared_s > LEAST_OVERLAP_S)[hit].argmax(axis=1) if hit.any() else []
        which, first = np.unique(np.array(opening, int), return_index=True)
        delays_s += (found[which, 0] - marked[hit, 0][first]).tolist()
    n_marked, n_found, hits, trues, marked_s, found_s, both_s = counts.tolist()
    return {
        "marked": round(n_marked),
        "found": round(n_found),
        "episode_se": ratio(hits, n_marked),
        "episode_ppv": ratio(trues, n_found),
        "duration_se": ratio(both_s, marked_s),
        "duration_ppv": ratio(both_s, found_s),
        "median_delay_s": float(np.median(delays_s)) if delays_s else np.nan,
    }
