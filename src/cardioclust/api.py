"""The Python API: the functions that the workflow runs, on files or on recordings in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cardioclust.core.checks import require
from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.core.options import parse_options
from cardioclust.core.recordings import Recording
from cardioclust.io.checksum import sha256
from cardioclust.io.corrections import read_corrections, with_corrections
from cardioclust.io.discovery import find_samples, input_files, with_phases
from cardioclust.io.read import read_sample
from cardioclust.io.sample import TABLES, Sample
from cardioclust.pipeline.cohort import analyse_gathered
from cardioclust.pipeline.config import ReadingOptions
from cardioclust.pipeline.gather import RecordOutcome, gather
from cardioclust.pipeline.inspection import inspect_sample
from cardioclust.pipeline.records import analyse_recording
from cardioclust.studies import NAMES, load_study
from cardioclust.studies.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_RECORDING = "analyse takes paths and recordings: wrap arrays in Ecg, Intervals or PatientTable"
Source = Recording | str | PathLike[str]
ByRecord = Mapping[str, object] | Sequence[object] | None


def read(path: str | PathLike[str], **options: Any) -> Recording:
    """Read one file as an `Ecg`, `Intervals` or `PatientTable`, whichever it holds.

    Parameters
    ----------
    path : str or path
        A file in any format that the command reads, or the stem of a WFDB record.
    **options
        Those of the command, for what the file does not say itself: `fs` (Hz), `channel`, `unit`,
        `annotations`, `reference`, `phases`, `corrections`, `events`, `id`, `time`, `variables`,
        `dates` and `missing`.

    References
    ----------
    docs/your-data.md lists the formats and what each option means.

    Examples
    --------
    >>> import cardioclust
    >>> cardioclust.read("rr.txt").kind
    'rr'
    """
    return read_sample(_sample(path, options))


def inspect(path: str | PathLike[str], **options: Any) -> dict[str, Any]:
    """Say how a file is read.

    Parameters
    ----------
    path, **options
        As for `read`.

    Returns
    -------
    dict
        `kind`, `fs_hz`, `n` (samples, intervals or rows), `duration_s`, `mean_hr_bpm`, `unit`,
        `channels`, and the reader's `notes`.

    References
    ----------
    docs/your-data.md says how each of these is decided.

    Examples
    --------
    >>> import cardioclust
    >>> cardioclust.inspect("rr.txt")["unit"]
    'ms'
    """
    return inspect_sample(_sample(path, options))


def analyse(
    study: str,
    recordings: Source | Iterable[Source],
    *,
    patients: ByRecord = None,
    groups: ByRecord = None,
    conditions: ByRecord = None,
    seed: int = 0,
    strict: bool = True,
    **settings: Any,
) -> Results[Any]:
    """Run a study, with the numbers that `cardioclust STUDY` gives. Nothing is written.

    Parameters
    ----------
    study : {"beats", "rhythms", "states", "hrv", "followup"}
        Which study to run.
    recordings : recording, path, or several of either
        A path names a file or a folder of files.
    patients : mapping or sequence, optional
        Each recording's person, by the record's name or in order. A person's records share a fold.
    groups : mapping or sequence, optional
        Each recording's known class, such as "healthy". HRV is compared between them.
    conditions : mapping or sequence, optional
        Each recording's condition, such as "rest". HRV is compared between them too.
    seed : int
        Every random choice derives from this and from the record's name.
    strict : bool
        A recording that cannot be used raises InputError, or else goes to `Results.skipped`.
    **settings
        The keys of the study's config section, and for paths the options of `read`.

    References
    ----------
    docs/configuration.md lists the settings, and each study's page cites its paper.

    Examples
    --------
    >>> import cardioclust
    >>> results = cardioclust.analyse("hrv", "rr.txt", patients={"rr": "p1"})
    >>> round(results.tables["measures"].mean_rr_ms[0], -1).item()
    800.0
    """
    require(study in NAMES, f"no study '{study}'. {did_you_mean(str(study), NAMES)}")
    spec, settings = load_study(study), _plain(settings)
    reading = {key: settings.pop(key) for key in ReadingOptions.model_fields if key in settings}
    checked, sources = parse_options(spec.settings, settings), _sources(recordings, reading)
    names, outcomes = [sample.record for sample, _ in sources], []
    given = {"patients": patients, "groups": groups, "conditions": conditions}
    design = [_by_record(argument, values, names) for argument, values in given.items()]
    for (sample, recording), patient, group, condition in zip(sources, *design, strict=True):
        placed = replace(sample, patient=patient, group=group, condition=condition)
        outcomes.append(RecordOutcome(placed, "input"))
        try:
            if recording is None:
                recording = read_sample(sample, spec.kinds)
                outcomes[-1].checksums = {path.name: sha256(path) for path in input_files(sample)}
            outcomes[-1].result = analyse_recording(spec, recording, checked, seed)
        except InputError as error:
            outcomes[-1].cause = str(error)
    results = analyse_gathered(spec, gather(study, outcomes, "input", seed), checked)
    results.skipped |= {o.sample.record: o.cause for o in outcomes if o.cause}
    if strict and results.skipped:
        raise InputError("{}: {}".format(*min(results.skipped.items())))
    return results


def figures(results: Results[Any], record: str | None = None) -> dict[str, "Figure"]:
    """Return the Matplotlib figures of a cohort or of one record, by name.

    Parameters
    ----------
    results : Results
        What `analyse` returned.
    record : str, optional
        A record's name. Without it, the figures are those of the whole cohort.

    References
    ----------
    Each study's page under docs/ says what its figures show.

    Examples
    --------
    >>> import cardioclust
    >>> drawn = cardioclust.figures(cardioclust.analyse("hrv", "rr.txt"), record="rr")
    >>> drawn["timeline_improved"].savefig("timeline.pdf")
    """
    from cardioclust.pipeline.drawing import record_plots, study_figures
    from cardioclust.report.style import figure_style, finish

    require(isinstance(results, Results), "figures takes the Results that analyse returns")
    require(results.details is not None, "no record was analysed; Results.skipped says why")
    drawable = load_study(results.study).draws(results.with_paper)
    drawable |= bool(results.comparison) and not record
    require(drawable, "the figures compare both methods, so they take with_paper=True")
    require(record not in results.skipped, f"{record} was skipped; Results.skipped says why")
    if record and record not in results.figure_records:
        # In a large follow-up cohort, only some patients have a figure.
        known = [*results.figure_records, *results.tables.get("clusters", {}).get("record", [])]
        require(record in known, f"no record {record!r}. {did_you_mean(str(record), known)}")
    module = study_figures(results.study)
    with figure_style():
        plots = record_plots(results, record) if record else module.cohort_figures(results)
        drawn = {plot.name: plot.figure for plot in plots}
        for figure in drawn.values():
            finish(figure, simulated=False)
    return drawn


def _sources(given: Any, reading: dict[str, Any]) -> list[tuple[Sample, Recording | None]]:
    """Return (sample, recording) pairs. The recording is None if it has yet to be read."""
    sources: list[tuple[Sample, Recording | None]] = []
    corrections = str(reading.get("corrections", ""))
    several = isinstance(given, Iterable) and not isinstance(given, str | pd.DataFrame)
    for source in given if several else [given]:
        if isinstance(source, Recording):
            sources.append((Sample(source.name, "", labels=source.reference.labels), source))
        else:
            require(isinstance(source, str | PathLike), NO_RECORDING)
            sources += [
                (replace(sample, corrections=""), None) for sample in _samples(source, reading)
            ]
    require(sources, "there are no recordings to analyse")
    any_file = any(recording is None for _, recording in sources)
    options = sorted(reading.keys() - {"corrections"})
    require(any_file or not options, f"{', '.join(options)}: only a path takes reading options")
    samples = with_corrections([sample for sample, _ in sources], corrections)
    corrected = []
    for sample, (_, recording) in zip(samples, sources, strict=True):
        if recording and sample.corrections:
            recording = replace(recording, corrections=read_corrections(sample))
        corrected.append((sample, recording))
    return corrected


def _by_record(argument: str, given: ByRecord, names: list[str]) -> list[str]:
    """Return one string for each record in `names`, from a mapping or a sequence."""
    if isinstance(given, Mapping | pd.Series) and not isinstance(given.keys(), pd.RangeIndex):
        given = {str(name): value for name, value in given.items()}
        if unknown := sorted(given.keys() - set(names)):
            hint = did_you_mean(unknown[0], names)
            raise InputError(f"{argument}: no record '{unknown[0]}'. {hint}")
        given = [given.get(name) for name in names]
    values: Any = [None] * len(names) if given is None else given
    require(np.shape(values) == (len(names),), f"{argument} needs a list of {len(names)} values")
    return ["" if pd.isna(value) else str(value) for value in values]


def _samples(path: str | PathLike[str], options: dict[str, Any]) -> list[Sample]:
    chosen = parse_options(ReadingOptions, _plain(options)).model_dump(exclude_defaults=True)
    tables = [Path(chosen[name]) for name in TABLES if name in chosen]
    return with_phases([replace(sample, **chosen) for sample in find_samples([Path(path)], tables)])


def _sample(path: str | PathLike[str], options: dict[str, Any]) -> Sample:
    require(isinstance(path, str | PathLike), f"give the path of a file, not {type(path).__name__}")
    require(not Path(path).is_dir(), f"{fspath(path)}: this is a folder; name one file")
    return _samples(path, options)[0]


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """Replace each path object with its string."""
    return {key: fspath(v) if isinstance(v, PathLike) else v for key, v in values.items()}
