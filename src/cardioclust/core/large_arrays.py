"""Arrays that lie in a temporary file, so that a week of ECG takes no more memory than an hour."""

import ctypes
import math
import mmap
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any
from weakref import WeakSet

import numpy as np
from numpy.typing import DTypeLike, NDArray

SMALLEST_SPILLED_BYTES = 2**26
"""An array of this size or more goes to a temporary file."""
BLOCK_BYTES = 2**22
"""The size of one block of `row_blocks`."""
REUSED_BYTES = 2**23
"""glibc keeps freed allocations below this size for reuse."""

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)
_mapped: WeakSet[mmap.mmap] = WeakSet()


@contextmanager
def spilling_to(folder: Path) -> Iterator[None]:
    """Keep the large arrays made within this context in temporary files in `folder`.

    The system's temporary folder would not do, since it often lies in memory itself.
    """
    folder.mkdir(parents=True, exist_ok=True)
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def large_array(shape: tuple[int, ...], dtype: DTypeLike, fill: float = 0) -> NDArray[Any]:
    """Return an array filled with `fill`, backed by a temporary file if it is large.

    Outside `spilling_to` it is always an ordinary array.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    folder = _folder.get()
    if folder is None or size < SMALLEST_SPILLED_BYTES or not hasattr(os, "posix_fallocate"):
        return np.full(shape, fill, dtype) if fill else np.zeros(shape, dtype)
    with TemporaryFile(dir=folder) as file:
        # A full disk is then an error here, and not a crash at some later write.
        os.posix_fallocate(file.fileno(), 0, size)
        array = np.frombuffer(_map(file), dtype).reshape(shape)
    if fill:
        for rows in row_blocks(array):
            array[rows] = fill
    return array


class GrowingArray:
    """An array built a block of rows at a time. Within `spilling_to`, a large one is on disk."""

    def __init__(self, dtype: DTypeLike, row_shape: tuple[int, ...] = ()) -> None:
        self.dtype, self.row_shape = dtype, row_shape
        self.rows = 0
        # It grows in place, where joining blocks would need the memory twice.
        self._bytes = bytearray()
        self._file: IO[bytes] | None = None

    def append(self, block: NDArray[Any]) -> None:
        """Add a block of the shape (rows, *row_shape)."""
        self._bytes += block.astype(self.dtype, copy=False).tobytes()
        self.rows += len(block)
        if _folder.get() and (self._file or len(self._bytes) >= SMALLEST_SPILLED_BYTES):
            self._file = self._file or TemporaryFile(dir=_folder.get())  # noqa: SIM115
            self._file.write(self._bytes)
            self._bytes.clear()

    def finish(self) -> NDArray[Any]:
        """Return all the rows as one array, without copying them."""
        shape = (self.rows, *self.row_shape)
        if self._file is None:
            return np.frombuffer(self._bytes, self.dtype).reshape(shape)
        with self._file as file:
            file.flush()
            return np.frombuffer(_map(file), self.dtype).reshape(shape)


def mapped_file(path: Path) -> mmap.mmap:
    """Map a file into memory, read-only. `release_pages` frees what has been read of it."""
    with path.open("rb") as file:
        return _map(file, mmap.ACCESS_READ)


def _map(file: IO[bytes], access: int = mmap.ACCESS_DEFAULT) -> mmap.mmap:
    """Map a whole file, and register it for `release_pages`."""
    mapped = mmap.mmap(file.fileno(), 0, access=access)
    _mapped.add(mapped)
    return mapped


def row_blocks(array: NDArray[Any]) -> Iterator[slice]:
    """Yield slices that cover an array's rows, and release mapped memory after each."""
    rows = max(1, BLOCK_BYTES // max(array[:1].nbytes, 1))
    for first in range(0, len(array), rows):
        yield slice(first, first + rows)
        release_pages()


def reuse_freed_memory() -> None:
    """Let glibc keep the memory of a piece's arrays for the next piece.

    By default it hands each back to the system, and fetching it again takes a third of the time.
    """
    trim_threshold, mmap_threshold = -1, -3  # The options' numbers in malloc.h.
    with suppress(AttributeError, OSError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(mmap_threshold, REUSED_BYTES)
        mallopt(trim_threshold, 8 * REUSED_BYTES)


def release_pages() -> None:
    """Free the memory of all file-backed arrays. They are read from disk when next needed."""
    for mapped in list(_mapped):
        mapped.madvise(mmap.MADV_DONTNEED)
