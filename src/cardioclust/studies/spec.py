"""How a study declares itself. The workflow reads this at start-up, so it imports little.

docs/architecture.md lists the modules that every study has, and what the workflow calls in them.
"""

from dataclasses import dataclass, field

from cardioclust.core.options import Options

METHODS = ("paper", "improved")
EVENT_COLUMNS = ("record", "kind", "start_s", "end_s", "cause")
SILHOUETTE_COLUMNS = ("record", "method", "k", "silhouette", "chosen")


class StudySettings(Options):
    datasets: list[str] = []
    """The datasets to analyse. An empty list switches the study off."""
    pools: dict[str, list[str]] = {}
    """Datasets that are analysed together as one cohort, under the pool's name."""
    with_paper: bool = True
    """Run the paper's method too, judge its claims, and draw the figures that compare the two."""

    @property
    def methods(self) -> tuple[str, ...]:
        return METHODS if self.with_paper else METHODS[1:]


@dataclass(frozen=True)
class Study:
    """The declaration of a study: its texts, the recordings it takes, its settings and tables."""

    name: str
    title: str
    question: str
    paper: str
    """The author and year of the paper that the study reproduces."""
    introduction: str
    """A few plain sentences for a cardiologist: what `paper` and `improved` do."""
    record_step: str
    """What the `<name>_records` rule computes, for `snakemake --list-rules`."""
    cohort_step: str
    """The same for each `<name>_cohort_<dataset>` rule."""
    kinds: tuple[str, ...]
    """The recordings that it takes, the preferred kind first: `ecg`, `rr`, `table`."""
    settings: type[StudySettings]
    tables: dict[str, tuple[str, ...]]
    """The tables that every results folder has, with their leading columns."""
    picture: str
    """The figure that stands for the study at the top of the report."""
    simulations: dict[str, str] = field(default_factory=dict)
    """Dataset name to the function in the `simulation` module that generates it."""
    cohort_only: tuple[str, ...] = ()
    """Settings that `analyse_record` does not read, so that changing them redoes no record."""
    figures_need_paper: bool = True
    """Whether its figures compare the methods, so that none is drawn without `with_paper`."""

    @property
    def all_tables(self) -> dict[str, tuple[str, ...]]:
        """`tables`, and the one that every study has."""
        return {**self.tables, "silhouette": SILHOUETTE_COLUMNS}

    def fits(self, kind: str) -> bool:
        """Return whether `analyse` runs this study on a recording of that kind.

        A study that takes tables fits only tables: a follow-up from heartbeats needs a cohort that
        was chosen for it.
        """
        return kind in self.kinds and (kind == "table" or "table" not in self.kinds)

    def draws(self, with_paper: bool) -> bool:
        """Return whether the study draws figures, given whether the paper's method was run."""
        return with_paper or not self.figures_need_paper
