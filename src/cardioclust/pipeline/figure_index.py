"""The `figure_index` rule: from paper and figure number to file."""

from pathlib import Path
from typing import Any

from cardioclust.io.output.safe_text import write_rows
from cardioclust.pipeline.work_files import read_json
from cardioclust.report.figure_order import order_in_paper

COLUMNS = "paper,item,study,dataset,simulated,record,png,pdf,table,caption"


def read_listings(listings: list[str]) -> list[dict[str, Any]]:
    """Read the JSON lists of figures into one list of rows."""
    return [row for path in listings for row in read_json(path)]


def write_figure_index(figures: list[str], figure_table: str) -> None:
    """Write the CSV index of figures: by study, the paper's in their order, then ours."""

    rows = sorted(read_listings(figures), key=lambda row: (row["study"], order_in_paper(row)))
    write_rows(Path(figure_table), COLUMNS.split(","), rows)
