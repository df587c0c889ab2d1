"""Counts, lengths of time and the classes of beats, in words."""

from collections.abc import Sequence

MAX_NAMED = 3
"""How many names a sentence lists before it only counts the rest."""
LABEL_NAMES = {
    "N": "normal",
    "S": "supraventricular",
    "V": "ventricular",
    "F": "fusion",
    "Q": "paced or unknown",
    "X": "artefact",
}


def counted(count: float, noun: str) -> str:
    """Write a count with its noun, such as `1 beat` or `2,273 beats`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def first_few(names: Sequence[str]) -> str:
    """List the first names and count the rest, such as `a, b, c and 4 more`."""
    more = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED else ""
    return ", ".join(names[:MAX_NAMED]) + more


def listed(names: Sequence[str]) -> str:
    """Join one or more names as in a sentence, such as `a, b and c`."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def duration(seconds: float) -> str:
    """Write a length of time in a fitting unit, such as `45 s`, `12 min` or `2.5 h`."""
    if round(seconds) < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
