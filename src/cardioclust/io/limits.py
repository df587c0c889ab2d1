"""Size limits, checked against a file's header or size before anything is allocated."""

from cardioclust.core.errors import InputError
from cardioclust.core.units import DAY_S

MAX_DAYS = 60
MAX_VALUES = 4_000_000_000
"""Samples times leads: 14 days of three leads at 1,000 Hz is 3.6 billion."""
MIN_FS_HZ = 50
MAX_FS_HZ = 50_000
MAX_TEXT_BYTES = 32 * 2**30
MAX_ANNOTATION_BYTES = 2**30
MAX_DOCUMENT_BYTES = MAX_ANNOTATION_BYTES
"""For DICOM, XML and FIT files."""
MAX_WORKBOOK_BYTES = 2 * 2**30
"""For a workbook or a binary table, once it is unpacked."""


def check_bytes(size: int, limit: int, what: str) -> None:
    """Raise InputError if `size` exceeds `limit`, both in bytes. `what` names the kind of file."""
    if size > limit:
        raise InputError(
            f"{size / 2**30:,.1f} GiB is above the limit of {limit // 2**30} GiB for {what}. "
            "Split the file."
        )


def check_ecg_size(samples: int, leads: int, fs: float) -> None:
    """Raise InputError if an ECG's rate in Hz, duration or size is outside the limits."""
    if not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise InputError(
            f"a sampling rate of {fs:g} Hz is outside the {MIN_FS_HZ} to {MAX_FS_HZ:,} Hz "
            "of an ECG. Give the true rate with --fs."
        )
    check_duration(samples / fs)
    check_values(samples * leads)


def check_values(count: int) -> None:
    """Raise InputError if `count`, the samples of all leads together, exceeds the limit."""
    if count > MAX_VALUES:
        raise InputError(
            f"{count:,} samples are above the limit of {MAX_VALUES:,}. "
            "Take fewer leads with --channel, or split the record."
        )


def check_duration(duration_s: float) -> None:
    """Raise InputError if a record lasts longer than `MAX_DAYS`."""
    if duration_s > MAX_DAYS * DAY_S:
        raise InputError(
            f"the record lasts {duration_s / DAY_S:,.1f} days, above the limit of {MAX_DAYS}. "
            "Split it."
        )
