"""The features against a database's own annotations."""

import numpy as np

from cardioclust.studies.colours import BLUE, GREY, METHOD_COLOURS
from cardioclust.studies.plotting import Plot, panels
from cardioclust.studies.states.details import StatesResults
from cardioclust.studies.states.scoring.validation import ESTIMATORS, TOLERANCE_S, WAVES

ESTIMATOR_TITLES = {"paper": "Paper: autocorrelation", "improved": "Improved: joint spectrum"}


def delineation(results: StatesResults) -> Plot:
    """Draw histograms of the errors in QRS onset and T end."""
    errors = results.tables["delineation_errors"]
    figure, axes = panels(1, 2, height=2.4)
    edges = np.arange(-1000 * TOLERANCE_S, 1000 * TOLERANCE_S + 1, 4)
    for ax, (wave, name) in zip(axes, WAVES.items(), strict=True):
        errors_ms = errors.error_ms[errors.wave == wave]
        ax.stairs(np.histogram(errors_ms.dropna(), edges)[0], edges, fill=True, color=BLUE)
        ax.axvline(0, color=GREY, linewidth=0.6)
        spread = f"{errors_ms.mean():+.1f} ± {errors_ms.std():.1f} ms"
        ax.set_title(f"{name}: {spread}, {errors_ms.count()} of {len(errors_ms)}")
        ax.set(xlabel="Found less marked (ms)", ylabel="Beats")
    caption = (
        "The error of each wave boundary that was found within 150 ms of a marked one, with the"
        " mean, the standard deviation and how many were found."
    )
    return Plot("delineation", figure, caption, "delineation_errors")


def respiration(results: StatesResults) -> Plot:
    """Draw each method's respiration rate against that of the marked breaths."""
    rows = results.tables["respiration_errors"]
    figure, axes = panels(1, 2, height=3.0, sharex=True, sharey=True)
    for ax, (method, column) in zip(axes, ESTIMATORS.items(), strict=True):
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.6, label="perfect agreement")
        marked, found = rows.marked_per_min, rows[column]
        ax.scatter(marked, found, 4, METHOD_COLOURS[method], alpha=0.25, lw=0, rasterized=True)
        error = (found - marked).abs().mean()
        ax.set_title(f"{ESTIMATOR_TITLES[method]}, mean error {error:.1f}/min")
        ax.set_xlabel("Marked breaths (1/min)")
    axes[0].set_ylabel("Rate from the ECG (1/min)")
    axes[1].legend(loc="upper left")
    caption = (
        "The respiration rate derived from the ECG by (a) the paper's and (b) the improved "
        "method, against that of the marked breaths. A dot is a window, and the line is perfect "
        "agreement."
    )
    return Plot("respiration", figure, caption, "respiration_errors")
