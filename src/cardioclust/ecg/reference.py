"""The reference rhythm of each window, from WFDB marks as in vfdb, cudb, mitdb and AHA."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Strings
from cardioclust.core.recordings import UNREADABLE_SUBTYPE, Annotations

VENTRICULAR = ("VT", "VF")
RHYTHM_NOTES = {
    "(N": "HP",
    "(NSR": "HP",
    "(VT": "VT",
    "(VF": "VF",
    "(VFIB": "VF",
    "(VFL": "VF",
    "(ASYS": "ASYS",
}
"""The label of each WFDB rhythm note. HP is sinus rhythm, and any other note is AHR."""
UNSTATED = "OTHER"
"""Outside the VF brackets of a record that does not name its rhythm."""
POINTS = 16
"""How many times in a window the reference is looked up."""


def _rhythm_changes(marks: Annotations, with_noise: bool = True) -> tuple[Floats, Strings]:
    """Return the times in seconds at which the reference rhythm is set, and its name from each.

    The first time is minus infinity. Without `with_noise`, the rhythm that was marked last goes on
    through the noise.
    """
    bracketed = len(marks.beats().time_s) > 0 or bool(np.isin(marks.symbol, ["[", "]"]).any())
    rhythm = UNSTATED if bracketed else ""
    in_brackets = noisy = unreadable = False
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
        if with_noise and (noisy or unreadable):
            states.append("NOISE")
        else:
            states.append("VF" if in_brackets else rhythm)
    return np.array(times), np.array(states)


def label_windows(marks: Annotations | None, count: int, window_s: float) -> pd.DataFrame:
    """Return the commonest reference `label` of `count` successive windows, one a row.

    `mixed` says whether the reference changes within the window. `rhythm` is the label too, but
    says what lies under any noise.
    """
    if marks is None:
        return pd.DataFrame({"label": "", "mixed": False, "rhythm": ""}, range(count))
    times, states = _rhythm_changes(marks)
    names, codes = np.unique(states, return_inverse=True)
    points = (np.arange(count * POINTS) + 0.5) * (window_s / POINTS)
    at_points = codes[np.searchsorted(times, points, side="right") - 1].reshape(count, POINTS)
    votes = np.stack([(at_points == code).sum(axis=1) for code in range(len(names))], axis=1)
    rows = pd.DataFrame({"label": names[votes.argmax(axis=1)], "mixed": votes.max(axis=1) < POINTS})
    times, rhythms = _rhythm_changes(marks, with_noise=False)
    under_noise = rhythms[np.searchsorted(times, (rows.index + 0.5) * window_s, side="right") - 1]
    return rows.assign(rhythm=rows.label.where(rows.label != "NOISE", under_noise))
