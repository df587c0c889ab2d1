"""What a config asks for: its cohorts, their files, and the parameters of each job."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError
from cardioclust.evaluation.scoreboard.jobs import COHORT_PARTS, VALIDATION_PARTS
from cardioclust.io.discovery import input_files, size_mb
from cardioclust.pipeline import job_sizes
from cardioclust.pipeline.config import Config
from cardioclust.pipeline.datasets import Datasets, check_name
from cardioclust.pipeline.digest import file_stamp
from cardioclust.pipeline.job import BatchJob, CohortJob, Job, Viewer
from cardioclust.pipeline.views import read_index
from cardioclust.studies import NAMES, load_study

PICKLE = ".v6.pickle"
"""The suffix of cached results. Raise its version when pickled classes move or change.

Snakemake reruns on a change of code only while it has its own records, and without those it would
hand a job an earlier release's cache.
"""
THREADS = 4
LONG_RECORD_MB = 8
"""A dataset's only batch gets `THREADS` threads if its files are at least this large."""
DIRECT_RUN = "work/direct/run.json"
"""Left by a run in one process. It tells Snakemake that its results were overwritten."""
TOGETHER_FOLDER = "work/together"


@dataclass(frozen=True)
class BatchPlan:
    """The records of a dataset that one job reads, and the paths of its outputs."""

    dataset: str
    number: int | str
    """From 0. For a rule's pattern of outputs, it is a Snakemake wildcard."""
    studies: tuple[str, ...]
    together: bool = False
    """Whether each record is read once for all of `studies`. Otherwise there is only one study."""

    @property
    def output(self) -> dict[str, Any]:
        """The cached results for each of `studies`, and the folder of what the pages need."""
        folder = TOGETHER_FOLDER if self.together else f"work/{self.studies[0]}"
        stem = f"{folder}/{self.dataset}/batch-{self.number}"
        stems = [f"{stem}.{study}" for study in self.studies] if self.together else [stem]
        return {"batches": [stem + PICKLE for stem in stems], "views": f"{stem}.views"}


@dataclass(frozen=True)
class CohortPlan:
    """One study on one dataset or pool of datasets, and the paths of its outputs."""

    study: str
    name: str
    datasets: tuple[str, ...]
    simulated: bool

    @property
    def label(self) -> str:
        return f"{self.name} (simulated)" if self.simulated else self.name

    @property
    def folders(self) -> list[str]:
        """The cohort's own results folder, then those of a pool's datasets."""
        names = dict.fromkeys([self.name, *self.datasets])
        return [f"results/{self.study}/{name}" for name in names]

    @property
    def tables(self) -> list[str]:
        names = load_study(self.study).all_tables
        return [f"{folder}/{name}.csv" for folder in self.folders for name in names]

    @property
    def figure_folders(self) -> list[str]:
        return [f"{folder}/figures" for folder in self.folders]

    @property
    def published(self) -> list[str]:
        return [*self.tables, *self.figure_folders]

    @property
    def results_file(self) -> str:
        return f"work/{self.study}/{self.name}/results{PICKLE}"

    @property
    def summary_file(self) -> str:
        return f"work/{self.study}/{self.name}/summary.json"

    @property
    def figures_file(self) -> str:
        return f"work/{self.study}/{self.name}/figures.json"


class Plan:
    """The cohorts that a config asks for, with the files and parameters of their jobs.

    Each job gets only the settings that it reads, so a change reruns no more than it must.
    """

    def __init__(self, config: Config, launch_folder: Path) -> None:
        self.config = config
        self.datasets = Datasets(config, launch_folder)
        self.cohorts = [
            cohort for study in NAMES if study in config.studies for cohort in self._cohorts(study)
        ]

    def cohort(self, study: str, name: str) -> CohortPlan:
        return next(c for c in self.cohorts if (c.study, c.name) == (study, name))

    def study_outputs(self, study: str) -> list[str]:
        """Return the paths of the tables and figure folders that a study publishes."""
        return [path for c in self.cohorts if c.study == study for path in c.published]

    def studies_of(self, dataset: str) -> tuple[str, ...]:
        return tuple(cohort.study for cohort in self.cohorts if dataset in cohort.datasets)

    @cached_property
    def batches(self) -> list[BatchPlan]:
        """Every batch of records that the cohorts need."""
        batches = []
        for dataset in dict.fromkeys(name for cohort in self.cohorts for name in cohort.datasets):
            studies, together = self.studies_of(dataset), self.datasets.is_together(dataset)
            for job_studies in [studies] if together else [(study,) for study in studies]:
                numbers = self.datasets.batches(dataset)
                batches += [BatchPlan(dataset, n, job_studies, together) for n in numbers]
        return batches

    def batch_files(self, cohort: CohortPlan) -> list[str]:
        """Return the paths of the cached results of a cohort's batches."""
        return [
            batch.output["batches"][batch.studies.index(cohort.study)]
            for batch in self.batches
            if batch.dataset in cohort.datasets and cohort.study in batch.studies
        ]

    def view_folders(self) -> list[str]:
        """Return the batches' folders of record views, which the report reads."""
        return [
            batch.output["views"]
            for batch in self.batches
            if batch.together or self._writes_views(batch.studies[0], batch.dataset)
        ]

    def cohorts_with_records(self, views: list[str] | None = None) -> list[CohortPlan]:
        """Return the cohorts, less those of `together` datasets that got no record.

        Which studies such a dataset fits is known only once it has been read. `views` are the
        folders that its batches left, if a workflow has put them elsewhere than planned.
        """
        views = views or [batch.output["views"] for batch in self.batches if batch.together]
        indices = map(read_index, views)
        found = {(study, index["dataset"]) for index in indices for study in index["studies"]}
        return [
            cohort
            for cohort in self.cohorts
            if not self.datasets.is_together(cohort.name) or (cohort.study, cohort.name) in found
        ]

    def scored_cohorts(self) -> dict[str, CohortPlan]:
        """Return the PhysioNet cohorts to score, by the part of the scoreboard that reads each."""
        return {
            name: cohort
            for name, part in COHORT_PARTS.items()
            for cohort in self.cohorts
            if "cohorts" in self.config.scoreboard
            and (cohort.study, {*cohort.datasets}) == (part.study, {*part.datasets})
            and self.config.datasets.keys().isdisjoint(part.datasets)
            and self.config.of_study(part.study).with_paper
        }

    def score_files(self) -> list[str]:
        """Return the path of the summary of each part of the scoreboard that is to run."""
        validation_parts = VALIDATION_PARTS if "databases" in self.config.scoreboard else {}
        return [
            f"work/scoreboard/{name}.json" for name in (*validation_parts, *self.scored_cohorts())
        ]

    def threads(self, dataset: str) -> int:
        """Return a batch's threads: several if it is a user's only batch, and is large."""
        batches = self.datasets.batches(dataset)
        samples = self.datasets.user_samples(dataset, batches[0]) if len(batches) == 1 else []
        return THREADS if sum(map(size_mb, samples)) >= LONG_RECORD_MB else 1

    def batch_size(self, dataset: str, number: int) -> job_sizes.Size:
        """Return the memory and time to request for a batch."""
        return job_sizes.of_records(list(map(size_mb, self.datasets.user_samples(dataset, number))))

    def batch_jobs(self, batch: BatchPlan) -> list[BatchJob]:
        """Return the parameters of each study's work on a batch.

        A user's files are stamped and not made inputs of the rule. A missing file then skips its
        record and not the run, and Snakemake never reads braces in a path as wildcards.
        """
        dataset, number = batch.dataset, int(batch.number)
        samples = self.datasets.user_samples(dataset, number)
        stamps = [file_stamp(path) for sample in samples for path in input_files(sample)]
        viewer: Viewer = "with signal" if self.config.report.signal else "without signal"
        jobs: list[BatchJob] = []
        for study in batch.studies:
            job = self._job(study, leave_out=load_study(study).cohort_only)
            job["stamps"] += stamps
            jobs.append(
                {
                    **job,
                    "dataset": dataset,
                    "batch": None if samples else (number, len(self.datasets.batches(dataset))),
                    "samples": list(map(asdict, samples)),
                    "together": batch.together,
                    "viewer": viewer if self._writes_views(study, dataset) else "",
                }
            )
        return jobs

    def cohort_job(self, cohort: CohortPlan) -> CohortJob:
        job, datasets = self._job(cohort.study), list(cohort.datasets)
        return {**job, "name": cohort.name, "datasets": datasets, "simulated": cohort.simulated}

    def _writes_views(self, study: str, dataset: str) -> bool:
        """Return whether this study's jobs leave what the pages of a dataset's records need."""
        return self.datasets.has_pages(dataset) and self.studies_of(dataset)[:1] == (study,)

    def _job(self, study: str, leave_out: tuple[str, ...] = ()) -> Job:
        settings = self.config.of_study(study).model_dump(exclude={"datasets", "pools", *leave_out})
        stamps = []
        if settings.get("model"):
            settings["model"] = str(self.datasets.locate(settings["model"]))
            stamps.append(file_stamp(Path(settings["model"])))
        seed, strict = self.config.seed, self.config.strict
        return Job(study=study, seed=seed, strict=strict, settings=settings, stamps=stamps)

    def _cohorts(self, study: str) -> list[CohortPlan]:
        settings = self.config.of_study(study)
        for dataset in settings.datasets:
            self.datasets.require(dataset, f"{study}.datasets")
        cohort_of = {dataset: dataset for dataset in settings.datasets}
        for pool, members in settings.pools.items():
            present = [dataset for dataset in dict.fromkeys(members) if dataset in cohort_of]
            if len(present) > 1:
                self._check_pool(study, pool, present, cohort_of)
                cohort_of |= dict.fromkeys(present, pool)
        cohorts = []
        for name in dict.fromkeys(cohort_of.values()):
            datasets = tuple(dataset for dataset in cohort_of if cohort_of[dataset] == name)
            simulated = self.datasets.is_simulated(datasets[0])
            cohorts.append(CohortPlan(study, name, datasets, simulated))
        return cohorts

    def _check_pool(
        self, study: str, pool: str, members: list[str], cohort_of: dict[str, str]
    ) -> None:
        check_name(pool)
        key = f"config key {study}.pools.{pool}"
        if pool in cohort_of:
            raise InputError(f"{key}: a dataset has this name too; rename the pool")
        if len({self.datasets.is_simulated(dataset) for dataset in members}) > 1:
            raise InputError(f"{key}: simulated and real datasets cannot share a pool")
        for dataset in members:
            if self.datasets.is_together(dataset):
                raise InputError(f"{key}: {dataset} has `together` set, so it cannot be pooled")
            if cohort_of[dataset] != dataset:
                raise InputError(
                    f"{key}: {dataset} is already in the pool {cohort_of[dataset]}; "
                    "set that pool to [] to drop it"
                )
