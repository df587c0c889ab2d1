"""The list of a built-in dataset's records, and their division into batches."""

import json
import os
from dataclasses import asdict
from pathlib import Path

from cardioclust.core.seeds import seed_for
from cardioclust.io.output.atomic import write_text
from cardioclust.io.sample import TABLES, Sample
from cardioclust.pipeline.work_files import read_json

FILES = ("path", *TABLES)


def batch_of(record: str, batches: int) -> int:
    """Return a record's batch from its name alone, so that a new record changes no other batch."""
    return seed_for(0, "batch", record) % batches


def write_manifest(samples: list[Sample], path: Path) -> None:
    """Write the list of samples as JSON.

    Paths under the manifest's folder are stored relative to it, so that a run can be moved.
    """
    folder = path.parent.absolute()

    def portable(file: str) -> str:
        inside = file and Path(file).absolute().is_relative_to(folder)
        return os.path.relpath(file, folder) if inside else file

    rows = [asdict(s) | {key: portable(getattr(s, key)) for key in FILES} for s in samples]
    write_text(path, json.dumps(rows, indent=1))


def read_manifest(path: Path) -> list[Sample]:
    """Read the samples of a manifest, resolving their paths against its folder."""
    return [
        Sample(**row | {key: str(path.parent / row[key]) for key in FILES if row[key]})
        for row in read_json(path)
    ]
