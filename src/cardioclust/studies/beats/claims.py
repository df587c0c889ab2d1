"""The paper's claims, each with the rule that gives its verdict."""

import pandas as pd

from cardioclust.evaluation.development import ALL
from cardioclust.studies.beats.scoring.strips import UNPACED, published_readings
from cardioclust.studies.results import Claim

TOLERANCE = 0.1
FEWEST_STRIPS = 10
UNLABELLED = f"fewer than {FEWEST_STRIPS} unpaced strips are known to be normal, or to be ectopic"


def claims(scored: pd.DataFrame | None, effect: pd.DataFrame, convention: str) -> list[Claim]:
    """`scored` is the table `contingency` for one source of positions, if any strip is labelled."""
    paper = None
    if scored is not None:
        own = scored[(scored.split == ALL) & (scored.strips == UNPACED)]
        paper = own.set_index("variant").loc[convention]
    if paper is not None and min(paper.tp + paper.fn, paper.fp + paper.tn) < FEWEST_STRIPS:
        paper = None
    measured = UNLABELLED if paper is None else _rates(paper)
    published = published_readings()
    texts = {
        "as stated": "Clustering finds abnormal strips as well as the abstract and Table 2 state",
        "as counted": "Clustering finds abnormal strips as well as the counts of Table 1 imply",
    }
    readings = [
        Claim(
            text,
            _rates(published.loc[reading]),
            measured,
            f"On unpaced strips, Se and Sp are each within {TOLERANCE} of the published value.",
            None if paper is None else _close(paper, published.loc[reading]),
        )
        for reading, text in texts.items()
    ]
    specific = Claim(
        "The method is specific rather than sensitive",
        _rates(published.loc["as stated"]),
        measured,
        f"On unpaced strips, Sp exceeds Se by more than {TOLERANCE}.",
        None if paper is None else bool(paper.sp - paper.se > TOLERANCE),
    )
    return [*readings, specific, _detection_claim(effect)]


def _rates(row: pd.Series) -> str:
    return f"Se {row.se:.2f}, Sp {row.sp:.2f}"


def _close(ours: pd.Series, theirs: pd.Series) -> bool:
    return bool(max(abs(ours.se - theirs.se), abs(ours.sp - theirs.sp)) <= TOLERANCE)


def _detection_claim(effect: pd.DataFrame) -> Claim:
    measured, holds = "takes annotated records and the setting positions: reference", None
    if len(effect):
        rows = effect.set_index(["strips", "positions"])
        spoilt = rows[rows.index.get_level_values("strips") != "all"].droplevel("strips")
        count, total = max(spoilt["count"], default=0), rows["count"].max()
        measured = f"{count} of {total} strips have a detection error"
        if count >= FEWEST_STRIPS:
            wrong = spoilt.fn + spoilt.fp
            holds = bool(wrong["detected"] > wrong["reference"])
            measured += (
                f"; {wrong['detected']} of them are misjudged, and {wrong['reference']} with "
                "reference beats"
            )
    return Claim(
        "Errors in beat detection make the method misjudge strips",
        "13 of 500 strips; without them the stated Se rises from 0.55 to 0.61",
        measured,
        f"Of at least {FEWEST_STRIPS} unpaced strips with a missed or false beat, more are "
        "misjudged with detected than with reference beats.",
        holds,
    )
