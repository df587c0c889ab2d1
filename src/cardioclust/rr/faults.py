"""Artefact detection in RR intervals: ectopic, missed and extra beats, and impossible values."""

from typing import Literal

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Strings
from cardioclust.methods.windows import shifted
from cardioclust.rr.features import local_level
from cardioclust.rr.networks import shipped_networks

Cleaning = Literal["none", "artefacts", "ectopic"]
OUT_OF_RANGE = "out of range"
MISSED = "missed"
EXTRA = "extra"
ECTOPIC = "ectopic"
PACED = "paced or unclassifiable"
SHORTEST_RR_S = 0.24
LONGEST_RR_S = 3.0
MIN_INTERVALS = 4
"""The fewest intervals in which faults are looked for, or that can be cleaned."""
MIN_ECTOPIC_DEVIATION = 0.04
"""A beat that is nearer to its time than this share of an interval is never called ectopic."""
MISSED_FROM = 1.75
"""An interval that holds a missed beat is over this many times the local interval."""
MISSED_STEP = 1.45
"""It is also over this many times its shorter neighbour."""
HALVES_WITHIN = 0.15
"""A false beat cuts an interval into two, whose sum is within this share of the local one."""
SHORTER_HALF = 0.6
"""The shorter of those two is under this share of the local interval."""


def is_plausible(rr_s: Floats) -> Bools:
    """Return whether each interval, in seconds, is in the physiological range."""
    return (rr_s >= SHORTEST_RR_S) & (rr_s <= LONGEST_RR_S)


def interval_faults(
    rr_s: Floats, labels: Strings | None = None, cleaning: Cleaning = "ectopic"
) -> Strings:
    """Return why each interval of `rr_s`, in seconds, is not an NN interval, or "" if it is.

    `labels` are those of the beats that end the intervals. Between two that are known to be
    normal, no ectopy is looked for. Beside a beat of class Q the sinus node does not set the pace.
    """
    # NumPy cuts off a text that is longer than its array allows, and `PACED` is the longest.
    faults = np.where(rr_s > 0, "", OUT_OF_RANGE).astype(f"U{len(PACED)}")
    if cleaning == "none":
        return faults
    labels = np.full(len(rr_s), "") if labels is None else labels
    before = np.append("N", labels[:-1])
    usable = is_plausible(rr_s)
    if cleaning == "ectopic":
        unknown = ~np.isin(labels, tuple("NSVF")) | ~np.isin(before, tuple("NSVF"))
        if unknown.any() and usable.sum() >= MIN_INTERVALS:
            ectopic = shipped_networks().ectopic_log_odds(rr_s[usable]) > 0
            ectopic &= _deviates(rr_s[usable])
            faults[np.flatnonzero(usable)[ectopic & unknown[usable]]] = ECTOPIC
        faults[np.isin(labels, tuple("SVF")) | np.isin(before, tuple("SVF"))] = ECTOPIC
    faults[~usable] = OUT_OF_RANGE
    if (measured := rr_s > 0).sum() >= MIN_INTERVALS:
        missed, extra = _missed_and_extra(rr_s[measured])
        faults[np.flatnonzero(measured)[missed & usable[measured]]] = MISSED
        faults[np.flatnonzero(measured)[extra]] = EXTRA
    faults[(labels == "Q") | (before == "Q")] = PACED
    faults[(labels == "X") | (before == "X")] = EXTRA
    return faults


def _deviates(rr_s: Floats) -> Bools:
    """Return whether each interval, or the one before it, deviates from the local level."""
    deviates = np.abs(np.log(rr_s / local_level(rr_s))) >= MIN_ECTOPIC_DEVIATION
    return np.asarray(deviates | shifted(deviates, -1))


def _missed_and_extra(rr_s: Floats) -> tuple[Bools, Bools]:
    """Return masks of the intervals that hold a missed beat, and that a false beat has split."""
    level = local_level(rr_s)
    before, after = shifted(rr_s, -1), shifted(rr_s, 1)
    missed = (rr_s > MISSED_FROM * level) & (rr_s > MISSED_STEP * np.minimum(before, after))
    misfit = np.abs(rr_s + after - level) / level
    halves = (misfit < HALVES_WITHIN) & (np.minimum(rr_s, after) < SHORTER_HALF * level)
    halves &= (misfit <= shifted(misfit, -1)) & (misfit <= shifted(misfit, 1))
    # What is left of a beat that a false one has split may itself look ordinary.
    halves |= (rr_s < SHORTEST_RR_S) & ~shifted(halves, -1)
    return missed, halves | np.append(False, halves[:-1])
