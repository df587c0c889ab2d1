"""The reference rhythm of each window, from WFDB marks as in vfdb, cudb, mitdb and AHA."""

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats, Strings
from cardioclust.recordings import Annotations

VENTRICULAR = ("VT", "VF")
CLASSES = ("HP", "AHR", "VT", "VF")
RHYTHM_NOTES = {
    "(N": "HP",
    "(NSR": "HP",
    "(VT": "VT",
    "(VF": "VF",
    "(VFIB": "VF",
    "(VFL": "VF",
    "(ASYS": "ASYS",
}
UNSTATED = "OTHER"
"""Outside the VF brackets of a record that does not name its rhythm."""
UNREADABLE_SUBTYPE = -1
POINTS = 16
"""How many times in a window the reference is looked up."""


def rhythm_changes(marks: Annotations) -> tuple[Floats, Strings]:
    """When the reference changes and to what, starting before the record does."""
    bracketed = len(marks.beats().time_s) > 0 or bool(np.isin(marks.symbol, ["[", "]"]).any())
    rhythm, in_brackets, noisy, unreadable = UNSTATED if bracketed else "", False, False, False
    times, states = [-np.inf], [rhythm]
    subtypes = np.zeros(len(marks.symbol), int) if marks.subtype is None else marks.subtype
    for index in np.flatnonzero(np.isin(marks.symbol, ["+", "[", "]", "~"])):
        symbol, note = marks.symbol[index], str(marks.note[index])
        if symbol == "~":
            unreadable = subtypes[index] == UNREADABLE_SUBTYPE
        elif symbol != "+":
            in_brackets = symbol == "["
            rhythm = UNSTATED if rhythm in VENTRICULAR else rhythm
        elif note.startswith("("):
            noisy = note == "(NOISE"
            rhythm = rhythm if noisy else RHYTHM_NOTES.get(note, "AHR")
        times.append(marks.time_s[index])
        states.append("NOISE" if noisy or unreadable else "VF" if in_brackets else rhythm)
    return np.array(times), np.array(states)


def label_windows(marks: Annotations | None, count: int, window_s: float) -> pd.DataFrame:
    """Each window's commonest `label`, and whether the reference is `mixed` within it."""
    if marks is None:
        return pd.DataFrame({"label": [""] * count, "mixed": False})
    times, states = rhythm_changes(marks)
    names, codes = np.unique(states, return_inverse=True)
    points = (np.arange(count * POINTS) + 0.5) * (window_s / POINTS)
    at_points = codes[np.searchsorted(times, points, side="right") - 1].reshape(count, POINTS)
    votes = np.stack([(at_points == code).sum(axis=1) for code in range(len(names))], axis=1)
    return pd.DataFrame({"label": names[votes.argmax(axis=1)], "mixed": votes.max(axis=1) < POINTS})


def paper_class(labels: Strings) -> Strings:
    """The paper's four classes, in which noise and every other rhythm are AHR."""
    return np.where(np.isin(labels, ["", *CLASSES]), labels, "AHR")
