"""Run both methods on every 10-second strip of a record."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats
from cardioclust.ecg.gaps import bridged
from cardioclust.methods.filters import band_pass
from cardioclust.methods.kmeans import CONVENTIONS
from cardioclust.methods.silhouette import silhouette_values
from cardioclust.recordings import Ecg
from cardioclust.studies.beats import paper, screening
from cardioclust.studies.beats.settings import BeatsSettings

STRIP_S = 10.0
STRIPS_PER_PIECE = 60
MARGIN_S = 4.0
TOO_FEW_BEATS, NO_SIGNAL = "too few beats", "no signal"
RULE_SCORES = [f"rule_{name.replace('-', '_')}" for name in CONVENTIONS]
SCORES = [*RULE_SCORES, "prematurity", "shape_change"]


@dataclass(frozen=True)
class Strip:
    start_s: float
    first: int
    """The record's sample at which it starts."""
    signal: Floats
    """The usable leads by samples, band-passed as in the paper."""
    leads: list[str]


def strip_starts(duration_s: float) -> Floats:
    """A remainder is no strip, but a record shorter than a strip is one."""
    return np.arange(max(1, int(duration_s / STRIP_S + 1e-3))) * STRIP_S


def filtered_strips(ecg: Ecg, starts_s: Floats) -> Iterator[Strip]:
    """Strips that follow each other, filtered some minutes at a time to bound the memory."""
    for index in range(0, len(starts_s), STRIPS_PER_PIECE):
        piece_s = starts_s[index : index + STRIPS_PER_PIECE]
        origin = max(0, round((piece_s[0] - MARGIN_S) * ecg.fs))
        end = round((piece_s[-1] + STRIP_S + MARGIN_S) * ecg.fs)
        leads, bad = bridged(ecg.signal[origin:end], ecg.fs)
        leads = band_pass(leads.T, ecg.fs, *paper.BAND_HZ).T.astype(np.float32, order="C")
        for start_s in piece_s.tolist():
            first = round(start_s * ecg.fs)
            span = slice(first - origin, first - origin + round(STRIP_S * ecg.fs))
            usable = np.flatnonzero(bad[:, span].mean(axis=1) < 0.5)
            yield Strip(start_s, first, leads[usable, span], [ecg.leads[i] for i in usable])


def paper_on(
    strip: Strip, fs: float, beats_s: Floats, settings: BeatsSettings, seed: int
) -> paper.ClusteredStrip | None:
    """The paper's clustering of a strip, from the beat times of the whole record."""
    if not strip.leads:
        return None
    own = beats_s[slice(*np.searchsorted(beats_s, [strip.start_s, strip.start_s + STRIP_S]))]
    beats = np.round(own * fs).astype(int) - strip.first
    rng = np.random.default_rng([seed, strip.first])
    return paper.cluster_strip(strip.signal, fs, beats, settings.standardise_features, rng)


def screen_strips(
    ecg: Ecg, beats_s: Floats, waves: Floats, settings: BeatsSettings, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `strips.csv`, and each strip's scores, which no threshold has touched."""
    verdicts, scores = [], []
    for strip in filtered_strips(ecg, strip_starts(ecg.duration_s)):
        first, end = np.searchsorted(beats_s, [strip.start_s, strip.start_s + STRIP_S]).tolist()
        row = {"start_s": strip.start_s, "beats": end - first}
        unread = {"k": 0, "abnormal": 0, "note": TOO_FEW_BEATS if strip.leads else NO_SIGNAL}
        by_paper = by_improved = unread
        if clustered := paper_on(strip, ecg.fs, beats_s, settings, seed):
            by_paper = _paper_verdict(clustered, settings)
            row |= zip(RULE_SCORES, clustered.scores.max(axis=0, initial=-1), strict=True)
        if strip.leads and end - first >= screening.MIN_BEATS:
            before_s = beats_s[max(0, first - 1) : first]
            early, change = screening.beat_scores(waves[first:end], beats_s[first:end], before_s)
            by_improved = _improved_verdict(early, change, settings)
            row |= {"prematurity": early.max(), "shape_change": change.max()}
        scores.append(row)
        for method, verdict in (("paper", by_paper), ("improved", by_improved)):
            verdicts.append({"method": method, "start_s": strip.start_s, "note": ""} | verdict)
    columns = ["method", "start_s", "k", "silhouette", "abnormal", "note"]
    return (
        pd.DataFrame(verdicts, columns=columns),
        pd.DataFrame(scores, columns=["start_s", "beats", *SCORES]),
    )


def _paper_verdict(clustered: paper.ClusteredStrip, settings: BeatsSettings) -> dict[str, Any]:
    if not len(clustered.scores):  # identical cycles
        return {"k": 1, "abnormal": 0}
    convention = CONVENTIONS.index(settings.silhouette_convention)
    row = clustered.best_row(convention, settings.silhouette_threshold)
    abnormal = clustered.scores[row, convention] >= settings.silhouette_threshold
    return {
        "k": row + 2 if abnormal else 1,
        "silhouette": clustered.found.mean_silhouette[row, convention],
        "abnormal": int(abnormal),
    }


def _improved_verdict(early: Floats, change: Floats, settings: BeatsSettings) -> dict[str, Any]:
    """The groups are the usual beats, the early ones of usual shape, and those of another shape."""
    points = np.column_stack(
        [early / settings.prematurity_threshold, change / settings.shape_threshold]
    )
    group = np.where(points[:, 1] >= 1, 2, points[:, 0] >= 1)
    if not group.any():
        return {"k": 1, "abnormal": 0}
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return {
        "k": len(set(group.tolist())),
        "silhouette": silhouette_values(distances, group, singleton=1.0).mean(),
        "abnormal": 1,
        "note": "other shape" if group.max() == 2 else "early beat",
    }
