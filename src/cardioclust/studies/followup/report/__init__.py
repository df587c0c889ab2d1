"""The sentences, small tables and key numbers that the report shows."""

import pandas as pd

from cardioclust.studies.followup.claims import runs_of
from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.features.variables import DERIVED, RECORDED, with_unit
from cardioclust.studies.followup.model.saved import FollowupModel
from cardioclust.studies.followup.report import outcomes
from cardioclust.studies.followup.report.axes import axes_table
from cardioclust.studies.phrases import counted
from cardioclust.studies.tables import Tables, finite_numbers, headed

STABLE_JACCARD = 0.75
"""A cluster is stable if its mean bootstrap Jaccard index is at least this."""
FULL_DAY_H = 16
"""The report warns that shorter recordings understate day-long variability."""
CLUSTER_HEADINGS = {
    "axis1": "Mean axis 1",
    "change_axis1": "Change along axis 1",
    "stability": "Stability",
    "records_with_event": "With an event",
}


def summarise(results: FollowupResults, panel: Panel, constant: list[str]) -> None:
    """Add the report's findings, headline, key numbers and tables to `results`."""
    tables, model = results.tables, results.details.model
    _show(results, panel, model)
    sentences = [
        *panel.warnings,
        _projection(tables) if results.details.settings.model else _clusters(tables),
        outcomes.unknown_sides(tables, model),
        outcomes.alarms(tables, panel, model),
        outcomes.landmark(tables, panel.time_unit),
        outcomes.separation(tables),
        _plane(tables, panel, model, constant),
    ]
    results.findings = [sentence for sentence in sentences if sentence]
    results.headline = sentences[len(panel.warnings)]
    results.metrics = _metrics(tables)


def _clusters(tables: Tables) -> str:
    summary = tables["cluster_summary"]
    paper, improved = (summary[summary.method == method] for method in ("paper", "improved"))
    records = improved.records.sum()
    if len(improved) == 1 and (len(paper) == 1 or improved.p_no_groups.isna().all()):
        return f"{counted(records, 'record')} on the plane, not split into groups."
    clustered = (tables["clusters"].query("method == 'improved'").basis == "clustered").sum()
    sampled = f" A sample of {clustered} was clustered, and the rest assigned to it."
    if len(improved) == 1:
        found = (
            f"The {records} records show no groups beyond what one smooth cloud would"
            f" give (p = {improved.p_no_groups.item():.2f})."
        )
        beside = f" The paper's method, which cannot say so, cuts them into {len(paper)}."
    else:
        found = (
            f"The {records} records form {len(improved)} groups, {_stable(improved)} of them stable"
            " under resampling."
        )
        beside = f" The paper's method finds {len(paper)}, {_stable(paper)} of them stable."
    return found + (beside if len(paper) else "") + (sampled if clustered < records else "")


def _projection(tables: Tables) -> str:
    rows = tables["clusters"].query("method == 'improved'")
    outside = (rows.basis == "out of range").sum()
    units = f" Values of {outside} lie far outside the model's range: check their units."
    return (
        f"{counted(len(rows), 'record')} placed on the saved plane: {(rows.cluster > 0).sum()} "
        f"like a known group, and {(rows.cluster == 0).sum()} unlike any.{units if outside else ''}"
    )


def _plane(tables: Tables, panel: Panel, model: FollowupModel, constant: list[str]) -> str:
    meaning = tables["axes"].Meaning[0]
    parts = [
        f"The plane shows {tables['eigenvalues'].share[:2].sum():.0%} of the variation in "
        f"{counted(len(model.variables), 'variable')}: {meaning[0].lower()}{meaning[1:]}"
    ]
    if constant:
        parts.append(f"Left out as empty or constant: {', '.join(constant)}.")
    short = (panel.series.ends - panel.series.starts < FULL_DAY_H).sum()
    if panel.from_beats and short:
        parts.append(
            f"Under {FULL_DAY_H} hours long, so that day-long variability is understated and the "
            f"place too unfavourable: {counted(short, 'recording')}."
        )
    if panel.not_worn_rows:
        parts.append(f"Left out as not worn: {counted(panel.not_worn_rows, 'row')}.")
    return " ".join(parts)


def _show(results: FollowupResults, panel: Panel, model: FollowupModel) -> None:
    tables = results.tables
    axes = axes_table(model.plane, tables["modalities"])
    results.show("axes", axes, "What each axis of the plane means.")
    caption = (
        "The clusters, from left to right on the plane; 0 is unassigned. Stability is the mean "
        f"bootstrap Jaccard index: {STABLE_JACCARD} or more is stable, under 0.5 is not."
    )
    overview = headed(tables["cluster_summary"], "method", "cluster", "records", CLUSTER_HEADINGS)
    results.show("cluster_overview", overview, caption)
    outcomes.show_tables(results, panel)
    if {*RECORDED, *DERIVED} <= set(model.variables):
        caption = "The seven recorded and six derived variables, with the knots of their coding."
        results.show("device_variables", _device_variables(model), caption, "Table I")


def _device_variables(model: FollowupModel) -> pd.DataFrame:
    sources = dict.fromkeys(RECORDED, "recorded") | {
        name: f"{'' if factor == 1 else f'{factor} × '}{numerator} / {denominator}"
        for name, (numerator, denominator, factor) in DERIVED.items()
    }
    knots = model.plane.knots[[model.variables.index(name) for name in sources]]
    table = pd.DataFrame({"Variable": map(with_unit, sources), "Source": list(sources.values())})
    return table.join(pd.DataFrame(knots, columns=["Low", "Medium", "High"]))


def _metrics(tables: Tables) -> dict[str, float]:
    metrics = {f"axis {n + 1} share": tables["eigenvalues"].share[n] for n in range(2)}
    for row in tables["silhouette"].query("chosen == 1").itertuples():
        metrics |= {f"{row.method} k": row.k, f"{row.method} silhouette": row.silhouette}
    for row in tables.get("separation", pd.DataFrame()).itertuples():
        metrics[f"{row.method} held-out AUC"] = row.auc
    for row in tables.get("alarm_scores", pd.DataFrame()).itertuples():
        metrics[f"{row.method} alarm: sensitivity"] = row.sensitivity
        metrics[f"{row.method} alarm: false per year"] = row.false_alarms_per_patient_year
    for row in tables.get("landmark_auc", pd.DataFrame()).itertuples():
        metrics[f"{row.method} AUC at the landmark"] = row.auc
    if "noise_test" in tables:
        metrics["77 trajectories recovered"] = runs_of(tables["noise_test"]).recovered.mean()
        shapes = tables["shape_test"].query("scatter == 0").groupby("dissimilarity").recovered
        metrics |= {f"27 trajectories recovered, {name}": x for name, x in shapes.mean().items()}
    return finite_numbers(metrics)


def _stable(summary: pd.DataFrame) -> int:
    return int((summary.stability >= STABLE_JACCARD).sum())
