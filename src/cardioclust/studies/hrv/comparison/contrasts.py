"""The contrasts that a design allows, for each measure: the rows of `comparisons.csv`."""

import warnings
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints
from cardioclust.studies.hrv.comparison.design import MIN_PEOPLE, Design, pairs_of
from cardioclust.studies.hrv.comparison.estimates import (
    MIN_REPEATS,
    CellModel,
    Estimate,
    paired,
    unpaired,
)

COLUMNS = (
    *("measure", "a", "b", "paired", "n", "difference", "low", "high", "effect_size"),
    *("p", "p_adjusted", "contrast", "test", "scale", "caution", "change_a", "change_b"),
)
CONDITIONS = "conditions"
GROUPS = "groups"
INTERACTION = "interaction"
LEVEL = 0.05
"""The significance level for the corrected p-values."""
RATE_MEASURES = ("mean_hr_bpm", "mean_rr_ms", "min_hr_bpm", "max_hr_bpm")
GROWING_WITH_LENGTH = (
    *("sdnn_ms", "sd2_ms", "sdann_ms", "triangular_index", "tinn_ms", "stress_index", "apen"),
    *("sampen", "ulf_ms2", "vlf_ms2", "total_ms2", "sd_hr_bpm", "min_hr_bpm", "max_hr_bpm"),
)
UNEQUAL_LENGTH_RATIO = 1.2
"""The ratio from which two spans count as unequal."""
NOTABLE_RATE_BPM = 3
"""Variability falls by about 5% for such a rise in heart rate alone (Monfredi et al. 2014)."""


class Contrast(NamedTuple):
    """One comparison, `b` minus `a`: of two conditions, two groups, or two groups' changes."""

    kind: str
    a: str
    b: str
    paired: bool
    estimate: Estimate
    changes: tuple[float, float] = (np.nan, np.nan)
    """For an interaction, the change within each of the two groups."""

    @property
    def sides(self) -> tuple[str, str, str]:
        """What is compared, whatever the measure."""
        return self.kind, self.a, self.b


def is_logged(measure: str) -> bool:
    """Return whether a measure is compared as its natural logarithm, as powers and LF/HF are."""
    return measure.endswith("_ms2") or measure == "lf_hf"


def compared_values(table: pd.DataFrame, measure: str) -> pd.Series:
    """Return a measure's column on the scale on which it is compared."""
    values = table[measure].astype(float)
    return np.log(values.where(values > 0)) if is_logged(measure) else values


def comparisons(table: pd.DataFrame, design: Design, measures: list[str]) -> pd.DataFrame:
    """Test each measure in each contrast that the design allows: the rows of `comparisons.csv`.

    `table` has the rows of `study.csv`. Holm's correction (Holm 1979) covers all measures and
    contrasts at once.
    """
    if not design:
        return pd.DataFrame(columns=list(COLUMNS))
    from statsmodels.stats.multitest import multipletests

    table = compared_rows(table, design)
    names = {*measures, "mean_hr_bpm"}
    by_measure = {name: _contrasts(table, design, name) for name in names}
    rate_changes = {each.sides: each.estimate.difference for each in by_measure["mean_hr_bpm"]}
    all_sides = {each.sides for name in names for each in by_measure[name]}
    lengths_s = {sides: _lengths_s(table, *sides) for sides in all_sides}
    rows = [
        {
            "measure": name,
            "a": each.a,
            "b": each.b,
            "paired": int(each.paired),
            "contrast": each.kind,
            **each.estimate._asdict(),
            "scale": "log" if is_logged(name) else "raw",
            "caution": _caution(name, rate_changes.get(each.sides, 0), lengths_s[each.sides]),
            "change_a": each.changes[0],
            "change_b": each.changes[1],
        }
        for name in measures
        for each in by_measure[name]
        if np.isfinite(each.estimate.p) and np.isfinite(each.estimate.effect_size)
    ]
    result = pd.DataFrame(rows, columns=list(COLUMNS))
    return result.assign(p_adjusted=multipletests(result.p, method="holm")[1]) if rows else result


def compared_rows(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Keep the rows of the design's groups and conditions, and blank a factor not compared."""
    for column, levels in (("group", design.groups), ("condition", design.conditions)):
        table = table[table[column].isin(levels)] if levels else table.assign(**{column: ""})
    return table


def by_person(table: pd.DataFrame, design: Design, measure: str) -> tuple[Floats, Ints]:
    """Return a measure as people by conditions, and each person's index in `design.groups`.

    `table` comes from `compared_rows`. Powers are natural logarithms, and a missing cell is NaN.
    """
    values = compared_values(table, measure).groupby([table.group, table.patient, table.condition])
    wide = values.mean().unstack().reindex(columns=design.conditions or [""])
    groups = pd.Index(design.groups or [""]).get_indexer(wide.index.get_level_values("group"))
    return wide.to_numpy(), groups


def in_words(kind: str, a: str, b: str, design: Design) -> tuple[list[str], str, str]:
    """Return the lines of a contrast's title, and the names of its two sides.

    The sides of an interaction are its groups.
    """
    if kind != INTERACTION:
        return [f"{b} against {a}"], a, b
    changes = {
        _change_name(group, first, second): (group, first, second)
        for group, first, second in product(design.groups, design.conditions, design.conditions)
    }
    (group_a, first, second), group_b = changes[a], changes[b][0]
    title = [f"Change from {first} to {second},", f"in {group_b} against {group_a}"]
    return title, group_a, group_b


def _change_name(group: str, first: str, second: str) -> str:
    return f"{group}: {second} - {first}"


def _contrasts(table: pd.DataFrame, design: Design, measure: str) -> list[Contrast]:
    values, groups = by_person(table, design, measure)
    # A measure that is the same in everyone has no test, and SciPy warns of it.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = [
            contrast
            for a, b in pairs_of(design.conditions)
            for contrast in _condition_contrasts(values[:, [a, b]], groups, design, a, b)
        ]
        for a, b in pairs_of(design.groups):
            found += _group_contrasts(values, groups, design, a, b)
    return sorted(found, key=lambda each: (CONDITIONS, GROUPS, INTERACTION).index(each.kind))


def _condition_contrasts(
    values: Floats, groups: Ints, design: Design, a: int, b: int
) -> Iterator[Contrast]:
    """Yield the contrast of two conditions, and its interactions with the groups.

    `values` are people by these two conditions. Each group has the same weight.
    """
    first, second = design.conditions[a], design.conditions[b]
    values = _counted_once(values)
    kept = [g for g in np.unique(groups) if _has_enough_people(values[groups == g]).all()]
    rows = np.isin(groups, kept) & np.isfinite(values).any(axis=1)
    values, groups = values[rows], np.searchsorted(kept, groups[rows])
    if not kept or not _varies(values, groups):
        return
    known = np.isfinite(values)
    is_paired = bool(known.all(axis=1).any())
    if len(kept) == 1 and known.all():
        yield Contrast(CONDITIONS, first, second, True, paired(*values.T))
    elif len(kept) == 1 and not is_paired:
        estimate = unpaired(values[known[:, 0], 0], values[known[:, 1], 1])
        yield Contrast(CONDITIONS, first, second, False, estimate)
    else:
        model, one_hot, change = CellModel(values, groups), np.eye(len(kept)), np.array([-1, 1])
        estimate = model.contrast(np.outer(one_hot.mean(axis=0), change), True)
        yield Contrast(CONDITIONS, first, second, is_paired, estimate)
        for g, h in (pair for pair in pairs_of(design.groups) if set(pair) <= set(kept)):
            in_g, in_h = (np.outer(one_hot[kept.index(group)], change) for group in (g, h))
            name_g, name_h = (_change_name(design.groups[group], first, second) for group in (g, h))
            changes = model.weighted_sum(in_g), model.weighted_sum(in_h)
            estimate = model.contrast(in_h - in_g, True)
            yield Contrast(INTERACTION, name_g, name_h, False, estimate, changes)


def _group_contrasts(
    values: Floats, groups: Ints, design: Design, a: int, b: int
) -> Iterator[Contrast]:
    """Yield the contrast of two groups, averaged over the conditions that both have."""
    shared = _has_enough_people(values[groups == a]) & _has_enough_people(values[groups == b])
    values = _counted_once(values[:, shared])
    rows = np.isin(groups, (a, b)) & np.isfinite(values).any(axis=1)
    values, in_b = values[rows], groups[rows] == b
    if not shared.any() or not _varies(values, in_b.astype(int)):
        return
    if shared.sum() == 1:
        estimate = unpaired(values[~in_b, 0], values[in_b, 0])
    else:
        weights = np.outer([-1, 1], np.full(shared.sum(), 1 / shared.sum()))
        estimate = CellModel(values, in_b.astype(int)).contrast(weights, False)
    yield Contrast(GROUPS, design.groups[a], design.groups[b], False, estimate)


def _has_enough_people(values: Floats) -> np.ndarray:
    return np.asarray(np.isfinite(values).sum(axis=0) >= MIN_PEOPLE)


def _counted_once(values: Floats) -> Floats:
    """Where too few people repeat for a mixed model, each keeps their rarest condition alone."""
    known = np.isfinite(values)
    if not values.size or known.sum() - known.any(axis=1).sum() >= MIN_REPEATS:
        return values
    rarest = np.where(known, known.sum(axis=0), np.inf).argmin(axis=1)
    return np.where(np.arange(values.shape[1]) == rarest[:, None], values, np.nan)


def _varies(values: Floats, groups: Ints) -> bool:
    """Whether anything is left to test against, beyond the means of cells and people."""
    means = np.array([np.nanmean(values[groups == group], axis=0) for group in np.unique(groups)])
    residuals = values - means[groups]
    if (repeated := np.isfinite(residuals).sum(axis=1) > 1).any():
        residuals = residuals[repeated] - np.nanmean(residuals[repeated], axis=1, keepdims=True)
    return bool(np.nanmax(np.abs(residuals)) > 1e-9 * np.nanmax(np.abs(values)))


def _lengths_s(table: pd.DataFrame, kind: str, a: str, b: str) -> tuple[float, float]:
    """The median length of the spans on either side."""
    if kind == INTERACTION:
        return 1, 1
    side = table.condition if kind == CONDITIONS else table.group
    return table.duration_s[side == a].median(), table.duration_s[side == b].median()


def _caution(measure: str, rate_change_bpm: float, lengths_s: tuple[float, float]) -> str:
    """Name what else could explain a difference: unequal lengths, or a change in heart rate."""
    causes = []
    if measure in GROWING_WITH_LENGTH and max(lengths_s) > UNEQUAL_LENGTH_RATIO * min(lengths_s):
        causes.append("the spans last {:.0f} and {:.0f} s".format(*lengths_s))
    if measure not in RATE_MEASURES and abs(rate_change_bpm) >= NOTABLE_RATE_BPM:
        causes.append(f"heart rate differs by {rate_change_bpm:+.0f} bpm")
    return "; ".join(causes)
