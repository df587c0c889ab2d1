"""The small tables that the report prints."""

from collections.abc import Iterator

import pandas as pd

from cardioclust.studies.hrv.features.tracks import SERIES, VARIABLE_NAMES, VARIABLES
from cardioclust.studies.hrv.scoring import CHANGE_TOLERANCE_S, PHASE_TOLERANCE_S, f1_of
from cardioclust.studies.results import METHODS, ShownTable

Tables = dict[str, pd.DataFrame]
Summary = tuple[ShownTable, pd.DataFrame]
EXAMPLE_ROWS = 8
MEASURE_NAMES = {
    "mean_hr_bpm": "Heart rate (bpm)",
    "sdnn_ms": "SDNN (ms)",
    "rmssd_ms": "RMSSD (ms)",
    "lf_ms2": "LF (ms²)",
    "hf_ms2": "HF (ms²)",
    "lf_hf": "LF/HF",
}


def summaries(tables: Tables, example: str) -> Iterator[Summary]:
    """`example` is the record whose own rows are printed."""
    yield _overview(tables)
    yield _cleaning(tables["cleaning"])
    own = tables["segments"][tables["segments"].record == example]
    yield _cluster_profiles(own[own.method == "improved"], example)
    yield _table_1(own[own.method == "paper"], example)
    for needs, summary in (
        ("change_scores", _detection),
        ("phase_boundaries", _phases),
        ("day_night", _day_night),
        ("states", _states),
        ("group_comparison", _groups),
    ):
        if needs in tables:
            yield summary(tables)


def _overview(tables: Tables) -> Summary:
    records, rows = tables["cleaning"].record, []
    for method in METHODS:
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
    return ShownTable("summary_methods", caption), pd.DataFrame(rows)


def _cleaning(cleaning: pd.DataFrame) -> Summary:
    table = pd.DataFrame(
        {
            "Record": cleaning.record,
            "Intervals corrected (%)": (100 * cleaning.corrected_share).round(2),
            "Ectopic": cleaning.ectopic,
            "Missed": cleaning.missed,
            "Extra": cleaning.extra,
            "Gaps (min)": (cleaning.gap_s / 60).round(1),
        }
    )
    caption = (
        "Beats that the improved method repaired or left out, the most corrected records first."
    )
    return ShownTable("summary_cleaning", caption), table.nlargest(
        EXAMPLE_ROWS, "Intervals corrected (%)"
    )


def _cluster_profiles(segments: pd.DataFrame, record: str) -> Summary:
    assigned = segments[segments.cluster > 0]
    measures = assigned[list(MEASURE_NAMES)]
    totals, time_s = (
        part.mul(assigned.duration_s, axis=0).groupby(assigned.cluster).sum()
        for part in (measures, measures.notna())
    )
    table = (totals / time_s).rename(columns=MEASURE_NAMES).round(1)
    table.insert(0, "Time (min)", (assigned.groupby("cluster").duration_s.sum() / 60).round(1))
    caption = f"The improved method's clusters in {record}: means of their segments over time."
    return ShownTable("summary_clusters", caption), table.rename_axis("Cluster").reset_index()


def _table_1(segments: pd.DataFrame, record: str) -> Summary:
    table = segments[[*VARIABLES, "cluster"]].head(EXAMPLE_ROWS).round(1)
    table = table.rename(columns={**VARIABLE_NAMES, "cluster": "Cluster"})
    caption = f"The paper's seven variables for the first segments of {record}."
    return ShownTable("summary_variables", caption, "Table 1"), table


def _detection(tables: Tables) -> Summary:
    rows = [
        (method, series.upper(), *part[["found", "missed", "false"]].sum(), round(f1_of(part), 3))
        for (method, series), part in tables["change_scores"].groupby(
            ["method", "series"], sort=False
        )
    ]
    caption = f"Change points against the known ones, within {CHANGE_TOLERANCE_S} s."
    columns = ["Method", "Series", "Found", "Missed", "False", "F1"]
    return ShownTable("summary_detection", caption), pd.DataFrame(rows, columns=columns)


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
    return ShownTable("summary_phases", caption), pd.DataFrame(rows)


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
    return ShownTable("summary_day_night", caption), table.rename_axis("Method").reset_index()


def _states(tables: Tables) -> Summary:
    states = tables["states"].assign(time_share=100 * tables["states"].time_share).round(1)
    names = {"state": "State", "name": "Profile", "hr_bpm": "Heart rate (bpm)", **MEASURE_NAMES}
    caption = "States shared by all subjects. The names are relative to this cohort."
    return ShownTable("summary_states", caption), states.rename(
        columns={**names, "time_share": "Time (%)"}
    )


def _groups(tables: Tables) -> Summary:
    comparison = tables["group_comparison"]
    table = comparison.round(2).assign(p_value=comparison.p_value.map("{:.2g}".format))
    table = table.rename(columns=lambda name: name.replace("median_", "Median, ", 1))
    caption = (
        "The groups' use of the shared states, which were found without the groups. AUC is the"
        " chance that a subject of the second group has the higher value; p (Kruskal-Wallis) is"
        " not adjusted for the several tests. Held out: states fitted on other subjects."
    )
    return ShownTable("summary_groups", caption), table.rename(
        columns={"measure": "Measure", "auc": "AUC", "p_value": "p"}
    )
