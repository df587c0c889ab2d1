"""The claims of Azzaoui et al. 2013 against a run's tables."""

import numpy as np
import pandas as pd

from cardioclust.core.units import HOUR_S
from cardioclust.studies.results import Claim
from cardioclust.studies.tables import Tables

PUBLISHED_ENERGY_SHARE = 0.9995
"""The share of a wavelet's energy that the paper says lies inside its band."""
PUBLISHED_CLUSTERS = 3
SHORTEST_DAY_S = 18 * HOUR_S
"""A record of at least this length counts as a day."""


def all_claims(tables: Tables) -> list[Claim]:
    """Judge the paper's three claims against a cohort's tables."""
    return [
        _energy_in_band_claim(tables["wavelets"]),
        _linear_time_claim(),
        _three_clusters_claim(tables["silhouette"], tables["cleaning"]),
    ]


def work_exponent(work: pd.DataFrame) -> float:
    """Return how FDpV's work grows with the length of a series: 1 is linear.

    It is the median over records of the slope of log work on log length; NaN if all are too short.
    """
    slopes = [
        np.polyfit(np.log(rows.beats), np.log(rows.samples_read), 1)[0]
        for _, rows in work.groupby("record")
        if len(rows) == 4
    ]
    return float(np.median(slopes)) if slopes else np.nan


def _energy_in_band_claim(wavelets: pd.DataFrame) -> Claim:
    shares = wavelets.set_index("band").energy_in_band
    return Claim(
        "The Gabor wavelets keep their energy inside the LF and HF bands",
        f"{PUBLISHED_ENERGY_SHARE:.2%}",
        ", ".join(f"{band.upper()} {share:.4%}" for band, share in shares.items()),
        "Holds if both wavelets, sampled and cut off as applied, reach the published share"
        " (wavelets.csv).",
        bool(shares.min() >= PUBLISHED_ENERGY_SHARE),
        by_construction="Each wavelet's width is computed from its band to give this share, and no"
        " record takes part.",
    )


def _linear_time_claim() -> Claim:
    return Claim(
        "FDpV is linear in time",
        "time grows as n",
        "not timed in a run, whose results must not depend on the machine",
        "Always untestable here: only a clock can refute it. benchmarks/bench_hrv.py times it.",
        None,
    )


def _three_clusters_claim(silhouette: pd.DataFrame, cleaning: pd.DataFrame) -> Claim:
    days = cleaning.record[cleaning.duration_s >= SHORTEST_DAY_S]
    tried = silhouette[(silhouette.method == "paper") & silhouette.record.isin(days)]
    free = tried[tried.groupby("record").k.transform("size") > 1]
    ks = free.k[free.chosen == 1]
    claim = "A day's segments fall into three clusters"
    published = f"{PUBLISHED_CLUSTERS} clusters in 1 of 1 subjects"
    rule = (
        "Holds if the silhouette chooses three clusters for the paper's method in more than half"
        " of the records of at least 18 hours (silhouette.csv)."
    )
    if ks.empty:
        measured = "no record of 18 hours or more in which the silhouette chose the number"
        return Claim(claim, published, measured, rule, None)
    three = int((ks == PUBLISHED_CLUSTERS).sum())
    measured = f"3 clusters in {three} of {len(ks)} records; most often {ks.mode()[0]}"
    turns_on = (
        "The paper shows one subject, and does not say how it chose the number. We take the best"
        " silhouette."
    )
    return Claim(claim, published, measured, rule, 2 * three > len(ks), turns_on)
