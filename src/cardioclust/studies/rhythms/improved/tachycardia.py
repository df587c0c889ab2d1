"""VT from the labels of the beats, which shows runs that are too short for the waveform."""

import numpy as np
import pandas as pd

from cardioclust.ecg.labels.naming import NamedBeats
from cardioclust.ecg.labels.runs import RUN_BEATS, V_RUN

SLOWEST_BPM = 100
LEAST_CONFIDENCE, OF_A_TRIPLET = 0.7, 0.9
"""The mean of a run's labels. Noise and aberrant conduction give runs too, but doubtful ones."""
QUIET_S = 15
"""A triplet this near to an artefact is not believed."""
STEADY_CHANGE = 0.08
"""The usual change from one interval to the next, as a log ratio, up to which a run is regular."""


def tachycardias(named: NamedBeats) -> pd.DataFrame:
    """The sure ventricular runs above 100 a minute."""
    runs = named.runs[(named.runs.kind == V_RUN) & (named.runs.rate_bpm > SLOWEST_BPM)]
    time_s, confidence = named.time_s[named.real], named.confidence[named.real]
    artefacts_s, rows = named.time_s[~named.real & ~named.by_reader], []
    for run in runs.itertuples():
        first = int(np.searchsorted(time_s, run.start_s))
        own = slice(first, first + run.beats)
        sure, needed = confidence[own].mean(), LEAST_CONFIDENCE
        if run.beats == RUN_BEATS:
            needed = 1.0 if (np.abs(artefacts_s - run.start_s) < QUIET_S).any() else OF_A_TRIPLET
        if sure >= needed:
            change = np.median(np.abs(np.diff(np.log(np.diff(time_s[own]) + 1e-3))))
            rows.append((run.start_s, run.end_s, run.beats, run.rate_bpm, change <= STEADY_CHANGE))
    return pd.DataFrame(rows, columns=["start_s", "end_s", "beats", "rate_bpm", "regular"])
