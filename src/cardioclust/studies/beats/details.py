"""What the figures need besides the tables: typical waveforms, and one strip in full."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints, random_subset
from cardioclust.core.large_arrays import row_blocks
from cardioclust.core.recordings import Ecg
from cardioclust.ecg.gaps import interpolate_gaps
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.ecg.shapes.cutting import sample_at
from cardioclust.ecg.shapes.parts import take_rows
from cardioclust.ecg.shapes.sorting import renumber_by_size
from cardioclust.methods.kmeans import CONVENTIONS
from cardioclust.methods.silhouette import silhouette_rows
from cardioclust.studies.beats.features import filtered_strips
from cardioclust.studies.beats.paper import cluster_strip_by_paper
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.results import Cohort, Results

SHOWN_LEADS = 2
EXAMPLE_OFFSETS_S = np.arange(-250, 251) * 0.008
"""The times at which the ECG around an example beat is sampled: ±2 s at 125 Hz."""
MAX_TEMPLATE_BEATS = 2000
"""The percentiles of a cluster's waveform are taken from at most this many beats."""


@dataclass(frozen=True)
class Templates:
    """The typical waveform of each cluster. Arrays have a row for each row of the cluster table."""

    leads: list[str]
    unit: str
    duration_s: float
    quantiles: Floats
    """Clusters by (10th, 50th, 90th percentile) by leads by `OFFSETS_S`."""
    examples: Floats
    """The first shown lead at `EXAMPLE_OFFSETS_S` around each cluster's most typical beat."""


def templates(annotated: AnnotatedEcg, clusters: pd.DataFrame) -> Templates:
    """Compute each cluster's waveform percentiles, and cut out the ECG around its example beat."""
    ecg, waves, cluster = annotated.ecg, annotated.waves, annotated.clusters.cluster
    leads = _shown_leads(ecg, waves)
    members = (
        random_subset(np.flatnonzero(cluster == n), MAX_TEMPLATE_BEATS) for n in clusters.cluster
    )
    quantiles = np.array([_quantiles(take_rows(waves, rows)[:, leads]) for rows in members])
    examples = [_example_trace(annotated, leads[0], time_s) for time_s in clusters.example_s]
    names = [ecg.leads[lead] for lead in leads]
    return Templates(names, ecg.unit, ecg.duration_s, quantiles, np.array(examples, np.float32))


def _shown_leads(ecg: Ecg, waves: Floats) -> list[int]:
    """Choose the leads to draw among those with signal, the rhythm leads II and V1 first."""
    present = sum(np.isfinite(waves[rows, :, 0]).sum(axis=0) for rows in row_blocks(waves))
    live = np.flatnonzero(present >= 0.5 * np.max(present)).tolist()
    rank = {"II": 0, "MLII": 0, "V1": 1}
    return sorted(live, key=lambda lead: rank.get(ecg.leads[lead].upper(), 2))[:SHOWN_LEADS]


def _quantiles(waves: Floats) -> Floats:
    """Return the 10th, 50th and 90th percentiles along the first axis, ignoring NaN."""
    last = np.maximum(np.isfinite(waves).sum(axis=0) - 1, 0)
    ranks = np.round(np.multiply.outer([0.1, 0.5, 0.9], last)).astype(int)
    return np.take_along_axis(np.sort(waves, axis=0), ranks, axis=0)


def _example_trace(annotated: AnnotatedEcg, lead: int, time_s: float) -> Floats:
    ecg = annotated.ecg
    first = max(0, int((time_s + EXAMPLE_OFFSETS_S[0]) * ecg.fs))
    end = int((time_s + EXAMPLE_OFFSETS_S[-1]) * ecg.fs) + 2
    signal, bad = interpolate_gaps(annotated.signal[first:end][:, [lead]], ecg.fs)
    signal[bad] = np.nan
    at_s = np.array([time_s - first / ecg.fs])
    example = sample_at(signal, ecg.fs, at_s, EXAMPLE_OFFSETS_S)[0, 0]
    inside = np.abs(time_s + EXAMPLE_OFFSETS_S - ecg.duration_s / 2) <= ecg.duration_s / 2
    return np.where(inside, example, np.nan)


@dataclass(frozen=True)
class ExampleStrip:
    """One strip as the paper's method clustered it, in its lead of the largest amplitude."""

    start_s: float
    fs: float
    lead: str
    signal: Floats
    peaks: Ints
    cycles: Floats
    labels: Ints
    """The cluster of each cycle, from 1; all 1 if the strip is normal."""
    threshold: float
    silhouettes: pd.DataFrame


def example_strip(
    annotated: AnnotatedEcg, strips: pd.DataFrame, settings: BeatsSettings, seed: int
) -> ExampleStrip | None:
    """Return the strip of the highest silhouette, abnormal if any is; None if there is none."""
    judged = strips[(strips.method == "paper") & strips.silhouette.notna()]
    if judged.empty:
        return None
    best = judged.loc[(judged.silhouette + 2 * judged.abnormal).idxmax()]
    strip = next(filtered_strips(annotated, np.array([best.start_s])))
    clustered = cluster_strip_by_paper(strip, annotated.beats.time_s, settings, seed)
    if clustered is None or len(clustered.scores) < max(1, best.k - 1):
        return None
    partitions, k = clustered.partitions, int(best.k)
    means = partitions.mean_silhouette[:, CONVENTIONS.index(settings.silhouette_convention)]
    lead = int(np.abs(clustered.cycles).max(axis=2).sum(axis=0).argmax())
    return ExampleStrip(
        strip.start_s,
        strip.fs,
        strip.leads[lead],
        strip.signal[lead].astype(np.float32),
        clustered.peaks,
        clustered.cycles[:, lead].astype(np.float32),
        renumber_by_size(partitions.labels[k - 2]) if k > 1 else np.ones(len(clustered.peaks), int),
        settings.silhouette_threshold,
        silhouette_rows("paper", dict(enumerate(means.tolist(), start=2)), k),
    )


@dataclass(frozen=True)
class RecordDetails:
    """What the cohort step and the figures need of one record, besides its tables."""

    positions: str
    """Where the beats behind the results come from: `detected`, `reference` or `given`."""
    fs: float
    duration_s: float
    checksum: str
    events: pd.DataFrame
    """All of the record's events, of which the study's table is an extract."""
    other_shapes: int = 0
    """How many beats are not of the commonest shape."""
    templates: Templates | None = None
    """None for a record without a readable beat, and where no figures are drawn."""
    example: ExampleStrip | None = None


@dataclass(frozen=True)
class CohortDetails:
    """What the report and the figures need of a cohort, besides its tables."""

    positions: str
    """The source of the beat positions in most records."""
    records: dict[str, RecordDetails]
    settings: BeatsSettings


BeatsCohort = Cohort[RecordDetails]
BeatsResults = Results[CohortDetails]
