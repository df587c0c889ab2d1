"""The folder in which a batch of records leaves what their pages need."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypedDict

from cardioclust.io.output.atomic import write_text
from cardioclust.pipeline.work_files import read_json

INDEX = "index.json"


class ViewIndex(TypedDict):
    """The contents of a batch's folder of views, as stored in its `index.json`."""

    dataset: str
    views: dict[str, str]
    """By record, the stem of its JSON file and the name of the folder with its signal."""
    studies: list[str]
    """The studies that have an outcome for some record."""
    skipped: list[dict[str, str]]
    """Files that could not be read, and so belong to no study."""


def write_index(folder: Path, index: ViewIndex) -> None:
    write_text(folder / INDEX, json.dumps(index))


def read_index(folder: str | Path) -> ViewIndex:
    index: ViewIndex = read_json(Path(folder, INDEX))
    return index


def stored_views(folders: list[str]) -> Iterator[tuple[str, str, Path]]:
    """Yield each view's dataset, record and path without suffix, sorted in that order."""
    indices = {Path(folder): read_index(folder) for folder in folders}
    yield from sorted(
        (index["dataset"], record, folder / "records" / stem)
        for folder, index in indices.items()
        for record, stem in index["views"].items()
    )


def read_view(stem: Path) -> dict[str, Any]:
    view: dict[str, Any] = read_json(f"{stem}.json")
    return view
