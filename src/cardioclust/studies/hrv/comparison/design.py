"""A study's design, and its table with a row for each person and condition."""

import re
from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from cardioclust.rr.measures import MEASURES
from cardioclust.studies.hrv.details import HrvCohort
from cardioclust.studies.phrases import first_few

KEYS = ["patient", "group", "condition"]
QUALITY = ["duration_s", "usable_percent", "repaired_percent"]
MIN_PEOPLE = 3
"""A group or a condition with fewer people is listed, but not compared."""
MAX_IN_ALL_PAIRS = 6
"""More groups or conditions than this are each compared with the first alone."""
REFERENCE_NAMES = re.compile(
    r"(rest(ing)?|base(line)?|pre|before|supine|sitting|controls?|ctrl|healthy|placebo|sham)\b",
    re.IGNORECASE,
)
"""Names that usually mean the reference group or condition, which is put first."""


@dataclass(frozen=True)
class Design:
    """The groups and conditions that can be compared. The first of each list is the reference."""

    groups: list[str]
    """Empty unless at least two are large enough."""
    conditions: list[str]
    """Empty unless at least two have enough people."""
    notes: list[str]
    """Sentences on what was left out of the comparisons, and why."""

    def __bool__(self) -> bool:
        return bool(self.groups or self.conditions)


def pairs_of(levels: list[str]) -> list[tuple[int, int]]:
    """Return the indices of each pair of groups, or of conditions, that is compared."""
    pairs = list(combinations(range(len(levels)), 2))
    return pairs if len(levels) <= MAX_IN_ALL_PAIRS else pairs[: len(levels) - 1]


def study_spans(cohort: HrvCohort) -> pd.DataFrame:
    """Return the rows of `measures.csv` that enter the study: a record's phases, or all of it.

    They gain `record`, `KEYS`, `QUALITY` and the span's `spectrum`.
    """
    parts = []
    for record, result in cohort.records.items():
        sample, measures = cohort.samples.loc[record], result.tables["measures"]
        if result.details.phases is None:
            rows, condition = measures.head(1), sample.condition
        else:
            rows = measures.tail(len(result.details.phases))
            prefix = f"{sample.condition}: " if sample.condition else ""
            condition = prefix + rows.span.astype(str)
        keys = {"record": record, "patient": sample.patient, "group": sample.group}
        rows = rows.assign(**keys, condition=condition, spectrum=list(result.details.spectra))
        parts.append(rows.sort_values("start_s", kind="stable"))
    spans = pd.concat(parts, ignore_index=True)
    return spans.assign(duration_s=spans.end_s - spans.start_s, usable_percent=100 * spans.coverage)


def design_of(spans: pd.DataFrame, order: list[str]) -> Design:
    """Find which groups and conditions of `study_spans` can be compared.

    `order` names those that come first.
    """
    notes, levels = [], {}
    for column in ("group", "condition"):
        people = spans.groupby(column, sort=False).patient.nunique()
        enough = people.index[(people >= MIN_PEOPLE) & (people.index != "")]
        levels[column] = _in_order(spans[spans[column].isin(enough)], column, order)
        if len(enough) < 2:
            levels[column] = []
        few = first_few([name for name in people.index if name and name not in enough])
        if few and len(people) > 1:
            notes.append(f"Not compared, for having under {MIN_PEOPLE} people: {few}.")
        if levels[column] and "" in people.index:
            records = first_few(list(spans.record[spans[column] == ""].unique()))
            notes.append(f"Not compared, for having no {column}: {records}.")
    memberships = spans[spans.group != ""].groupby("patient").group.nunique()
    if levels["group"] and (in_several := list(memberships.index[memberships > 1])):
        levels["group"] = []
        notes.append(
            f"The groups are not compared, because some people are in several: "
            f"{first_few(in_several)}. What changes within a person is a condition."
        )
    named = {*spans.group, *spans.condition}
    if unknown := [name for name in order if name not in named]:
        notes.append(f"The setting `order` names no group or condition here: {first_few(unknown)}.")
    return Design(levels["group"], levels["condition"], notes)


def study_table(spans: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Tabulate each person and condition. Repeated spans are averaged, so a person counts once."""
    cells = spans.groupby(KEYS, sort=False)
    table = cells[[*MEASURES, *QUALITY]].mean()
    table["spans"] = cells.size()
    table["records"] = cells.record.agg(lambda names: " ".join(names.unique()))
    table["reason"] = cells.reason.agg(lambda texts: "; ".join(filter(None, texts.unique())))
    table = table.reset_index()
    place = {name: index for index, name in enumerate(design.conditions)}
    ranked = table.assign(place=table.condition.map(place))
    ranked = ranked.sort_values(["patient", "place"], kind="stable", ignore_index=True)
    return ranked.drop(columns="place")


def wide_table(table: pd.DataFrame) -> pd.DataFrame:
    """Pivot `study_table` to a row for each person, with columns such as `rmssd_ms_rest`."""
    columns = pd.MultiIndex.from_product([[*MEASURES, *QUALITY], table.condition.unique()])
    wide = table.pivot(index=KEYS[:2], columns="condition", values=[*MEASURES, *QUALITY])[columns]
    wide.columns = ["_".join(filter(None, names)) for names in columns]
    return wide.reset_index()


def _in_order(spans: pd.DataFrame, column: str, order: list[str]) -> list[str]:
    """Sort the names: as `order` says, else phases by time, then a usual reference first."""
    starts_s = spans.groupby(column).start_s.min()
    named_by_phase = column == "condition" and starts_s.any()

    def rank(name: str) -> tuple[object, ...]:
        numbered = re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
        given = order.index(name) if name in order else len(order)
        start_s = starts_s[name] if named_by_phase else 0
        return given, start_s, not REFERENCE_NAMES.match(name), numbered

    return sorted(starts_s.index, key=rank)
