"""Read any supported file into a recording."""

from dataclasses import replace
from pathlib import Path

from cardioclust.errors import InputError
from cardioclust.io.channels.identify import read_series
from cardioclust.io.corrections import read_corrections
from cardioclust.io.file_errors import errors_naming
from cardioclust.io.formats.actes import read_actes
from cardioclust.io.formats.apple_watch import is_apple_watch, read_apple_watch
from cardioclust.io.formats.delimited import delimited_source
from cardioclust.io.formats.edf import BDF_MAGIC, EDF_MAGIC, read_edf
from cardioclust.io.formats.matlab import matlab_source
from cardioclust.io.formats.opensignals import is_opensignals, read_opensignals
from cardioclust.io.formats.patient_table import read_patient_table
from cardioclust.io.formats.polar_hrm import is_polar_hrm, read_polar_hrm
from cardioclust.io.formats.wfdb.files import record_file
from cardioclust.io.formats.wfdb.record import read_wfdb
from cardioclust.io.kinds import require_kind
from cardioclust.io.references import read_phases
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.layout import Layout, find_layout
from cardioclust.io.tabular.patient_columns import is_follow_up, names_a_signal
from cardioclust.io.tabular.text import head_lines
from cardioclust.io.tabular.workbook import ZIP_MAGIC, read_workbook
from cardioclust.recordings import Recording


def read_sample(sample: Sample, kinds: tuple[str, ...] = ("ecg", "rr", "table")) -> Recording:
    """Read the file of a sample as one of `kinds` (preferred first), with its reference.

    A file that cannot be used raises InputError, whose message starts with the file's path.
    """
    with errors_naming(sample.path):
        recording = _read(sample, kinds)
        require_kind(recording.kind, kinds)
        reference, notes = replace(recording.reference, labels=sample.labels), recording.notes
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
        start = file.read(192)
    if not start:
        raise InputError("the file is empty")
    suffix = path.suffix.lower()
    edf = start.startswith((EDF_MAGIC, BDF_MAGIC)) and b"\n" not in start
    if edf or suffix in (".edf", ".bdf"):
        require_kind("ecg", kinds)
        return read_edf(path, sample)
    if start.startswith(b"MATLAB ") or suffix == ".mat":
        return read_series(matlab_source(path), sample, kinds)
    lines = head_lines(path)
    if is_polar_hrm(lines):
        return read_polar_hrm(path, sample)
    if is_opensignals(lines):
        return read_opensignals(path, lines, sample)
    if is_apple_watch(lines):
        return read_apple_watch(path, lines, sample)
    recording = _read_delimited(find_layout(path, lines), sample, kinds)
    if start.startswith(ZIP_MAGIC):
        return replace(recording, notes=recording.notes + read_workbook(path).notes)
    return recording


def _read_delimited(layout: Layout, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    if sample.id or sample.variables:
        table = "table" in kinds
    elif sample.fs or sample.channel:
        table = kinds[0] == "table" and is_follow_up(layout)
    else:
        wide = sum(map(bool, layout.names)) > 2 and not names_a_signal(layout)
        table = is_follow_up(layout) or (kinds[0] == "table" and wide)
    if not table:
        return read_series(delimited_source(layout), sample, kinds)
    require_kind("table", kinds)
    return read_patient_table(layout, sample)
