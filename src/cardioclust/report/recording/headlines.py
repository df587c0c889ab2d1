"""A record's rows of `headlines.csv`, in the words of its page."""

from typing import Any

from cardioclust.evaluation.headlines import TOLERANCES

NAMES = {
    "beats": "Beats",
    "v_beats": "Ventricular beats",
    "s_beats": "Supraventricular beats outside AF",
    "af_percent": "Atrial fibrillation or flutter",
    "vt": "Ventricular tachycardia",
    "vf": "Ventricular fibrillation",
    "pause": "A pause of 3 s",
    "rmssd_ms": "RMSSD",
}
FORMATS = {"af_percent": "{:.1f}%", "rmssd_ms": "{:.1f} ms"}
TOLERANCE_UNITS = {"af_percent": "points", "rmssd_ms": "ms"}


def headline_view(rows: list[dict[str, Any]]) -> dict[str, Any] | None:
    """Put a record's rows of `headlines.csv` into words; None if it has no reference marks."""
    if not rows:
        return None
    worded = [
        {"name": NAMES[row["headline"]], "right": row["right"], "tolerance": _tolerance(row)}
        | {side: _text(row["headline"], row[side]) for side in ("ours", "reference")}
        for row in rows
    ]
    wrong = [row for row in worded if not row["right"]]
    return {
        "rows": worded,
        "wrong": wrong,
        "verdict": f"Wrong headlines: {len(wrong) or 'none'} of {len(rows)}.",
        "fitted_on": rows[0]["fitted_on"],
    }


def _text(headline: str, value: float | None) -> str:
    if value is None:
        return "not given"
    if not any(TOLERANCES[headline]):
        return "present" if value else "absent"
    return FORMATS.get(headline, "{:,.0f}").format(value)


def _tolerance(row: dict[str, Any]) -> str:
    share, amount = TOLERANCES[row["headline"]]
    unit = TOLERANCE_UNITS.get(row["headline"], "beats")
    limits = [f"{share:.0%}" if share else "", f"{amount} {unit}" if amount else ""]
    return " or ".join(filter(None, limits))
