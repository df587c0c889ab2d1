"""Kaplan-Meier curves of the clusters that were formed up to the landmark."""

import numpy as np

from cardioclust.studies.colours import GREY, line_colour
from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.followup.report.outcomes import length_of
from cardioclust.studies.plotting import Plot, band_key, legend_below, marker_key, panels

MAX_CLUSTERS_WITH_BANDS = 4


def survival(results: FollowupResults) -> Plot:
    """Draw each cluster's Kaplan-Meier curve, one panel for each method."""
    curves, tests = results.tables["survival"], results.tables["log_rank"]
    unit, members = results.details.model.time_unit, results.tables["landmark_clusters"]
    figure, (axes,) = panels(1, len(tests), height=3.2, sharey=True, squeeze=False)
    for ax, test in zip(axes, tests.itertuples(), strict=True):
        for cluster, curve in curves[curves.method == test.method].groupby("cluster"):
            shade, label = line_colour(cluster), f"{cluster}: n = {curve.at_risk.iloc[0]}"
            ax.step(curve.time, curve.event_free, where="post", color=shade, label=label)
            if curves.cluster[curves.method == test.method].max() <= MAX_CLUSTERS_WITH_BANDS:
                band = curve.event_free_low, curve.event_free_high
                ax.fill_between(curve.time, *band, step="post", color=shade, alpha=0.15, lw=0)
            among = (members.method == test.method) & (members.cluster == cluster)
            ends = curve[curve.time.isin(members.time_after[among & (members.event == 0)])]
            ax.plot(ends.time, ends.event_free, "|", color=shade, ms=4)
        verdict = f"log-rank p = {test.p:.2g}" if np.isfinite(test.p) else "no groups to compare"
        ax.set_title(f"{test.method}: {verdict}")
        ax.set(xlabel=f"Time after the landmark ({unit}s)", ylim=(0, 1.03))
        ax.legend(loc="lower left", ncols=1 + test.k // 5, title="Cluster", alignment="left")
    axes[0].set_ylabel("Share free of events")
    bands = [band_key("95% interval")] if any(ax.collections for ax in axes) else []
    legend_below(figure, marker_key("censored", GREY, "|"), *bands)
    caption = (
        "Kaplan-Meier curves of the clusters formed from the first"
        f" {length_of(tests.landmark.iloc[0], unit)}"
        " of each follow-up, among those still followed then. Ticks are censored records, and"
        " bands 95% intervals."
    )
    return Plot("survival", figure, caption, "survival")
