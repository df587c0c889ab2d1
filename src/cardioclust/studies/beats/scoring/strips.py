"""Score the screening of strips against the reference."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.locations import resource
from cardioclust.evaluation.development import ALL, by_split
from cardioclust.evaluation.folds import patient_folds
from cardioclust.evaluation.metrics import Confusion
from cardioclust.methods.kmeans import CONVENTIONS
from cardioclust.studies.beats.paper import RULE_SCORES
from cardioclust.studies.beats.scoring import truth
from cardioclust.studies.beats.settings import BeatsSettings

# The subsets of strips that are scored, by their reference rhythm.
REGULAR = "no AF, flutter or pacing"
UNPACED = "no pacing"
EVERY = "all"
SUBSETS = {
    REGULAR: [truth.OTHER],
    UNPACED: [truth.OTHER, truth.FIBRILLATION],
    EVERY: [truth.OTHER, truth.FIBRILLATION, truth.PACING],
}
FIXED = "set thresholds"
CROSS_VALIDATED = "cross-validated thresholds"
# The thresholds that the sweep and the cross-validation try.
SILHOUETTE_SWEEP = np.arange(50, 101) / 100
PREMATURITY_SWEEP = np.arange(4, 41) / 100
SHAPE_SWEEP = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.5])
RULE_SCORE_OF = dict(zip(CONVENTIONS, RULE_SCORES, strict=True))


def rates(counts: Confusion) -> dict[str, Any]:
    """Return the four counts with their sensitivity, specificity and predictive values."""
    return asdict(counts) | {name: getattr(counts, name) for name in ("se", "sp", "ppv", "npv")}


def published_results() -> pd.DataFrame:
    """Return the paper's results in two rows: `as counted` in its Table 1, and `as stated`."""
    values = pd.read_csv(resource("published/beats_tables.csv"), index_col="quantity").value
    counts = Confusion(*(int(values[cell]) for cell in ("tp", "fn", "fp", "tn")))
    stated = {name: values[name] for name in ("se", "sp", "ppv", "npv")}
    return pd.DataFrame([rates(counts), stated], index=["as counted", "as stated"])


def flagged(strips: pd.DataFrame, prematurity: float | Floats, shape: float | Floats) -> Bools:
    """Return which strips reach either threshold. One that could not be read is not flagged."""
    early, changed = strips.prematurity.to_numpy(float), strips.shape_change.to_numpy(float)
    return np.asarray((early >= prematurity) | (changed >= shape))


def cross_validate(
    strips: pd.DataFrame, patients: pd.Series, folds: int, seed: int
) -> pd.DataFrame | None:
    """Choose for each strip the two thresholds that do best on the other folds' patients.

    Best is the highest sum of sensitivity and specificity without AF, flutter and pacing. None if
    a fold's other patients lack either class.
    """
    fold = patient_folds(patients, folds, seed)
    grid = np.array([(early, shape) for early in PREMATURITY_SWEEP for shape in SHAPE_SWEEP])
    flags = np.array([flagged(strips, *pair) for pair in grid])
    ectopic, regular = strips.ectopic.to_numpy() == 1, (strips.rhythm == truth.OTHER).to_numpy()
    chosen = np.empty((len(strips), 2))
    for held_out in np.unique(fold):
        training = regular & (fold != held_out)
        if not (training & ectopic).any() or not (training & ~ectopic).any():
            return None
        youden = flags[:, training & ectopic].mean(1) - flags[:, training & ~ectopic].mean(1)
        # Of equally good pairs, the one in their midst has the widest margin.
        best = grid[youden >= youden.max() - 1e-12]
        chosen[fold == held_out] = best[np.abs(np.log(best / best.mean(0))).sum(1).argmin()]
    columns = {"fold": fold + 1, "cv_prematurity": chosen[:, 0], "cv_shape": chosen[:, 1]}
    return pd.DataFrame(columns, index=strips.index)


def _decisions(strips: pd.DataFrame, settings: BeatsSettings) -> Iterator[tuple[str, str, Bools]]:
    """Yield each method and variant, with the strips that it flags."""
    if settings.with_paper:
        for convention, column in RULE_SCORE_OF.items():
            scores = strips[column].to_numpy(float)
            yield "paper", convention, scores >= settings.silhouette_threshold
    as_set = flagged(strips, settings.prematurity_threshold, settings.shape_threshold)
    yield "improved", FIXED, as_set
    if "fold" in strips and strips.fold.notna().all():
        thresholds = strips.cv_prematurity.to_numpy(), strips.cv_shape.to_numpy()
        yield "improved", CROSS_VALIDATED, flagged(strips, *thresholds)


def _subsets(strips: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    for positions, rows in strips.groupby("positions"):
        for subset, rhythms in SUBSETS.items():
            yield {"positions": positions, "strips": subset}, rows[rows.rhythm.isin(rhythms)]


def contingency(
    strips: pd.DataFrame, development: frozenset[str], settings: BeatsSettings
) -> pd.DataFrame:
    """Tabulate counts and rates for each split, source of positions, subset and method variant."""
    return pd.DataFrame(
        {"split": split, **keys, "method": method, "variant": variant}
        | rates(Confusion.of(part.ectopic == 1, flags))
        for split, rows in by_split(strips, strips.record.isin(development))
        for keys, part in _subsets(rows)
        for method, variant, flags in _decisions(part, settings)
    )


def paper_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `contingency` that compare with the paper's, by silhouette convention."""
    rows = table[(table.split == ALL) & (table.strips == UNPACED) & (table.method == "paper")]
    return rows.set_index("variant")


def threshold_sweep(strips: pd.DataFrame, settings: BeatsSettings) -> pd.DataFrame:
    """Score the paper's method at each silhouette threshold, the improved at each prematurity."""
    rows = []
    for keys, part in _subsets(strips):
        ectopic = part.ectopic.to_numpy() == 1
        trials = [
            ("paper", convention, threshold, part[column].to_numpy(float) >= threshold)
            for convention, column in RULE_SCORE_OF.items()
            for threshold in SILHOUETTE_SWEEP
        ]
        trials += [
            ("improved", FIXED, threshold, flagged(part, threshold, settings.shape_threshold))
            for threshold in PREMATURITY_SWEEP
        ]
        rows += [
            keys
            | {"method": method, "variant": variant, "threshold": threshold}
            | rates(Confusion.of(ectopic, flags))
            for method, variant, threshold, flags in trials
            if method in settings.methods
        ]
    return pd.DataFrame(rows)


def detection_effect(strips: pd.DataFrame, settings: BeatsSettings) -> pd.DataFrame:
    """Compare the paper's method on detected and on reference beats, in unpaced strips.

    There are rows for all such strips, and for those with a detection error.

    `only_here` counts the strips that are misjudged with these positions and not with the others.
    """
    if "detection_errors" not in strips or not settings.with_paper:
        return pd.DataFrame()
    both = strips.groupby("record").positions.transform("nunique") == 2
    strips = strips[both & strips.rhythm.isin(SUBSETS[UNPACED])]
    called = strips[RULE_SCORE_OF[settings.silhouette_convention]] >= settings.silhouette_threshold
    strips = strips.assign(called=called, wrong=called != (strips.ectopic == 1))
    pairs = strips.groupby(["record", "start_s"])
    errors = pairs.detection_errors.transform("max")
    strips["only_here"] = strips.wrong & (pairs.wrong.transform("sum") == 1)
    return pd.DataFrame(
        {"strips": name, "positions": positions, "count": len(part)}
        | rates(Confusion.of(part.ectopic == 1, part.called))
        | {"only_here": part.only_here.sum()}
        for name, keep in (("all", errors >= 0), ("with a detection error", errors > 0))
        for positions, part in strips[keep].groupby("positions")
    )
