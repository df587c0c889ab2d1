"""Add a cohort's study tables to its results, with what the study page shows of them."""

from typing import Any

import numpy as np
import pandas as pd

from cardioclust.rr.measures import MEASURES
from cardioclust.rr.names import MAIN_MEASURES, MEASURE_NAMES, plain_name
from cardioclust.studies.hrv.comparison import contrasts
from cardioclust.studies.hrv.comparison.design import KEYS, QUALITY, Design, study_table, wide_table
from cardioclust.studies.hrv.comparison.methods import methods_of
from cardioclust.studies.hrv.comparison.spectra import mean_spectra
from cardioclust.studies.hrv.details import HrvResults
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.phrases import MAX_NAMED, counted, first_few, listed


def add_comparison(
    results: HrvResults, spans: pd.DataFrame, design: Design, settings: HrvSettings, simulated: bool
) -> None:
    """Add the study tables, the comparisons and the methods paragraph to `results`.

    `spans` are those of `study_spans`.
    """
    table = study_table(spans, design)
    measures = settings.compare or list(dict.fromkeys([*MAIN_MEASURES, *MEASURES]))
    comparisons = contrasts.comparisons(table, design, measures)
    tables = {"study": table, "study_wide": wide_table(table), "comparisons": comparisons}
    compared = contrasts.compared_rows(spans, design)
    results.tables |= tables | {"study_spectra": mean_spectra(compared, settings.measure_settings)}
    results.methods, results.references = methods_of(
        spans, results.tables, design, settings, simulated
    )
    if not design:
        results.findings += design.notes
        return
    results.workbooks["study"] = tables
    results.metrics["differences_found"] = float((comparisons.p_adjusted < contrasts.LEVEL).sum())
    by_contrast = comparisons.groupby(["a", "b"], sort=False)
    lacks_a_main_measure = table[["sdnn_ms", "rmssd_ms", "hf_ms2"]].isna().any(axis=1)
    rows = table[[*KEYS, "records"]].join(table[QUALITY].round(1))
    rows["reason"] = table.reason.where(lacks_a_main_measure, "")
    results.comparison = {
        "design": _design_in_words(contrasts.compared_rows(table, design), design),
        "notes": design.notes,
        "verdict": _verdict(comparisons),
        "contrasts": [_contrast_view(tests, design) for _, tests in by_contrast],
        "rows": rows.to_dict("records"),
    }


def _design_in_words(table: pd.DataFrame, design: Design) -> str:
    def sizes(column: str, levels: list[str]) -> str:
        people = table.groupby(column).patient.nunique()
        return listed([f"{name} ({people.get(name, 0)})" for name in levels])

    parts = [f"{table.patient.nunique()} people"]
    if design.groups:
        parts.append(f"in the groups {sizes('group', design.groups)}")
    if design.conditions:
        parts.append(f"under the conditions {sizes('condition', design.conditions)}")
    return f"{', '.join(parts)}."


def _verdict(tests: pd.DataFrame) -> str:
    if tests.empty:
        return "No measure is known in enough people to be compared."
    differing = (tests.p_adjusted < contrasts.LEVEL).sum()
    verb = "shows" if differing < 2 else "show"
    return (
        f"{differing or 'None'} of {counted(len(tests), 'test')} {verb} a"
        f" difference after correction (p under {contrasts.LEVEL:g})."
    )


def _contrast_view(rows: pd.DataFrame, design: Design) -> dict[str, Any]:
    """Format one contrast's rows of `comparisons.csv` for the study page."""
    first, differing = rows.iloc[0], rows[rows.p_adjusted < contrasts.LEVEL]
    title, a, b = contrasts.in_words(first.contrast, first.a, first.b, design)
    findings = [
        f"{MEASURE_NAMES[row.measure]} {_difference_text(row, a, b)}"
        for row in differing.itertuples()
    ]
    causes = differing.assign(cause=differing.caution.str.split("; ")).explode("cause")
    return {
        "title": " ".join(title),
        "finding": f"{_in_a_sentence(findings) or 'No measure differs after correction'}.",
        "cautions": [
            f"For {_in_a_sentence([plain_name(name) for name in names])}, this may be partly"
            f" because {cause}."
            for cause, names in causes.groupby("cause", sort=False).measure
            if cause
        ],
        "rows": [
            {
                "measure": MEASURE_NAMES[row.measure],
                "n": row.n,
                "difference": _difference_text(row, a, b),
                "effect_size": f"{row.effect_size:+.2f}",
                "p": _p_text(row.p),
                "p_adjusted": _p_text(row.p_adjusted),
                "differs": bool(row.p_adjusted < contrasts.LEVEL),
                "test": row.test,
                "caution": row.caution if row.p_adjusted < contrasts.LEVEL else "",
            }
            for row in rows.itertuples()
        ],
    }


def _in_a_sentence(items: list[str]) -> str:
    """List a few items with "and", or the first of many with a count of the rest."""
    return listed(items) if 0 < len(items) <= MAX_NAMED else first_few(items)


def _difference_text(row: Any, a: str, b: str) -> str:
    """Write a difference with its interval, and for an interaction the change in groups `a`, `b`.

    A difference of logarithms is shown as a ratio.
    """
    values = np.array([row.difference, row.low, row.high, row.change_a, row.change_b])
    if row.scale == "log":
        sign = "×"
        texts = [
            np.format_float_positional(ratio, 2, False, False, "-") for ratio in np.exp(values)
        ]
    else:
        sign, digits = "", int(np.clip(1 - np.floor(np.log10(row.high - row.low)), 0, 4))
        texts = [f"{value:+.{digits}f}" for value in values]
    difference, low, high, in_a, in_b = texts
    if row.contrast != contrasts.INTERACTION:
        return f"{sign}{difference} ({low} to {high})"
    return f"{sign}{difference} ({low} to {high}; {b} {sign}{in_b}, {a} {sign}{in_a})"


def _p_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
