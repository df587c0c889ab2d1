"""The small tables that the report prints, rounded and with plain headings."""

import pandas as pd

from cardioclust.studies.states.details import METHODS, StatesResults

MOST_PROFILE_ROWS = 20
HELD_OUT_NOTE = "Held-out records were not seen in development."
# For each source table: caption, and the heading and decimals of each column that is shown.
OVERVIEWS: dict[str, tuple[str, dict[str, tuple[str, int | None]]]] = {
    "delineation": (
        f"Wave boundaries against the marked ones, matched within 150 ms. {HELD_OUT_NOTE}",
        {
            "records": ("Records", None),
            "wave": ("Boundary", None),
            "marked": ("Marked", None),
            "found_percent": ("Found (%)", 1),
            "mean_ms": ("Mean error (ms)", 1),
            "sd_ms": ("SD of error (ms)", 1),
        },
    ),
    "respiration": (
        f"Respiration rate from the ECG against the marked breaths. {HELD_OUT_NOTE}",
        {
            "records": ("Records", None),
            "method": ("Method", None),
            "windows": ("Windows", None),
            "estimated_percent": ("With a rate (%)", 1),
            "mae_per_min": ("Mean absolute error (1/min)", 2),
        },
    ),
    "agreement": (
        "States against the known phases, as medians over records. An adjusted Rand index of 1 is"
        " a perfect match, and 0 is chance.",
        {
            "records": ("Records", None),
            "name": ("Method", None),
            "ari": ("Adjusted Rand index", 2),
            "onset_error_s": ("Error in start of exercise (s)", 0),
            "states": ("States", 1),
            "returns_percent": ("Back in the first state (% of records)", 0),
        },
    ),
    "ks": (
        "Kolmogorov-Smirnov tests of HTree's time errors against each other method's, with the"
        " median absolute error of both.",
        {
            "measure": ("Time", None),
            "against": ("Other method", None),
            "htree_abs_s": ("HTree (s)", 0),
            "other_abs_s": ("Other (s)", 0),
            "p": ("p", None),
            "published_p": ("Published p", None),
        },
    ),
    "profiles": (
        "The improved method's states, with their median measures.",
        {
            "record": ("Record", None),
            "state": ("State", None),
            "duration_s": ("Time (s)", 0),
            "heart_rate_bpm": ("Heart rate (1/min)", 0),
            "sdnn_ms": ("SDNN (ms)", 0),
            "resp_rate_per_min": ("Breathing (1/min)", 0),
            "qte_ms": ("QT (ms)", 0),
        },
    ),
}


def show_overviews(results: StatesResults) -> None:
    for name, (caption, columns) in OVERVIEWS.items():
        rows = _shown_rows(name, results.tables[name]) if name in results.tables else None
        if rows is None:
            continue
        shown = {
            heading: rows[column] if decimals is None else rows[column].round(decimals)
            for column, (heading, decimals) in columns.items()
            if rows[column].notna().any() and (column != "records" or rows[column].nunique() > 1)
        }
        caption = caption if "Records" in shown else caption.removesuffix(HELD_OUT_NOTE).strip()
        paper_table = "Table I" if name == "ks" else ""
        results.show(f"{name}_overview", pd.DataFrame(shown), caption, paper_table)


def _shown_rows(name: str, rows: pd.DataFrame) -> pd.DataFrame | None:
    if name == "agreement":
        return rows.assign(name=rows.method.map(METHODS))
    if name == "profiles":
        improved = rows[rows.method == "improved"]
        return improved if len(improved) <= MOST_PROFILE_ROWS else None
    return rows
