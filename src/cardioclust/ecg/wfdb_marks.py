"""Convert beats and events to WFDB annotations."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.recordings import UNREADABLE_SUBTYPE, Annotations

RHYTHM_NOTES = {
    "vf": "(VF",
    "vt": "(VT",
    "af": "(AFIB",
    "svt": "(SVTA",
    "bigeminy": "(B",
    "trigeminy": "(T",
    "paced": "(P",
}
"""Where two overlap, the first holds."""
MARGIN_S = 0.05
"""A rhythm is marked from this long before its first beat to this long after its last."""


def wfdb_marks(beats: pd.DataFrame, events: pd.DataFrame) -> Annotations:
    """Convert one record's beats and events to WFDB annotations, leaving out artefacts."""
    beats = beats[beats.label != "X"]
    vf, unreadable = events[events.kind == "vf"], events[events.kind == "unreadable"]
    marks = [
        _rhythm_marks(events[events.kind.isin(list(RHYTHM_NOTES))]),
        _marks(beats.time_s, beats.label.mask(beats.paced == 1, "/").to_numpy()),
        _marks(vf.start_s, "["),
        _marks(vf.end_s, "]"),
        _marks(unreadable.start_s, "~", subtype=UNREADABLE_SUBTYPE),
        _marks(unreadable.end_s, "~"),
    ]
    table = pd.concat(marks)
    symbol, note = table.symbol.to_numpy(str), table.note.to_numpy(str)
    return Annotations(table.time_s.to_numpy(float), symbol, note, table.subtype.to_numpy(int))


def _rhythm_marks(rhythms: pd.DataFrame) -> pd.DataFrame:
    """Return a `+` mark at the start and at each change of rhythm. Between events it is `(N`."""
    spans_s = np.column_stack([(rhythms.start_s - MARGIN_S).clip(0), rhythms.end_s + MARGIN_S])
    edges_s = np.unique(np.append(0, spans_s))
    notes = np.full(len(edges_s), "(N", object)
    for kind, note in reversed(RHYTHM_NOTES.items()):
        for first, end in np.searchsorted(edges_s, spans_s[rhythms.kind == kind]):
            notes[first:end] = note
    changed = np.r_[True, notes[1:] != notes[:-1]]
    return _marks(edges_s[changed], "+", notes[changed])


def _marks(time_s: Floats, symbol: object, note: object = "", subtype: int = 0) -> pd.DataFrame:
    return pd.DataFrame({"time_s": time_s, "symbol": symbol, "note": note, "subtype": subtype})
