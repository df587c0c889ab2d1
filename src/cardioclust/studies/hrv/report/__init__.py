"""What a run found, in sentences and in key numbers."""

import numpy as np
import pandas as pd

from cardioclust.studies.hrv.claims import work_exponent
from cardioclust.studies.hrv.details import CHANGE_TOLERANCE_S, PHASE_TOLERANCE_S, HrvResults
from cardioclust.studies.hrv.report.tables import show_summaries
from cardioclust.studies.hrv.scoring import f1_of
from cardioclust.studies.phrases import MAX_NAMED, first_few
from cardioclust.studies.spec import METHODS
from cardioclust.studies.tables import Tables, finite_numbers
from cardioclust.studies.wording import unreadable

DOUBTFUL_SHARE = 0.1
"""Above this share of corrected beats, the rhythm may not be sinus at all."""


def summarise(results: HrvResults) -> None:
    """Add the findings, metrics, headline and printed tables to the results."""
    results.findings, results.metrics = _findings(results.tables), _metrics(results)
    if "change_scores" in results.tables:
        results.headline = _known_changes_finding(results.tables["change_scores"])
    else:
        results.headline = _segments_finding(results.tables["segments"])
    show_summaries(results)


def _metrics(results: HrvResults) -> dict[str, float]:
    tables = results.tables
    numbers = {
        "records": len(tables["cleaning"]),
        "median_corrected_share": tables["cleaning"].corrected_share.median(),
        "af_share": tables["cleaning"].af_s.sum() / tables["cleaning"].duration_s.sum(),
    }
    if results.with_paper:
        numbers["lowest_energy_in_band"] = tables["wavelets"].energy_in_band.min()
        numbers["fdpv_work_exponent"] = work_exponent(tables["fdpv_work"])
    for method in METHODS if results.with_paper else METHODS[1:]:
        rows = {name: t[t.method == method] for name, t in tables.items() if "method" in t}
        numbers[f"{method}_changes"] = len(rows["changepoints"])
        numbers[f"{method}_mean_clusters"] = rows["segments"].groupby("record").cluster.max().mean()
        if "change_scores" in rows:
            numbers[f"{method}_f1"] = f1_of(rows["change_scores"])
        if "phase_boundaries" in rows:
            numbers[f"{method}_phase_changes_found"] = rows["phase_boundaries"].found.mean()
        if "day_night" in rows:
            numbers[f"{method}_day_night_auc"] = rows["day_night"].auc.mean()
    return finite_numbers(numbers)


def _findings(tables: Tables) -> list[str]:
    sentences = []
    if "change_scores" in tables:
        sentences.append(_known_changes_finding(tables["change_scores"]))
    elif "phase_boundaries" in tables:
        sentences.append(_phases_finding(tables["phase_boundaries"]))
    if "auc" in tables.get("group_comparison", ()):
        sentences.append(_groups_finding(tables["group_comparison"], tables["states"]))
    if "day_night" in tables and (tables["day_night"].method == "improved").any():
        sentences.append(_night_finding(tables["day_night"]))
    left_out = unreadable(tables.get("events"), tables["cleaning"].duration_s.sum())
    if tables["cleaning"].af_s.any():
        left_out += " It is left out of every measure."
    measured = (
        f"{_measures_finding(tables['measures'])} {left_out} "
        f"{_cleaning_finding(tables['cleaning'])}"
    )
    return [measured, *sentences[:2], _segments_finding(tables["segments"])]


def _measures_finding(measures: pd.DataFrame) -> str:
    records = measures.groupby("record").head(1)
    measured = records.dropna(subset="sdnn_ms")
    if measured.empty:
        return f"Heart rate variability cannot be measured: {records.reason.iloc[0]}."
    row = measured.median(numeric_only=True)
    parts = [f"mean heart rate is {row.mean_hr_bpm:.0f} bpm", f"SDNN {row.sdnn_ms:.1f} ms"]
    if np.isfinite(row.rmssd_ms):
        parts.append(f"RMSSD {row.rmssd_ms:.1f} ms")
    if np.isfinite(row.lf_ms2):
        parts += [f"LF power {row.lf_ms2:,.0f} ms²", f"HF power {row.hf_ms2:,.0f} ms²"]
    start = f"In the median of {len(measured)} records, the" if len(measured) > 1 else "The"
    sentence = (
        f"{start} {', '.join(parts[:-1])} and {parts[-1]}, from sinus intervals that fill"
        f" {row.coverage:.0%} of the time."
    )
    if withheld := list(records.record[records.sdnn_ms.isna()]):
        sentence += f" Too little sinus rhythm for any measure: {first_few(withheld)}."
    return sentence


def _known_changes_finding(scores: pd.DataFrame) -> str:
    totals = scores.groupby("method")[["found", "missed", "false"]].sum()
    ours, beside = totals.loc["improved"], ""
    if "paper" in totals.index:
        paper = totals.loc["paper"]
        beside = f"; the paper's method found {paper.found} and reported {paper.false} false ones"
    return (
        f"Of {ours.found + ours.missed} known changes, the"
        f" improved method found {ours.found} within {CHANGE_TOLERANCE_S} s and reported"
        f" {ours.false} false ones{beside}."
    )


def _phases_finding(boundaries: pd.DataFrame) -> str:
    found = boundaries.pivot_table("found", "boundary", "method", "sum")
    cases = boundaries.boundary[boundaries.method == "improved"].value_counts()[:MAX_NAMED]
    parts = [
        f"{name} in {found.improved[name]} of {count} cases"
        + (f" (paper's method: {found.paper[name]})" if "paper" in found else "")
        for name, count in cases.items()
    ]
    passages = ", and from ".join(parts)
    return f"A change point marks, within {PHASE_TOLERANCE_S} s, the passage from {passages}."


def _groups_finding(comparison: pd.DataFrame, states: pd.DataFrame) -> str:
    row, state = comparison.iloc[len(states) - 1], states.iloc[-1]
    first, second = (name for name in comparison.columns if name.startswith("median_"))
    return (
        f"The least variable of {len(states)} shared states ({state['name']}) takes a median"
        f" {row[second]:.0f}% of the time in the group '{second.removeprefix('median_')}' and"
        f" {row[first]:.0f}% in '{first.removeprefix('median_')}' (p = {row.p_value:.1g})."
    )


def _night_finding(day_night: pd.DataFrame) -> str:
    ours = day_night[day_night.method == "improved"]
    return (
        f"The cluster with the slowest heart fills {ours.night_in_cluster_1.mean():.0%} of the"
        f" night and {ours.day_in_cluster_1.mean():.0%} of the day."
    )


def _segments_finding(segments: pd.DataFrame) -> str:
    if segments.empty:
        return "No changes were sought: that takes two minutes of sinus rhythm."
    assigned = segments[segments.cluster > 0]
    counts = assigned.groupby(["method", "record"]).size().groupby("method").median()
    ours = assigned[assigned.method == "improved"]
    if (ours.cluster == 1).all():
        return "Heart rate and its variability stay at one level, within their own fluctuation."
    ending = f"; the paper's method finds {counts['paper']:.0f}." if "paper" in counts else "."
    if ours.record.nunique() > 1:
        return f"The median number of segments in a record is {counts['improved']:.0f}{ending}"
    return (
        f"Changes in heart rate and its variability cut the record into {len(ours)} segments, with"
        f" rates from {ours.mean_hr_bpm.min():.0f} to {ours.mean_hr_bpm.max():.0f} bpm{ending}"
    )


def _cleaning_finding(cleaning: pd.DataFrame) -> str:
    shares = cleaning.set_index("record").corrected_share
    sentence = f"Cleaning corrected {shares.median():.1%} of the intervals"
    sentence += " in the median record" if len(shares) > 1 else ""
    doubtful = shares[shares > DOUBTFUL_SHARE].sort_values(ascending=False, kind="stable").index
    if doubtful.empty:
        return f"{sentence}."
    names = first_few(list(doubtful))
    return (
        f"{sentence}; read {names} with care, since over {DOUBTFUL_SHARE:.0%} needed correction,"
        " as in frequent ectopy or a noisy recording."
    )
