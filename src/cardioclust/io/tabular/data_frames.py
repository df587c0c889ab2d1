"""Parquet, SPSS and Stata tables as CSV text, so that one parser reads every table."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from cardioclust.io.extras import optional
from cardioclust.io.limits import MAX_WORKBOOK_BYTES, check_bytes

_CELL_BYTES = 8
"""The memory assumed for one cell when a table's size is checked."""


def is_data_frame(path: Path, start: bytes) -> bool:
    """Return whether a file is a Parquet, SPSS or Stata table, by its first bytes or suffix."""
    return (
        start.startswith((b"PAR1", b"$FL2", b"$FL3", b"<stata_dta>"))
        or path.suffix.lower() == ".dta"
    )


def frame_text(path: Path, start: bytes) -> str:
    """Return a Parquet, SPSS or Stata table as CSV text. `start` is the file's first bytes."""
    status = path.stat()
    return _frame_text(path, start[:4], status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)
def _frame_text(path: Path, magic: bytes, changed_ns: int, size: int) -> str:
    """Convert a table, cached until it changes. Codes stay numbers; missing cells are empty."""
    check_bytes(size, MAX_WORKBOOK_BYTES, "such a table")
    if magic == b"PAR1":
        frame = _parquet(path)
    elif magic.startswith(b"$FL"):
        frame = _spss(path)
    else:
        frame = _stata(path)
    has_index = any(frame.index.names)
    return str(frame.to_csv(index=has_index, float_format="%.15g", lineterminator="\n"))


def _parquet(path: Path) -> Any:
    file = optional("pyarrow.parquet", "Parquet").ParquetFile(path)
    stored = file.metadata
    unpacked = sum(
        stored.row_group(group).total_byte_size for group in range(stored.num_row_groups)
    )
    cells = stored.num_rows * stored.num_columns
    check_bytes(max(unpacked, _CELL_BYTES * cells), MAX_WORKBOOK_BYTES, "such a table")
    return file.read(use_pandas_metadata=True).to_pandas()


def _spss(path: Path) -> Any:
    read = optional("pyreadstat", "SPSS").read_sav
    stored = read(path, metadataonly=True)[1]
    cells = (stored.number_rows or 0) * stored.number_columns
    check_bytes(_CELL_BYTES * cells, MAX_WORKBOOK_BYTES, "such a table")
    return read(path)[0]


def _stata(path: Path) -> Any:
    import pandas as pd

    return pd.read_stata(path, convert_categoricals=False)
