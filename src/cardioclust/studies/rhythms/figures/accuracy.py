"""How well the methods do, and how the searched maps compare."""

from collections.abc import Iterator

import numpy as np
from sklearn.metrics import roc_curve

from cardioclust.evaluation.development import ALL
from cardioclust.methods.som.training import KERNELS, TRAININGS
from cardioclust.studies.colours import GREEN, GREY, INK, METHOD_COLOURS, PURPLE
from cardioclust.studies.plotting import Plot, keys_of, legend_below, marker_key, panels
from cardioclust.studies.rhythms.details import RhythmsResults
from cardioclust.studies.rhythms.scoring.protocols import PROTOCOLS

CURVES = (
    ("paper", "", "paper's map", "solid"),
    ("improved", " alone", "improved, 8 s alone", "dashed"),
    ("improved", "", "improved, with context", "solid"),
)
PANELS = {"8 s": "VF/VT against the rest", "shockable": "Shockable against the rest"}


def roc_curves(results: RhythmsResults) -> Iterator[Plot]:
    """Draw each method's ROC curve on 8 s segments, if there are scores."""
    scores = results.tables["scores"].dropna(subset="auc")
    scores = scores[scores.tested_on == ALL].set_index(["method", "protocol"])
    shown = [name for name in PANELS if ("improved", name) in scores.index]
    if not shown:
        return
    figure, grid = panels(1, len(shown), height=3.0, width=3.6 * len(shown), squeeze=False)
    for axes, name in zip(grid.flat, shown, strict=True):
        for method, suffix, title, line in CURVES:
            protocol, row = PROTOCOLS[name + suffix], scores.loc[method, name + suffix]
            segments = protocol.scored(results.tables).dropna(subset=protocol.score)
            segments = segments[segments.method == method]
            truth, score = segments.truth.astype(int), segments[protocol.score].round(7)
            # The square-root axis bends the curve, so it needs every point.
            false, found, _ = roc_curve(truth, score, drop_intermediate=False)
            shade, label = METHOD_COLOURS[method], f"{title}: AUC {row.auc:.3f}"
            axes.plot(100 * false, 100 * found, color=shade, linestyle=line, label=label)
            axes.plot(100 * (1 - row.sp), 100 * row.se, "o", color=shade, clip_on=False)
        axes.set_xscale("function", functions=(lambda x: np.sign(x) * np.abs(x) ** 0.5, np.square))
        axes.set(xlim=(0, 100), ylim=(0, 101), xticks=[0, 1, 5, 10, 25, 50, 100])
        axes.set_title(PANELS[name])
        axes.set(xlabel="100 − specificity (%), square-root scale", ylabel="Sensitivity (%)")
        axes.legend(handles=[*keys_of(axes), marker_key("set threshold", GREY)], loc="lower right")
    whom = "patients that the model was not fitted on" if results.models else "the labelled records"
    caption = (
        f"Detection in 8 s segments of {whom}. Closer to the top left is better. Dots mark the "
        "thresholds, which were set on the training patients."
    )
    yield Plot("roc", figure, caption, "scores")


def search_errors(results: RhythmsResults) -> Plot:
    """Draw the topographic error of every map that the search trained."""
    experiments = list(results.details.maps)
    search = results.tables["search"]
    figure, grid = panels(1, len(experiments), height=2.1, sharex=True, sharey=True, squeeze=False)
    for axes, experiment in zip(grid.flat, experiments, strict=True):
        searched = search[search.experiment == experiment]
        for training, shade, shift in zip(TRAININGS, (GREEN, PURPLE), (-0.15, 0.15), strict=True):
            rows = searched[searched.training == training]
            height, error = rows.kernel.map(KERNELS.index) + shift, 100 * rows.topographic_error
            axes.scatter(error, height, s=10, color=shade, alpha=0.7, linewidths=0, label=training)
            if (best := rows.chosen == 1).any():
                ring = axes.scatter(error[best], height[best], s=45, fc="none", ec=INK)
        axes.set(title=experiment, yticks=range(len(KERNELS)), yticklabels=KERNELS)
        axes.set_xlabel("Topographic error (%)")
    grid[0, 0].invert_yaxis()
    keys = keys_of(grid[0, 0])
    ring.set_label("chosen")
    legend_below(figure, *keys, ring)
    caption = (
        f"The search: {len(search) // len(experiments)} maps for each experiment, by kernel, kind "
        "of training and initialisation. The topographic error is the share of windows whose two "
        "nearest units do not touch; the map with the lowest is kept."
    )
    return Plot("map-search", figure, caption, "search")
