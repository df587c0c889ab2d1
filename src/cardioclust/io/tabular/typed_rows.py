"""Logs in which rows of several types, such as heart rate and steps, share one column of values."""

import re
from dataclasses import replace
from itertools import pairwise
from statistics import median

from cardioclust.core.errors import InputError
from cardioclust.io.tabular.headings import Role, role_of
from cardioclust.io.tabular.layout import Layout, is_value
from cardioclust.io.tabular.numbers import to_number
from cardioclust.io.tabular.text import key

_MAX_TYPES = 20
"""A column with more distinct texts does not mark types of rows."""
_MIN_CHANGE_SHARE = 0.02
"""Unless a type is named as a signal, the type must change in this share of the rows."""
_MIN_SIZE_RATIO = 3
"""The median values of such types must also differ by more than this factor."""
_SIGNALS = (Role.RR, Role.ECG, Role.HEART_RATE)


def keep_one_row_type(layout: Layout, channel: str) -> Layout | None:
    """Return a layout of the rows whose type `--channel` names; None if rows have no types."""
    j = next((j for j in range(len(layout.names)) if _holds_types(layout, j)), None)
    if j is None:
        return None
    types = sorted(set(layout.columns[j]) - {""})
    chosen = next((row_type for row_type in types if key(row_type) == key(channel)), None)
    if chosen is None:
        raise InputError(
            f"column {j + 1} marks rows of several types: {', '.join(types)}. "
            "Name the one to read with --channel."
        )
    others = re.compile(rf"\n(?![^\n]*(?<!\w){re.escape(chosen)}(?![\w]| \w))[^\n]+")
    kept = [row_type == chosen for row_type in layout.columns[j]]
    columns = [
        [cell for cell, keep in zip(column, kept, strict=True) if keep] for column in layout.columns
    ]
    return replace(layout, columns=columns, select=lambda text: others.sub("", text))


def _holds_types(layout: Layout, j: int) -> bool:
    cells = layout.columns[j]
    types = set(cells) - {""}
    if not 1 < len(types) <= _MAX_TYPES:
        return False
    if any(is_value(row_type) or len(row_type) < 2 for row_type in types):
        return False
    if any(role_of(row_type) in _SIGNALS for row_type in types):
        return True
    changes = sum(a != b for a, b in pairwise(cells))
    if changes < _MIN_CHANGE_SHARE * len(cells) or min(map(cells.count, types)) < 3:
        return False
    numbers = [to_number(cell) for cell in layout.columns[-1]]
    sizes = [
        median(abs(x or 0) for x, cell in zip(numbers, cells, strict=True) if cell == row_type)
        for row_type in types
    ]
    unlike_sizes = max(sizes) > _MIN_SIZE_RATIO * min(sizes) > 0
    return unlike_sizes and role_of(layout.names[-1]) is Role.UNKNOWN
