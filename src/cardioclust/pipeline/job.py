"""What every job shares: its log, plain errors, and the files that pass between jobs."""

import errno
import gc
import pickle
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypedDict

from cardioclust.errors import ERROR_PREFIX, PROGRESS_PREFIX, InputError
from cardioclust.io.output.atomic import atomic_path
from cardioclust.pipeline.lock import end_with_parent


class Job(TypedDict):
    """A rule's parameters. They are plain values, since Snakemake compares no others."""

    study: str
    seed: int
    strict: bool
    settings: dict[str, Any]
    """The study's, which the job validates again."""
    stamps: list[str]
    """Of the user's files that it reads. They only make Snakemake rerun it."""


class BatchJob(Job):
    dataset: str
    batch: tuple[int, int] | None
    """Its number and how many there are, for a dataset that a manifest lists."""
    samples: list[dict[str, Any]]
    """The fields of each `Sample`, for a user's dataset."""


class CohortJob(Job):
    name: str
    datasets: list[str]
    simulated: bool


@contextmanager
def logged(log_file: str) -> Iterator[None]:
    """Send all output to the log. A failure leaves one line on the terminal."""
    end_with_parent()
    # Imports and figures make many lasting objects; sweeping them as often as Python does by
    # default, and once more on exit, takes a quarter of a short job's time.
    gc.set_threshold(100_000, 10, 10)
    try:
        with (
            Path(log_file).open("w", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
        ):
            yield
        gc.freeze()
    except Exception as error:
        with suppress(OSError), Path(log_file).open("a", encoding="utf-8") as log:
            log.write(f"{error}\n" if isinstance(error, InputError) else traceback.format_exc())
        for line in _explain(error, log_file).splitlines():
            print(ERROR_PREFIX + line, file=sys.stderr)
        sys.exit(1)


def report_progress(message: str) -> None:
    """Show progress on the terminal, and keep it in the log."""
    print(message)
    print(PROGRESS_PREFIX + message, file=sys.__stderr__, flush=True)


def import_function(entry_point: str) -> Any:
    """The function that `module:function` names."""
    module, _, function = entry_point.partition(":")
    return getattr(import_module(module), function)


def save_work(value: object, path: str) -> None:
    """Files under `work/` are a cache that any change of code or libraries discards."""
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)


def load_work(path: str) -> Any:
    with Path(path).open("rb") as file:
        return pickle.load(file)


def _explain(error: Exception, log_file: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{error.strerror}. Free some space and run the same command again."
    return f"unexpected {type(error).__name__}: {error}. The traceback is in {log_file}."
