"""The results of a study for one record and for a cohort, and the types that they hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar, cast

import pandas as pd

from cardioclust.core.recordings import Annotations, Recording
from cardioclust.io.models import SavedModel
from cardioclust.studies.tables import Tables, stack_by

Details = TypeVar("Details")
"""A class in the study's `details` module."""


@dataclass
class RecordResult(Generic[Details]):
    """The result of a study's `analyse_record` for one record."""

    details: Details
    """Small values for the cohort step and the figures. Never a whole signal."""
    tables: Tables = field(default_factory=dict)
    """Tables by name, without a `record` column: `Cohort.table` adds it."""
    for_page: Any = None
    """Data that only the record's report page needs. It is dropped before the cohort step."""


@dataclass
class Cohort(Generic[Details]):
    """The readable records of one dataset, or of a pool of datasets, sorted by name."""

    name: str
    simulated: bool
    seed: int
    samples: pd.DataFrame
    """Indexed by record; columns `dataset`, `patient` (never empty), `group` and `condition`."""
    records: dict[str, RecordResult[Details]]
    development: frozenset[str] = frozenset()
    """The records that were looked at while the improved method was designed."""
    steps: dict[str, Any] = field(default_factory=dict)
    """What a study's own extra rules returned, by file stem."""
    checksums: dict[str, list[str]] = field(default_factory=dict)
    """By record, the SHA-256 of its files."""

    @property
    def details(self) -> dict[str, Details]:
        return {record: result.details for record, result in self.records.items()}

    def tables(self, required: Mapping[str, Sequence[str]] | None = None) -> Tables:
        """Return every table in which some record has rows, stacked over the records.

        A `required` table that has no rows is added with the columns given for it.
        """
        names = sorted({name for result in self.records.values() for name in result.tables})
        tables = {name: rows for name in names if len(rows := self.table(name))}
        for name, columns in (required or {}).items():
            tables.setdefault(name, pd.DataFrame(columns=list(columns)))
        return tables

    def table(self, name: str) -> pd.DataFrame:
        """Stack the records' tables of that name, with `record` as the first column."""
        parts = {
            record: result.tables[name]
            for record, result in self.records.items()
            if name in result.tables and len(result.tables[name])
        }
        if not parts:
            return pd.DataFrame({"record": pd.Series(dtype=str)})
        return stack_by("record", parts)


@dataclass(frozen=True)
class Claim:
    """A published statement beside our value. `holds` is None where the data cannot test it."""

    claim: str
    published: str
    measured: str
    rule: str
    """How the verdict follows from the run's tables."""
    holds: bool | None
    turns_on: str = ""
    """A choice of ours on which the verdict rests, where the paper is silent."""
    by_construction: str = ""
    """Why the claim cannot fail, if its rule only tests what the method itself imposes."""

    @property
    def verdict(self) -> Literal["holds", "differs", "untestable"]:
        if self.holds is None:
            return "untestable"
        return "holds" if self.holds else "differs"


@dataclass(frozen=True)
class ShownTable:
    """A table that the report prints."""

    name: str
    caption: str
    paper_table: str = ""
    """Such as `Table 1`, if it regenerates a table of the paper."""


@dataclass
class Results(Generic[Details]):
    """The tables, findings and models of a study on a cohort. Figures are drawn from this alone.

    Parameters
    ----------
    tables : dict of DataFrame
        By the name of their CSV file. Times are seconds; other columns name their unit.
    findings : list of str
        A few plain sentences, the most important first.
    claims : list
        The paper's, each with `claim`, `published`, `measured`, `rule` and `verdict`.
    models : dict
        What was fitted, for `save_model`.
    skipped : dict of str
        The cause for each record that could not be used.
    methods, references : list of str
        The sentences of a methods paragraph, and the works that it cites. Only hrv writes them.

    References
    ----------
    docs/outputs.md and each study's page list the tables and their columns.

    Examples
    --------
    >>> import cardioclust
    >>> list(cardioclust.analyse("hrv", "rr.txt").tables["changepoints"].columns)
    ['record', 'method', 'series', 'time_s']
    """

    tables: Tables = field(default_factory=dict)
    """Written as `<name>.csv`. In a pool, each dataset also gets the rows of its own records."""
    shown: list[ShownTable] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    """One to four plain sentences, the most important first."""
    claims: list[Claim] = field(default_factory=list)
    metrics: dict[str, float] = field(default_factory=dict)
    """The key numbers, which `snakemake verify` compares with the expected ones."""
    models: dict[str, SavedModel] = field(default_factory=dict)
    """Written as `<name>.npz`."""
    annotations: dict[str, tuple[Annotations, float]] = field(default_factory=dict)
    """Record to (marks, sampling rate), written as the WFDB file `annotations/<record>.clu`."""
    readings: dict[str, tuple[Annotations, float]] = field(default_factory=dict, kw_only=True)
    """The same for the beats with their rhythms, written as `annotations/<record>.ccl`."""
    skipped: dict[str, str] = field(default_factory=dict)
    """Record to the cause, for records that only the cohort step could reject."""
    details: Details = cast(Any, None)  # noqa: RUF009
    """Arrays for the figures; not published. None if no record could be analysed."""
    study: str = ""
    """Filled in by the workflow."""
    figure_records: list[str] = field(default_factory=list)
    """The records that can have figures of their own, the most instructive first."""

    glances: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By record, what this study adds to its page. Only what JSON can hold."""
    headline: str = ""
    """One short sentence for the top of the report, if the first finding's is not that."""
    with_paper: bool = True
    """Whether the paper's method was run too. Filled in by the workflow."""
    methods: list[str] = field(default_factory=list)
    """The sentences of a methods paragraph."""
    references: list[str] = field(default_factory=list)
    """What that paragraph cites."""
    comparison: dict[str, Any] = field(default_factory=dict)
    """What the study page shows, if groups or conditions were compared. Only what JSON can hold."""
    workbooks: dict[str, Tables] = field(default_factory=dict)
    """Written as `<name>.xlsx`, with a sheet for each table."""

    def rows(self, table: str, record: str, method: str = "") -> pd.DataFrame:
        """Return a record's rows of a table, or one method's. A missing table has none."""
        rows = self.tables.get(table, pd.DataFrame(columns=["record", "method"]))
        rows = rows[rows.record == record]
        return rows[rows.method == method] if method else rows

    def show(self, name: str, table: pd.DataFrame, caption: str, paper_table: str = "") -> None:
        """Add a table that the report prints."""
        self.tables[name] = table.reset_index(drop=True)
        self.shown.append(ShownTable(name, caption, paper_table))


@dataclass(frozen=True)
class Simulated:
    """A simulated recording. The workflow writes it, and its reference, as ordinary files."""

    recording: Recording
    patient: str = ""
    group: str = ""
    condition: str = ""
