"""The order in which a paper's figures are listed."""

import re
from typing import Any


def order_in_paper(figure: dict[str, Any]) -> tuple[bool, bool, list[int]]:
    """Sort `Fig. 2` before `Fig. 10`, then the paper's tables, and then the figures that we add."""
    item: str = figure["item"]
    return not item, item.startswith("Table"), [int(number) for number in re.findall(r"\d+", item)]
