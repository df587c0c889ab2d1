"""Compute both methods' features for each window, in every lead of good quality there."""

from functools import partial

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.large_arrays import large_array
from cardioclust.studies.rhythms.features.frames import monitor_band
from cardioclust.studies.rhythms.features.windowing import (
    BLOCK_WINDOWS,
    WINDOW,
    frames,
    over_blocks,
)
from cardioclust.studies.rhythms.features.windows import FEATURE_TABLES
from cardioclust.studies.rhythms.improved.shape import cycle_rate_bpm, shape_features
from cardioclust.studies.rhythms.paper.parameters import paper_parameters, paper_windows
from cardioclust.studies.tables import Tables


def measure_leads(leads: Floats, fs: float, good: Bools, with_paper: bool) -> Tables:
    """Compute the features of every window in each of its good leads.

    `leads` is (samples, leads) at `fs` Hz, and `good` is (windows, leads). The tables `windows`,
    `shape` and, with the paper, `parameters` have a row a window, from its first good lead.
    `further_shape` and `further_parameters` hold the other good leads, with the `window` of each.
    """
    first = good.argmax(axis=1)
    further = good & (np.arange(good.shape[1]) != first[:, None])
    windows, further_row = np.nonzero(further)[0], np.cumsum(further).reshape(good.shape) - 1
    # Filled in place, since a week's tables are too large to be joined from pieces.
    columns: dict[str, pd.Index] = {}
    values: dict[str, Floats] = {}

    def put(name: str, count: int, rows: Ints, table: pd.DataFrame) -> None:
        if name not in values:
            columns[name] = table.columns
            values[name] = large_array((count, table.shape[1]), table.dtypes.iloc[0])
        values[name][rows] = table.to_numpy()

    measure = partial(_measure, with_paper=with_paper)
    for lead in np.union1d(first, np.flatnonzero(good.any(axis=0))):
        activity = "looking for VF and VT in a lead"
        measured = over_blocks(measure, leads[:, lead], fs, activity, int(lead), with_paper)
        for number, tables in enumerate(measured):
            in_block = number * BLOCK_WINDOWS + np.arange(len(tables["windows"]))
            is_first, is_further = first[in_block] == lead, further[in_block, lead]
            further_rows = further_row[in_block[is_further], lead]
            for name, table in tables.items():
                put(name, len(good), in_block[is_first], table[is_first])
                if name in FEATURE_TABLES:
                    put(f"further_{name}", len(windows), further_rows, table[is_further])
    tables = {
        name: pd.DataFrame(values[name], columns=columns[name], copy=False) for name in values
    }
    return {
        name: table.assign(window=windows) if name.startswith("further") else table
        for name, table in tables.items()
    }


def _measure(block: Floats, with_paper: bool) -> Tables:
    wave = monitor_band(block)
    sizes = {"amplitude": np.ptp(frames(wave, WINDOW), axis=1), "rate_bpm": cycle_rate_bpm(wave)}
    tables = {"windows": pd.DataFrame(sizes), "shape": shape_features(block)}
    if with_paper:
        tables["parameters"] = paper_parameters(paper_windows(block))
    return tables
