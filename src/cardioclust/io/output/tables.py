"""Result tables as CSV files."""

from pathlib import Path

import pandas as pd

from cardioclust.io.output.atomic import atomic_path
from cardioclust.io.output.safe_text import inert

# Enough for a tenth of a millisecond ten days into a record.
FLOAT_FORMAT = "%.10g"


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write whole or not at all, with text that is inert in a spreadsheet."""
    safe = table.copy(deep=False)
    for name, column in table.items():
        if column.dtype == "float32":
            # Its tenth digit would be noise from the conversion.
            safe[name] = column.astype(str).astype(float)
        elif not pd.api.types.is_numeric_dtype(column):
            risky = {cell: inert(cell) for cell in column.dropna().unique() if inert(cell) != cell}
            if risky:
                safe[name] = column.astype(object).replace(risky)
    with atomic_path(path) as partial:
        safe.rename(columns=inert).to_csv(
            partial,
            index=False,
            float_format=FLOAT_FORMAT,
            lineterminator="\n",
            errors="backslashreplace",
        )
