"""Every format by its first bytes or lines: those with a reader, and those that are refused."""

import re
from collections.abc import Callable
from pathlib import Path

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.formats import (
    apple_watch,
    bids,
    biopac,
    dicom,
    ecg_xml,
    edf,
    empatica,
    garmin_fit,
    ishne,
    labchart,
    matlab,
    opensignals,
    polar_hrm,
)
from cardioclust.io.formats.bids_files import sidecars
from cardioclust.io.sample import Sample

Reader = Callable[[Path, Sample, tuple[str, ...]], Recording]
START_BYTES = 192
"""This many first bytes are read to recognise a binary format."""
BINARY: list[tuple[bytes | None, tuple[str, ...], Reader]] = [
    (rb"(0 {7}|\xffBIOSEMI)[^\n]*\Z", (".edf", ".bdf"), edf.read),
    (rb"MATLAB ", (".mat",), matlab.read),
    (rb"\x93NUMPY", (), matlab.read_npy),
    (rb"ISHNE1\.0", (), ishne.read),
    (rb".{128}DICM", (), dicom.read),
    (rb".{8}\.FIT", (), garmin_fit.read),
    (None, (".acq",), biopac.read_acq),
]
"""How a binary file starts, or else its suffixes, and its reader."""
TEXT: dict[str, Reader] = {
    r"(?=\s*<).*?<(\w+:)?AnnotatedECG\b": ecg_xml.read_hl7,
    r"(?=\s*<).*?<RestingECG\b": ecg_xml.read_muse,
    r"Interval=\t": labchart.read_text,
    r"([^\n]*\n){1,3}[\d.,]+ ?msec/sample[^\n]*\n([^\n]*\n)?\d+ channels?": biopac.read_text,
    r"[1-3]\d{9}(\.\d+)?(, ?IBI\b|(, ?[1-3]\d{9}[.\d]*)*\n\d{1,4}(\.0+)?[,\n])": empatica.read,
    r"\d{4}-\d\d-\d\d[ T][\d:.]+(, ?IBI\b|\n\d{1,4}(\.0+)?\n)": empatica.read,
}
"""How a text file starts, and its reader."""

_AS_EDF = "Export it as EDF or CSV."
_AS_CSV = "Save it as CSV."
REFUSED_SUFFIXES = {
    ".adicht": "LabChart's own format. Export it as text or for MATLAB.",
    ".npz": "a NumPy archive. Save one array with numpy.save.",
    ".ods": f"an OpenDocument spreadsheet. {_AS_CSV}",
    ".sas7bdat": f"a SAS table. {_AS_CSV}",
    ".xpt": f"a SAS transport file. {_AS_CSV}",
    ".scp": "an SCP-ECG file. Convert it to DICOM, HL7 aECG or EDF.",
    **dict.fromkeys((".rds", ".rda", ".rdata"), f"R data. {_AS_CSV}"),
    **dict.fromkeys((".pkl", ".pickle"), f"a Python pickle, which could run code. {_AS_CSV}"),
    **dict.fromkeys((".vhdr", ".eeg"), f"a BrainVision file. {_AS_EDF}"),
    **dict.fromkeys((".smr", ".smrx"), f"a Spike2 file. {_AS_EDF}"),
    **dict.fromkeys(
        (".tcx", ".gpx"), "a TCX or GPX track, which has no intervals. Export the FIT file."
    ),
}
REFUSED_STARTS = {
    rb"%PDF|\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*": "a PDF or picture. Export the samples.",
    rb"\x89HDF": f"an HDF5 file. {_AS_EDF}",
    rb"GDF \d": f"a GDF file. {_AS_EDF}",
    rb"XDF:": f"an XDF file. {_AS_EDF}",
    rb"RIFF....WAVE": f"a WAV file. {_AS_EDF}",
    rb"SQLite format": f"an SQLite database. {_AS_CSV}",
    rb"ARROW1": "a Feather table. Save it as Parquet or CSV.",
    rb"ANN  1\.0": "ISHNE annotations. Give the .ecg file.",
    rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ": "an archive. Unpack it first.",
}
REFUSED_TEXT = {
    r'\s*(\[\s*)?\{\s*"': f"JSON. {_AS_CSV}",
    r"\s*<[?!a-zA-Z][^\n]*>": f"XML, but neither HL7 aECG nor GE MUSE. {_AS_CSV}",
}


def reader_of_bytes(path: Path, start: bytes) -> Reader | None:
    """Return the reader for a file's first bytes or its suffix; None if neither is known.

    A refused format raises InputError, which names it and says what to do.
    """
    suffix = path.suffix.lower()
    for signature, suffixes, reader in BINARY:
        if suffix in suffixes or (signature and re.match(signature, start, re.DOTALL)):
            return reader
    for signature, description in REFUSED_STARTS.items():
        if re.match(signature, start, re.DOTALL):
            raise _refusal(description)
    if suffix in REFUSED_SUFFIXES:
        raise _refusal(REFUSED_SUFFIXES[suffix])
    return None


def reader_of_text(path: Path, lines: list[str]) -> Reader | None:
    """Return the reader for a text file's first lines, or None. A refused format raises."""
    if polar_hrm.is_polar_hrm(lines):
        return polar_hrm.read
    if opensignals.is_opensignals(lines):
        return opensignals.read
    if apple_watch.is_apple_watch(lines):
        return apple_watch.read
    if sidecars(path):
        return bids.read
    start = "\n".join(lines[:100])
    for pattern, reader in TEXT.items():
        if re.match(pattern, start, re.DOTALL):
            return reader
    for pattern, description in REFUSED_TEXT.items():
        if re.match(pattern, start, re.DOTALL):
            raise _refusal(description)
    return None


def _refusal(description: str) -> InputError:
    return InputError(f"this format is not read: {description}")
