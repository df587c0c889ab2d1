"""The small tables that the report prints."""

import pandas as pd

from cardioclust.rr.names import MAIN_MEASURES, MEASURE_NAMES
from cardioclust.studies.hrv.details import CHANGE_TOLERANCE_S, PHASE_TOLERANCE_S, HrvResults
from cardioclust.studies.hrv.features.measures import EPOCH
from cardioclust.studies.hrv.features.tracks import SERIES, VARIABLE_NAMES
from cardioclust.studies.hrv.scoring import f1_of
from cardioclust.studies.spec import METHODS
from cardioclust.studies.tables import Tables, headed

Summary = tuple[pd.DataFrame, str]
"""A table and its caption."""
EXAMPLE_ROWS = 8
"""The most rows printed of the cleaning table and of the paper's Table 1."""
MAX_COLUMNS = 7
"""The most records or phases that the table of measures shows side by side."""
MAIN_NAMES = {name: MEASURE_NAMES[name] for name in MAIN_MEASURES}
STANDARD_NAMES = MEASURE_NAMES | {"af_percent": "Atrial fibrillation (%)"}
COVERAGE_NAMES = {
    "coverage": "Time behind SDNN (%)",
    "coverage_pairs": "Time behind RMSSD (%)",
    "coverage_spectrum": "Time behind the spectrum (%)",
}


def show_summaries(results: HrvResults) -> None:
    """Add the printed summary tables to the results.

    Where one record's rows are printed, it is the first of `figure_records` that has segments.
    """
    tables = results.tables
    results.show("summary_measures", *_measures(tables["measures"]))
    results.show("summary_cleaning", *_cleaning(tables["cleaning"]))
    segmented = (name for name in results.figure_records if results.details.records[name].timelines)
    if example := next(segmented, None):
        paper, improved = (results.rows("segments", example, method) for method in METHODS)
        results.show("summary_methods", *_overview(tables))
        results.show("summary_clusters", *_cluster_profiles(improved, example))
        if results.with_paper:
            results.show("summary_variables", *_table_1(paper, example), "Table 1")
    for needs, name, summary in (
        ("change_scores", "detection", _detection),
        ("phase_boundaries", "phases", _phases),
        ("day_night", "day_night", _day_night),
        ("states", "states", _states),
        ("group_comparison", "groups", _groups),
    ):
        if needs in tables:
            results.show(f"summary_{name}", *summary(tables))


def _measures(measures: pd.DataFrame) -> Summary:
    """Tabulate the measures of a few records or phases, or else their quartiles over records."""
    records = measures.groupby("record").head(1)
    shown = records.set_index("record")
    if len(records) == 1:
        shown = measures[measures.span != EPOCH].set_index("span")
    values = shown[[*STANDARD_NAMES, *COVERAGE_NAMES]].astype(float)
    values[list(COVERAGE_NAMES)] *= 100
    if len(values) > MAX_COLUMNS and len(records) > 1:
        quartiles = {0.25: "Lower quartile", 0.5: "Median", 0.75: "Upper quartile"}
        values = values.quantile(list(quartiles)).rename(index=quartiles)
    values = values.head(MAX_COLUMNS).rename(columns=STANDARD_NAMES | COVERAGE_NAMES)
    values.index = [
        f"{name} ({n + 1})" if n else name for name, n in values.groupby(level=0).cumcount().items()
    ]
    cells = values.T.map(lambda x: "" if pd.isna(x) else f"{x:.{3 if x < 10 else 1}f}")
    caption = (
        "The standard measures, from sinus intervals. measures.csv has them for every record, phase"
        " and five minutes, with the share of the time behind each, and the reason for each empty"
        " cell."
    )
    return cells.rename_axis("Measure").reset_index(allow_duplicates=True), caption


def _overview(tables: Tables) -> Summary:
    records, rows = tables["segments"].record.unique(), []
    for method in tables["segments"].method.unique():
        changes, segments, silhouette = (
            tables[name][tables[name].method == method]
            for name in ("changepoints", "segments", "silhouette")
        )
        row: dict[str, object] = {"Method": method}
        for series in SERIES:
            counts = changes.record[changes.series == series].value_counts()
            row[f"{series.upper()} changes"] = counts.reindex(records, fill_value=0).median()
        chosen = silhouette[silhouette.chosen == 1]
        row["Segment length (min)"] = round(segments.duration_s.median() / 60, 1)
        row["Clusters"] = chosen.k.median()
        row["Silhouette"] = round(chosen.silhouette.dropna().median(), 2)
        rows.append(row)
    caption = "What each method finds in a record (medians)."
    return pd.DataFrame(rows), caption


def _cleaning(cleaning: pd.DataFrame) -> Summary:
    table = cleaning.assign(corrected=100 * cleaning.corrected_share, gap=cleaning.gap_s / 60)
    table = table.round({"corrected": 2, "gap": 1}).nlargest(EXAMPLE_ROWS, "corrected")
    headings = {"corrected": "Intervals corrected (%)", "ectopic": "Ectopic", "missed": "Missed"}
    headings |= {"extra": "Extra", "gap": "Gaps (min)"}
    caption = (
        "Beats that the improved method repaired or left out, the most corrected records first."
    )
    return headed(table, "record", headings), caption


def _cluster_profiles(segments: pd.DataFrame, record: str) -> Summary:
    assigned = segments[segments.cluster > 0]
    measures = assigned[list(MAIN_NAMES)]
    totals, time_s = (
        part.mul(assigned.duration_s, axis=0).groupby(assigned.cluster).sum()
        for part in (measures, measures.notna())
    )
    table = (totals / time_s).rename(columns=MAIN_NAMES).round(1)
    table.insert(0, "Time (min)", (assigned.groupby("cluster").duration_s.sum() / 60).round(1))
    caption = f"The improved method's clusters in {record}: means of their segments over time."
    return table.rename_axis("Cluster").reset_index(), caption


def _table_1(segments: pd.DataFrame, record: str) -> Summary:
    table = headed(segments.head(EXAMPLE_ROWS), VARIABLE_NAMES, "cluster").round(1)
    return table, f"The paper's seven variables for the first segments of {record}."


def _detection(tables: Tables) -> Summary:
    by_series = tables["change_scores"].groupby(["method", "series"], sort=False)
    rows = [
        (method, series.upper(), *part[["found", "missed", "false"]].sum(), round(f1_of(part), 3))
        for (method, series), part in by_series
    ]
    caption = f"Change points against the known ones, within {CHANGE_TOLERANCE_S} s."
    columns = ["Method", "Series", "Found", "Missed", "False", "F1"]
    return pd.DataFrame(rows, columns=columns), caption


def _phases(tables: Tables) -> Summary:
    agreement = tables["phase_agreement"].groupby("method")
    rows = [
        {
            "Change of phase": boundary,
            "Method": method,
            "Cases": len(part),
            "Found": part.found.sum(),
            "Found in RR alone": (part.rr_error_s.abs() <= PHASE_TOLERANCE_S).sum(),
            "Expected by chance": round(len(part) * agreement.chance_of_hit.mean()[method], 1),
            "Other change points a record": agreement.other_changes.median()[method],
        }
        for (boundary, method), part in tables["phase_boundaries"].groupby(["boundary", "method"])
    ]
    caption = (
        f"Known changes of phase with a change point within {PHASE_TOLERANCE_S} s. Other change"
        " points are the median of a record's total over the three series."
    )
    return pd.DataFrame(rows), caption


def _day_night(tables: Tables) -> Summary:
    by_method = tables["day_night"].groupby("method", sort=False)
    table = pd.DataFrame(
        {
            "Records": by_method.size(),
            "Night in cluster 1 (%)": (100 * by_method.night_in_cluster_1.mean()).round(),
            "Day in cluster 1 (%)": (100 * by_method.day_in_cluster_1.mean()).round(),
            "AUC": by_method.auc.mean().round(2),
            "Lowest AUC": by_method.auc.min().round(2),
        }
    )
    caption = (
        "Cluster 1, the slowest heart, by night (00-06 h) and by day (09-21 h); means over records."
        " AUC is the chance that a moment of the night is in a slower cluster than one of the day."
    )
    return table.rename_axis("Method").reset_index(), caption


def _states(tables: Tables) -> Summary:
    states = tables["states"].assign(time_share=100 * tables["states"].time_share).round(1)
    names = {"state": "State", "name": "Profile", "hr_bpm": "Heart rate (bpm)", **MAIN_NAMES}
    caption = "States shared by all subjects. The names are relative to this cohort."
    return states.rename(columns={**names, "time_share": "Time (%)"}), caption


def _groups(tables: Tables) -> Summary:
    comparison = tables["group_comparison"]
    table = comparison.round(2).assign(p_value=comparison.p_value.map("{:.2g}".format))
    table = table.rename(columns=lambda name: name.replace("median_", "Median, ", 1))
    caption = (
        "The groups' use of the shared states, which were found without the groups. AUC is the"
        " chance that a subject of the second group has the higher value; p (Kruskal-Wallis) is"
        " not adjusted for the several tests. Held out: states fitted on other subjects."
    )
    return table.rename(columns={"measure": "Measure", "auc": "AUC", "p_value": "p"}), caption
