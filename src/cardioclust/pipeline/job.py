"""What every job shares: its parameters, its log, its progress and its plain errors."""

import gc
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any, Literal, TypedDict

from cardioclust.core.errors import ERROR_PREFIX, PROGRESS_PREFIX, InputError, is_full_disk
from cardioclust.core.parallel import single_threaded_libraries, using_cores
from cardioclust.pipeline.lock import end_with_parent

Viewer = Literal["", "with signal", "without signal"]


class Job(TypedDict):
    """A rule's parameters. They are plain values, since Snakemake compares no others."""

    study: str
    seed: int
    strict: bool
    settings: dict[str, Any]
    """The study's settings, which the job validates again."""
    stamps: list[str]
    """The `file_stamp` of each user's file that it reads. They only make Snakemake rerun it."""


class BatchJob(Job):
    """The parameters of a job that analyses one batch of records."""

    dataset: str
    batch: tuple[int, int] | None
    """Its number and how many there are, for a dataset that a manifest lists."""
    samples: list[dict[str, Any]]
    """The fields of each `Sample`, for a user's dataset."""
    together: bool
    """Whether each record goes only to those of several studies that it fits."""
    viewer: Viewer
    """What it leaves for the records' pages. Of a dataset's studies, only the first does."""


class CohortJob(Job):
    """The parameters of a job that analyses a cohort."""

    name: str
    datasets: list[str]
    simulated: bool


@contextmanager
def logged(log_file: str, cores: int = 1) -> Iterator[None]:
    """Run a rule's script with its output in the log. A failure prints its cause and exits."""
    end_with_parent()
    try:
        with as_a_job(log_file), using_cores(cores, Throttled(report_progress)):
            yield
    except InputError as error:
        for line in str(error).splitlines():
            print(ERROR_PREFIX + line, file=sys.stderr)
        sys.exit(1)


@contextmanager
def as_a_job(log_file: str) -> Iterator[None]:
    """Send all output to the log, and turn any failure into an InputError that explains it."""
    single_threaded_libraries()
    # Imports and figures make many lasting objects; sweeping them as often as Python does by
    # default, and once more on exit, takes a quarter of a short job's time.
    gc.set_threshold(100_000, 10, 10)
    try:
        with (
            Path(log_file).open("w", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
        ):
            start_s = time.monotonic()
            yield
            if sys.platform == "linux":
                import resource

                peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
                print(f"took {time.monotonic() - start_s:.1f} s and {peak_mb:.0f} MB")
        gc.freeze()
    except Exception as error:
        with suppress(OSError), Path(log_file).open("a", encoding="utf-8") as log:
            log.write(f"{error}\n" if isinstance(error, InputError) else traceback.format_exc())
        raise InputError(_explain(error, log_file)) from None


class Throttled:
    """A progress callback that shows the share done and the time left, at a limited rate."""

    def __init__(self, show: Callable[[str], None], every_s: float = 2.0) -> None:
        self.show, self.every_s, self.last_s = show, every_s, time.monotonic()
        self._first_done_s: dict[str, float] = {}

    def __call__(self, activity: str, done: int, total: int) -> None:
        now_s = time.monotonic()
        if done == 1:
            self._first_done_s[activity] = now_s
        elif done < total and now_s - self.last_s >= self.every_s:
            self.last_s = now_s
            left_s = (now_s - self._first_done_s[activity]) * (total - done) / (done - 1)
            left = f"{left_s / 60:.0f} min" if left_s > 90 else f"{max(left_s, 1):.0f} s"
            self.show(f"{activity}: {done / total:.0%}, about {left} left")


def report_progress(message: str) -> None:
    """Show progress on the terminal, and keep it in the log."""
    print(message)
    print(PROGRESS_PREFIX + message, file=sys.__stderr__, flush=True)


def import_function(entry_point: str) -> Any:
    """Import the function that `module:function` names."""
    module, _, function = entry_point.partition(":")
    return getattr(import_module(module), function)


def call_with(entry_point: str, values: Mapping[str, Any]) -> None:
    """Call `module:function` with those of `values` that it has a parameter for."""
    function = import_function(entry_point)
    function(**{name: values[name] for name in signature(function).parameters if name in values})


def _explain(error: Exception, log_file: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    if is_full_disk(error):
        return (
            f"{getattr(error, 'strerror', error)}. Free some space and run the same command again."
        )
    return f"unexpected {type(error).__name__}: {error}. The traceback is in {log_file}."
