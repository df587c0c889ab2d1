"""What the report says of the labels: the Holter summary, and their accuracy."""

import pandas as pd

from cardioclust.core.units import HOUR_S
from cardioclust.ecg.runs import S_RUN, V_RUN
from cardioclust.studies.beats.details import BeatsResults
from cardioclust.studies.phrases import LABEL_NAMES, counted
from cardioclust.studies.tables import headed

SHOWN_ROWS = 48
BURDEN_HEADINGS = {
    "mean_hr_bpm": "Mean rate",
    "v_beats": "V",
    "s_beats": "S",
    "couplets": "Couplets",
    "v_runs": "V runs",
    "longest_v_run_beats": "Longest",
    "fastest_v_run_bpm": "Fastest (/min)",
    "s_runs": "S runs",
    "longest_pause_s": "Longest pause (s)",
}


def holter_summary(results: BeatsResults) -> str:
    """Write the Holter summary: the counts of abnormal beats, couplets and runs.

    It also adds the metrics and the burden table to `results`: by hour for one record, and else by
    record.
    """
    burden = results.tables["burden"]
    records = burden[burden.span == "record"]
    total = records.sum(numeric_only=True)
    shares = {label: total[f"{label.lower()}_beats"] / max(total.beats, 1) for label in "VSFQ"}
    results.metrics |= {f"{label.lower()}_share": share for label, share in shares.items()}
    results.metrics |= total[["couplets", "v_runs", "s_runs"]].to_dict()
    _show_burden(results, records if len(records) > 1 else burden[burden.span == "hour"])
    classes = ", ".join(
        f"{total[f'{label.lower()}_beats']:,.0f} {LABEL_NAMES[label]} ({share:.1%})"
        for label, share in shares.items()
        if label in "VS" or share >= 0.01
    )
    where = f" in {len(records)} records" if len(records) > 1 else ""
    return (
        f"Of {counted(total.beats, 'beat')}{where}, these are not normal: {classes}. They form "
        f"{counted(total.couplets, 'ventricular couplet')}, {_runs_in_words(records, V_RUN)} and "
        f"{_runs_in_words(records, S_RUN)}."
    )


def _runs_in_words(records: pd.DataFrame, kind: str) -> str:
    count = records[f"{kind}s"].sum()
    text = counted(count, f"{LABEL_NAMES[kind[0].upper()]} run")
    longest, fastest = records[f"longest_{kind}_beats"].max(), records[f"fastest_{kind}_bpm"].max()
    return f"{text} (up to {longest:.0f} beats and {fastest:.0f} a minute)" if count else text


def _show_burden(results: BeatsResults, rows: pd.DataFrame) -> None:
    first = {"record": "Record"} if rows.record.nunique() > 1 else {"hour": "Hour"}
    rows = rows.assign(hour=rows.start_s // HOUR_S + 1)
    if len(rows) > SHOWN_ROWS:
        rows = rows.nlargest(SHOWN_ROWS, "v_beats").sort_index()
    whole = ["hour", "mean_hr_bpm", "longest_v_run_beats", "fastest_v_run_bpm"]
    rows[whole] = rows[whole].astype(float).round().astype("Int64")
    caption = (
        "Ventricular (V) and supraventricular (S) beats and runs, as labelled by the model. "
        "burden.csv has every record and hour, and events.csv says when each run was."
    )
    results.show("burden_overview", headed(rows.round(1), first, "beats", BURDEN_HEADINGS), caption)


def report_labels(results: BeatsResults, scores: pd.DataFrame) -> None:
    """Add the sensitivity and PPV of the beat labels to the findings, metrics and tables.

    Records that the network was fitted on are reported only if there are no others.
    """
    fitted = scores.fitted_on.min()
    rows = scores[scores.fitted_on == fitted].set_index("label")
    parts = [
        f"{rows.se[label]:.1%} of the {LABEL_NAMES[label]} beats (PPV {rows.ppv[label]:.1%})"
        for label in "VS"
        if rows.loc[label, ["se", "ppv"]].notna().all()
    ]
    warning = " The model was fitted on these records, so that is too good." if fitted else ""
    if parts:
        results.findings.append(f"The labels find {' and '.join(parts)}.{warning}")
    results.metrics |= {f"label_{c.lower()}_{m}": rows[m][c] for c in "VS" for m in ("se", "ppv")}
    table = headed(rows.reset_index().round(3), {"label": "Class"}, "tp", "fn", "fp", "se", "ppv")
    caption = f"Labels and ventricular runs against the reference, as EC57 scores them.{warning}"
    results.show("label_overview", table, caption)
