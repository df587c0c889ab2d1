"""The shipped models, and the people and files that each was fitted on.

Every shipped model has `records` (names by database) and `inputs` (by database, the SHA-256 of
each file) in its metadata.
"""

import re
from collections.abc import Collection
from functools import cache

from cardioclust.core.errors import InputError
from cardioclust.core.locations import resource
from cardioclust.io.models import load_model
from cardioclust.io.physionet.catalogue import DATABASES

MODELS = {
    "reader": ("reader.npz",),
    "intervals": ("rr_networks.npz",),
    "rhythms": ("rhythms_model.npz",),
}
"""The files in `resources/` behind each step: reading an ECG into beats and events, cleaning
intervals, and the rhythms study's score by window. A job of the scoreboard names its steps."""
SAME_PEOPLE = {
    "alarms": "challenge-2015",
    "handheld-training": "handheld",
    "ptbxl-training": "ptb-xl",
}
"""Folders that hold further records of another database."""
QTDB_SOURCES = {r"sel(16\d{3}|17453)": "nsrdb", r"sel([12]\d\d)": "mitdb", r"sel(8\d\d)": "svdb"}
"""The QT database's excerpts of other databases, with the record's name there."""
NO_PEOPLE = ("nstdb",)
"""Noise is fitted on the first half of each record, and scored on the second."""


def person_of(database: str, record: str) -> str:
    """Return an identifier that is the same for all of a person's records, in any database."""
    database = SAME_PEOPLE.get(database, database)
    for pattern, source in QTDB_SOURCES.items():
        if database == "qtdb" and (excerpt := re.fullmatch(pattern, record)):
            database, record = source, excerpt[1]
    if database == "sportdb":
        record = record.partition("_crd")[0]
    if database in DATABASES:
        record = DATABASES[database].same_patient.get(record, record)
    return f"{database}/{record}"


def fitted_models(
    steps: Collection[str], database: str, record: str, checksums: Collection[str] = ()
) -> list[str]:
    """List the model files of `steps` that were fitted on this person or on these files.

    `checksums` are the SHA-256 of the record's files.
    """
    if database in NO_PEOPLE:
        return []
    person = person_of(database, record)
    models = []
    for file in sorted({file for step in steps for file in MODELS[step]}):
        people, files = fitted_on(file)
        if person in people or not files.isdisjoint(checksums):
            models.append(file)
    return models


@cache
def fitted_on(file: str) -> tuple[frozenset[str], frozenset[str]]:
    """Return the people whom a shipped model was fitted on, and the SHA-256 of its inputs."""
    meta = load_model(resource(file), None).meta
    if not all(isinstance(meta.get(key), dict) for key in ("records", "inputs")):
        raise InputError(f"{resource(file)}: the model does not list its records and inputs")
    people = (
        person_of(name, record) for name, records in meta["records"].items() for record in records
    )
    files = (checksum for by_file in meta["inputs"].values() for checksum in by_file.values())
    return frozenset(people), frozenset(files)
