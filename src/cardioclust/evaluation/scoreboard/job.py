"""What defines a job of the scoreboard."""

from dataclasses import dataclass

SE_PPV = ("Se %", "PPV %")
SE_SP = ("Se %", "Sp %")
OTHER_PEOPLE = "The other people of the database."

# The changes that a job can ask for. pipeline/scoreboard/inputs.py applies them.
FIRST_LEAD = "first lead"
WITH_NOISE = "with noise"
STANDSTILL = "standstill"
UP_TO_ALARM = "up to the alarm"
ONE_HALF = "one half"
INTERVALS_ALONE = "intervals alone"
WITH_CLOCK = "with the clock"

INTERVAL_DATABASES = ("ltafdb", "afdb", "nsr2db", "chf2db", "nsrdb")
PART_OF_DATABASE = {
    "mitdb": "mitdb",
    "svdb": "svdb",
    "ahadb": "ahadb",
    "vfdb": "fibrillation",
    "challenge-2015": "alarms",
    "nstdb": "noise",
    **dict.fromkeys(INTERVAL_DATABASES, "intervals"),
}
"""The step of the validation preset that measures the jobs on each downloadable database."""


@dataclass(frozen=True)
class Job:
    """One task of the scoreboard: its data, measures, scorer, baseline and published figures."""

    title: str
    databases: tuple[str, ...]
    measures: tuple[str, ...]
    scorer: str
    """As `module:function` in this package, so that listing the jobs imports nothing heavy.

    It returns a `Score` for each measure.
    """
    baseline: str
    """The plainest rule that could work."""
    design_saw: str = OTHER_PEOPLE
    """In words, which data were looked at while the method was designed."""
    counts: tuple[str, ...] = ()
    """The scorer's further arguments: which rows of the EC57 counts, or which events, it takes."""
    change: str = ""
    """What is done to each record before it is analysed."""
    studies: tuple[str, ...] = ()
    """The studies whose tables it reads, besides the tables of beats and events."""
    cohort: str = ""
    """If it reads the results of a cohort of the PhysioNet preset, the name of that step."""
    models: tuple[str, ...] = ("reader",)
    """Keys of `shipped_models.MODELS`. People whom those models were fitted on are left out."""
    keeps_fitted: bool = False
    """Whether such people stay in, and are counted as such, because too few others are left."""
    published: tuple[float, ...] = ()
    """The best figure that we know of, for each measure."""
    conditions: str = ""
    """The conditions of the published figure, and where its convention differs from ours."""
    lower_is_better: bool = False

    @property
    def needs(self) -> tuple[str, ...]:
        """The databases without which it is skipped."""
        return (*self.databases, "nstdb") if self.change == WITH_NOISE else self.databases

    @property
    def part(self) -> str:
        """The step of a preset that measures it; empty if only benchmarks/bench_reader.py does."""
        return self.cohort or PART_OF_DATABASE.get(self.databases[0], "")

    @property
    def preset(self) -> str:
        """The preset that measures it; empty if none can download its records."""
        if self.cohort:
            return "physionet"
        return "validation" if self.part else ""
