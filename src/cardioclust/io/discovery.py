"""Find the recordings among files and folders. Standard library only: this runs at start-up."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.io.design import guessed_pattern, samples_by_pattern
from cardioclust.io.file_errors import errors_naming
from cardioclust.io.formats.bids_files import sidecars
from cardioclust.io.formats.wfdb.files import (
    OWN_FORMATS,
    annotators_beside,
    parts_of,
    record_file,
    record_name,
    reference_annotators,
)
from cardioclust.io.output.safe_text import file_name
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.small_tables import DELIMITERS
from cardioclust.io.tabular.text import key, open_text
from cardioclust.io.tabular.workbook import opening_text

_DOCUMENTS = re.compile(
    r"(readme|licen[cs]es?|copying|changelog|sha\d+sums|md5sums)(?![a-z]).*"
    r"|(records|annotators)([-_][^.]*)?|(notes|requirements)\.txt|doi|makefile|thumbs\.db",
    re.IGNORECASE,
)
_OTHER_SUFFIXES = re.compile(
    r"\.(md|rst|pdf|docx?|pptx?|odt|rtf|s?html?|css|js|png|jpe?g|gif|svg|tiff?|bmp|mp4|mov"
    r"|pyc?|ipynb|r|rmd|m|sh|bat|exe|json|ya?ml|toml|ini|cfg|log|bak|tmp|lnk|xws|gpx|.*[-~])",
    re.IGNORECASE,
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_METADATA_HEADING = re.compile("phase|event|path|file|merge", re.IGNORECASE)
_ANY_DELIMITER = re.compile(f"[{re.escape(''.join(DELIMITERS))}]")


def find_samples(
    paths: Sequence[Path], exclude: Collection[Path] = (), design: str = ""
) -> list[Sample]:
    """Return a sample for each recording in `paths`, which are files, WFDB stems or folders.

    `design` is a pattern for `samples_by_pattern`.
    """
    excluded = {path.resolve() for path in exclude}
    by_target: dict[Path, Path] = {}
    for path in paths:
        with errors_naming(path):
            for file in _recordings_at(path.absolute(), excluded, alone=len(paths) == 1):
                by_target.setdefault(file.resolve(), file)
    files = _without_parts(list(by_target.values()))
    if not files:
        raise InputError(f"{', '.join(map(str, paths))}: no recordings found")
    samples = [Sample(record_name(file), str(file)) for file in files]
    samples = samples_by_pattern(files, design) if design else samples
    by_name: dict[str, Sample] = {}
    for sample in samples:
        if (other := by_name.setdefault(sample.record, sample)) != sample:
            guess = "" if design else guessed_pattern(files)
            hint = f" If they are a study, give --design '{guess}' instead." if guess else ""
            raise InputError(
                f"{other.path} and {sample.path} would both be the record '{sample.record}'. List "
                "the files in a sheet with `path` and `record` columns, and give --samples SHEET."
                f"{hint}"
            )
    return samples


def phases_file(record: str) -> str:
    """Return the file name under which a record's page saves its phases."""
    return f"{file_name(record)}-phases.csv"


def with_phases(samples: list[Sample]) -> list[Sample]:
    """Where a sample's `phases` is a folder, replace it by the record's table in that folder."""
    phase_paths = {sample.phases for sample in samples}
    folders = {Path(name) for name in phase_paths if os.path.isdir(name)}  # noqa: PTH112
    for folder in folders:
        tables = {phases_file(sample.record) for sample in samples}
        present = {path.name: str(path) for path in folder.glob("*-phases.csv")}
        if present.keys().isdisjoint(tables):
            raise InputError(
                f"{folder}: no table here is named after a record, as {min(tables)} is"
            )
        samples = [
            replace(sample, phases=present.get(phases_file(sample.record), ""))
            if sample.phases and Path(sample.phases) == folder
            else sample
            for sample in samples
        ]
    return samples


def input_files(sample: Sample) -> list[Path]:
    """Return every existing file that reading the sample opens. It never raises."""
    files = [Path(name) for name in (sample.phases, sample.events, sample.corrections) if name]
    with suppress(OSError, ValueError):
        path = record_file(Path(sample.path))
        files = [path, *files, *sidecars(path)]
        if path.suffix == ".hea":
            parts = parts_of(path)
            files += parts
            annotators = [*(reference_annotators(sample) or ["atr"]), sample.annotations]
            has_signal = any(part.exists() for part in parts)
            if not has_signal and not sample.annotations:
                annotators += annotators_beside(path)
            files += [Path(f"{path.with_suffix('')}.{name.lstrip('.')}") for name in annotators]
    return [file for file in dict.fromkeys(files) if os.path.isfile(file)]  # noqa: PTH113


def _recordings_at(path: Path, excluded: set[Path], alone: bool) -> Iterator[Path]:
    file = record_file(path)
    if file.is_dir():
        yield from _walk(file, excluded)
    elif not file.exists():
        beside = [other.name for other in file.parent.glob("*")]
        hint = did_you_mean(file.name, beside)
        suggestion = f". {hint}" if hint.startswith("Did") else ""
        raise InputError(f"no such file or folder{suggestion}")
    elif alone or not (file.resolve() in excluded or _is_metadata(file)):
        yield file  # Among several, it may be there only through a shell's `*`.


def _walk(folder: Path, excluded: set[Path]) -> Iterator[Path]:
    """Yield the files under a folder that may be recordings.

    `excluded` also collects the folders seen, so that links cannot lead in a circle.
    """
    real = folder.resolve()
    excluded.add(real)
    entries = sorted(folder.iterdir())
    headers = {entry.stem for entry in entries if entry.suffix == ".hea"}
    for entry in entries:
        target = entry.resolve() if entry.is_symlink() else real / entry.name
        if entry.name.startswith((".", "~$", "__MACOSX")) or target in excluded:
            continue
        if entry.stem in headers and entry.suffix.lower() not in {*OWN_FORMATS, ".hea", ""}:
            continue
        if entry.is_dir():
            if not (entry / ".snakemake").is_dir() and not _DOCUMENTS.fullmatch(entry.name + "/"):
                yield from _walk(entry, excluded)
        elif not (_OTHER_SUFFIXES.fullmatch(entry.suffix) or _is_metadata(entry)):
            yield entry


def _without_parts(files: list[Path]) -> list[Path]:
    """Drop the signal and segment files that belong to a WFDB header in the list."""
    parts = {part for file in files if file.suffix == ".hea" for part in parts_of(file)}
    return [file for file in files if file not in parts]


def _is_metadata(file: Path) -> bool:
    """Return whether a file is documentation or metadata, and not a recording.

    That is a read-me, an index, a sample sheet, or a table of phases, events or corrections.
    """
    if _DOCUMENTS.fullmatch(file.name):
        return True
    if file.suffix.lower() not in _TABLE_SUFFIXES or not file.is_file():
        return False
    try:
        with errors_naming(file):
            if file.suffix.lower() == ".xlsx" and not _METADATA_HEADING.search(opening_text(file)):
                return False
            with open_text(file) as text:
                lines = text.read(2048).split("\n")
    except InputError:
        return False  # It is listed as skipped, with the cause, once it is read.
    only_numbers = any(re.fullmatch(r"[^a-zA-Z]*\d[^a-zA-Z]*", line) for line in lines[-3:-1])
    headers = (_ANY_DELIMITER.split(line) for line in lines[:10] if _METADATA_HEADING.search(line))
    return any(
        _is_metadata_header([key(cell) for cell in cells if cell], only_numbers)
        for cells in headers
    )


def _is_metadata_header(names: list[str], only_numbers: bool) -> bool:
    """Return whether these column names are those of a metadata table.

    It is strict, since a recording that is mistaken for metadata would be passed over in silence.
    """
    if "phase" in names and not {"start_s", "start"}.isdisjoint(names):
        return True
    if {"record", "label"} <= set(names) and "merge_into" in names:
        return True
    if "event" in names and len(names) == 3:
        return any(re.match(r"record|patient|subject|participant|id$", name) for name in names)
    lists_files = names[0] in ("path", "file") or {"path", "record"} <= set(names)
    return lists_files and not only_numbers


def size_mb(sample: Sample) -> float:
    """Return the total size of a sample's files in MB. A missing file counts as empty."""
    return sum(path.stat().st_size for path in input_files(sample)) / 1e6
