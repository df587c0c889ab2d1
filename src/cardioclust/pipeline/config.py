"""The config: every key with its default and meaning. `make config` writes the files from it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, model_validator

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.core.options import Options, parse_options
from cardioclust.studies import NAMES
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.followup.settings import FollowupSettings
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.rhythms.settings import RhythmsSettings
from cardioclust.studies.spec import StudySettings
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.training.settings import TrainingOptions


class ReadingOptions(Options):
    """How to read a file, where it does not say so itself."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    fs: Annotated[float, Field(gt=0)] | None = None
    """Sampling rate in Hz, for files that do not state it."""
    channel: str = ""
    """The ECG channel, or several separated by commas."""
    unit: Literal["", "ms", "s"] = ""
    """The unit of RR intervals, or of an ECG file's time column."""
    annotations: str = ""
    """Take beat positions from this WFDB annotator."""
    reference: str = ""
    """WFDB annotators to score against, separated by commas; `atr` if empty."""
    phases: str = ""
    """A table `record,phase,start_s,end_s`, or a folder of such tables saved from reports."""
    events: str = ""
    """A table of adverse events, for `followup`."""
    corrections: str = ""
    """A table of your own labels for clusters, beats and stretches, or a folder of such tables."""
    id: str = ""
    """The patient column of a follow-up table."""
    time: str = ""
    """The time column of a follow-up table."""
    variables: str = ""
    """The columns of a follow-up table to analyse, separated by commas."""
    dates: Literal["", "day-first", "month-first"] = ""
    """How to read dates such as 01/02/2024."""
    missing: str = ""
    """Numbers that stand for a missing value in a follow-up table, separated by commas."""


class DatasetOptions(ReadingOptions):
    """Your own records. The reading options apply where the sample sheet leaves them empty."""

    samples: str = ""
    """A sample sheet (CSV, TSV or xlsx). Give this or `folder`."""
    folder: str = ""
    """A folder of recordings, searched with its subfolders, or a single file."""
    simulated: bool = False
    """Mark every figure, finding and claim from these records as simulated."""
    together: bool = False
    """Read each record once for all the studies that list it, and skip those it does not fit."""

    @model_validator(mode="after")
    def _one_source(self) -> "DatasetOptions":
        if bool(self.samples) == bool(self.folder):
            raise ValueError("give either `samples` or `folder`")
        return self


class FigureOptions(Options):
    """What is drawn."""

    max_records: int = Field(default=2, ge=0)
    """How many records of each dataset get figures of their own. Tables always hold all."""
    dpi: int = Field(default=200, ge=50, le=1200)
    """Resolution of the PNG files, and of dense layers inside the PDF files."""


class ReportOptions(Options):
    """The pages of your own records."""

    pages: bool = True
    """Give each of your records a page with its summary and a viewer."""
    signal: bool = True
    """Copy the ECG beside its page for the viewer. A day of two leads takes about 85 MB."""
    pdf: bool = False
    """Also write each record's printout, as `results/records/<record>.pdf`."""


class VerifyOptions(Options):
    """How `snakemake verify` compares a run with expected values."""

    expected: str = "demo"
    """`demo`, `physionet`, `validation`, or the path of a file that `snakemake expected` wrote."""
    relative_tolerance: float = Field(default=0.01, ge=0)
    """A number may differ by this share of its expected value, plus `absolute_tolerance`."""
    absolute_tolerance: float = Field(default=0.005, ge=0)
    """The part of the tolerance that does not depend on the value."""
    expected_records_only: bool = False
    """Take from each PhysioNet database only the records that the expected values came from."""


class Config(Options):
    studies: list[str] = list(NAMES)
    """The studies to run."""
    seed: int = 0
    """Every random choice derives from this and from the name of the record or cohort."""
    strict: bool = False
    """Stop at the first bad record, instead of listing it as skipped."""
    batches: int = Field(default=2, ge=1, le=10_000)
    """The number of jobs that each dataset is divided into. Raise it to use more cores or nodes."""
    physionet_source: str = "https://physionet.org/files"
    """PhysioNet, another URL, or a folder, laid out `<database>/<version>/`."""
    physionet_limits: dict[str, Annotated[int, Field(ge=1)]] = {"ptb-xl": 2000}
    """The most records to take from a database, drawn by a hash of their names."""
    datasets: dict[str, DatasetOptions] = {}
    """Your own datasets by name, which a study's `datasets` can then list."""
    scoreboard: list[Literal["cohorts", "databases"]] = []
    """What to score: this run's PhysioNet `cohorts`, or the shipped models on other `databases`."""
    figures: FigureOptions = FigureOptions()
    report: ReportOptions = ReportOptions()
    verify: VerifyOptions = VerifyOptions()
    training: TrainingOptions = TrainingOptions()
    beats: BeatsSettings = BeatsSettings()
    rhythms: RhythmsSettings = RhythmsSettings()
    states: StatesSettings = StatesSettings()
    hrv: HrvSettings = HrvSettings()
    followup: FollowupSettings = FollowupSettings()

    def of_study(self, study: str) -> StudySettings:
        settings: StudySettings = getattr(self, study)
        return settings


def parse_config(values: Mapping[str, Any]) -> Config:
    """Validate a config's values and study names, or raise InputError."""
    config = parse_options(Config, values)
    for study in config.studies:
        if study not in NAMES:
            raise InputError(
                f"config key studies: no study '{study}'. {did_you_mean(study, NAMES)}"
            )
    return config
