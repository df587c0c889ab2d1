"""What a cohort showed, in plain sentences and in key numbers."""

import numpy as np
import pandas as pd

from cardioclust.evaluation.development import ALL
from cardioclust.studies.phrases import counted
from cardioclust.studies.states.claims import has_second_rest, has_three_phases, losses, wins
from cardioclust.studies.states.details import RecordDetails, StatesResults
from cardioclust.studies.states.report.tables import show_overviews
from cardioclust.studies.tables import Tables, finite_numbers
from cardioclust.studies.wording import fibrillation, pauses

MAX_FINDINGS = 4
PUBLISHED_WINS = 8
"""How many of its 12 Kolmogorov-Smirnov tests HTree wins in the paper."""


def summarise(results: StatesResults) -> None:
    """Add the findings, metrics, headline and printed tables to the results."""
    tables, records = results.tables, results.details
    sentences = [
        _assignment_finding(records, tables),
        _delineation_finding(tables),
        _respiration_finding(tables),
        _agreement_finding(tables) or _states_finding(tables),
        _rivals_finding(tables),
        _recurrence_finding(tables),
    ]
    results.findings = [sentence for sentence in sentences if sentence][:MAX_FINDINGS]
    if without_states := _no_states_finding(records):
        results.findings[MAX_FINDINGS - 1 :] = [without_states]
    metrics = results.metrics = _metrics(len(records), tables)
    if "ari_paper" in metrics:
        results.headline = (
            f"On a scale from 0 to 1, the paper's states match the known phases at "
            f"{metrics['ari_paper']:.2f}, and the improved ones at {metrics['ari_improved']:.2f}."
        )
    show_overviews(results)


def _metrics(records: int, tables: Tables) -> dict[str, float]:
    values = {"records": records, "beats_delineated": len(tables["fiducials"])}
    if "summary" in tables:
        summary = tables["summary"]
        values["readable_percent"] = summary.readable_percent.mean()
        values |= summary.filter(regex="^states_").median().to_dict()
        values["heart_rate_bpm"] = tables["features"].heart_rate_bpm.median()
    if "agreement" in tables:
        rows = _rows_for_all_records(tables["agreement"], "method")
        values |= {f"ari_{method}": ari for method, ari in rows.ari.items()}
        values["onset_error_s"] = rows.onset_error_s["improved"]
        values["balanced_accuracy"] = rows.balanced_accuracy["improved"]
        values["returns_percent"] = rows.returns_percent["improved"]
    if "delineation" in tables:
        for wave, row in _rows_for_all_records(tables["delineation"], "wave").iterrows():
            name = wave.lower().replace(" ", "_")
            values |= {f"{name}_{key}": row[key] for key in ("found_percent", "mean_ms", "sd_ms")}
    if "respiration" in tables:
        errors = _rows_for_all_records(tables["respiration"], "method").mae_per_min
        values |= {f"respiration_mae_{method}": error for method, error in errors.items()}
    return finite_numbers(values)


def _rows_for_all_records(table: pd.DataFrame, index: str) -> pd.DataFrame:
    return table[table.records == ALL].set_index(index)


def _agreement_finding(tables: Tables) -> str:
    if "agreement" not in tables:
        return ""
    rows = _rows_for_all_records(tables["agreement"], "method")
    onset_s = rows.change_error_s["improved"]
    several = rows.n["improved"] > 1
    paper = f" {rows.ari['paper']:.2f} for the paper's HTree," if "paper" in rows.index else ""
    onset = (
        f" The improved states were {'a median of ' if several else ''}{onset_s:.0f} s off in"
        " timing the changes of phase."
    )
    return (
        f"In {counted(rows.n['improved'], 'record')}, the improved states matched the known phases"
        f" with {'a median' if several else 'an'} adjusted Rand index of"
        f" {rows.ari['improved']:.2f} (1 is perfect, 0 is"
        f" chance), against{paper}"
        f" {rows.ari['kmeans_hr']:.2f} for k-means on heart rate and {rows.ari['ward']:.2f} for"
        " Ward, both told the number of phases."
    ) + (onset if np.isfinite(onset_s) else "")


def _states_finding(tables: Tables) -> str:
    if "summary" not in tables:
        return ""
    summary = tables["summary"]
    improved, paper = summary.states_improved, ""
    if "states_paper" in summary:
        median = "a median of " if len(summary) > 1 else ""
        paper = f"; the paper's HTree found {median}{summary.states_paper.median():g}"
    ending = (
        f"{paper}."
        f" For {100 - summary.readable_percent.mean():.0f}% of the time there were too few usable"
        " sinus beats to give a state."
        f"{pauses(tables['events'])}{fibrillation(tables['events'], _duration_s(tables))} No "
        "phases were given, so the states are not scored and the paper's claims are not tested."
    )
    if len(summary) > 1:
        others = f", and up to {improved.max()} in the others" if improved.max() > 1 else ""
        return (
            f"The improved method found a single state in {(improved == 1).sum()} of"
            f" {len(summary)} records{others}{ending}"
        )
    rates = tables["profiles"].query("method == 'improved'").heart_rate_bpm
    return (
        f"The improved method found {counted(len(rates), 'state')}, with a median heart rate of"
        f" {', '.join(f'{rate:.0f}' for rate in rates)} beats a minute{ending}"
    )


def _duration_s(tables: Tables) -> float:
    """Return the total duration of the records that have features.

    The windows' centres lie as far from a record's end as from its start.
    """
    times_s = tables["features"].groupby("record").time_s
    return float((times_s.min() + times_s.max()).sum())


def _rivals_finding(tables: Tables) -> str:
    if "ks" not in tables or tables["ks"].p.isna().all() or not has_three_phases(tables["phases"]):
        return ""
    if not has_second_rest(tables["phases"]):
        return "These records have no second rest, so they cannot test how HTree times one."
    won, lost = len(wins(tables["ks"])), len(losses(tables["ks"]))
    verdict = "did not beat"
    if won > lost:
        verdict = "beat" if won >= PUBLISHED_WINS else "only partly beat"
    return (
        f"The paper's HTree {verdict} fuzzy clustering and a binary tree at timing the phases: of"
        f" 12 tests it won {won} and lost {lost}, where the paper reports 8 wins and no loss."
    )


def _recurrence_finding(tables: Tables) -> str:
    clauses = []
    if "ks" in tables and has_second_rest(tables["phases"]):
        returns = tables["scores"].query("method == 'improved'").returns
        clauses.append(
            "the third phase returned to the state of the first in"
            f" {returns.sum():.0f} of {counted(returns.count(), 'record')}"
        )
    if "rest_alone" in tables:
        alone = tables["rest_alone"].query("method == 'improved'").states
        clauses.append(
            "the first rest, analysed alone, stayed one state in"
            f" {(alone == 1).sum()} of {counted(len(alone), 'record')}"
        )
    return f"With the improved method, {', and '.join(clauses)}." if clauses else ""


def _assignment_finding(records: dict[str, RecordDetails], tables: Tables) -> str:
    if "assignment" not in tables:
        return ""
    source = next(details.assigned_to for details in records.values() if details.model)
    status = tables["assignment"].status
    return (
        f"{100 * (status[status != 'unreadable'] == 'fits').mean():.0f}% of the readable windows"
        f" fit a state learned from {source}; assignment.csv marks any that fit none."
    )


def _delineation_finding(tables: Tables) -> str:
    if "delineation" not in tables:
        return ""
    waves = [
        f"{row.found_percent:.1f}% of the {wave}s, with an error of {row.mean_ms:+.1f} ±"
        f" {row.sd_ms:.1f} ms"
        for wave, row in _rows_for_all_records(tables["delineation"], "wave").iterrows()
    ]
    return f"Against the records' own marks, the delineator found {', and '.join(waves)}."


def _respiration_finding(tables: Tables) -> str:
    if "respiration" not in tables:
        return ""
    rows = _rows_for_all_records(tables["respiration"], "method")
    return (
        "Against the marked breaths, the respiration rate from the ECG was off by"
        f" {rows.mae_per_min['improved']:.1f} breaths a minute on average, over"
        f" {rows.estimated_percent['improved']:.0f}% of the windows; the paper's autocorrelation"
        f" was off by {rows.mae_per_min['paper']:.1f}."
    )


def _no_states_finding(records: dict[str, RecordDetails]) -> str:
    causes = {
        name: details.why_no_states for name, details in records.items() if details.why_no_states
    }
    if not causes:
        return ""
    first, cause = next(iter(causes.items()))
    if len(causes) == 1:
        return f"Record {first} has wave boundaries in fiducials.csv but no states: {cause}."
    return (
        f"{len(causes)} records have wave boundaries in fiducials.csv but no states. In the first"
        f" of them, {cause}."
    )
