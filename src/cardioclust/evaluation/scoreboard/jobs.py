"""All jobs of the scoreboard, and which step measures each. The workflow reads this at start-up."""

from functools import partial
from typing import NamedTuple

from cardioclust.evaluation.scoreboard.job import (
    INTERVAL_DATABASES,
    INTERVALS_ALONE,
    OTHER_PEOPLE,
    SE_SP,
    WITH_CLOCK,
    Job,
)
from cardioclust.evaluation.scoreboard.reader_jobs import PLAIN_AF, READER_JOBS, VF_DATABASES

OTHER_HALF = "The other half of the database."
RR_SAW = "The other half of each database of intervals."
PLAIN_KURTOSIS = "A low kurtosis means VF or VT. Its threshold is set on other people."
VF_SAW = "The other 32 records. The study's detector is cross-validated by patient."

_interval_job = partial(Job, change=INTERVALS_ALONE, studies=("hrv",), models=("intervals",))
INTERVAL_JOBS = {
    "af-ltafdb": _interval_job(
        "Atrial fibrillation from intervals",
        ("ltafdb",),
        SE_SP,
        "intervals:fibrillation",
        PLAIN_AF,
        RR_SAW,
    ),
    "af-afdb": _interval_job(
        "Atrial fibrillation from intervals",
        ("afdb",),
        SE_SP,
        "intervals:fibrillation",
        PLAIN_AF,
        "Nothing of this database.",
        published=(97.1, 98.3),
        conditions="Petrėnas et al. 2015, on afdb. Both count by beat, and not by duration",
    ),
    "rmssd": _interval_job(
        "RMSSD within 5% of that of the marked normal beats",
        ("nsr2db", "chf2db"),
        ("5-minute windows %",),
        "intervals:close_rmssd",
        "An interval is dropped if it differs from the one before by over 20%.",
        RR_SAW,
    ),
    "sleep": _interval_job(
        "States against night and day",
        ("nsrdb",),
        ("balanced accuracy %",),
        "intervals:night_and_day",
        "k-means on heart rate, with as many states.",
        "The states study saw nothing of this database. The design of cleaning saw half of it.",
        change=WITH_CLOCK,
        studies=("states",),
    ),
}
"""Where the networks on intervals were fitted on a person, a refit without them stands in."""
COHORT_JOBS = {
    "shapes": Job(
        "Clusters of detected beats",
        ("mitdb",),
        ("purity %",),
        "cohorts:shapes",
        "k-means with as many clusters, about 10 a record.",
        f"{OTHER_PEOPLE} It may also have seen some of these records.",
        cohort="shapes",
        studies=("beats",),
        published=(98.56,),
        conditions="Castro et al. 2015, on all of mitdb; purity rises with the number of clusters",
    ),
    "screening": Job(
        "Strips with an ectopic beat, in any rhythm",
        ("ptb-xl",),
        SE_SP,
        "cohorts:screening",
        "A strip is flagged if an interval is 15% shorter than its median interval.",
        "The other three of its ten folds.",
        cohort="screening",
        studies=("beats",),
        published=(80.4, 83.7),
        conditions="Ředina, as counted, on private strips without pacing",
    ),
    "vf": Job(
        "VF or VT from 8 s alone",
        VF_DATABASES,
        ("AUC",),
        "cohorts:ventricular_auc",
        PLAIN_KURTOSIS,
        VF_SAW,
        cohort="vf",
        studies=("rhythms",),
        keeps_fitted=True,
    ),
    "shockable": Job(
        "Shockable rhythm from 8 readable seconds alone",
        VF_DATABASES,
        SE_SP,
        "cohorts:shockable",
        PLAIN_KURTOSIS,
        f"{VF_SAW} The way of setting its threshold was chosen on all records.",
        cohort="vf",
        studies=("rhythms",),
        keeps_fitted=True,
        published=(96.6, 98.8),
        conditions="Figuera et al. 2016, from 4 to 8 s, split by patient. This row leaves out the"
        " segments that we call unreadable",
    ),
    "brief-vt": Job(
        "VF or VT from 8 s alone",
        ("mitdb",),
        ("AUC",),
        "cohorts:ventricular_auc",
        PLAIN_KURTOSIS,
        "The study's detector saw none of it, but the reader decides what is readable.",
        cohort="brief-vt",
        studies=("rhythms",),
        models=("reader", "rhythms"),
        keeps_fitted=True,
    ),
    "waves": Job(
        "End of the T wave",
        ("ludb",),
        ("mean error, ms",),
        "cohorts:t_ends",
        "The T wave ends after a fixed multiple of the root of RR, fitted on the other half.",
        OTHER_HALF,
        cohort="waves",
        studies=("states",),
        lower_is_better=True,
    ),
    "breathing": Job(
        "Breathing rate from the ECG",
        ("bidmc",),
        ("mean error, a minute",),
        "cohorts:breathing",
        "Everyone gets the median rate of the other half.",
        OTHER_HALF,
        cohort="breathing",
        studies=("states",),
        lower_is_better=True,
    ),
    "changes": Job(
        "Start and end of exercise, within 30 s",
        ("actes",),
        ("found %",),
        "cohorts:changes",
        "The largest steps between one-minute means of RR, as many as cardioclust reports.",
        "The odd-numbered people. Two constants were set on simulations after all had been scored.",
        cohort="changes",
        studies=("hrv",),
        models=("intervals",),
    ),
    "heart-failure": Job(
        "Heart failure against health",
        ("nsr2db", "chf2db"),
        ("AUC",),
        "cohorts:heart_failure",
        "The best single variable, chosen on other people.",
        "Half of these people. An earlier set of variables was scored on all. The networks that"
        " clean the intervals were fitted on all, though not on who is ill.",
        cohort="heart-failure",
        studies=("followup",),
        models=("intervals",),
        keeps_fitted=True,
    ),
}
JOBS = READER_JOBS | INTERVAL_JOBS | COHORT_JOBS


class Part(NamedTuple):
    """A step of a preset that measures some jobs."""

    datasets: tuple[str, ...]
    """The databases that it reads, or those of the cohort whose results it takes."""
    study: str = ""


def jobs_of(part: str) -> dict[str, Job]:
    """Return the jobs that one step of a preset measures, by key."""
    return {key: job for key, job in JOBS.items() if job.part == part}


VALIDATION_PARTS = {
    part: Part(tuple(dict.fromkeys(name for job in jobs_of(part).values() for name in job.needs)))
    for part in dict.fromkeys(job.part for job in READER_JOBS.values() if job.part)
} | {"intervals": Part(INTERVAL_DATABASES)}
"""The steps of the validation preset, which analyse their records themselves."""
COHORT_PARTS = {job.part: Part(job.databases, job.studies[0]) for job in COHORT_JOBS.values()}
"""The steps that read the results of the PhysioNet preset."""
