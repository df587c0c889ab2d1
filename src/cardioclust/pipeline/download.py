"""The `download` rule: fetch what a PhysioNet dataset needs, and list its records."""

import time
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError
from cardioclust.io.physionet.catalogue import DATABASES
from cardioclust.io.physionet.listing import index_files, list_samples, select
from cardioclust.io.physionet.source import AbsentDatabaseError, Source
from cardioclust.pipeline.job import report_progress
from cardioclust.pipeline.manifest import write_manifest

PROGRESS_MESSAGES = 50
"""The most that one download prints."""


def download_dataset(
    name: str,
    manifest: str,
    source: str,
    limit: int | None = None,
    records: list[str] | None = None,
    stamp: str = "",
) -> None:
    """Download the needed files of a PhysioNet database, and write its manifest.

    `records`, if given, takes the place of `limit`. `stamp` only makes Snakemake rerun.
    """
    database = DATABASES[name]
    files = Source(source, database, Path(manifest).parent)
    files.fetch(index_files(name))
    samples = list_samples(name, files.mirror)
    samples = [s for s in samples if s.record in records] if records else select(samples, limit)
    if not samples:
        raise InputError(f"{files.url or files.folder}: it lists none of the records needed")
    needed = [
        sample.path.removeprefix(f"{files.folder}/").removesuffix(".hea") + f".{extension}"
        for sample in samples
        for extension in database.extensions
    ]

    start_s = time.monotonic()

    def progress(done: int, size: int) -> None:
        total = len(needed)
        is_due = PROGRESS_MESSAGES * done // total > PROGRESS_MESSAGES * (done - 1) // total
        if files.url and is_due:
            left_s = round((time.monotonic() - start_s) * (total - done) / done)
            report_progress(
                f"{name}: {done} of {total} files, {size / 1e6:.0f} of about "
                f"{size * total / done / 1e6:.0f} MB, {left_s // 60}:{left_s % 60:02} left"
            )

    files.fetch(needed, progress)
    write_manifest(samples, Path(manifest))


def download_if_held(name: str, manifest: str, **request: Any) -> None:
    """Download a database, or write an empty manifest if the source lacks it."""
    try:
        download_dataset(name, manifest, **request)
    except AbsentDatabaseError as error:
        print(error)
        write_manifest([], Path(manifest))
