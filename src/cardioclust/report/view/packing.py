"""Arrays and tables in the forms that a page's JSON holds."""

import base64
import json
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from cardioclust.core.arrays import Ints, Strings
from cardioclust.core.recordings import LABELS

PAGE_LABELS = (*LABELS, "E", "D")
"""Intervals alone show only that a beat is out of step (E), or that one is doubtful (D)."""


def label_codes(labels: Strings) -> Ints:
    """Return the index of each label in `PAGE_LABELS`."""
    codes: Ints = pd.Index(PAGE_LABELS).get_indexer(labels)
    return codes


def packed(values: NDArray[Any], dtype: str) -> str:
    """Encode an array as the base64 of its bytes in `dtype`."""
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def plain(table: pd.DataFrame | pd.Series, digits: int = 3) -> Any:
    """Convert a table to a list of rows, or a series to a list, with None for what is missing."""
    return json.loads(table.to_json(orient="records", double_precision=digits))
