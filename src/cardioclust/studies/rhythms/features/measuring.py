"""What both methods measure in each window, in every lead that is good there."""

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats
from cardioclust.ecg.frames import monitor_band
from cardioclust.ecg.windowing import WINDOW, blocks, frames
from cardioclust.studies.results import Tables
from cardioclust.studies.rhythms.features.windows import MEASURED
from cardioclust.studies.rhythms.improved.shape import cycle_rate_bpm, shape_features
from cardioclust.studies.rhythms.paper.parameters import paper_parameters, paper_windows


def measure_leads(leads: Floats, fs: float, good: Bools) -> Tables:
    """`windows`, `parameters` and `shape` have a row a window, from its first good lead.

    `further_parameters` and `further_shape` hold the other good leads, with the `window` of each.
    """
    first, parts = good.argmax(axis=1), dict[str, list[pd.DataFrame]]()
    for lead in np.union1d(first, np.flatnonzero(good.any(axis=0))):
        for name, table in measure_lead(leads[:, lead], fs).items():
            parts.setdefault(name, []).append(table[first == lead])
            if name in MEASURED:
                further = table[good[:, lead] & (first != lead)].reset_index(names="window")
                parts.setdefault(f"further_{name}", []).append(further)
    return {name: pd.concat(own).sort_index(kind="stable") for name, own in parts.items()}


def measure_lead(lead: Floats, fs: float) -> Tables:
    parts: dict[str, list[pd.DataFrame]] = {"windows": [], "parameters": [], "shape": []}
    for block in blocks(lead, fs):
        wave = monitor_band(block.samples)
        sizes = {
            "amplitude": np.ptp(frames(wave, WINDOW), axis=1),
            "rate_bpm": cycle_rate_bpm(wave),
        }
        parts["windows"].append(pd.DataFrame(sizes))
        parts["parameters"].append(paper_parameters(paper_windows(block.samples)))
        parts["shape"].append(shape_features(block.samples))
    return {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
