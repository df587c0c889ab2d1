import re
from pathlib import Path

from snakemake.exceptions import WorkflowError

from cardioclust.core.errors import ERROR_PREFIX, PROGRESS_PREFIX, InputError
from cardioclust.io.physionet.catalogue import DATABASES
from cardioclust.pipeline import steps
from cardioclust.pipeline.config import parse_config
from cardioclust.pipeline.digest import code_digest
from cardioclust.pipeline.interpreter import quote_interpreter
from cardioclust.pipeline.job_sizes import of_cohort
from cardioclust.pipeline.lock import lock_folder
from cardioclust.pipeline.outcome import STALE_REPORT, is_older, skipped_messages
from cardioclust.pipeline.plan import DIRECT_RUN, PICKLE, BatchPlan, Plan
from cardioclust.studies import NAMES as STUDY_NAMES, load_study
from cardioclust.evaluation.scoreboard.jobs import VALIDATION_PARTS, jobs_of

ENVIRONMENT = "../envs/jobs.yaml"
BATCH_WILDCARD = r"{batch,\d+}"
SHIPPED_COHORT = "vfdb-cudb"
RR_DATABASES = ("ltafdb", "nsr2db", "chf2db", "nsrdb")
TRAINING_DATABASES = (
    "mitdb svdb vfdb cudb nstdb ptb-xl ludb ltafdb challenge-2015".split()
)


def without_traceback(action, *arguments):
    """Call `action`, and let Snakemake show a user's mistake without a traceback."""
    try:
        return action(*arguments)
    except InputError as error:
        raise WorkflowError(f"{ERROR_PREFIX}{error}") from None


def make_plan():
    return Plan(parse_config(config), Path(workflow.workdir_init))


quote_interpreter()
plan = without_traceback(make_plan)
TOGETHER = [
    name
    for name in plan.config.datasets
    if plan.datasets.is_together(name) and plan.studies_of(name)
]
OVERWRITTEN = [str(path) for path in [Path(DIRECT_RUN).absolute()] if path.is_file()]
# While a checkpoint's files are missing, Snakemake takes all later results to be up to date.
CHECKPOINT_FILES = [
    path for batch in plan.batches if batch.together for path in batch.output["batches"]
]


def cohorts_to_run():
    """Snakemake calls this again once the records that go to several studies have been read."""
    readings = [
        getattr(checkpoints, rule_name("records", dataset)).get(batch=str(number))
        for dataset in TOGETHER
        for number in plan.datasets.batches(dataset)
    ]
    return plan.cohorts_with_records([job.output.views for job in readings])


def summary_files(wildcards):
    return [cohort.summary_file for cohort in cohorts_to_run()]


def study_batch(study, wildcards):
    batch = BatchPlan(wildcards.dataset, wildcards.batch, (study,))
    return steps.records_step(plan, batch)


def shared_batch(dataset, wildcards):
    batch = BatchPlan(dataset, wildcards.batch, plan.studies_of(dataset), together=True)
    return steps.records_step(plan, batch)


def with_report_flags(output):
    """Tell Snakemake which output is a folder, and which belongs in its own report."""
    flagged = output | {"claims": report(output["claims"], category="claims")}
    if "pages" in output:
        flagged["pages"] = directory(output["pages"])
    return flagged


def any_of(names):
    """A wildcard constraint that admits these names and no other."""
    return "|".join(map(re.escape, names)) or "(?!)"


def literal(value):
    """A parameter in which Snakemake must not look for wildcards, such as a user's path."""
    return lambda wildcards: value


def by_batch(resource, dataset=None):
    """A resource of a job that analyses records, from the size of their files."""
    return lambda wildcards, attempt: attempt * getattr(
        plan.batch_size(dataset or wildcards.dataset, int(wildcards.batch)), resource
    )


def by_input(resource):
    """A resource of a job that reads the work of others, from the size of that."""
    return lambda wildcards, input, attempt: attempt * getattr(
        of_cohort(input.size_mb), resource
    )


def rule_name(*parts):
    return re.sub(r"\W", "_", "_".join(parts))


def describe_rule(name, docstring):
    """A rule made in a loop needs a text of its own, and Snakemake takes only a literal one."""
    for made in list(workflow.rules)[-1:]:
        # A workflow that uses this one as a module may have renamed the rule, or left it out.
        if name in made.name:
            made.docstring = docstring


def trains_rhythms(cohort):
    names = [cohort.name, *cohort.datasets]
    return cohort.study == "rhythms" and plan.config.rhythms.trains_on(names)


def extra_steps(cohort):
    """The outputs of a study's own rules, which reach `analyse_cohort` in `Cohort.steps`."""
    jobs = plan.config.rhythms.search_jobs()
    # A small map search costs less inside the cohort's job than starting another.
    if jobs == 1 or not trains_rhythms(cohort):
        return []
    return [f"work/rhythms/{cohort.name}/search-{part}{PICKLE}" for part in range(jobs)]


def search_step(wildcards):
    """The parameter of a job that trains one share of a large map search."""
    training = "cardioclust.studies.rhythms.model.training"
    options = {
        "job": plan.cohort_job(plan.cohort("rhythms", wildcards.cohort)),
        "function": f"{training}:search_part",
        "arguments": {"part": int(wildcards.part)},
    }
    function = "cardioclust.pipeline.gather:run_extra_step"
    return steps.Step(function, {}, {}, options, (training,)).params


def shipped_model_results(wildcards):
    for cohort in filter(trains_rhythms, plan.cohorts):
        if cohort.name == SHIPPED_COHORT:
            return cohort.results_file
    raise WorkflowError(
        f"{ERROR_PREFIX}the shipped model is fitted on {SHIPPED_COHORT}: "
        "add --configfile config/physionet.yaml"
    )


def training_folder():
    folder = plan.config.training.folder
    return Path(workflow.workdir_init, folder) if folder else Path("resources")


def training_files(wildcards):
    """The headers of the user's records, or the lists that the downloads end with."""
    if not plan.config.training.folder:
        return [f"resources/physionet/{name}.json" for name in TRAINING_DATABASES]
    from cardioclust.training.corpus import training_samples

    found = training_samples(training_folder()).values()
    return [sample.path for samples in found for sample in samples]


def scoring_digest(part):
    scorers = (job.scorer for job in jobs_of(part).values())
    steps = ("record", "cohort") if part in VALIDATION_PARTS else ()
    return code_digest(
        "cardioclust.pipeline.scoring",
        *(f"cardioclust.evaluation.scoreboard.{scorer}" for scorer in scorers),
        *(f"cardioclust.studies.{s}.{step}" for s in STUDY_NAMES for step in steps),
    )


def lock_working_directory():
    without_traceback(lock_folder, Path(".snakemake"))


def warn_of_skipped_records():
    for message in skipped_messages(Path("results")):
        logger.warning(f"Skipped: {message}")


def remove_stale_report():
    """After a target such as `hrv`, an earlier run's report must not pass for that of this one."""
    page = Path("results/report.html")
    results = [cohort.summary_file for cohort in plan.cohorts] + plan.score_files()
    if is_older(page, list(map(Path, results))):
        page.unlink()
        logger.warning(f"{PROGRESS_PREFIX}{STALE_REPORT}")
