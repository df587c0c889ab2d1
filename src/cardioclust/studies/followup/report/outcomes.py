"""The report's sentences and tables on alarms, known groups and events after the landmark."""

import pandas as pd

from cardioclust.studies.followup.details import FollowupResults
from cardioclust.studies.followup.features.outcomes import PER_YEAR
from cardioclust.studies.followup.features.panel import Panel
from cardioclust.studies.followup.improved.alarm import SINGLE_VARIABLE
from cardioclust.studies.followup.model.saved import FollowupModel
from cardioclust.studies.followup.scoring.baselines import BEST_VARIABLE
from cardioclust.studies.followup.scoring.landmark import LAST_VALUES
from cardioclust.studies.phrases import counted, first_few
from cardioclust.studies.tables import Tables, headed

ALARM_HEADINGS = {
    "method": "Alarm",
    "events": "Events",
    "warned": "Warned of",
    "false_alarms": "Alarms without an event",
    "patient_years": "Patient-years",
    "false_alarms_per_patient_year": "Per patient-year",
    "sensitivity": "Share warned of",
    "chance_sensitivity": "By chance",
    "best_variable_sensitivity": "By the best variable",
}
LANDMARK_HEADINGS = {
    "method": "Score",
    "events": "With an event",
    "event_free": "Without",
    "auc": "AUC",
    "auc_low": "From",
    "auc_high": "To",
}


def length_of(time: float, unit: str) -> str:
    """Format a length of time with its unit, such as "42 days"."""
    text = f"{time:,.0f}" if time >= 100 else f"{time:.3g}"
    return f"1 {unit}" if text == "1" else f"{text} {unit}s"


def alarms(tables: Tables, panel: Panel, model: FollowupModel) -> str:
    """Describe how the alarm did against the events, or why it was not run."""
    if "alarm_scores" not in tables:
        cause = "it needs five patients followed for half a horizon, or a model made from such"
        return "" if panel.from_beats else f"No alarm was run: {cause}."
    scores = tables["alarm_scores"].set_index("method")
    ours, unit = scores.loc["improved"], panel.time_unit
    either = "" if model.plane.signs.any() else " It fires either way: no bad side is known."
    if not ours.events:
        rate = f" ({_rate(ours, unit)})" if pd.notna(ours.false_alarms_per_horizon) else ""
        return (
            f"The alarm was raised {counted(ours.false_alarms, 'time')}{rate}; no events are on"
            f" record.{either}"
        )
    lead = ours[f"median_lead_{unit}s"]
    sentence = (
        f"The alarm warned of {ours.warned:.0f} of {counted(ours.events, 'event')} in the"
        f" {length_of(ours.horizon, unit)} before"
        + (f", a median of {length_of(lead, unit)} ahead" if ours.warned else "")
    )
    if pd.notna(ours.false_alarms_per_horizon):
        by_chance = ours.chance_sensitivity * ours.events
        sentence += (
            f". Its false alarms were {_rate(ours, unit)}, at which chance would warn of"
            f" {by_chance:.0f}"
        )
        if "best_variable" in ours:
            sentence += (
                f" and the best plain rule on one variable (mostly {ours.best_variable}) of"
                f" {ours.best_variable_sensitivity * ours.events:.0f}"
            )
        if SINGLE_VARIABLE in scores.index:
            single = scores.loc[SINGLE_VARIABLE]
            sentence += (
                f". The same alarm on the plane's leading variable alone warned of"
                f" {single.warned:.0f}, at {_rate(single, unit)}"
            )
    if late := ours.events_out_of_reach:
        sentence += f". Not counted, since the data end too early: {counted(late, 'event')}"
    return f"{sentence}.{either}"


def unknown_sides(tables: Tables, model: FollowupModel) -> str:
    """Name the variables with no known unfavourable side, and say how that was handled."""
    unknown = [
        name for name, sign in zip(model.variables, model.plane.signs, strict=True) if not sign
    ]
    if not unknown:
        return ""
    advice = "State it with the settings unfavourable_high and unfavourable_low."
    if model.plane.signs.any():
        return (
            f"The risk and the alarm leave out {first_few(unknown)}, for which the unfavourable"
            f" side is not known. {advice}"
        )
    if "separation" in tables or "landmark_auc" in tables:
        instead = "the direction of each patient's risk was taken from other patients' outcomes"
    else:
        instead = "neither side of the plane means worse"
    return f"No variable has a known unfavourable side, so {instead}. {advice}"


def _rate(scores: pd.Series, unit: str) -> str:
    """Format the false alarm rate: per patient-year for horizons of a week or more."""
    if scores.horizon / PER_YEAR.get(unit, float("inf")) * PER_YEAR["day"] >= 7:
        return f"{_short(scores.false_alarms_per_patient_year)} a patient-year"
    horizon = length_of(scores.horizon, unit)
    return f"{_short(scores.false_alarms_per_horizon)} a patient in {horizon}"


def _short(rate: float) -> str:
    return f"{float(f'{rate:.2g}'):g}"


def landmark(tables: Tables, unit: str) -> str:
    """Describe how well the data up to the landmark time predict later events."""
    if "log_rank" not in tables:
        return ""
    tests, clauses = tables["log_rank"].set_index("method"), []
    for method, name in (("improved", "improved method"), ("paper", "paper")):
        if pd.notna(p := tests.p.get(method)):
            verdict = "differ" if p < 0.05 else "do not clearly differ"
            clauses.append(
                f"the {name}'s {tests.k[method]} groups {verdict} in their later events"
                f" (log-rank p = {p:.2g})"
            )
    if "landmark_auc" in tables:
        rows = tables["landmark_auc"].set_index("method")
        baseline = LAST_VALUES if LAST_VALUES in rows.index else BEST_VARIABLE
        clauses.append(
            "the place on the plane foretells an event in the next"
            f" {length_of(rows.within.iloc[0], unit)}"
            f" with an AUC of {_with_interval(rows.loc['improved'])},"
            f" against {rows.auc[baseline]:.2f} for the {baseline}"
        )
    start = f"From the first {length_of(tests.landmark.iloc[0], unit)} alone, "
    return f"{start}{'; '.join(clauses)}." if clauses else ""


def separation(tables: Tables) -> str:
    """Describe how well the plane tells unwell from well patients who were left out of the fit."""
    if "separation" not in tables:
        return ""
    rows, places = tables["separation"].set_index("method"), tables["held_out"]
    unwell, well = (", ".join(sorted(set(places.group[places.unwell == flag]))) for flag in (1, 0))
    return (
        "For patients left out of the fit, the mean place"
        f" {'before any event' if unwell == 'event' else 'on the plane'} tells"
        f" {rows.unwell['improved']} records ({unwell}) from {rows.well['improved']} ({well}) with"
        f" an AUC of {_with_interval(rows.loc['improved'])},"
        f" against {rows.auc[BEST_VARIABLE]:.2f} for the best single variable."
    )


def _with_interval(row: pd.Series) -> str:
    return f"{row.auc:.2f} (95% interval {row.auc_low:.2f} to {row.auc_high:.2f})"


def show_tables(results: FollowupResults, panel: Panel) -> None:
    """Add the overviews of the alarms and of the landmark analysis to the report."""
    tables, unit = results.tables, panel.time_unit
    if "alarm_scores" in tables:
        lead = {f"median_lead_{unit}s": f"Median lead ({unit}s)"}
        overview = headed(tables["alarm_scores"].round(2), ALARM_HEADINGS | lead)
        caption = (
            "The alarm, and the same rule on one variable, for patients left out of the fit. Chance"
            " and the best variable, chosen on other patients, are given as many false alarms."
        )
        results.show("alarm_overview", overview, caption)
    if "landmark_auc" in tables:
        first = tables["landmark_auc"].iloc[0]
        caption = (
            f"How well the first {length_of(first.landmark, unit)} foretell an event in the next"
            f" {length_of(first.within, unit)}, with 95% intervals."
            " Those censored before are left out."
        )
        overview = headed(tables["landmark_auc"].round(2), LANDMARK_HEADINGS)
        results.show("landmark_overview", overview, caption)
