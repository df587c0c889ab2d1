"""The Python API: the functions that the workflow runs, on recordings in memory."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cardioclust.errors import InputError, did_you_mean
from cardioclust.inspection import inspect_sample
from cardioclust.io.discovery import find_samples
from cardioclust.io.models import save_model
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.pipeline.cohort import analyse_gathered
from cardioclust.pipeline.config import ReadingOptions, parse_options
from cardioclust.pipeline.gather import RecordOutcome, gather
from cardioclust.pipeline.records import analyse_recording
from cardioclust.recordings import Ecg, Intervals, PatientTable, Recording
from cardioclust.studies import NAMES, load_study
from cardioclust.studies.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "Ecg",
    "InputError",
    "Intervals",
    "PatientTable",
    "Results",
    "analyse",
    "figures",
    "inspect",
    "read",
    "save_model",
]


def read(path: str | PathLike[str], **options: Any) -> Recording:
    """Read one file. The options are those of the command: `fs`, `channel`, `unit` and so on."""
    return read_sample(_sample(path, options))


def inspect(path: str | PathLike[str], **options: Any) -> dict[str, Any]:
    """Say how a file is read: `kind`, `fs_hz`, `n`, `duration_s`, `mean_hr_bpm` and more."""
    return inspect_sample(_sample(path, options))


def analyse(
    study: str,
    recordings: Recording | Iterable[Recording],
    *,
    seed: int = 0,
    strict: bool = True,
    **settings: Any,
) -> Results[Any]:
    """Run a study on recordings, with the numbers that `cardioclust STUDY` gives.

    `settings` are the keys of the study's config section. A recording that cannot be analysed
    raises InputError, or with `strict=False` is listed in `Results.skipped`.
    """
    if study not in NAMES:
        raise InputError(f"no study '{study}'. {did_you_mean(study, NAMES)}")
    spec = load_study(study)
    checked = parse_options(spec.settings, _plain(settings))
    outcomes = []
    for recording in [recordings] if isinstance(recordings, Recording) else recordings:
        outcome = RecordOutcome(Sample(recording.name, recording.name), "input")
        try:
            outcome.result = analyse_recording(spec, recording, checked, seed)
        except InputError as error:
            outcome.cause = str(error)
        outcomes.append(outcome)
    if not outcomes:
        raise InputError("there are no recordings to analyse")
    results = analyse_gathered(spec, gather(study, outcomes, "input", seed), checked)
    results.skipped |= {o.sample.record: o.cause for o in outcomes if o.cause}
    if strict and results.skipped:
        raise InputError("{}: {}".format(*min(results.skipped.items())))
    return results


def figures(results: Results[Any], record: str | None = None) -> dict[str, "Figure"]:
    """The Matplotlib figures of the cohort, or of one record, by name."""
    from cardioclust.pipeline.figures import study_figures
    from cardioclust.report.style import figure_style, finish

    module = study_figures(results.study)
    with figure_style():
        plots = module.record_figures(results, record) if record else module.cohort_figures(results)
        drawn = {plot.name: plot.figure for plot in plots}
        for figure in drawn.values():
            finish(figure, simulated=False)
    return drawn


def _sample(path: str | PathLike[str], options: dict[str, Any]) -> Sample:
    if Path(path).is_dir():
        raise InputError(f"{fspath(path)}: this is a folder; name one file")
    checked = parse_options(ReadingOptions, _plain(options))
    return replace(find_samples([Path(path)])[0], **checked.model_dump(exclude_defaults=True))


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    return {key: fspath(v) if isinstance(v, PathLike) else v for key, v in values.items()}
