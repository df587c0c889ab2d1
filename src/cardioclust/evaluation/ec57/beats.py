"""The beat-by-beat comparison (bxb)."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints
from cardioclust.evaluation.timeline import MATCH_S, Timeline
from cardioclust.methods.spans import ROUNDING_S, inside

NO_BEAT = "O"
CLASSES = tuple("NSVFQ")
NOT_FALSE_POSITIVE = {"V": ("F", "Q"), "S": ("Q",)}
"""Calling a beat of these reference classes V, or S, is not a false positive."""
SENTINEL_TIME_S = 1e12
"""Stands for the time of a beat beyond the last."""
_REF, _TEST = range(2)


def pair_beats(reference: Timeline, test: Timeline, start_s: float, end_s: float) -> pd.DataFrame:
    """Match test beats to reference beats from `start_s` to `end_s`, as WFDB's bxb does.

    The result has one row for each matched, missed or false beat. The columns are `reference` and
    `test` (a class, or O for no beat), `reference_s`, `test_s` and whether each side is paced.
    Beats within reference VF are left out. Reference beats in time that the test calls VF or
    unreadable are missed.
    """
    sides = {"reference": reference.outside("vf"), "test": test.outside("vf", "unreadable")}
    indices = _match(sides["reference"].time_s, sides["test"].time_s, start_s)
    pairs = pd.DataFrame()
    for (name, side), index in zip(sides.items(), indices.T, strict=True):
        pairs[name] = np.append(side.label, NO_BEAT)[index]
        pairs[f"{name}_s"] = np.append(side.time_s, np.nan)[index]
        pairs[f"{name}_paced"] = np.append(side.paced, False)[index]
    time_s = pairs.reference_s.fillna(pairs.test_s).to_numpy()
    return pairs[~inside(time_s, reference.spans("vf")) & (time_s <= end_s)]


def beat_matrix(pairs: pd.DataFrame) -> pd.DataFrame:
    """Return the confusion matrix: beats by reference class (rows) and test class (columns)."""
    names = pd.Index([*CLASSES, NO_BEAT])
    cells = len(names) * names.get_indexer(pairs.reference) + names.get_indexer(pairs.test)
    counts = np.bincount(cells, minlength=len(names) ** 2).reshape(len(names), -1)
    return pd.DataFrame(counts, names, names)


def beat_counts(matrix: pd.DataFrame) -> dict[str, tuple[int, int, int]]:
    """Count true positives, false negatives and false positives, for `qrs` and each class."""
    beats = list(CLASSES)
    matched = matrix.loc[beats, beats].to_numpy().sum()
    counts = {"qrs": (int(matched), int(matrix[NO_BEAT].sum()), int(matrix.loc[NO_BEAT].sum()))}
    for label in CLASSES:
        hits = int(matrix.loc[label, label])
        false = matrix[label].drop([label, *NOT_FALSE_POSITIVE.get(label, ())]).sum()
        counts[label] = (hits, int(matrix.loc[label].sum()) - hits, int(false))
    return counts


def _match(reference_s: Floats, test_s: Floats, start_s: float) -> Ints:
    """Return index pairs of shape (pairs, 2), with -1 on the side that has no beat.

    The earlier of the next two beats takes the later as its partner if they are within 150 ms,
    unless its successor is at least as near to that partner and has no better one.
    """
    sides = reference_s, test_s
    times = [[*side.tolist(), SENTINEL_TIME_S, SENTINEL_TIME_S] for side in sides]
    at = [int(np.searchsorted(side, start_s - ROUNDING_S)) for side in sides]
    at[_TEST] = _first_test_beat(times[_REF][at[_REF]], times[_TEST], at[_TEST], start_s)
    pairs = []
    while at[_REF] < len(reference_s) or at[_TEST] < len(test_s):
        test_leads = times[_TEST][at[_TEST]] < times[_REF][at[_REF]]
        early, late = (_TEST, _REF) if test_leads else (_REF, _TEST)
        earlier_s, successor_s = times[early][at[early] : at[early] + 2]
        partner_s, next_partner_s = times[late][at[late] : at[late] + 2]
        rival_s = abs(partner_s - successor_s) - ROUNDING_S
        in_window = partner_s - earlier_s <= MATCH_S + ROUNDING_S
        if in_window and min(partner_s - earlier_s, abs(next_partner_s - successor_s)) < rival_s:
            pairs.append((at[_REF], at[_TEST]))
            at[late] += 1
        else:
            pairs.append((-1, at[_TEST]) if test_leads else (at[_REF], -1))
        at[early] += 1
    return np.array(pairs, int).reshape(-1, 2)


def _first_test_beat(reference_s: float, test_s: list[float], first: int, start_s: float) -> int:
    """Return the index of the test beat at which the comparison starts.

    The two marks of one beat may lie on either side of the start, which is no error.
    """
    distance_s = abs(reference_s - test_s[first])
    if first and reference_s - test_s[first - 1] < min(distance_s, MATCH_S + ROUNDING_S):
        return first - 1
    at_the_start = start_s > 0 and test_s[first] - start_s <= MATCH_S
    return first + int(at_the_start and abs(reference_s - test_s[first + 1]) < distance_s)
