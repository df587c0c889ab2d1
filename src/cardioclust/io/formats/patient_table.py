"""Follow-up tables: a row for each patient and visit, or a row for each patient."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import GrowingArray
from cardioclust.core.recordings import PatientTable, Reference
from cardioclust.io.limits import check_values
from cardioclust.io.references import read_events
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.large_tables import read_blocks
from cardioclust.io.tabular.layout import Layout
from cardioclust.io.tabular.missing_codes import blank_codes
from cardioclust.io.tabular.patient_columns import (
    find_id,
    find_time,
    find_variables,
    group_column,
    named_column,
)
from cardioclust.io.tabular.text import tidy
from cardioclust.io.tabular.visit_times import TimeAxis, read_times
from cardioclust.io.tabular.wide import wide_columns

_MAX_TEXT_SHARE = 0.05
"""A column with a larger share of text among its filled cells is no measurement."""
_FEWER_REPEATS_FACTOR = 10
"""A column of groups tells patients apart if it leaves this many times fewer repeated rows."""
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|sd|min|max", re.IGNORECASE)
_BOOLEANS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


@dataclass
class _CodedColumn:
    """A text column, stored as one integer code a row."""

    codes: dict[str, int] = field(default_factory=dict)
    parts: list[Ints] = field(default_factory=list)

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    @property
    def rows(self) -> Ints:
        """The code of each row."""
        return np.concatenate(self.parts)

    def add(self, cells: NDArray[Any]) -> None:
        local, distinct = pd.factorize(cells)
        texts = [*map(tidy, distinct), ""]
        known = [self.codes.setdefault(text, len(self.codes)) for text in texts]
        self.parts.append(np.array(known, np.int32)[local])


def read_patient_table(layout: Layout, sample: Sample) -> PatientTable:
    """Read a long or wide follow-up table into one row for each patient and time.

    Rows are sorted by patient and time, and repeated ones are averaged.
    """
    if not any(layout.names):
        raise InputError("a table of patients needs a header row that names its columns")
    id_column = find_id(layout, sample.id)
    notes: list[str] = []
    wide = {} if sample.time else wide_columns(layout, id_column)
    if wide:
        time_name, thousands = "visit", ""
        ids, times, values = _read_wide(layout, id_column, wide, sample, notes)
    else:
        time_column = find_time(layout, sample.time, id_column)
        time_name, thousands = layout.names[time_column], layout.thousands[time_column]
        wanted = find_variables(layout, sample.variables, (id_column, time_column))
        ids, times, values = _read(layout, id_column, time_column, wanted, sample, notes)
    notes += blank_codes(values, sample.missing)
    measured = np.zeros(len(ids), bool)
    for column in values.values():
        measured |= ~np.isnan(column)
    time, axis = _times(times, measured, time_name, thousands, sample)
    patient, names = _patients(ids, time, notes)
    placed = (patient >= 0) & np.isfinite(time)
    if lost := int((measured & ~placed).sum()):
        notes.append(f"Left out {lost} rows with no patient or no time.")
    if not (measured & placed).any():
        raise InputError("no row has a patient, a time and a value")
    rows = _sorted_rows(patient, time, values, np.flatnonzero(placed), notes)
    if all(np.nanmin(column) == np.nanmax(column) for column in values.values()):
        raise InputError("the table is flat: no variable ever changes")
    rows["record"] = pd.array(names, dtype="str").take(rows["record"])
    order = f", read {axis.order}" if axis.order else ""
    unit = "dates" if axis.dated else f"in {axis.unit}s"
    source = "the ends of the headings" if wide else f"'{time_name}'"
    taken = (
        f"Took '{layout.names[id_column]}' as the patient, {source} as the time "
        f"({unit}{order}) and {len(values)} variables."
    )
    events = None
    if sample.events:
        events = read_events(sample, layout.names[id_column], time_name, axis, names, notes)
    return PatientTable(
        name=sample.record,
        reference=Reference(events=events),
        rows=pd.DataFrame(rows, copy=False),
        time_unit=axis.unit,
        dated=axis.dated,
        notes=(taken, *notes),
    )


def _read(
    layout: Layout,
    id_column: int,
    time_column: int,
    wanted: list[int],
    sample: Sample,
    notes: list[str],
) -> tuple[_CodedColumn, _CodedColumn, dict[str, Floats]]:
    """Read the ids, the times and the numeric variables among the `wanted` columns."""
    ids, times = _CodedColumn(), _CodedColumn()
    numbers = {j: GrowingArray(float) for j in wanted}
    text_counts: Counter[int] = Counter()
    for block in read_blocks(layout, wanted, {id_column, time_column}):
        ids.add(block.texts[id_column])
        times.add(block.texts[time_column])
        check_values(len(ids) * len(wanted))
        for j, cells in block.text_cells.items():
            if sample.variables:
                booleans = cells.str.lower().map(_BOOLEANS).dropna()
                block.numbers[j][booleans.index] = booleans
                text_counts[j] -= len(booleans)
            text_counts[j] += len(cells)
        for j in wanted:
            numbers[j].append(block.numbers[j])
        notes += block.notes
    group = group_column(layout.names)
    in_use = (id_column, time_column, *(wanted if sample.variables else ()))
    if group is not None and group not in in_use:
        ids_in_groups = _ids_within_groups(layout, group, ids, times)
        if ids_in_groups is not None:
            ids = ids_in_groups
            numbers.pop(group, None)
            notes.append(
                f"Ids start again in each '{layout.names[group]}', so a patient is named by both, "
                "as in group-id."
            )
    columns = {j: column.finish() for j, column in numbers.items()}
    values, left_out = _variables(layout.names, columns, text_counts, sample, notes)
    taken = (*columns, id_column, time_column)
    left_out += [name for j, name in enumerate(layout.names) if name and j not in taken]
    if left_out and not sample.variables:
        notes.append(f"Not taken as variables: {', '.join(left_out)}.")
    return ids, times, values


def _variables(
    names: list[str],
    columns: dict[int, Floats],
    text_counts: Counter[int],
    sample: Sample,
    notes: list[str],
) -> tuple[dict[str, Floats], list[str]]:
    """Return the columns that hold numbers, each under a name of its own, and the others' names."""
    values: dict[str, Floats] = {}
    left_out = []
    for j, column in columns.items():
        name = names[j]
        column[np.isinf(column)] = np.nan
        filled = int((~np.isnan(column)).sum())
        if not filled or text_counts[j] > max(1, _MAX_TEXT_SHARE * filled):
            if sample.variables:
                fault = "holds text" if text_counts[j] else "is empty"
                raise InputError(f"the column '{name}' {fault}")
            left_out.append(name)
            continue
        if text_counts[j]:
            notes.append(f"In '{name}', {text_counts[j]} cells of text count as missing.")
        while name in values or name in ("record", "time"):
            name += " (2)"
        values[name] = column
    if not values:
        raise InputError("no column besides the patient and the time holds numbers")
    return values, left_out


def _count_repeats(*columns: _CodedColumn) -> int:
    """Count the rows that equal an earlier one in all these columns."""
    rows = pd.DataFrame({j: column.rows for j, column in enumerate(columns)})
    return int(rows.duplicated().sum())


def _ids_within_groups(
    layout: Layout, group_index: int, ids: _CodedColumn, times: _CodedColumn
) -> _CodedColumn | None:
    """Return ids such as `group-id` if they start again in each group; else None."""
    repeats = _count_repeats(ids, times)
    if not repeats:
        return None
    groups = _CodedColumn()
    for block in read_blocks(layout, [], [group_index]):
        groups.add(block.texts[group_index])
    if _count_repeats(groups, ids, times) > repeats / _FEWER_REPEATS_FACTOR:
        return None
    group, patient = (np.array(list(column.codes), object)[column.rows] for column in (groups, ids))
    named = _CodedColumn()
    named.add(np.where((patient == "") | (group == ""), patient, group + "-" + patient))
    return named


def _read_wide(
    layout: Layout,
    id_column: int,
    wide: dict[int, tuple[str, str]],
    sample: Sample,
    notes: list[str],
) -> tuple[_CodedColumn, _CodedColumn, dict[str, Floats]]:
    """Read a wide table as the rows of a long one, a visit after the other."""
    variables = list(dict.fromkeys(variable for variable, _ in wide.values()))
    if sample.variables:
        variables = [
            variables[named_column(name, variables, "--variables")]
            for name in sample.variables.split(",")
        ]
    headings = {layout.names[j]: heading for j, heading in wide.items() if heading[0] in variables}
    wanted = [j for j in wide if layout.names[j] in headings]
    ids, _, columns = _read(
        layout, id_column, id_column, wanted, replace(sample, variables=""), notes
    )
    visits = list(dict.fromkeys(visit for _, visit in headings.values()))
    values = {variable: np.full((len(visits), len(ids)), np.nan) for variable in variables}
    for name, (variable, visit) in headings.items():
        values[variable][visits.index(visit)] = columns.get(name, np.nan)
    # Under a wide table, a row of totals has all that a patient's has.
    is_patient = np.array([not _SUMMARY.fullmatch(name) for name in ids.codes])[ids.rows]
    is_patient &= np.isfinite(list(values.values())).any(axis=(0, 1))
    times = _CodedColumn()
    times.add(np.repeat(np.array(visits, object), is_patient.sum()))
    return (
        _CodedColumn(ids.codes, [ids.rows[is_patient]] * len(visits)),
        times,
        {name: by_visit[:, is_patient].ravel() for name, by_visit in values.items()},
    )


def _times(
    times: _CodedColumn, measured: Bools, name: str, thousands: str, sample: Sample
) -> tuple[Floats, TimeAxis]:
    codes = times.rows
    in_use = np.bincount(codes[measured], minlength=len(times.codes)) > 0
    # Remarks under a table are no times.
    cells = [
        cell if used or cell[:1].isdigit() else ""
        for cell, used in zip(times.codes, in_use, strict=True)
    ]
    values, axis = read_times(cells, name, sample.dates, thousands=thousands)
    return np.array(values)[codes], axis


def _patients(ids: _CodedColumn, time: Floats, notes: list[str]) -> tuple[Ints, list[str]]:
    """Return each row's index among the sorted ids, or -1, and those ids."""
    names = sorted(set(ids.codes) - {""})
    place = {name: i for i, name in enumerate(names)}
    patient: Ints = np.array([place.get(name, -1) for name in ids.codes], np.int32)
    patient = patient[ids.rows]
    named = patient >= 0
    if named.sum() == len(names) and (~named & np.isfinite(time)).sum() >= len(names) > 0:
        notes.append("Each id stands once, as in merged cells, so it holds for the rows below it.")
        patient = patient[np.maximum.accumulate(np.where(named, np.arange(len(named)), 0))]
    return patient, names


def _sorted_rows(
    patient: Ints, time: Floats, values: dict[str, Floats], kept: Ints, notes: list[str]
) -> dict[str, Any]:
    """Order by patient and time, and average repeats. Changes `values`, a column at a time."""
    kept = kept[np.lexsort((time[kept], patient[kept]))]
    patient, time = patient[kept], time[kept]
    firsts = np.flatnonzero(np.r_[True, (np.diff(patient) != 0) | (np.diff(time) != 0)])
    repeats = len(kept) - len(firsts)
    for name in values:
        column = values[name][kept]
        if repeats:
            present = ~np.isnan(column)
            sums = np.add.reduceat(np.where(present, column, 0), firsts)
            with np.errstate(invalid="ignore"):
                column = sums / np.add.reduceat(present.astype(np.int32), firsts)
        values[name] = column
    for name in [name for name, column in values.items() if np.isnan(column).all()]:
        del values[name]
    if repeats:
        notes.append(f"{repeats} rows repeat a patient and a time, and were averaged.")
    return {"record": patient[firsts], "time": time[firsts], **values}
