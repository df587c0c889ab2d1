"""The sequence of candidate beats with the most evidence and the fewest jumps in rate."""

import numpy as np

from cardioclust.arrays import Floats, Ints
from cardioclust.compiled import compiled
from cardioclust.ecg.qrs.candidates import Candidates

REFRACTORY_S = 0.2
# After a longer pause the rhythm starts afresh.
LONGEST_INTERVAL_S = 2.0
USUAL_CHANGE, CHANGE_COST = 0.04, 0.75
"""The change from one interval to the next, as a log ratio, that costs little, and its weight."""
JUMP_COST = 3.0
"""The most that a change of interval costs, so that clear beats are kept in any rhythm."""
# A much smaller peak this close to a beat is most likely its P or T wave.
WAVE_REACH_S = 0.38
WAVE_HEIGHT = 0.5
WAVE_COST = 8.0
# Every other beat of a steady rhythm is steady too, so long intervals cost something.
LONG_INTERVAL = 1.6
LONG_COST = 3.0


def best_path(candidates: Candidates) -> Ints:
    """The indices of the chosen candidates."""
    time_s = candidates.time_s
    if not len(time_s):
        return np.empty(0, np.int64)
    first = np.searchsorted(time_s, time_s - LONGEST_INTERVAL_S)
    stop = np.searchsorted(time_s, time_s - REFRACTORY_S)
    long_s = LONG_INTERVAL * candidates.usual_interval_s
    return _viterbi(time_s, candidates.evidence, candidates.height, long_s, first, stop)


@compiled
def _viterbi(
    time_s: Floats, evidence: Floats, height: Floats, long_s: Floats, first: Ints, stop: Ints
) -> Ints:
    """A state is a candidate and the one before it: slot s > 0 is `first + s - 1`, 0 is none."""
    count, slots = len(time_s), (stop - first).max() + 1
    score = np.empty((count, slots))
    came_from = np.zeros((count, slots), np.int64)
    best_slot = np.zeros(count, np.int64)
    # The candidate that ends the best path among the first i, and that path's score.
    leader = np.full(count + 1, -1, np.int64)
    leading = np.zeros(count + 1)
    for i in range(count):
        restart = JUMP_COST + LONG_COST if first[i] > 0 else 0.0
        score[i, 0] = leading[first[i]] + evidence[i] - restart
        for j in range(first[i], stop[i]):
            interval = time_s[i] - time_s[j]
            best, origin = score[j, best_slot[j]] - JUMP_COST, best_slot[j]
            if score[j, 0] - JUMP_COST / 2 > best:
                best, origin = score[j, 0] - JUMP_COST / 2, 0
            for k in range(first[j], stop[j]):
                reached = score[j, k - first[j] + 1]
                if reached > best:
                    before = time_s[j] - time_s[k]
                    change = 2 * (interval - before) / (interval + before) / USUAL_CHANGE
                    reached -= CHANGE_COST * np.log1p(change * change)
                    if reached > best:
                        best, origin = reached, k - first[j] + 1
            unequal = min(height[i], height[j]) < WAVE_HEIGHT * max(height[i], height[j])
            if unequal and interval < WAVE_REACH_S:
                best -= WAVE_COST
            if interval > long_s[i]:
                best -= LONG_COST
            slot = j - first[i] + 1
            score[i, slot], came_from[i, slot] = best + evidence[i], origin
            if score[i, slot] > score[i, best_slot[i]]:
                best_slot[i] = slot
        leader[i + 1], leading[i + 1] = leader[i], leading[i]
        if score[i, best_slot[i]] > leading[i]:
            leader[i + 1], leading[i + 1] = i, score[i, best_slot[i]]

    path = np.empty(count, np.int64)
    start, i = count, leader[count]
    slot = best_slot[i]
    while i >= 0:
        start -= 1
        path[start] = i
        if slot == 0:
            i = leader[first[i]]
            slot = best_slot[i]
        else:
            i, slot = first[i] + slot - 1, came_from[i, slot]
    return path[start:]
