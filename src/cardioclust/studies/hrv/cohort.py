"""All records of a dataset: their tables, the shared states, the claims."""

from typing import Any

import pandas as pd

from cardioclust.studies.hrv import STUDY
from cardioclust.studies.hrv.claims import all_claims
from cardioclust.studies.hrv.comparison.design import design_of, study_spans
from cardioclust.studies.hrv.comparison.summary import add_comparison
from cardioclust.studies.hrv.details import CohortDetails, HrvCohort, HrvResults
from cardioclust.studies.hrv.improved.shared_states import state_tables
from cardioclust.studies.hrv.paper.wavelets import INTEGRATION_HZ, wavelets
from cardioclust.studies.hrv.report import summarise
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.results import Results
from cardioclust.studies.tables import Tables, rows_by_record


def analyse_cohort(cohort: HrvCohort, settings: HrvSettings) -> HrvResults:
    """Stack the records' tables, find shared states, compare groups, and judge the claims."""
    tables = cohort.tables(STUDY.all_tables)
    if settings.with_paper:
        tables.setdefault("fdpv_work", pd.DataFrame(columns=["record", "beats", "samples_read"]))
        tables["wavelets"] = _wavelet_table(settings)
    tables |= state_tables(tables["segments"], cohort.samples, settings.shared_states, cohort.seed)
    spans = study_spans(cohort)
    design, groups = design_of(spans, settings.order), cohort.samples.group.fillna("")
    edges_hz = settings.measure_settings.edges_hz(0)[1:]
    results = Results(
        tables,
        claims=all_claims(tables) if settings.with_paper else [],
        with_paper=settings.with_paper,
        glances=_page_summaries(tables, settings.measures.min_coverage),
        details=CohortDetails(cohort.details, groups, wavelets(settings), design, edges_hz),
        figure_records=_figure_order(tables["cleaning"], cohort.samples),
    )
    summarise(results)
    add_comparison(results, spans, design, settings, cohort.simulated)
    return results


def _wavelet_table(settings: HrvSettings) -> pd.DataFrame:
    rows = [
        (band, w.low_hz, w.high_hz, w.centre_hz, w.sigma_s, w.share_in_band(INTEGRATION_HZ))
        for band, w in wavelets(settings).items()
    ]
    columns = ["band", "low_hz", "high_hz", "centre_hz", "sigma_s", "energy_in_band"]
    return pd.DataFrame(rows, columns=columns)


def _figure_order(cleaning: pd.DataFrame, samples: pd.DataFrame) -> list[str]:
    """Order the records to draw so that the groups take turns, each in name order."""
    groups = cleaning.record.map(samples.group).fillna("")
    turn = groups.groupby(groups).cumcount()
    order = cleaning.assign(turn=turn, group=groups).sort_values(["turn", "group"], kind="stable")
    return list(order.record)


def _page_summaries(tables: Tables, min_coverage: float) -> dict[str, dict[str, Any]]:
    """Return each record's SDNN, RMSSD, coverage and times of change, for its report page."""
    measures, segments = tables["measures"], tables["segments"].query("method == 'improved'")
    shown = ["sdnn_ms", "rmssd_ms", "reason", "coverage", "coverage_pairs"]
    whole = rows_by_record(measures.groupby("record").head(1), shown)
    # A segment also starts at either edge of a long gap, which is no change.
    changes = tables["changepoints"].rename(columns={"time_s": "start_s"})
    changed = segments.merge(changes[["record", "method", "start_s"]].drop_duplicates())
    starts = rows_by_record(changed, ["start_s"])
    summaries = {}
    for record, (row,) in whole.items():
        changes_s = [segment["start_s"] for segment in starts.get(record, [])]
        summaries[record] = row | {"min_coverage": min_coverage, "changes_s": changes_s}
    return summaries
