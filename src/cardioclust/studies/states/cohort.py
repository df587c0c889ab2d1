"""A cohort: the records' tables stacked, the methods compared and the claims judged."""

from typing import Any

import numpy as np
import pandas as pd

from cardioclust.studies.results import RecordResult, Results
from cardioclust.studies.states import STUDY
from cardioclust.studies.states.claims import judge
from cardioclust.studies.states.details import RecordDetails, StatesCohort, StatesResults
from cardioclust.studies.states.report import summarise
from cardioclust.studies.states.scoring import comparison, validation
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.studies.tables import Tables


def analyse_cohort(cohort: StatesCohort, settings: StatesSettings) -> StatesResults:
    """Stack the records' tables, compare the methods, and judge the paper's claims."""
    tables = cohort.tables(STUDY.tables)
    for name in tables.keys() & {"scores", "delineation_errors", "respiration_errors"}:
        tables[name]["development"] = tables[name].record.isin(cohort.development).astype(int)
    if "features" in tables and len(tables["states"]):
        tables["summary"] = _summary(tables, cohort, settings.methods)
    if "scores" in tables:
        tables["agreement"] = comparison.agreement(tables["scores"])
        if settings.with_paper and tables["scores"].td2_s.notna().any():
            tables["ks"] = comparison.ks_table(tables["scores"])
            tables["sweep_summary"] = comparison.sweep_summary(tables["sweep"])
    if "delineation_errors" in tables:
        tables["delineation"] = validation.delineation_summary(tables["delineation_errors"])
    if "respiration_errors" in tables:
        tables["respiration"] = validation.respiration_summary(tables["respiration_errors"])
    results = Results(tables, claims=judge(tables, cohort.simulated), details=cohort.details)
    results.figure_records = _figure_order(cohort, tables)
    for name, result in cohort.records.items():
        results.glances[name] = _page_summary(result, settings.step_s)
        if result.details.model:
            results.models[f"model-{name}"] = result.details.model
    summarise(results)
    return results


def _summary(tables: Tables, cohort: StatesCohort, methods: tuple[str, ...]) -> pd.DataFrame:
    """Tabulate each record's number of states by method, readable share and features used."""
    counts = tables["profiles"].groupby(["record", "method"]).size().unstack()
    summary = counts[list(methods)].astype(int).add_prefix("states_")
    summary["readable_percent"] = 100 * tables["features"].groupby("record").readable.mean()
    summary["features"] = [" ".join(cohort.details[name].inputs) for name in summary.index]
    return summary.rename_axis(columns=None).reset_index()


def _figure_order(cohort: StatesCohort, tables: Tables) -> list[str]:
    """Order the records to draw: one of median agreement, the one of lowest, then the others."""
    first = []
    if "scores" in tables:
        ranked = tables["scores"].query("method == 'improved'").sort_values(["ari", "record"])
        first = ranked.record.iloc[[len(ranked) // 2, 0]].tolist()
    with_states = tables["states"].record.unique().tolist()
    return list(dict.fromkeys([*first, *with_states, *cohort.records]))


def _page_summary(result: RecordResult[RecordDetails], step_s: float) -> dict[str, Any]:
    """Return the stays and heart rates of the improved states, or why the record has none."""
    if "states" not in result.tables:
        return {"why_not": result.details.why_no_states}
    rows = result.tables["states"].query("method == 'improved'")
    profiles = result.tables["profiles"].query("method == 'improved'")
    state, time_s = rows.state.to_numpy(), rows.time_s.to_numpy()
    firsts = np.flatnonzero(np.diff(state, prepend=-1))
    lasts = np.append(firsts[1:], len(state)) - 1
    stays = zip(
        state[firsts].tolist(), time_s[firsts] - step_s / 2, time_s[lasts] + step_s / 2, strict=True
    )
    return {
        "stays": [stay for stay in stays if stay[0]],
        "rates_bpm": profiles.heart_rate_bpm.round().tolist(),
    }
