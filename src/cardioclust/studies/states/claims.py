"""The claims of Schrumpf et al. 2018, each with the rule that decides it."""

from dataclasses import replace

import pandas as pd

from cardioclust.studies.results import Claim
from cardioclust.studies.states.details import METHODS, RIVALS, TIMING_NAMES
from cardioclust.studies.states.scoring.comparison import MIN_RECORDS_TO_TEST, ks_table
from cardioclust.studies.tables import Tables

SIGNIFICANCE_LEVEL = 0.05
ONE_STATE_SHARE = 0.8
"""The share of the first rest that one state must fill, and of the records in which it must."""
NEAR_BEST_RATIO = 1.1
"""A time error within this ratio of the lowest counts as the best. The ratio is our choice."""
LENIENT_BEST_RATIO = 1.5
"""A claim that would hold at this ratio is reported as resting on that choice."""
WIN_RULE = "A win is p < 0.05 in ks.csv with the smaller median absolute error."
NO_ECG = "These records have no ECG, so we take the breathing from the intervals and leave out QT."
EXERCISE_CHANGES = {
    "acf_resp_rate_per_min": ("Exercise raises the respiration rate", 1),
    "resp_depth_percent": ("Exercise deepens breathing", 1),
    "sdnn_ms": ("Exercise strengthens heart rate variability", 1),
    "qte_ms": ("Exercise shortens the time from QRS onset to T end", -1),
}
"""By feature: the paper's claim, and the sign of the change that it states."""


def judge(tables: Tables, simulated: bool) -> list[Claim]:
    """Judge the paper's claims against a cohort's tables.

    There are none without the table `ks`. With too few records, or more phases than the paper's
    three, all are untestable.
    """
    if "ks" not in tables:
        return []
    scores, phases = tables["scores"], tables["phases"]
    htree = scores[scores.method == "paper"]
    # Where a recovery takes the place of the second rest, only the first can be timed.
    timings = [name for name in TIMING_NAMES if "1" in name or has_second_rest(phases)]
    claims = [
        _second_rest_claim(tables["ks"], tables["sweep"], scores, phases),
        _first_rest_claim(tables["ks"]),
        _weakest_method_claim(scores, timings),
        _initial_state_claim(htree),
        _return_claim(htree, phases),
        *(_threshold_claim(tables["sweep"], timings, start) for start in (0.5, 0.05)),
    ]
    if phases.qte_ms.isna().all():
        claims = [
            replace(c, turns_on=f"{c.turns_on} {NO_ECG}".strip()) if c.holds is False else c
            for c in claims
        ]
    claims += [_exercise_change_claim(phases, feature, simulated) for feature in EXERCISE_CHANGES]
    if not has_three_phases(phases):
        return [_untestable(claim, "not the paper's three phases") for claim in claims]
    if htree.td2_s.count() < MIN_RECORDS_TO_TEST:
        too_few = f"fewer than {MIN_RECORDS_TO_TEST} records"
        return [_untestable(claim, too_few) for claim in claims]
    return claims


def wins(ks: pd.DataFrame) -> pd.DataFrame:
    """Return the tests of `ks.csv` in which HTree's time error is significantly the smaller."""
    return ks[(ks.p < SIGNIFICANCE_LEVEL) & (ks.htree_abs_s < ks.other_abs_s)]


def losses(ks: pd.DataFrame) -> pd.DataFrame:
    """Return the tests of `ks.csv` in which HTree's time error is significantly the larger."""
    return ks[(ks.p < SIGNIFICANCE_LEVEL) & (ks.htree_abs_s > ks.other_abs_s)]


def _untestable(claim: Claim, why: str) -> Claim:
    return replace(claim, measured=f"{claim.measured} ({why})", holds=None, turns_on="")


def _second_rest_claim(
    ks: pd.DataFrame, sweep: pd.DataFrame, scores: pd.DataFrame, phases: pd.DataFrame
) -> Claim:
    def wins_and_losses(table: pd.DataFrame) -> tuple[int, int]:
        tests = table[table.measure.isin(["td2", "ΔT2"])]
        return len(wins(tests)), len(losses(tests))

    rivals = scores[scores.method != "paper"]
    swept = {
        start: wins_and_losses(ks_table(pd.concat([rivals, htree.assign(method="paper")])))
        for start, htree in sweep.groupby("threshold")
    }
    as_set = wins_and_losses(ks)
    best = max(swept, key=lambda start: swept[start][0] - swept[start][1])
    measured = "wins {} and loses {} of 6 tests".format(*as_set)
    if swept[best][0] - swept[best][1] > as_set[0] - as_set[1]:
        measured += "; {} and {} at the best start threshold, {:g}".format(*swept[best], best)
    only_swept = as_set[0] < 6 == swept[best][0]
    claim = Claim(
        "HTree times the rest after exercise (td2, ΔT2) better than FCeucl, FCmahal and BiTree",
        "p < 0.05 in all 6 tests",
        measured,
        f"Holds if HTree wins all 6 at some start threshold of the sweep. {WIN_RULE}",
        as_set[0] == 6 or only_swept,
        f"It holds only at another start threshold, {best:g}." if only_swept else "",
    )
    if not has_second_rest(phases):
        return _untestable(claim, "the last phase is a recovery, not a second rest")
    return claim if phases.qte_ms.notna().any() else _untestable(claim, "the records have no ECG")


def _first_rest_claim(ks: pd.DataFrame) -> Claim:
    tests = ks[ks.measure.isin(["td1", "ΔT1"])]
    beaten = wins(tests).against.tolist()
    against = f" (against {', '.join(dict.fromkeys(beaten))})" if beaten else ""
    return Claim(
        "For the first rest (td1, ΔT1) HTree is better than FCmahal, and like the other two",
        "p < 0.05 against FCmahal only",
        f"wins {len(beaten)}{against} and loses {len(losses(tests))} of 6 tests",
        f"Holds if HTree wins both tests against FCmahal, and loses none of the others. {WIN_RULE}",
        beaten.count("FCmahal") == 2 and losses(tests).empty,
    )


def _weakest_method_claim(scores: pd.DataFrame, timings: list[str]) -> Claim:
    errors = scores[timings].abs().mean(axis=1).groupby(scores.method).median()
    errors = errors[["paper", *RIVALS]]
    return Claim(
        "FCmahal has the largest time errors",
        "weakest of the four",
        ", ".join(f"{METHODS[method]} {error:.0f} s" for method, error in errors.items()),
        "Holds if FCmahal has the largest median, over the records of scores.csv, of the mean of"
        f" the absolute errors in {', '.join(timings)}.",
        bool(errors["fcmahal"] == errors.max()),
    )


def _initial_state_claim(htree: pd.DataFrame) -> Claim:
    steady = htree.first_rest_share >= ONE_STATE_SHARE
    return Claim(
        "HTree finds one state during the first rest",
        "almost all subjects",
        f"{steady.sum()} of {len(steady)} records",
        "Holds if, in at least 80% of the records, one state fills at least 80% of the first rest"
        " (scores.csv).",
        bool(steady.mean() >= ONE_STATE_SHARE),
    )


def _return_claim(htree: pd.DataFrame, phases: pd.DataFrame) -> Claim:
    claim = Claim(
        "With HTree the second rest returns to the state of the first",
        "most subjects",
        f"{htree.returns.sum():.0f} of {htree.returns.count()} records",
        "Holds if, in more than half of the records, both rests have the same dominant state and"
        " exercise has another (scores.csv).",
        bool(htree.returns.mean() > 0.5),
    )
    if has_second_rest(phases):
        return claim
    return _untestable(claim, "the last phase is a recovery, not a second rest")


def has_three_phases(phases: pd.DataFrame) -> bool:
    """Return whether no record has more than the paper's three phases."""
    return bool((phases.groupby("record").size() <= 3).all())


def has_second_rest(phases: pd.DataFrame) -> bool:
    """Return whether the third phase has the name of the first in every record that has one."""
    by_record = phases.groupby("record").phase.agg(list)
    return all(names[0] == names[2] for names in by_record if len(names) >= 3)


def _threshold_claim(sweep: pd.DataFrame, timings: list[str], start: float) -> Claim:
    sweep = sweep.assign(error_s=sweep[timings].abs().mean(axis=1))
    rows = sweep.groupby("threshold").median(numeric_only=True)
    errors, best = rows.error_s, rows.error_s.idxmin()
    narrowly = NEAR_BEST_RATIO * errors[best] < errors[start] <= LENIENT_BEST_RATIO * errors[best]
    return Claim(
        f"A start threshold of {start:g} gives the best clustering",
        "0.5 in the sensitivity analysis, 0.05 in the methods",
        f"time error {errors[start]:.0f} s (states: {rows.states[start]:g});"
        f" the lowest is {errors[best]:.0f} s, at {best:g}",
        f"Holds if its median error in {', '.join(timings)} (sweep.csv) is within 10% of"
        " the lowest.",
        bool(errors[start] <= NEAR_BEST_RATIO * errors[best]),
        turns_on="The 10% are our choice; it would hold at 50%." if narrowly else "",
    )


def _exercise_change_claim(phases: pd.DataFrame, feature: str, simulated: bool) -> Claim:
    text, direction = EXERCISE_CHANGES[feature]
    by_record = phases.groupby("record")
    change = by_record[feature].diff()[by_record.cumcount() == 1].dropna()
    agrees = direction * change > 0
    claim = Claim(
        text,
        "stated, without a figure",
        f"{agrees.sum()} of {len(agrees)} records",
        f"Holds if the median {feature} moves that way from the first phase to the second in more"
        " than half of the records (phases.csv).",
        bool(agrees.mean() > 0.5),
    )
    # The intervals swing less with breathing under effort, however deep the breaths are.
    if change.empty or (feature == "resp_depth_percent" and phases.qte_ms.isna().all()):
        return replace(claim, measured="not measurable without an ECG", holds=None)
    return _untestable(claim, "the simulation sets it") if simulated else claim
