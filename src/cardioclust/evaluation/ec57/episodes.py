"""The episode-by-episode comparison (epicmp), by count and by duration."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.evaluation.metrics import ratio
from cardioclust.methods.spans import ROUNDING_S, overlap_s, overlaps, total_s, without


class EpisodeCounts(NamedTuple):
    """The counts and durations (s) from comparing test episodes with reference episodes."""

    tp: int
    """Reference episodes that a test episode overlaps."""
    fn: int
    tp_test: int
    """Test episodes that a reference episode overlaps."""
    fp: int
    reference_s: float
    test_s: float
    overlap_s: float


def episode_counts(
    marked: Floats, detected: Floats, unreadable: Floats | None = None
) -> EpisodeCounts:
    """Count the reference (`marked`) and test (`detected`) episodes that overlap, as epicmp does.

    All arguments are start and end times in seconds, of shape (episodes, 2). Nothing counts as
    detected in `unreadable` time.
    """
    readable = detected if unreadable is None else without(detected, unreadable)
    hit, true = overlaps(marked, readable), overlaps(detected, marked)
    return EpisodeCounts(
        int(hit.sum()),
        int((~hit).sum()),
        int(true.sum()),
        int((~true).sum()),
        total_s(marked),
        total_s(detected),
        float(overlap_s(marked, readable).sum()),
    )


def episode_scores(records: Iterable[tuple[Floats, Floats]]) -> dict[str, float]:
    """Return gross Se and PPV (0-1) by episode and by duration, and the median delay in seconds.

    Each record is a pair of reference and test spans in seconds, of shape (episodes, 2).

    The delay is that of the first detected episode that overlaps a marked one, and is negative if
    it starts earlier. One that runs on through further marked episodes gives no delay for those.
    """
    counts = np.zeros(len(EpisodeCounts._fields))
    delays_s = []
    for marked, detected in records:
        counts += episode_counts(marked, detected)
        delays_s += _delays_s(marked, detected)
    tp, fn, tp_test, fp, marked_s, detected_s, both_s = counts.tolist()
    return {
        "marked": round(tp + fn),
        "found": round(tp_test + fp),
        "episode_se": ratio(tp, tp + fn),
        "episode_ppv": ratio(tp_test, tp_test + fp),
        "duration_se": ratio(both_s, marked_s),
        "duration_ppv": ratio(both_s, detected_s),
        "median_delay_s": float(np.median(delays_s)) if delays_s else np.nan,
    }


def _delays_s(marked: Floats, detected: Floats) -> list[float]:
    hit = marked[overlaps(marked, detected)]
    first_detected = np.searchsorted(detected[:, 1], hit[:, 0] + ROUNDING_S)
    which, first = np.unique(first_detected, return_index=True)
    return list(detected[which, 0] - hit[first, 0])
