"""The files under `work/` that pass from one job to the next."""

import json
import pickle
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from cardioclust.io.output.atomic import atomic_path

_in_memory: ContextVar[dict[str, Any]] = ContextVar("in_memory")


def save_work(value: object, path: str) -> None:
    """Pickle a value atomically, for a later job.

    Files under `work/` are a cache that any change of code or libraries discards.
    """
    if path in _in_memory.get({}):
        _in_memory.get()[path] = value
        return
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)


def load_work(path: str) -> Any:
    """Load a value that `save_work` wrote."""
    if path in _in_memory.get({}):
        return _in_memory.get().pop(path)
    with Path(path).open("rb") as file:
        return pickle.load(file)


@contextmanager
def kept_in_memory(paths: Iterable[str]) -> Iterator[None]:
    """Make `save_work` hold the values for these paths in memory, until each is loaded once."""
    token = _in_memory.set(dict.fromkeys(paths))
    try:
        yield
    finally:
        _in_memory.reset(token)


def read_json(path: str | Path) -> Any:
    """Read a JSON file that an earlier job wrote."""
    return json.loads(Path(path).read_text(encoding="utf-8"))
