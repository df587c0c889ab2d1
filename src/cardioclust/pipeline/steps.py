"""The steps of a run: the function that each one calls, and the files that it reads and writes.

    records, in batches -> each cohort -> its figures -> index of figures -> report

The Snakemake rules take their files and parameters from here, and `pipeline.direct` runs the same
steps in one process.
"""

from dataclasses import dataclass, field
from typing import Any

from cardioclust.pipeline.digest import code_digest
from cardioclust.pipeline.job import call_with
from cardioclust.pipeline.plan import BatchPlan, CohortPlan, Plan
from cardioclust.studies import NAMES

RUN_TABLES = ("claims", "skipped", "findings")
RECORD_TABLES = ("records", "events", "headlines", "ec57")
"""The tables that a run has only if some of its records get pages."""


@dataclass(frozen=True)
class Step:
    """One job of a run. Its function takes, by name, the files and options that it needs."""

    function: str
    """As `module:function`, so that planning a run imports none of the analysis."""
    input: dict[str, Any]
    """A path, or a list of paths, under each name. So is `output`."""
    output: dict[str, Any]
    options: dict[str, Any] = field(default_factory=dict)
    modules: tuple[str, ...] = ()
    """The studies' modules that the function imports by name."""
    activity: str = ""
    """What the progress line shows when it starts."""

    @property
    def params(self) -> dict[str, Any]:
        """The parameter of its rule. Snakemake reruns the rule when the options or code change."""
        code = code_digest(self.function, *self.modules)
        return {"function": self.function, "options": self.options, "code": code}

    def run(self) -> None:
        call_with(self.function, self.input | self.output | self.options)


def first_steps(plan: Plan) -> list[Step]:
    """Return the first steps of a run. They show which of the cohorts have any records."""
    return [records_step(plan, batch) for batch in plan.batches]


def later_steps(plan: Plan, cohorts: list[CohortPlan]) -> list[Step]:
    """Return the steps from the analysed records to the report, in order."""
    return [
        *(cohort_step(plan, cohort) for cohort in cohorts),
        *(figures_step(plan, cohort) for cohort in cohorts),
        index_step(cohorts),
        report_step(plan, cohorts),
    ]


def records_step(plan: Plan, batch: BatchPlan) -> Step:
    """Read and analyse a batch of records."""
    return Step(
        "cardioclust.pipeline.records:analyse_batch",
        input={"manifests": plan.datasets.manifest(batch.dataset)},
        output=batch.output,
        options={"jobs": plan.batch_jobs(batch)},
        modules=tuple(f"cardioclust.studies.{study}.record" for study in batch.studies),
    )


def cohort_step(plan: Plan, cohort: CohortPlan) -> Step:
    """Gather a cohort's records, analyse them together, and write the study's tables."""
    return Step(
        "cardioclust.pipeline.cohort:publish_cohort",
        input={"batches": plan.batch_files(cohort)},
        output={
            "tables": cohort.tables,
            "results_file": cohort.results_file,
            "summary_file": cohort.summary_file,
        },
        options={"job": plan.cohort_job(cohort)},
        modules=(f"cardioclust.studies.{cohort.study}.cohort",),
        activity=f"writing the results of {cohort.study}",
    )


def figures_step(plan: Plan, cohort: CohortPlan) -> Step:
    """Draw a cohort's figures from its saved results."""
    return Step(
        "cardioclust.pipeline.figures:draw_figures",
        input={"results_file": cohort.results_file, "summary_file": cohort.summary_file},
        output={"folders": cohort.figure_folders, "listing_file": cohort.figures_file},
        options=plan.config.figures.model_dump(),
        modules=(f"cardioclust.studies.{cohort.study}.figures",),
    )


def index_step(cohorts: list[CohortPlan]) -> Step:
    """List the figures of all cohorts."""
    return Step(
        "cardioclust.pipeline.figure_index:write_figure_index",
        input={
            "figures": [cohort.figures_file for cohort in cohorts],
            # Naming every published file lets Snakemake remake one that was deleted.
            "published": [path for cohort in cohorts for path in cohort.published],
        },
        output={"figure_table": "results/figures.csv"},
    )


def report_step(plan: Plan, cohorts: list[CohortPlan]) -> Step:
    """Write the tables and pages that cover the whole run."""
    index, views, scored = index_step(cohorts), plan.view_folders(), plan.score_files()
    output = {"page": "results/report.html", "provenance": "results/provenance.json"}
    output |= {name: f"results/{name}.csv" for name in RUN_TABLES}
    if views:
        output["pages"] = "results/records"
        output |= {name: f"results/{name}.csv" for name in RECORD_TABLES}
    if scored:
        output["scoreboard"] = "results/scoreboard.csv"
    return Step(
        "cardioclust.pipeline.report:write_report",
        input={
            "summaries": [cohort.summary_file for cohort in cohorts],
            "figures": index.input["figures"],
            "figure_table": index.output["figure_table"],
            "views": views,
            "scored": scored,
        },
        output=output,
        options={"config": plan.config.model_dump()},
        modules=tuple(f"cardioclust.studies.{study}" for study in NAMES),
    )
