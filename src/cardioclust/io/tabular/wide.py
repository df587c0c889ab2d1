"""Tables with one row a patient, and a column for each variable and visit."""

import re
from collections import Counter

from cardioclust.io.tabular.layout import Layout
from cardioclust.io.tabular.patient_columns import group_column, id_columns, time_columns, time_unit
from cardioclust.io.tabular.visit_times import visit_of

_VISIT_WORDS = {"", "v", "visit", "t", "time", "wave", "w", "m", "d", "y"}
_EDGE = re.compile(r"[ _.-]+")


def wide_columns(layout: Layout, id_column: int | None = None) -> dict[int, tuple[str, str]]:
    """Return the variable and the visit of each column such as `weight_week2`, by index.

    The result is empty for a table that is not wide.
    """
    ids = id_columns(layout.names) if id_column is None else [id_column]
    if not ids or time_columns(layout.names, layout.columns):
        return {}
    group = group_column(layout.names)
    people = list(zip(*(layout.columns[j] for j in (ids[0], group) if j is not None), strict=True))
    if len(set(people)) < len(people):
        return {}
    headings = {
        j: split for j, name in enumerate(layout.names) if j not in ids and (split := _split(name))
    }
    visits = Counter(variable for variable, _ in headings.values())
    return {j: heading for j, heading in headings.items() if visits[heading[0]] > 1}


def _split(name: str) -> tuple[str, str] | None:
    """Split a column's name into a variable and a visit label; None if it names no visit."""
    edges = list(_EDGE.finditer(name))
    pairs = [("value", name), *((name[: edge.start()], name[edge.end() :]) for edge in edges)]
    pairs += [(name[edge.end() :], name[: edge.start()]) for edge in reversed(edges)]
    for variable, label in pairs:
        visit = visit_of(label)
        if visit and (visit[1] in _VISIT_WORDS or time_unit(visit[1]) != "step"):
            return variable, label
    return None
