"""Figures of a whole cohort."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cardioclust.evaluation.development import ALL
from cardioclust.studies.beats.details import BeatsResults
from cardioclust.studies.beats.scoring.strips import FIXED, REGULAR, UNPACED, published_results
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from cardioclust.studies.plotting import (
    Plot,
    keys_of,
    legend_above,
    legend_below,
    marker_key,
    panels,
)

VARIANTS = {
    "singleton-0": ("paper, lone beat 0", PURPLE),
    "singleton-1": ("paper, lone beat 1", GREEN),
    "singleton-1-squared": ("paper, lone beat 1, squared", ORANGE),
    FIXED: ("improved", BLUE),
}
MAX_NAMED_RECORDS = 60
MIN_STRIPS = 10


def cohort_figures(results: BeatsResults) -> Iterator[Plot]:
    """Draw the threshold sweep, the strips' scores and the agreement with the reference."""
    tables = {
        name: table[table.positions == results.details.positions]
        for name, table in results.tables.items()
        if "positions" in table
    }
    sweep = tables.get("threshold_sweep")
    if sweep is not None and sweep[["se", "sp"]].notna().all(axis=1).any():
        yield _sweep(sweep, tables["contingency"])
    if tables["strip_scores"].prematurity.count() >= MIN_STRIPS:
        yield _scores(tables["strip_scores"], results.details.settings)
    if len(tables.get("agreement", [])) > 1:
        yield _agreement(tables["agreement"], results.details.positions)


def _sweep(sweep: pd.DataFrame, contingency: pd.DataFrame) -> Plot:
    figure, axes = panels(1, 2, height=3.5, sharey=True)
    titles = {UNPACED: "Unpaced strips, as in the paper", REGULAR: "No AF, flutter or pacing"}
    for ax, (subset, title) in zip(axes, titles.items(), strict=True):
        at_setting = contingency[(contingency.split == ALL) & (contingency.strips == subset)]
        for variant, (label, shade) in VARIANTS.items():
            curve = sweep[(sweep.strips == subset) & (sweep.variant == variant)]
            point = at_setting[at_setting.variant == variant]
            ax.plot(1 - curve.sp, curve.se, color=shade, label=label)
            ax.plot(1 - point.sp, point.se, "o", color=shade, markeredgecolor="white", ms=6)
        ax.set(title=title, xlabel="1 − specificity", xlim=(-0.02, 1), ylim=(0, 1.02))
    for (reading, row), marker in zip(published_results().iterrows(), "sD", strict=True):
        label = f"published, {reading}"
        axes[0].plot(1 - row.sp, row.se, marker, color=INK, mfc="none", label=label)
    axes[0].set_ylabel("Sensitivity")
    legend_below(figure, *keys_of(axes[0]), marker_key("set threshold", GREY, ms=5), columns=4)
    caption = (
        "Finding strips with an ectopic beat as the threshold varies, among (a) unpaced strips "
        "and (b) those without AF, flutter or pacing. The silhouette runs from 0.5 to 1 for the "
        "paper's method under three conventions, the prematurity from 4% to 40% for the improved "
        "one. Dots mark the set thresholds. Up and to the left is better."
    )
    return Plot("threshold-sweep", figure, caption, "threshold_sweep")


def _scores(scores: pd.DataFrame, settings: BeatsSettings) -> Plot:
    prematurity, shape = settings.prematurity_threshold, settings.shape_threshold
    figure, ax = panels(height=3.2, width=5.2)
    groups = {
        "no reference": (scores.ectopic.isna(), GREY, "o"),
        "no ectopic beat": (scores.ectopic == 0, BLUE, "o"),
        "ectopic beat": (scores.ectopic == 1, RED, "^"),
    }
    size = 3 if len(scores) > 2000 else 12
    for label, (rows, shade, marker) in groups.items():
        if rows.any():
            x, y = 100 * scores.prematurity[rows], scores.shape_change[rows].clip(lower=1e-4)
            ax.scatter(
                x, y, size, shade, marker=marker, alpha=0.6, lw=0, label=label, rasterized=True
            )
    corner = [0, 100 * prematurity, 100 * prematurity], [shape, shape, 1e-4]
    ax.plot(*corner, color=INK, linestyle="--", label="thresholds")
    ax.set(xlabel="Prematurity (%)", ylabel="Shape change (1 − correlation)", yscale="log")
    legend_above(figure, *keys_of(ax))
    caption = (
        "Every strip by its most premature beat and its most changed QRS complex. The improved "
        "method clears the strips inside the dashed corner and flags the rest."
    )
    return Plot("strip-scores", figure, caption, "strip_scores")


def _agreement(agreement: pd.DataFrame, positions: str) -> Plot:
    rows = agreement.sort_values("majority_baseline", kind="stable")
    x = np.arange(len(rows))
    figure, (purity, ari, k) = panels(3, height=4.9, sharex=True, height_ratios=[2, 1, 1])
    purity.vlines(x, 100 * rows.majority_baseline, 100 * rows.purity, color=GREY, linewidth=0.6)
    purity.plot(x, 100 * rows.majority_baseline, "o", color=GREY, mfc="white", label="one cluster")
    purity.plot(x, 100 * rows.purity, "o", color=BLUE, ms=3, label="clusters found")
    purity.set_ylabel("Purity (%)")
    purity.legend(loc="lower right")
    ari.bar(x, rows.ari, 0.6, color=BLUE)
    ari.set(ylabel="Adjusted\nRand index", ylim=(min(0, rows.ari.min()), 1))
    k.bar(x, rows.k, 0.6, color=GREY)
    k.set(ylabel="Clusters, k", xlabel="Record")
    k.yaxis.get_major_locator().set_params(integer=True, nbins=4)
    _name_records(k, list(rows.record))
    caption = (
        f"Whole-record clusters against the reference beat types, with {positions} positions. "
        "Purity (a) grows with k, so the adjusted Rand index (b) and k (c) are shown too. That "
        "index is near 0 for a record of one beat type as soon as a single beat is set apart."
    )
    return Plot("agreement", figure, caption, "agreement")


def _name_records(ax: Axes, names: list[str]) -> None:
    if len(names) <= MAX_NAMED_RECORDS:
        crowded = len(names) * max(map(len, names)) > 80
        shortened = [name[-20:] for name in names]
        ax.set_xticks(range(len(names)), shortened, rotation=90 if crowded else 0)
