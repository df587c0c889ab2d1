"""The one strip of a record on which the paper's method is shown step by step."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats, Ints
from cardioclust.ecg.shapes.sorting import by_size
from cardioclust.methods.kmeans import CONVENTIONS
from cardioclust.methods.silhouette import silhouette_rows
from cardioclust.recordings import Ecg
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.beats.strips import filtered_strips, paper_on


@dataclass(frozen=True)
class ExampleStrip:
    """Its tallest lead."""

    start_s: float
    fs: float
    lead: str
    signal: Floats
    peaks: Ints
    cycles: Floats
    labels: Ints
    """From 1; all 1 if the strip is normal."""
    threshold: float
    silhouettes: pd.DataFrame


def example_strip(
    ecg: Ecg, beats_s: Floats, strips: pd.DataFrame, settings: BeatsSettings, seed: int
) -> ExampleStrip | None:
    """The strip of the highest silhouette, abnormal if any is; None if no strip was read."""
    read = strips[(strips.method == "paper") & strips.silhouette.notna()]
    if read.empty:
        return None
    best = read.loc[(read.silhouette + 2 * read.abnormal).idxmax()]
    strip = next(filtered_strips(ecg, np.array([best.start_s])))
    clustered = paper_on(strip, ecg.fs, beats_s, settings, seed)
    if clustered is None or len(clustered.scores) < max(1, best.k - 1):
        return None
    found, k = clustered.found, int(best.k)
    means = found.mean_silhouette[:, CONVENTIONS.index(settings.silhouette_convention)]
    lead = int(np.abs(clustered.cycles).max(axis=2).sum(axis=0).argmax())
    return ExampleStrip(
        strip.start_s,
        ecg.fs,
        strip.leads[lead],
        strip.signal[lead].astype(np.float32),
        clustered.peaks,
        clustered.cycles[:, lead].astype(np.float32),
        by_size(found.labels[k - 2]) if k > 1 else np.ones(len(clustered.peaks), int),
        settings.silhouette_threshold,
        silhouette_rows("paper", dict(enumerate(means.tolist(), start=2)), k),
    )
