"""The sentences, small tables and key numbers that the report shows."""

import pandas as pd

from cardioclust.studies.followup.claims import runs_of
from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.features.variables import DERIVED, RECORDED, with_unit
from cardioclust.studies.followup.improved.alarm import SINGLE_VARIABLE
from cardioclust.studies.followup.model.saved import FollowupModel
from cardioclust.studies.followup.report.axes import axes_table
from cardioclust.studies.results import Tables
from cardioclust.studies.wording import counted, headed

STABLE_JACCARD = 0.75
FULL_DAY_H = 16
CLUSTER_HEADINGS = {
    "method": "Method",
    "cluster": "Cluster",
    "records": "Records",
    "axis1": "Mean axis 1",
    "change_axis1": "Change along axis 1",
    "stability": "Stability",
    "records_with_event": "With an event",
}
ALARM_HEADINGS = {
    "method": "Alarm",
    "events": "Events",
    "warned": "Warned of",
    "false_alarms": "Alarms without an event",
    "patient_years": "Patient-years",
    "false_alarms_per_patient_year": "Per patient-year",
}


def summarise(results: FollowupResults, panel: Panel, constant: list[str]) -> None:
    tables, model = results.tables, results.details.model
    _show(results, panel, model)
    sentences = [
        _projection(tables) if results.details.settings.model else _clusters(tables),
        _alarms(results, panel, model),
        _separation(tables),
        _plane(tables, panel, model, constant),
    ]
    results.findings = [sentence for sentence in sentences if sentence]
    results.metrics = _metrics(tables)


def _clusters(tables: Tables) -> str:
    summary = tables["cluster_summary"]
    paper, improved = (summary[summary.method == method] for method in ("paper", "improved"))
    if len(paper) == len(improved) == 1:
        return f"{counted(paper.records.sum(), 'record')} on the plane, not split into groups."
    clustered = (tables["clusters"].basis == "clustered").sum() // 2
    sampled = f" A sample of {clustered} was clustered, and the rest assigned to it."
    return (
        f"The {paper.records.sum()} records form {len(paper)} groups by the paper's method and "
        f"{len(improved)} by the improved one, of which {_stable(paper)} and {_stable(improved)} "
        f"are stable under resampling.{sampled if clustered < paper.records.sum() else ''}"
    )


def _projection(tables: Tables) -> str:
    own = tables["clusters"].query("method == 'improved'")
    wrong = (own.basis == "out of range").sum()
    units = f" Values of {wrong} lie far outside the model's range: check their units."
    return (
        f"{counted(len(own), 'record')} placed on the saved plane: {(own.cluster > 0).sum()} "
        f"like a known group, and {(own.cluster == 0).sum()} unlike any.{units if wrong else ''}"
    )


def _alarms(results: FollowupResults, panel: Panel, model: FollowupModel) -> str:
    if "alarm_scores" not in results.tables:
        cause = "it needs five patients followed for three windows, or a model made from such"
        return "" if panel.from_beats else f"No alarm was run: {cause}."
    scores = results.tables["alarm_scores"].set_index("method")
    ours = scores.loc["improved"]
    if not ours.events:
        either = "" if model.plane.signs.any() else " It fires either way: no bad side is known."
        return (
            f"The alarm was raised {counted(ours.false_alarms, 'time')} in "
            f"{ours.patient_years:.1f} watched patient-years{_rate(ours, ' (', ' a year)')}; "
            f"no events are on record.{either}"
        )
    lead = ours[f"median_lead_{panel.time_unit}s"]
    ahead = f", a median of {lead:g} {panel.time_unit}s ahead" if ours.warned else ""
    sentence = (
        f"The alarm warned of {ours.warned:.0f} of {counted(ours.events, 'event')}{ahead}"
        f"{_rate(ours, ', with ', ' false alarms a patient-year')}."
    )
    if SINGLE_VARIABLE not in scores.index:
        return sentence
    single, name = scores.loc[SINGLE_VARIABLE], results.details.baseline_variable
    return f"{sentence} {name} alone warned of {single.warned:.0f}{_rate(single, ', with ', '')}."


def _separation(tables: Tables) -> str:
    if "separation" not in tables:
        return ""
    row = tables["separation"].set_index("method").loc["improved"]
    unwell, well = (
        ", ".join(sorted(set(tables["held_out"].group[tables["held_out"].unwell == flag])))
        for flag in (1, 0)
    )
    return (
        f"For patients left out of the fit, the place on the plane tells {row.unwell} records "
        f"({unwell}) from {row.well} ({well}) with an AUC of {row.auc:.2f} "
        f"(95% interval {row.auc_low:.2f} to {row.auc_high:.2f})."
    )


def _plane(tables: Tables, panel: Panel, model: FollowupModel, constant: list[str]) -> str:
    meaning = tables["axes"].Meaning[0]
    parts = [
        f"The plane shows {tables['eigenvalues'].share[:2].sum():.0%} of the variation in "
        f"{counted(len(model.variables), 'variable')}: {meaning[0].lower()}{meaning[1:]}"
    ]
    if constant:
        parts.append(f"Left out as empty or constant: {', '.join(constant)}.")
    short = panel.from_beats and (panel.series.ends - panel.series.starts < FULL_DAY_H).sum()
    if short:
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
    results.show("cluster_overview", headed(tables["cluster_summary"], CLUSTER_HEADINGS), caption)
    if "alarm_scores" in tables:
        lead = {f"median_lead_{panel.time_unit}s": f"Median lead ({panel.time_unit}s)"}
        overview = headed(tables["alarm_scores"].round(2), ALARM_HEADINGS | lead)
        caption = "The alarm beside a threshold on one variable, for patients left out of its fit."
        results.show("alarm_overview", overview, caption)
    if {*RECORDED, *DERIVED} <= set(model.variables):
        caption = "The seven recorded and six derived variables, with the knots of their coding."
        results.show("device_variables", _device_variables(model), caption, "Table I")


def _device_variables(model: FollowupModel) -> pd.DataFrame:
    sources = dict.fromkeys(RECORDED, "recorded") | {
        name: f"{'' if factor == 1 else f'{factor} × '}{above} / {below}"
        for name, (above, below, factor) in DERIVED.items()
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
    if "noise_test" in tables:
        metrics["77 trajectories recovered"] = runs_of(tables["noise_test"]).recovered.mean()
        shapes = tables["shape_test"].query("scatter == 0").groupby("dissimilarity").recovered
        metrics |= {f"27 trajectories recovered, {name}": x for name, x in shapes.mean().items()}
    return {name: float(value) for name, value in metrics.items()}


def _stable(summary: pd.DataFrame) -> int:
    return int((summary.stability >= STABLE_JACCARD).sum())


def _rate(scores: pd.Series, before: str, after: str) -> str:
    rate = scores.false_alarms_per_patient_year
    return "" if pd.isna(rate) else f"{before}{rate:.1f}{after}"
