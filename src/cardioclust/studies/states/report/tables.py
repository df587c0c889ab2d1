"""The small tables that the report prints, rounded and with plain headings."""

import pandas as pd

from cardioclust.studies.states.claims import has_three_phases
from cardioclust.studies.states.details import METHODS, StatesResults
from cardioclust.studies.tables import headed

MAX_PROFILE_ROWS = 20
HELD_OUT_NOTE = " Held-out records were not seen in development."
HEADINGS = {
    "records": "Records",
    "wave": "Boundary",
    "marked": "Marked",
    "found_percent": "Found (%)",
    "mean_ms": "Mean error (ms)",
    "sd_ms": "SD of error (ms)",
    "method": "Method",
    "windows": "Windows",
    "estimated_percent": "With a rate (%)",
    "mae_per_min": "Mean absolute error (1/min)",
    "ari": "Adjusted Rand index",
    "balanced_accuracy": "Balanced accuracy",
    "change_error_s": "Error in changes of phase (s)",
    "onset_error_s": "Error in start of exercise (s)",
    "returns_percent": "Back in the first state (% of records)",
    "states": "States",
    "measure": "Time",
    "against": "Other method",
    "htree_abs_s": "HTree (s)",
    "other_abs_s": "Other (s)",
    "p": "p",
    "published_p": "Published p",
    "record": "Record",
    "state": "State",
    "duration_s": "Time (s)",
    "heart_rate_bpm": "Heart rate (1/min)",
    "sdnn_ms": "SDNN (ms)",
    "resp_rate_per_min": "Breathing (1/min)",
    "qte_ms": "QT (ms)",
}


def show_overviews(results: StatesResults) -> None:
    """Add a printed overview of each summary table that the results have."""

    def show(name: str, rows: pd.DataFrame, caption: str, paper_table: str = "") -> None:
        if "records" in rows and rows.records.nunique() == 1:
            rows, caption = rows.drop(columns="records"), caption.removesuffix(HELD_OUT_NOTE)
        table = headed(rows, HEADINGS)
        results.show(f"{name}_overview", table, caption, paper_table)

    tables = results.tables
    if "delineation" in tables:
        caption = f"Wave boundaries against the marked ones, matched within 150 ms.{HELD_OUT_NOTE}"
        show("delineation", tables["delineation"].round(1), caption)
    if "respiration" in tables:
        caption = f"Respiration rate from the ECG against the marked breaths.{HELD_OUT_NOTE}"
        rows = tables["respiration"].round({"estimated_percent": 1, "mae_per_min": 2})
        show("respiration", rows, caption)
    if "agreement" in tables:
        caption = (
            "States against the known phases, as medians over records. An adjusted Rand index of 1"
            " is a perfect match, and 0 is chance. For the balanced accuracy, each state is named"
            " after the phase of which it covers the largest share, so more states only raise it."
        )
        rows = tables["agreement"].round({"ari": 2, "balanced_accuracy": 2})
        rows = rows.round({"change_error_s": 0, "onset_error_s": 0, "returns_percent": 0})
        if not has_three_phases(tables["phases"]):
            rows = rows.drop(columns=["onset_error_s", "returns_percent"])
        show("agreement", rows.assign(method=rows.method.map(METHODS)), caption)
    if "ks" in tables:
        caption = (
            "Kolmogorov-Smirnov tests of HTree's time errors against each other method's, with the"
            " median absolute error of both."
        )
        show("ks", tables["ks"].round({"htree_abs_s": 0, "other_abs_s": 0}), caption, "Table I")
    if "profiles" in tables:
        rows = tables["profiles"].query("method == 'improved'").drop(columns="method").round()
        if len(rows) <= MAX_PROFILE_ROWS:
            show("profiles", rows, "The improved method's states, with their median measures.")
