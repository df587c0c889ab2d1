"""All records of a dataset: their tables, the shared states, the claims."""

import pandas as pd

from cardioclust.studies.hrv import STUDY
from cardioclust.studies.hrv.claims import all_claims
from cardioclust.studies.hrv.paper.wavelets import INTEGRATION_HZ, wavelets
from cardioclust.studies.hrv.report import findings, key_numbers
from cardioclust.studies.hrv.report.tables import summaries
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.results import Cohort, Results

ALWAYS = ("segments", "silhouette", "cleaning", "fdpv_work")
WHERE_KNOWN = (
    "components",
    "variable_ranking",
    "change_scores",
    "phase_boundaries",
    "phase_agreement",
    "day_night",
)


def analyse_cohort(cohort: Cohort, settings: HrvSettings) -> Results:
    tables = {name: cohort.table(name) for name in ("changepoints", *ALWAYS, *WHERE_KNOWN)}
    tables = {name: t for name, t in tables.items() if len(t) or name not in WHERE_KNOWN}
    tables["changepoints"] = tables["changepoints"].reindex(columns=STUDY.tables["changepoints"])
    tables["fdpv_work"] = tables["fdpv_work"].reindex(columns=["record", "beats", "samples_read"])
    tables["wavelets"] = _wavelet_table(settings)
    if len(cohort.records) > 1:
        # It loads scikit-learn, which would take longer than all the rest for a single record.
        from cardioclust.studies.hrv.improved.shared_states import state_tables

        tables |= state_tables(
            tables["segments"], cohort.samples, settings.shared_states, cohort.seed
        )
    order = _figure_order(tables["cleaning"], cohort.samples)
    results = Results(
        tables=tables,
        findings=findings(tables),
        claims=all_claims(tables),
        metrics=key_numbers(tables),
        details={
            "figure_records": order,
            "records": {name: result.details for name, result in cohort.records.items()},
            "groups": cohort.samples.group.fillna(""),
            "wavelets": wavelets(settings),
        },
    )
    for shown, table in list(summaries(tables, order[0])):
        results.shown.append(shown)
        results.tables[shown.name] = table
    return results


def _wavelet_table(settings: HrvSettings) -> pd.DataFrame:
    rows = [
        (band, w.low_hz, w.high_hz, w.centre_hz, w.sigma_s, w.share_in_band(INTEGRATION_HZ))
        for band, w in wavelets(settings).items()
    ]
    return pd.DataFrame(
        rows, columns=["band", "low_hz", "high_hz", "centre_hz", "sigma_s", "energy_in_band"]
    )


def _figure_order(cleaning: pd.DataFrame, samples: pd.DataFrame) -> list[str]:
    """The groups take turns, each in name order."""
    groups = cleaning.record.map(samples.group).fillna("")
    turn = groups.groupby(groups).cumcount()
    order = cleaning.assign(turn=turn, group=groups).sort_values(["turn", "group"], kind="stable")
    return list(order.record)
