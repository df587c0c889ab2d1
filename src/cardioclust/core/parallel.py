"""Process the pieces of one long record in parallel threads, and report progress.

Where a record is cut never depends on the number of cores, and so neither does any result.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]
"""Takes the activity, and how many of how many pieces are done."""

MAX_THREADS = 8
"""More threads mostly wait for the interpreter's lock, and each holds a piece in memory."""

_cores: ContextVar[int] = ContextVar("cores", default=1)
_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


def single_threaded_libraries() -> None:
    """Limit OpenMP, OpenBLAS and MKL to one thread. Call it before NumPy is imported.

    How a library splits a sum among threads changes the sum's last bits.
    """
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"


@contextmanager
def using_cores(count: int, progress: Progress | None = None) -> Iterator[None]:
    """Let `in_pieces` use up to `count` threads within this context, and report to `progress`."""
    cores_token = _cores.set(min(count, MAX_THREADS))
    progress_token = _progress.set(progress)
    try:
        yield
    finally:
        _cores.reset(cores_token)
        _progress.reset(progress_token)


def in_pieces(
    work: Callable[[Piece], Result], pieces: Iterable[Piece], activity: str
) -> Iterator[Result]:
    """Apply `work` to each piece, in threads if `using_cores` allows, and yield in order.

    Only a few pieces are computed ahead of the consumer. `activity` names the work in progress
    reports.
    """
    # Imported here, since `single_threaded_libraries` must run before NumPy is loaded.
    from cardioclust.core.large_arrays import release_pages

    cores, todo = _cores.get(), list(pieces)
    results = _in_threads(work, todo, cores) if min(cores, len(todo)) > 1 else map(work, todo)
    for done, result in enumerate(results, start=1):
        yield result
        release_pages()
        report_done(activity, done, len(todo))


def report_done(activity: str, done: int, total: int) -> None:
    """Tell the progress callback of `using_cores`, if any, how many pieces are done."""
    if progress := _progress.get():
        progress(activity, done, total)


def _in_threads(work: Callable[[Piece], Result], todo: list[Piece], cores: int) -> Iterator[Result]:
    running: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(cores)
    try:
        for piece in todo:
            running.append(pool.submit(work, piece))
            if len(running) > 2 * cores:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
