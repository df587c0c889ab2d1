"""What every study does with its tables: stack them, print them, and take key numbers from them."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]
"""Tables by name."""
HEADINGS = {
    "record": "Record",
    "method": "Method",
    "cluster": "Cluster",
    "state": "State",
    "records": "Records",
    "beats": "Beats",
    "tp": "TP",
    "fn": "FN",
    "fp": "FP",
    "tn": "TN",
    "se": "Se",
    "sp": "Sp",
    "ppv": "PPV",
    "npv": "NPV",
    "auc": "AUC",
}
"""How the report prints the columns that several studies have."""


def stack_by(column: str, parts: Tables) -> pd.DataFrame:
    """Concatenate the tables, with their keys in a new first column named `column`."""
    return pd.concat(parts, names=[column]).reset_index(column).reset_index(drop=True)


def rows_by_record(table: pd.DataFrame, columns: list[str]) -> dict[str, list[dict[str, Any]]]:
    """Return each record's rows as JSON values: to 3 decimals, with None where missing."""
    return {
        str(record): json.loads(rows[columns].to_json(orient="records", double_precision=3))
        for record, rows in table.groupby("record")
    }


def headed(table: pd.DataFrame, *columns: str | Mapping[str, str]) -> pd.DataFrame:
    """Select those of the columns that the table has, in that order, under printed headings.

    Each of `columns` is a name in `HEADINGS`, or a mapping from further names to their headings.
    """
    headings: dict[str, str] = {}
    for part in columns:
        headings |= {part: HEADINGS[part]} if isinstance(part, str) else part
    return table[[name for name in headings if name in table]].rename(columns=headings)


def finite_numbers(values: Mapping[str, Any]) -> dict[str, float]:
    """Return the key numbers as floats, without those that are missing or infinite."""
    return {name: float(x) for name, x in values.items() if pd.notna(x) and np.isfinite(x)}
