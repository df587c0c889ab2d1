"""The `download` rule: fetch what a PhysioNet dataset needs, and list its records."""

from pathlib import Path

from cardioclust.errors import InputError
from cardioclust.io.physionet.catalogue import DATABASES
from cardioclust.io.physionet.listing import index_files, list_samples, select
from cardioclust.io.physionet.source import Source
from cardioclust.pipeline.job import report_progress
from cardioclust.pipeline.manifest import write_manifest


def download_dataset(
    name: str,
    manifest: str,
    source: str,
    limit: int | None = None,
    records: list[str] | None = None,
    stamp: str = "",
) -> None:
    """`records`, if given, takes the place of `limit`. `stamp` only makes Snakemake rerun."""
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

    def progress(done: int, total: int) -> None:
        if files.url and (20 * done) // total > (20 * (done - 1)) // total:
            report_progress(f"{name}: {done} of {total} files")

    files.fetch(needed, progress)
    write_manifest(samples, Path(manifest))
