"""The PhysioNet records on which the improved methods' constants were chosen."""

import pandas as pd

from cardioclust.studies.results import Cohort

DEVELOPMENT, HELD_OUT, ALL = "development", "held out", "all"
MITDB_DEVELOPMENT = frozenset(
    {101, 102, 106, 107, 108, 109, 112, 114, 115, 116, 118, 119, 122, 124}
    | {201, 202, 203, 205, 207, 208, 209, 215, 220, 223, 230}
)
PTBXL_DEVELOPMENT_FOLDS = ("1", "2", "3")


def development_records(cohort: Cohort) -> list[str]:
    """PTB-XL's folds keep a patient's records together."""
    mitdb = {str(record) for record in MITDB_DEVELOPMENT}
    return [
        record
        for record, result in cohort.records.items()
        if (cohort.samples.dataset[record] == "mitdb" and record in mitdb)
        or result.details["strat_fold"] in PTBXL_DEVELOPMENT_FOLDS
    ]


def by_split(table: pd.DataFrame, development: list[str]) -> dict[str, pd.DataFrame]:
    """All rows and, if only some records were used in development, the two parts."""
    seen = table.record.isin(development)
    if seen.all() or not seen.any():
        return {ALL: table}
    return {ALL: table, DEVELOPMENT: table[seen], HELD_OUT: table[~seen]}
