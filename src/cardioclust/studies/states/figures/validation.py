"""The features against a database's own annotations."""

import numpy as np

from cardioclust.studies.plotting import BLUE, GREY, METHOD_COLOURS, Plot, panels
from cardioclust.studies.states.details import StatesResults
from cardioclust.studies.states.scoring.validation import ESTIMATORS, TOLERANCE_S, WAVES

ESTIMATOR_TITLES = {"paper": "Paper: autocorrelation", "improved": "Improved: joint spectrum"}


def delineation(results: StatesResults) -> Plot:
    errors = results.tables["delineation_errors"]
    figure, axes = panels(1, 2, height=2.4)
    edges = np.arange(-1000 * TOLERANCE_S, 1000 * TOLERANCE_S + 1, 4)
    for ax, (wave, name) in zip(axes, WAVES.items(), strict=True):
        own = errors.error_ms[errors.wave == wave]
        ax.stairs(np.histogram(own.dropna(), edges)[0], edges, fill=True, color=BLUE)
        ax.axvline(0, color=GREY, linewidth=0.6)
        ax.set(
            title=f"{name}: {own.mean():+.1f} ± {own.std():.1f} ms, {own.count()} of {len(own)}",
            xlabel="Found less marked (ms)",
            ylabel="Beats",
        )
    caption = (
        "The error of each wave boundary that was found within 150 ms of a marked one, with the"
        " mean, the standard deviation and how many were found."
    )
    return Plot("delineation", figure, caption, "delineation_errors")


def respiration(results: StatesResults) -> Plot:
    rows = results.tables["respiration_errors"]
    figure, axes = panels(1, 2, height=3.0, sharex=True, sharey=True)
    for ax, (method, column) in zip(axes, ESTIMATORS.items(), strict=True):
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
        ax.scatter(
            rows.marked_per_min,
            rows[column],
            s=4,
            color=METHOD_COLOURS[method],
            alpha=0.25,
            linewidths=0,
            rasterized=True,
        )
        error = (rows[column] - rows.marked_per_min).abs().mean()
        ax.set(
            title=f"{ESTIMATOR_TITLES[method]}, mean error {error:.1f}/min",
            xlabel="Marked breaths (1/min)",
        )
    axes[0].set_ylabel("Rate from the ECG (1/min)")
    caption = (
        "The respiration rate derived from the ECG against that of the marked breaths. A dot is a"
        " window, and the line is perfect agreement."
    )
    return Plot("respiration", figure, caption, "respiration_errors")
