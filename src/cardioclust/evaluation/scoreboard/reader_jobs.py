"""The jobs that judge the reading of a recording, by its tables of beats and events."""

from dataclasses import replace
from functools import partial

from cardioclust.evaluation.scoreboard.job import (
    FIRST_LEAD,
    ONE_HALF,
    SE_PPV,
    SE_SP,
    STANDSTILL,
    UP_TO_ALARM,
    WITH_NOISE,
    Job,
)

OTHER_STRIPS = "Other strips of the same device."
PLAIN_BEATS = "sleepecg's detector on the first lead."
PLAIN_V = (
    "A beat is ventricular if it correlates with the median beat by under 0.7 (mean of leads)."
)
PLAIN_S = "Any other beat that comes 15% early is supraventricular, outside the plain rule's AF."
PLAIN_AF = "The rhythm is AF if successive RR intervals differ by a median of over 8%."
PLAIN_VF = (
    "It is VF or VT if the kurtosis over 8 s is under 3, or if the plain rule finds three"
    " ventricular beats in a row above 100 a minute."
)
PLAIN_PAUSE = "It is a pause if sleepecg's detector finds no beat for 3 s."
PLAIN_NOISE = "The signal is noise if no lead has a kurtosis above 5 over 5 s."
PLAIN_ALL = "The plain rule of each single task. RMSSD leaves out differences of over 20%."
BY_DURATION_AND_EPISODE = ("duration Se %", "duration PPV %", "episode Se %", "episode PPV %")
VF_DATABASES = ("vfdb", "cudb")
MITDB_AND_SVDB = ("mitdb", "svdb")

_v_job = partial(
    Job, measures=SE_PPV, scorer="holter:without_pacing", baseline=PLAIN_V, counts=("V",)
)
_JOBS = {
    "headlines-*": Job(
        "Reports with no wrong headline",
        ("mitdb", "svdb", "qtdb"),
        ("reports %",),
        "holter:right_reports",
        PLAIN_ALL,
        studies=("hrv",),
    ),
    "beats-*": Job(
        "Finding beats",
        ("mitdb", "svdb", "qtdb"),
        SE_PPV,
        "holter:se_and_ppv",
        PLAIN_BEATS,
        counts=("qrs",),
    ),
    "timing-mitdb": Job(
        "Time of a normal beat",
        ("mitdb",),
        ("mean error, ms", "without each record's offset, ms"),
        "holter:timing_error",
        PLAIN_BEATS,
        lower_is_better=True,
    ),
    "v-*": _v_job("Ventricular beats", ("mitdb", "svdb", "qtdb", "ahadb")),
    "v-one-lead-*": _v_job(
        "Ventricular beats from the first lead alone", MITDB_AND_SVDB, change=FIRST_LEAD
    ),
    "v-noise-*": _v_job(
        "Ventricular beats with electrode motion added at 6 dB",
        MITDB_AND_SVDB,
        design_saw="The other people of the database, and the first half of the noise.",
        change=WITH_NOISE,
    ),
    "s-mitdb": Job(
        "Supraventricular beats",
        ("mitdb",),
        SE_PPV,
        "holter:without_pacing",
        PLAIN_S,
        counts=("S",),
        published=(75.9, 38.5),
        conditions="de Chazal et al. 2004, on 22 whole records at their annotated beats, with"
        " escape beats counted as normal. It is a common benchmark, not the best result",
    ),
    "s-svdb": Job(
        "Supraventricular beats", ("svdb",), SE_PPV, "holter:without_pacing", PLAIN_S, counts=("S",)
    ),
    "paced-mitdb": Job(
        "Paced beats",
        ("mitdb",),
        SE_PPV,
        "holter:se_and_ppv",
        "A beat is paced if its steepest slope would cover its height in 10 ms.",
        counts=("paced",),
    ),
    "couplets-*": _v_job("Ventricular couplets", MITDB_AND_SVDB, counts=("V couplet",)),
    "runs-*": _v_job(
        "Ventricular runs of three beats or more", MITDB_AND_SVDB, counts=("V short", "V long")
    ),
    "pauses-mitdb": Job(
        "Pauses of 3 s",
        ("mitdb",),
        SE_PPV,
        "holter:se_and_ppv",
        PLAIN_PAUSE,
        counts=("pause episodes",),
    ),
    "standstill-mitdb": Job(
        "A simulated standstill of 30 s",
        ("mitdb",),
        ("beats invented %", "time in no pause %"),
        "holter:simulated_standstill",
        PLAIN_PAUSE,
        "The other people. The check for P waves was designed on a failure in the scored ones.",
        change=STANDSTILL,
        lower_is_better=True,
    ),
    "af-mitdb": Job(
        "AF or flutter from the ECG",
        ("mitdb",),
        BY_DURATION_AND_EPISODE,
        "holter:episodes_and_duration",
        PLAIN_AF,
        counts=("af",),
    ),
    "bigeminy-mitdb": Job(
        "Ventricular bigeminy",
        ("mitdb",),
        ("time called AF %",),
        "holter:af_in_bigeminy",
        PLAIN_AF,
        lower_is_better=True,
    ),
    "false-vt-*": Job(
        "False VF or VT",
        MITDB_AND_SVDB,
        ("episodes an hour",),
        "holter:false_alarms",
        PLAIN_VF,
        lower_is_better=True,
    ),
    "shock-events": Job(
        "Shockable rhythm in the events, by 8 s segment",
        VF_DATABASES,
        SE_SP,
        "ventricular:shockable",
        PLAIN_VF,
        published=(96.6, 98.8),
        conditions="Figuera et al. 2016, split by patient, from each segment alone; our events"
        " also use the signal around it",
    ),
    "vf-episodes": Job(
        "VF",
        VF_DATABASES,
        BY_DURATION_AND_EPISODE,
        "holter:episodes_and_duration",
        PLAIN_VF,
        counts=("vf",),
    ),
    "vf-or-vt": Job(
        "VF told from VT, in the time called either",
        ("vfdb",),
        ("right %", "in VF %", "in VT %"),
        "ventricular:vf_told_from_vt",
        "A kurtosis under 3 is VF if the waves repeat over 240 times a minute.",
    ),
    "misread-vt": Job(
        "Segments of VT that are misread",
        ("vfdb",),
        ("with a pause %", "at half the rate %"),
        "ventricular:misread_vt",
        PLAIN_PAUSE,
        lower_is_better=True,
    ),
    "flutter": Job(
        "Beats listed within ventricular flutter or VF",
        VF_DATABASES,
        ("beats a minute",),
        "ventricular:beats_in_vf",
        PLAIN_BEATS,
        lower_is_better=True,
    ),
    "alarms": Job(
        "VT alarms in intensive care",
        ("challenge-2015",),
        ("true kept %", "false cleared %", "true with no pause %"),
        "strips:vt_alarms",
        "An alarm is true if five beats in a row are faster than 100 a minute.",
        change=UP_TO_ALARM,
        conditions="The challenge's winners also used the pulse signals, on a hidden test set",
    ),
    "asystole": Job(
        "Asystole alarms in intensive care",
        ("alarms",),
        ("true with a pause or unreadable %", "false with no pause %"),
        "strips:asystole_alarms",
        PLAIN_PAUSE,
    ),
    "af-handheld": Job(
        "AF in handheld strips", ("handheld",), ("F1",), "strips:af_strips", PLAIN_AF, OTHER_STRIPS
    ),
    "noisy-handheld": Job(
        "Handheld strips that are too noisy",
        ("handheld",),
        SE_SP,
        "strips:noisy_strips",
        PLAIN_NOISE,
        OTHER_STRIPS,
    ),
    "false-vt-handheld": Job(
        "False VF or VT",
        ("handheld",),
        ("strips %",),
        "strips:with_findings",
        PLAIN_VF,
        OTHER_STRIPS,
        counts=("vf", "vt"),
        lower_is_better=True,
    ),
    "healthy-sportdb": Job(
        "False VF, VT, AF or pauses in healthy runners",
        ("sportdb",),
        ("recordings %", "events an hour"),
        "strips:false_findings",
        PLAIN_ALL,
        lower_is_better=True,
    ),
    "healthy-mmash": Job(
        "False AF or pauses in healthy men's chest-strap intervals",
        ("mmash",),
        ("recordings %", "events an hour"),
        "strips:false_findings",
        f"{PLAIN_AF} An interval of 3 s is a pause.",
        "Half of these people.",
        studies=("hrv",),
        models=("intervals",),
        lower_is_better=True,
    ),
    "noise": Job(
        "Noise with no heart in it",
        ("nstdb",),
        ("called unreadable %", "records with no VF or VT %"),
        "strips:noise_alone",
        PLAIN_NOISE,
        "The first half of each record.",
        change=ONE_HALF,
    ),
}
"""A key that ends in * stands for the same job on each of its databases in turn."""


def _expanded(key: str, job: Job) -> dict[str, Job]:
    if not key.endswith("*"):
        return {key: job}
    return {key.replace("*", name): replace(job, databases=(name,)) for name in job.databases}


READER_JOBS = dict(item for key, job in _JOBS.items() for item in _expanded(key, job).items())
READER_JOBS["v-mitdb"] = replace(
    READER_JOBS["v-mitdb"],
    published=(96.7, 99.2),
    conditions="Krasteva et al. 2015, on all of mitdb, trained on other databases; we have not"
    " checked that it counts beats as bxb does",
)
