"""What the studies' findings and printed tables share."""

from collections.abc import Sequence

import pandas as pd

MOST_NAMED = 3


def counted(count: float, noun: str) -> str:
    """Such as `1 beat` or `2,273 beats`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def first_few(names: Sequence[str]) -> str:
    """Such as `a, b, c and 4 more`."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def headed(table: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """Those of the columns that the table has, in that order and under those headings."""
    return table[[name for name in headings if name in table]].rename(columns=headings)
