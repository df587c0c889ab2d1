"""What a shipped model stores of the records that it was fitted on."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cardioclust.io.checksum import sha256
from cardioclust.io.discovery import input_files
from cardioclust.io.models import SavedModel, load_model, save_model
from cardioclust.io.sample import Sample
from cardioclust.pipeline.work_files import read_json


def record_rows(datasets: Mapping[str, list[Sample]]) -> list[dict[str, Any]]:
    """Return each sample's `record`, `dataset` and `sha256` by file, as in a cohort's summary."""
    return [
        {
            "record": s.record,
            "dataset": dataset,
            "sha256": {p.name: sha256(p) for p in input_files(s)},
        }
        for dataset, samples in datasets.items()
        for s in sorted(samples, key=lambda sample: sample.record)
    ]


def with_inputs(model: SavedModel, rows: list[dict[str, Any]]) -> SavedModel:
    """Return the model with `records` and `inputs` in its metadata, from `record_rows`."""
    records: dict[str, list[str]] = {}
    inputs: dict[str, dict[str, str]] = {}
    for row in rows:
        records.setdefault(row["dataset"], []).append(row["record"])
        inputs.setdefault(row["dataset"], {}).update(row["sha256"])
    return replace(model, meta=model.meta | {"records": records, "inputs": inputs})


def ship_model(fitted: str, summary: str, shipped: Path) -> None:
    """Copy the model that a cohort fitted, and add that cohort's records to it."""
    rows = read_json(summary)["records"]
    save_model(with_inputs(load_model(fitted, None), rows), shipped)
