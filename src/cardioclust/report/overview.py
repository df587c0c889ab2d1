"""The top of a reproduction's report: each paper's verdicts, and thumbnails of its figures."""

import base64
import io
import re
from typing import Any

from PIL import Image

from cardioclust.report.figure_order import order_in_paper
from cardioclust.studies.spec import Study

THUMBNAIL_PX = (240, 160)
VERDICTS = ("holds", "differs", "untestable")
ON_SIMULATED_DATA = {"holds": "simulation agrees", "differs": "simulation disagrees"}
"""A simulation shows that the method runs as described. It cannot confirm or refute the paper."""


def verdict_words(claim: dict[str, Any], simulated: bool) -> str:
    """Return a claim's verdict as the pages word it."""
    verdict: str = claim["verdict"]
    if verdict == "holds" and claim["by_construction"]:
        return "holds by construction"
    return ON_SIMULATED_DATA.get(verdict, verdict) if simulated else verdict


def paper_row(
    study: Study, cohorts: list[dict[str, Any]], figures: list[dict[str, Any]]
) -> dict[str, Any] | None:
    """Return a paper's line of the first screen, or None if no record was analysed.

    The line tells of the cohort that tests the most claims, and of real records if any test one.
    """
    analysed = [cohort for cohort in cohorts if cohort["analysed"]]
    if not analysed:
        return None
    cohort = max(analysed, key=lambda c: (bool(c["tested"]) and not c["simulated"], c["tested"]))
    line = cohort["headline"] or re.split(r"(?<=\.) (?=[A-Z])", " ".join(cohort["findings"]))[0]
    verdicts: dict[str, list[dict[str, Any]]] = {}
    for claim in sorted(cohort["claims"], key=lambda claim: VERDICTS.index(claim["verdict"])):
        verdicts.setdefault(verdict_words(claim, cohort["simulated"]), []).append(claim)
    thumbnails = _thumbnails(study, figures, cohort["name"])
    return {"cohort": cohort, "line": line, "verdicts": verdicts, "thumbnails": thumbnails}


def _thumbnails(study: Study, figures: list[dict[str, Any]], cohort: str) -> list[dict[str, Any]]:
    """Return one figure for each of the paper's numbers, and then the study's own main one.

    They are those of that cohort, where it has them.
    """
    by_number: dict[str, dict[str, Any]] = {}
    for figure in sorted(figures, key=lambda figure: figure["cohort"] != cohort):
        if figure["study"] == study.name and (figure["item"] or figure["name"] == study.picture):
            by_number.setdefault(figure["item"], figure)
    chosen = sorted(by_number.values(), key=order_in_paper)
    return [figure | {"preview": _shrunk(figure["preview"])} for figure in chosen]


def _shrunk(png_base64: str) -> str:
    image = Image.open(io.BytesIO(base64.b64decode(png_base64))).convert("RGB")
    image.thumbnail(THUMBNAIL_PX)
    small = io.BytesIO()
    image.quantize().save(small, "png")
    return base64.b64encode(small.getvalue()).decode()


def verdict_rows(cohorts: list[dict[str, Any]]) -> dict[str, dict[str, list[dict[str, Any]]]]:
    """Return each claim's verdicts on the `real` and the `simulated` records that can test it."""
    rows: dict[str, dict[str, list[dict[str, Any]]]] = {}
    for cohort in cohorts:
        for claim in cohort["claims"]:
            row = rows.setdefault(claim["claim"], {"real": [], "simulated": []})
            if claim["verdict"] != "untestable":
                origin = "simulated" if cohort["simulated"] else "real"
                row[origin].append(claim | {"cohort": cohort})
    return rows
