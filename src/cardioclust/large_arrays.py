"""Arrays that lie in a temporary file, so that a week of ECG takes no more memory than an hour."""

import math
import mmap
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import DTypeLike, NDArray

SMALLEST_SPILLED_BYTES = 2**26
BLOCK_BYTES = 2**22

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)
_mapped: WeakSet[mmap.mmap] = WeakSet()


@contextmanager
def spilling_to(folder: Path) -> Iterator[None]:
    """The system's temporary folder would not do, since it often lies in memory itself."""
    folder.mkdir(parents=True, exist_ok=True)
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def large_array(shape: tuple[int, ...], dtype: DTypeLike, fill: float = 0) -> NDArray[Any]:
    """An ordinary array, unless it is large and made within `spilling_to`."""
    size, folder = math.prod(shape) * np.dtype(dtype).itemsize, _folder.get()
    if folder is None or size < SMALLEST_SPILLED_BYTES or not hasattr(os, "posix_fallocate"):
        return np.full(shape, fill, dtype) if fill else np.zeros(shape, dtype)
    with TemporaryFile(dir=folder) as file:
        # A full disk is then an error here, and not a crash at some later write.
        os.posix_fallocate(file.fileno(), 0, size)
        _mapped.add(mapped := mmap.mmap(file.fileno(), size))
    array = np.frombuffer(mapped, dtype).reshape(shape)
    for rows in row_blocks(array) if fill else ():
        array[rows] = fill
    return array


def row_blocks(array: NDArray[Any]) -> Iterator[slice]:
    """For one pass over an array that may be large."""
    rows = max(1, BLOCK_BYTES // max(array[:1].nbytes, 1))
    for first in range(0, len(array), rows):
        yield slice(first, first + rows)
        release_pages()


def release_pages() -> None:
    """Give back the memory of what has been used. It is read from its file when next needed."""
    for mapped in list(_mapped):
        mapped.madvise(mmap.MADV_DONTNEED)
