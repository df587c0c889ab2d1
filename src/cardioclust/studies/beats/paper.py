"""Ředina's clustering of the cycles of one strip. Strips are leads by samples, band-passed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from cardioclust.core.arrays import Floats, Ints
from cardioclust.methods.kmeans import CONVENTIONS, Partitions, partitions
from cardioclust.studies.beats.features import STRIP_S, Strip
from cardioclust.studies.beats.settings import BeatsSettings

MIN_CYCLES = 4
"""A strip with fewer whole cycles is not clustered."""
# The paper leaves these three open.
PEAK_SEARCH_S = 0.05
"""How far to either side of a beat its R peak is sought."""
PEAK_HEIGHT_TOLERANCE = 0.3
"""A beat takes the majority's polarity if that peak is within this share of the usual height."""
CYCLE_MARGIN_S = 0.01
"""A cycle reaches to either side by half the shortest RR interval, less this."""
# A strip is abnormal at a mean silhouette of 0.9, or of 0.8 with no beat under 0.75.
MEAN_SILHOUETTE_ALLOWANCE = 0.1
MIN_SILHOUETTE_ALLOWANCE = 0.15
RULE_SCORES = [f"rule_{name.replace('-', '_')}" for name in CONVENTIONS]


@dataclass(frozen=True)
class ClusteredStrip:
    """The cardiac cycles of one strip, and their k-means partitions for each k from 2."""

    peaks: Ints
    """The adjusted R positions of the whole cycles."""
    cycles: Floats
    """Cycles by leads by samples."""
    partitions: Partitions

    @property
    def scores(self) -> Floats:
        """The `rule_score` of each k (rows) under each silhouette convention (columns)."""
        return rule_score(self.partitions.mean_silhouette, self.partitions.least_silhouette)

    def best_row(self, convention: int, threshold: float) -> int:
        """Return the row (k - 2) of the best mean silhouette; any that meets the rule wins."""
        met = self.scores[:, convention] >= threshold
        return int(np.argmax(self.partitions.mean_silhouette[:, convention] + 2 * met))


def rule_score(mean: Floats, least: Floats) -> Floats:
    """Return the highest threshold at which a mean and a least silhouette meet the paper's rule."""
    lenient = np.minimum(mean + MEAN_SILHOUETTE_ALLOWANCE, least + MIN_SILHOUETTE_ALLOWANCE)
    score: Floats = np.maximum(mean, lenient)
    return score


def cluster_strip(
    strip: Floats, fs: float, beats: Ints, standardise: bool, rng: np.random.Generator
) -> ClusteredStrip | None:
    """Cut a strip into N cycles and cluster them by k-means for k = 2 to N/2, as Ředina does.

    `strip` is leads by samples at `fs` Hz, and `beats` are sample indices. The result is None if
    there are too few whole cycles.
    """
    if len(beats) < MIN_CYCLES:
        return None
    peaks = np.unique(adjust_peaks(strip, beats, round(PEAK_SEARCH_S * fs)))
    half = int(np.diff(peaks).min(initial=strip.shape[1]) / 2 - CYCLE_MARGIN_S * fs)
    peaks = peaks[(peaks >= half) & (peaks + half < strip.shape[1])]
    if len(peaks) < MIN_CYCLES or half < 1:
        return None
    cycles = np.array([strip[:, peak - half : peak + half + 1] for peak in peaks.tolist()])
    # The features mix units, so the mean cycle is given the height of 1, as it about has in mV.
    features = cycle_features(cycles / (np.abs(cycles.mean(axis=0)).max(axis=1).mean() or 1.0))
    if standardise:
        features = features / np.maximum(features.std(axis=0), 1e-300)
    return ClusteredStrip(peaks, cycles, partitions(features, len(peaks) // 2, rng))


def adjust_peaks(strip: Floats, beats: Ints, reach: int) -> Ints:
    """Move each beat to its extremum in the tallest lead, with a vote on the polarity."""
    around = np.clip(beats[:, None] + np.arange(-reach, reach + 1), 0, strip.shape[1] - 1)
    windows = strip.take(around, axis=1)
    lead = windows[np.abs(windows).max(axis=2).sum(axis=1).argmax()]
    if 2 * np.count_nonzero(lead.max(axis=1) >= -lead.min(axis=1)) < len(beats):
        lead = -lead
    height = lead.max(axis=1)
    majority = height >= -lead.min(axis=1)
    usual = height[majority].mean()
    follows = majority | (np.abs(height - usual) <= PEAK_HEIGHT_TOLERANCE * usual)
    extremum = np.where(follows, lead.argmax(axis=1), lead.argmin(axis=1))
    peaks: Ints = around[np.arange(len(beats)), extremum]
    return peaks


def cycle_features(cycles: Floats) -> Floats:
    """Return the paper's five features of each cycle, from cycles by leads by samples.

    They are the mean squared deviation from the mean cycle and the correlation with it, the same
    two for the amplitude spectrum, and the peak amplitude. Each is averaged over the leads.
    """
    transforms = fft.rfft(cycles)
    # The transform is linear, so the template's is the mean of the cycles'.
    by_lead = (
        *_deviation_and_correlation(cycles, cycles.mean(axis=0)),
        *_deviation_and_correlation(np.abs(transforms), np.abs(transforms.mean(axis=0))),
        np.abs(cycles).max(axis=2),
    )
    features: Floats = np.array(by_lead, float).mean(axis=2).T
    return features


def _deviation_and_correlation(waves: Floats, template: Floats) -> tuple[Floats, Floats]:
    deviation = waves - template
    return np.vecdot(deviation, deviation) / waves.shape[-1], correlation(waves, template)


def correlation(waves: Floats, template: Floats) -> Floats:
    """Return Pearson's r of each wave with the template along the last axis; 0 for a flat wave."""
    waves = waves - waves.sum(axis=-1, keepdims=True) / waves.shape[-1]
    template = template - template.sum(axis=-1, keepdims=True) / waves.shape[-1]
    scale = np.sqrt(np.vecdot(waves, waves)) * np.sqrt(np.vecdot(template, template))
    r: Floats = np.vecdot(waves, template) / np.maximum(scale, 1e-30)
    return r


def cluster_strip_by_paper(
    strip: Strip, beats_s: Floats, settings: BeatsSettings, seed: int
) -> ClusteredStrip | None:
    """Cluster a strip by the paper's method, given the beat times of the whole record."""
    if not strip.leads:
        return None
    first, end = np.searchsorted(beats_s, [strip.start_s, strip.start_s + STRIP_S])
    beats = np.round((beats_s[first:end] - strip.start_s) * strip.fs).astype(int)
    rng = np.random.default_rng([seed, round(strip.start_s)])
    return cluster_strip(strip.signal, strip.fs, beats, settings.standardise_features, rng)


def paper_verdict(clustered: ClusteredStrip, settings: BeatsSettings) -> dict[str, Any]:
    """Judge a clustered strip by the paper's rule, and return its columns of `strips.csv`."""
    if not len(clustered.scores):  # identical cycles
        return {"k": 1, "abnormal": 0}
    convention = CONVENTIONS.index(settings.silhouette_convention)
    row = clustered.best_row(convention, settings.silhouette_threshold)
    abnormal = clustered.scores[row, convention] >= settings.silhouette_threshold
    return {
        "k": row + 2 if abnormal else 1,
        "silhouette": clustered.partitions.mean_silhouette[row, convention],
        "abnormal": int(abnormal),
    }
