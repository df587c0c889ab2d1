"""Read any supported file into a recording."""

from dataclasses import replace
from pathlib import Path

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Recording
from cardioclust.io.channels.consistency import checked_reading
from cardioclust.io.channels.identify import read_series
from cardioclust.io.channels.source import Source
from cardioclust.io.channels.time_order import falling_column
from cardioclust.io.corrections import read_corrections
from cardioclust.io.file_errors import errors_naming
from cardioclust.io.formats.actes import read_actes
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.formats.known import START_BYTES, reader_of_bytes, reader_of_text
from cardioclust.io.formats.patient_table import read_patient_table
from cardioclust.io.formats.wfdb.files import record_file
from cardioclust.io.formats.wfdb.record import read_wfdb
from cardioclust.io.kinds import require_kind
from cardioclust.io.references import read_phases
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.interval_lists import find_interval_lists, one_interval_a_row
from cardioclust.io.tabular.layout import Layout, find_layout
from cardioclust.io.tabular.patient_columns import is_follow_up, names_a_signal
from cardioclust.io.tabular.text import head_lines
from cardioclust.io.tabular.typed_rows import keep_one_row_type
from cardioclust.io.tabular.wide import wide_columns
from cardioclust.io.tabular.workbook import ZIP_MAGIC, read_workbook


def read_sample(sample: Sample, kinds: tuple[str, ...] = ("ecg", "rr", "table")) -> Recording:
    """Read the file of a sample as one of `kinds` (preferred first), with its reference.

    A file that cannot be used raises InputError, whose message starts with the file's path.
    """
    with errors_naming(sample.path):
        recording = checked_reading(_read(sample, kinds))
        require_kind(recording.kind, kinds)
        reference = replace(recording.reference, labels=sample.labels)
        notes = recording.notes
        if sample.phases:
            reference = replace(reference, phases=read_phases(sample))
            if reference.phases is None:
                notes += ("The table of phases has no row for this record.",)
    corrections = read_corrections(sample) if sample.corrections else None
    if corrections:
        notes += (f"Corrected by {len(corrections.rows)} rows of {Path(corrections.path).name}.",)
    return replace(recording, reference=reference, notes=notes, corrections=corrections)


def _read(sample: Sample, kinds: tuple[str, ...]) -> Recording:
    if sample.labels.get("actes_id"):
        return read_actes(sample)
    path = record_file(Path(sample.path))
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("a pipe or a device, not a file. Save its content first.")
    if path.suffix == ".hea":
        return read_wfdb(path, sample, kinds)
    recording = _read_file(path, sample, kinds)
    if sample.annotations:
        note = "--annotations was not used: this is no WFDB record."
        return replace(recording, notes=(*recording.notes, note))
    return recording


def _read_file(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    with path.open("rb") as file:
        start = file.read(START_BYTES)
    if not start:
        raise InputError("the file is empty")
    if reader := reader_of_bytes(path, start):
        return reader(path, sample, kinds)
    lines = head_lines(path)
    if reader := reader_of_text(path, lines):
        return reader(path, sample, kinds)
    recording = _read_delimited(find_layout(path, lines), lines, sample, kinds)
    if start.startswith(ZIP_MAGIC):
        return replace(recording, notes=recording.notes + read_workbook(path).notes)
    return recording


def _read_delimited(
    layout: Layout, lines: list[str], sample: Sample, kinds: tuple[str, ...]
) -> Recording:
    """Read delimited text as a table of patients, or else as an ECG or intervals."""
    if _is_patient_table(layout, sample, kinds):
        require_kind("table", kinds)
        return read_patient_table(layout, sample)
    if one_type := keep_one_row_type(layout, sample.channel):
        return read_series(delimited_source(one_type), replace(sample, channel=""), kinds)
    return read_series(_unfolded_source(layout, lines), sample, kinds)


def _is_patient_table(layout: Layout, sample: Sample, kinds: tuple[str, ...]) -> bool:
    """Judge by the options given, and else by the columns, whether a file lists patients."""
    if sample.id or sample.variables:
        return "table" in kinds
    prefers_table = kinds[0] == "table"
    if sample.fs or sample.channel:
        return prefers_table and is_follow_up(layout)
    if is_follow_up(layout) or wide_columns(layout):
        return True
    return prefers_table and sum(map(bool, layout.names)) > 2 and not names_a_signal(layout)


def _unfolded_source(layout: Layout, lines: list[str]) -> Source:
    """Return a file's columns, with any rows of several intervals split into one a row."""
    lists = find_interval_lists(layout, lines)
    if lists is None:
        return delimited_source(layout)
    source = delimited_source(one_interval_a_row(lists))
    if falling_column(source) is not None:
        source = delimited_source(one_interval_a_row(lists, newest_first=True))
    source.notes.append("Some rows list several intervals, and all were read.")
    return source


def read_ecg(sample: Sample) -> Ecg:
    """Read the file of a sample, or raise InputError if it holds no ECG signal."""
    recording = read_sample(sample)
    if not isinstance(recording, Ecg):
        raise InputError(f"{sample.path}: the record has no signal")
    return recording
