"""A cohort: the records' tables stacked, the methods compared and the claims judged."""

import pandas as pd

from cardioclust.studies.results import Cohort, Results
from cardioclust.studies.states import STUDY
from cardioclust.studies.states.claims import judge
from cardioclust.studies.states.report import findings, metrics
from cardioclust.studies.states.report.tables import overviews
from cardioclust.studies.states.scoring import comparison, validation
from cardioclust.studies.states.settings import StatesSettings

SILHOUETTE = ("record", "method", "k", "silhouette", "chosen")
# What was looked at while constants were chosen, so that the other records can be scored apart.
DEVELOPMENT = {
    "ludb": {str(number) for number in range(1, 200, 4)},
    "bidmc": {f"bidmc{number:02}" for number in range(1, 12, 2)},
    "actes": {str(number) for number in range(1, 19)},
    "sportdb": {
        *("jog_s1_crd1", "jog_s1_crd2", "jog_s1_crd3", "jog_s3_crd1", "jog_s3_crd4"),
        *(f"mid_s{number}_crd1" for number in range(1, 6)),
    },
}


def analyse_cohort(cohort: Cohort, settings: StatesSettings) -> Results:
    tables = _stacked(cohort)
    if "features" in tables and len(tables["states"]):
        tables["summary"] = _summary(tables)
    if "scores" in tables:
        tables["agreement"] = comparison.agreement(tables["scores"])
        if tables["scores"].td2_s.notna().any():
            tables["ks"] = comparison.ks_table(tables["scores"])
            tables["sweep_summary"] = comparison.sweep_summary(tables["sweep"])
    if "delineation_errors" in tables:
        tables["delineation"] = validation.delineation_summary(tables["delineation_errors"])
    if "respiration_errors" in tables:
        tables["respiration"] = validation.respiration_summary(tables["respiration_errors"])
    shown = list(overviews(tables))
    details = {name: result.details for name, result in cohort.records.items()}
    return Results(
        tables=tables | {table.name: rows for table, rows in shown},
        shown=[table for table, _ in shown],
        findings=findings(cohort, tables),
        claims=judge(tables, cohort.simulated),
        metrics=metrics(cohort, tables),
        models={f"model-{name}": own["model"] for name, own in details.items() if "model" in own},
        details={
            "figure_records": _typical_then_worst(cohort, tables),
            "strips": {name: own["strip"] for name, own in details.items() if "strip" in own},
        },
    )


def _stacked(cohort: Cohort) -> dict[str, pd.DataFrame]:
    names = sorted({name for result in cohort.records.values() for name in result.tables})
    tables = {name: rows for name in names if len(rows := cohort.table(name))}
    for name, columns in {**STUDY.tables, "silhouette": SILHOUETTE}.items():
        tables.setdefault(name, pd.DataFrame(columns=list(columns)))
    seen = {
        record
        for record, dataset in cohort.samples.dataset.items()
        # SportDB has no fixed dataset name, but its records' names are its own.
        if record in DEVELOPMENT.get(dataset, DEVELOPMENT["sportdb"])
    }
    for name in tables.keys() & {"scores", "delineation_errors", "respiration_errors"}:
        tables[name]["development"] = tables[name].record.isin(seen).astype(int)
    return tables


def _summary(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    counts = tables["profiles"].groupby(["record", "method"]).size().unstack()
    summary = counts[["paper", "improved"]].astype(int).add_prefix("states_")
    summary["readable_percent"] = 100 * tables["features"].groupby("record").readable.mean()
    return summary.rename_axis(columns=None).reset_index()


def _typical_then_worst(cohort: Cohort, tables: dict[str, pd.DataFrame]) -> list[str]:
    """The records to draw: one of median agreement, the one of lowest, then the others."""
    first = []
    if "scores" in tables:
        ranked = tables["scores"].query("method == 'improved'").sort_values(["ari", "record"])
        first = ranked.record.iloc[[len(ranked) // 2, 0]].tolist()
    with_states = tables["states"].record.unique().tolist()
    return list(dict.fromkeys([*first, *with_states, *cohort.records]))
