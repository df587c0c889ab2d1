"""The memory and time that a job asks a cluster for. docs/clusters.md has the measurements."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

MAX_RECORDS_A_BATCH = 250
MAX_MB_A_BATCH = 1000
"""A batch keeps its records' tables in memory, and a killed batch starts again."""


class Size(NamedTuple):
    """The memory and time to request, each about twice what was measured."""

    mem_mb: int
    runtime: int
    """In minutes."""


UNKNOWN = Size(2000, 120)
"""For records that are yet to be downloaded or simulated."""


def batch_count(files_mb: Sequence[float], cores: int) -> int:
    """Return the number of batches: a multiple of `cores`, or 1 for a single record."""
    needed = max(len(files_mb) / MAX_RECORDS_A_BATCH, sum(files_mb) / MAX_MB_A_BATCH)
    return 1 if len(files_mb) == 1 else cores * max(ceil(needed / cores), 1)


def of_records(files_mb: Sequence[float]) -> Size:
    """Estimate a batch's needs from each record's file size. Signals beyond a day stay on disk."""
    if not files_mb:
        return UNKNOWN
    signal_mb = min(8 * max(files_mb), 800)
    return Size(
        mem_mb=ceil(800 + signal_mb + len(files_mb) + min(sum(files_mb), 4000)),
        runtime=ceil(10 + len(files_mb) / 20 + sum(files_mb) / 40),
    )


def of_cohort(work_mb: float) -> Size:
    """Estimate a cohort job's needs from the size of the tables that it reads."""
    return Size(mem_mb=ceil(1200 + 12 * work_mb), runtime=ceil(20 + work_mb / 10))
