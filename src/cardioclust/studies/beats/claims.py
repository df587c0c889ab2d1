"""The paper's claims, each with the rule that gives its verdict.

The paper does not say how its silhouette scores a lone beat, and that decides its rates. So a claim
holds if it does under any of the conventions.
"""

from collections.abc import Callable

import pandas as pd

from cardioclust.studies.beats.scoring.strips import paper_rows, published_results
from cardioclust.studies.results import Claim

SE_SP_TOLERANCE = 0.1
"""A difference in sensitivity or specificity of up to this counts as none."""
MIN_STRIPS = 10
"""How many normal strips, and how many ectopic ones, it takes to test a claim."""
SIGNIFICANCE_LEVEL = 0.05
UNLABELLED = f"fewer than {MIN_STRIPS} unpaced strips are known to be normal, or to be ectopic"


def claims(scored: pd.DataFrame | None, effect: pd.DataFrame, convention: str) -> list[Claim]:
    """Judge the paper's four claims against this run's results.

    `scored` is the table `contingency` for one source of beat positions, or None if no strip is
    labelled. `effect` is the table `detection_effect`, and `convention` the run's silhouette
    convention.
    """
    rows = None
    if scored is not None:
        rows = paper_rows(scored).sort_index(key=lambda names: names != convention, kind="stable")
        enough = min((rows.tp + rows.fn).min(), (rows.fp + rows.tn).min()) >= MIN_STRIPS
        rows = rows if enough else None
    published = published_results()
    stated, counted = published.loc["as stated"], published.loc["as counted"]
    near = f"Se and Sp are each within {SE_SP_TOLERANCE} of the published value"
    return [
        _claim_under_any_convention(
            "Clustering finds abnormal strips as well as the abstract and Table 2 state",
            stated,
            near,
            rows,
            lambda row: _within_tolerance(row, stated),
        ),
        _claim_under_any_convention(
            "Clustering finds abnormal strips as well as the counts of Table 1 imply",
            counted,
            near,
            rows,
            lambda row: _within_tolerance(row, counted),
        ),
        _claim_under_any_convention(
            "The method is specific rather than sensitive",
            stated,
            f"Sp exceeds Se by more than {SE_SP_TOLERANCE}",
            rows,
            lambda row: row.sp - row.se > SE_SP_TOLERANCE,
        ),
        _detection_claim(effect),
    ]


def _claim_under_any_convention(
    claim: str,
    published: pd.Series,
    rule: str,
    rows: pd.DataFrame | None,
    meets_rule: Callable[[pd.Series], bool],
) -> Claim:
    """Judge one claim. `rows` has a row for each silhouette convention, the run's first."""
    rule = f"Holds if, on unpaced strips and under some silhouette convention, {rule}."
    if rows is None:
        return Claim(claim, _rates(published), UNLABELLED, rule, None)
    meets = rows.apply(meets_rule, axis=1).astype(bool)
    best, turns_on = meets.idxmax(), ""
    if meets.any() and not meets.all():
        good, bad = (" and ".join(meets.index[selected]) for selected in (meets, ~meets))
        turns_on = f"It holds under the silhouette convention {good}, but not under {bad}."
    measured = f"{_rates(rows.loc[best])} ({best})"
    return Claim(claim, _rates(published), measured, rule, bool(meets.any()), turns_on)


def _rates(row: pd.Series) -> str:
    return f"Se {row.se:.2f}, Sp {row.sp:.2f}"


def _within_tolerance(ours: pd.Series, theirs: pd.Series) -> bool:
    return bool(max(abs(ours.se - theirs.se), abs(ours.sp - theirs.sp)) <= SE_SP_TOLERANCE)


def _detection_claim(effect: pd.DataFrame) -> Claim:
    from scipy.stats import binomtest

    measured, holds = "takes annotated records and the setting positions: reference", None
    if len(effect):
        faulty = effect[effect.strips != "all"].set_index("positions")
        count, total = max(faulty["count"], default=0), effect["count"].max()
        measured = f"{count} of {total} strips have a detection error"
        wrong_if_detected, wrong_if_reference = (
            int(faulty.only_here.get(name, 0)) for name in ("detected", "reference")
        )
        if wrong_if_detected + wrong_if_reference:
            p = binomtest(wrong_if_detected, wrong_if_detected + wrong_if_reference).pvalue
            holds = wrong_if_detected > wrong_if_reference if p < SIGNIFICANCE_LEVEL else None
            measured += (
                f"; {wrong_if_detected} of them are misjudged only with detected beats, and "
                f"{wrong_if_reference} only with reference beats (p = {p:.2g})"
            )
    return Claim(
        "Errors in beat detection make the method misjudge strips",
        "13 of 500 strips; without them the stated Se rises from 0.55 to 0.61",
        measured,
        "Each unpaced strip with a missed or false beat is judged with both kinds of beats. Holds"
        f" if more go wrong than come right, at p < {SIGNIFICANCE_LEVEL} in a sign test."
        " It is untestable if neither side leads by that much.",
        holds,
    )
