"""The tables of a look at an ECG: when it cannot be read, and when the heart pauses."""

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.look import Look
from cardioclust.ecg.quality.leads import Cause
from cardioclust.ecg.windowing import CELLS
from cardioclust.errors import InputError
from cardioclust.large_arrays import release_pages
from cardioclust.methods.filters import runs

UNREADABLE, PAUSE = "unreadable", "pause"
COLUMNS = ["kind", "start_s", "end_s", "cause"]
SHORTEST_PAUSE_S = 2.0
IN_DOUBT = "asystole or loose leads"
"""The cause of a pause that is not between two beats, or in which the leads go flat or swing."""
HALF_QRS_S, T_WAVE_S, P_WAVE_S, BLOCKED_SWING = 0.06, 0.6, 0.3, 0.6
"""Between the waves of its beats, a calm baseline moves by less than that share of their height."""


def look_tables(look: Look, beats_s: Floats | None = None) -> dict[str, pd.DataFrame]:
    """`events` and `quality`, less the record."""
    beats_s = look.chosen_beats_s if beats_s is None else beats_s
    rows = sorted([*_unreadable(look), *_pauses(look, beats_s)], key=lambda row: row[1])
    return {"events": pd.DataFrame(rows, columns=COLUMNS), "quality": _by_lead(look)}


def joined_events(*tables: pd.DataFrame) -> pd.DataFrame:
    """In order of time."""
    columns = list(dict.fromkeys(name for table in tables for name in table))
    filled = [table for table in tables if len(table)] or tables[:1]
    return (
        pd.concat(filled)
        .reindex(columns=columns)
        .sort_values("start_s", kind="stable", ignore_index=True)
    )


def require_readable(look: Look, allow_noise: bool = False) -> None:
    """With `allow_noise`, only a record with no signal at all is refused."""
    noisy = allow_noise and (look.quality.cause >= Cause.HUM).any()
    if not (noisy or look.quality.any_good.any()):
        raise InputError(f"unreadable throughout ({_cause(look, slice(None))})")


def _edges_s(look: Look) -> Floats:
    """Of the cells."""
    return np.append(
        np.arange(len(look.quality.showing)) * look.quality.cell_s, look.ecg.duration_s
    )


def _cause(look: Look, windows: slice) -> str:
    """The commonest. A short gap spoils no whole window."""
    causes = look.quality.cause[windows].max(axis=1)
    return Cause(int(np.bincount(np.maximum(causes, Cause.MISSING)).argmax())).name.lower()


def _readable_cells(look: Look) -> Bools:
    return np.asarray(look.quality.showing.any(axis=1) | look.quality.still.repeat(CELLS))


def _unreadable(look: Look) -> list[tuple[str, float, float, str]]:
    edges_s = _edges_s(look)
    return [
        (
            UNREADABLE,
            edges_s[first],
            edges_s[end],
            _cause(look, slice(first // CELLS, -(-end // CELLS))),
        )
        for first, end in zip(*runs(~_readable_cells(look)), strict=True)
    ]


def _pauses(look: Look, beats_s: Floats) -> list[tuple[str, float, float, str]]:
    """From beat to beat. One that runs into unreadable time, VF or the record's edge ends there."""
    quality, edges_s = look.quality, _edges_s(look)
    in_rhythm = _readable_cells(look) & ~quality.fibrillating.any(axis=1).repeat(CELLS)
    rows = []
    for first, end in zip(*runs(in_rhythm), strict=True):
        inside = beats_s[slice(*np.searchsorted(beats_s, edges_s[[first, end]]))]
        marks_s = np.r_[edges_s[first], inside, edges_s[end]]
        # Beside a fault, a beat may be hidden in the window before it.
        needed_s = np.full(len(marks_s) - 1, SHORTEST_PAUSE_S)
        needed_s[[0, -1]] = 2 * SHORTEST_PAUSE_S
        for index in np.flatnonzero(np.diff(marks_s) >= needed_s):
            start, stop = quality.window_of(marks_s[index : index + 2])
            doubtful = quality.still[start : stop + 1].any() or index in (0, len(inside))
            blocked = not doubtful and _blocked(look, marks_s[index], marks_s[index + 1])
            cause = IN_DOUBT if doubtful or blocked else ""
            rows.append((PAUSE, marks_s[index], marks_s[index + 1], cause))
    return rows


def _blocked(look: Look, start_s: float, end_s: float) -> bool:
    """Whether the baseline of every lead swings as that of an overloaded amplifier does."""
    fs = look.ecg.fs

    def swing(from_s: float, to_s: float) -> Floats:
        piece = pd.DataFrame(look.signal[max(round(from_s * fs), 0) : round(to_s * fs)])
        return np.asarray(piece.max() - piece.min())

    release_pages()
    heights = np.fmax(*(swing(at_s - HALF_QRS_S, at_s + HALF_QRS_S) for at_s in (start_s, end_s)))
    return not (swing(start_s + T_WAVE_S, end_s - P_WAVE_S) < BLOCKED_SWING * heights).any()


def _by_lead(look: Look) -> pd.DataFrame:
    """One row for each stretch of a lead with one cause, or none."""
    edges_s, rows = _edges_s(look)[::CELLS], []
    for lead, causes in zip(look.ecg.leads, look.quality.cause.T, strict=True):
        firsts = np.flatnonzero(np.diff(causes, prepend=-1))
        for first, end in zip(firsts, [*firsts[1:], len(causes)], strict=True):
            name = Cause(causes[first]).name.lower() if causes[first] else "good"
            rows.append((lead, edges_s[first], edges_s[end], name))
    return pd.DataFrame(rows, columns=["lead", "start_s", "end_s", "quality"])
