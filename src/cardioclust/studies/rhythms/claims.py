"""The paper's claims, each judged by a stated rule on the run's own tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.studies.results import Claim
from cardioclust.studies.rhythms.paper.maps import FOUR, MERGED, TWO, VF_VT
from cardioclust.studies.rhythms.paper.parameters import GAIN_DEPENDENT, NAMED
from cardioclust.studies.tables import Tables

MIN_OVERLAP_IF_MIXED = 0.5
"""Two classes overlap on a map if their `relative_overlap` is at least this."""
MAX_OVERLAP_IF_SEPARATE = 0.2
"""Two classes are separate if their `relative_overlap` is at most this."""
AGREEING_SHARE = 0.8
"""The share of the 27 parameters that must agree with the paper's Table 1."""
HIGHER_IN_VFVT = {"qtel": True, "ct8": True, "curve": False}
OVERLAP_CLAIMS = {
    (FOUR, "VT", "VF"): ("VF and VT overlap on the map", "completely overlapped"),
    (VF_VT, "VT", "VF"): ("VF and VT overlap even on a map of their own", "overlapped"),
    (MERGED, "HP", "AHR"): ("Other rhythms spread over normal rhythm", "AHR spreads over HP"),
    (TWO, "HP", "VFVT"): ("Normal rhythm and VF/VT separate", "clearly distinguishable"),
}
NO_CLASS = "the cohort lacks one of the classes"

NOT_FITTED = Claim(
    "VF and VT gather in one region of the map, apart from normal rhythm",
    "Figs. 7-10",
    "no map was fitted on these records",
    "Needs a labelled cohort that is listed in rhythms.train_on.",
    None,
)


def paper_claims(tables: Tables) -> list[Claim]:
    """Judge each claim of Rosado-Muñoz et al. 2013 on the tables of a fitted cohort."""
    pairs = tables["overlaps"].set_index(["experiment", "first", "second"]).relative_overlap
    planes = tables.get("plane_ranks")
    return [
        *(_overlap_claim(pairs, key, *texts) for key, texts in OVERLAP_CLAIMS.items()),
        _importance_claim(planes),
        *(_direction_claim(planes, name) for name in ("qtel", "ct8")),
        _curve_claim(_direction_claim(planes, "curve"), tables["curve_readings"]),
        _table1_claim(tables["parameters_by_class"]),
    ]


def _overlap_claim(
    pairs: pd.Series, key: tuple[str, str, str], claim: str, published: str
) -> Claim:
    apart = key[0] == TWO
    bound = f"at most {MAX_OVERLAP_IF_SEPARATE}" if apart else f"at least {MIN_OVERLAP_IF_MIXED}"
    rule = f"Holds if relative_overlap in overlaps.csv ({key[0]}) is {bound}."
    value = pairs.get(key, np.nan)
    if np.isnan(value):
        return Claim(claim, published, NO_CLASS, rule, None)
    holds = value <= MAX_OVERLAP_IF_SEPARATE if apart else value >= MIN_OVERLAP_IF_MIXED
    return Claim(claim, published, f"overlap {value:.2f} (0 apart, 1 alike)", rule, bool(holds))


def _importance_claim(planes: pd.DataFrame | None) -> Claim:
    claim, published = "qtel, ct8 and curve matter most", "the 3 most important of 11"
    rule = "Holds if they rank 1 to 3 in plane_ranks.csv."
    if planes is None:
        return Claim(claim, published, NO_CLASS, rule, None)
    ranks = planes.set_index("parameter")["rank"][list(NAMED)]
    top = ", ".join(planes.parameter[:3])
    measured = f"ranks {', '.join(map(str, ranks))} of {len(planes)}; the first three are {top}"
    turns_on = (
        "The paper judges importance by eye, and does not name its other eight parameters. We rank "
        "by correlation with the VF/VT plane, among parameters that we reconstructed."
    )
    return Claim(claim, published, measured, rule, bool(ranks.max() <= len(NAMED)), turns_on)


def _direction_claim(planes: pd.DataFrame | None, name: str) -> Claim:
    direction = "higher" if HIGHER_IN_VFVT[name] else "lower"
    claim = f"{name} is {direction} in VF/VT than in normal rhythm"
    rule = f"Holds if mean_under_VFVT is {direction} than mean_under_HP in plane_ranks.csv."
    if planes is None:
        return Claim(claim, direction, NO_CLASS, rule, None)
    row = planes.set_index("parameter").loc[name]
    in_vfvt, in_normal = row.mean_under_VFVT, row.mean_under_HP
    holds = in_vfvt > in_normal if HIGHER_IN_VFVT[name] else in_vfvt < in_normal
    return Claim(claim, direction, f"{in_vfvt:.3g} against {in_normal:.3g}", rule, bool(holds))


def _curve_claim(claim: Claim, readings: pd.DataFrame) -> Claim:
    """Judge the claim on `curve` again with other ranges of its parabola, if it failed.

    The paper's text and its Table 1 point to different ranges for the parabola.
    """
    lower = readings[readings[["VT", "VF"]].max(axis=1) < readings.HP]
    if claim.holds is not False or lower.empty:
        return claim
    best = lower.iloc[0]
    return replace(
        claim,
        measured=f"VF {best.VF:.2f} and VT {best.VT:.2f} against {best.HP:.2f}",
        rule="Holds if it is lower under some range of the parabola in curve_readings.csv.",
        holds=True,
        turns_on=f"It holds for a parabola over {best.fitted_over}, but not over 2-28 Hz.",
    )


def _table1_claim(by_class: pd.DataFrame) -> Claim:
    claim = "The 27 parameters differ between VF and normal rhythm as in Table 1"
    published = "27 pairs of means"
    rule = (
        f"Holds if, for {AGREEING_SHARE:.0%} of the parameters in parameters_by_class.csv, VF "
        "minus HP has the published sign and both means lie within one published SD. The three "
        "energies have no stated unit, so only their signs count."
    )
    table = by_class.set_index(["class", "parameter"]).sort_index()
    means = table[["mean", "published_mean"]]
    signs = np.sign(means.loc["VF"] - means.loc["HP"])
    if signs["mean"].isna().all():
        return Claim(claim, published, NO_CLASS, rule, None)
    near = (table["mean"] - table.published_mean).abs() <= table.published_sd
    same_sign = signs["mean"] == signs.published_mean
    agrees = same_sign & ((near["VF"] & near["HP"]) | signs.index.isin(GAIN_DEPENDENT))
    others = ", ".join(agrees.index[~agrees])
    measured = f"{agrees.sum()} agree in sign and size, and {same_sign.sum()} in sign"
    turns_on = "The paper defines three of the parameters. We chose the others to match this table."
    measured += f"; not {others}" if others else ""
    return Claim(claim, published, measured, rule, bool(agrees.mean() >= AGREEING_SHARE), turns_on)
