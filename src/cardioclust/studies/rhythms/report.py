"""What the report says of a cohort: findings, key numbers and the tables that it prints."""

import re

import numpy as np
import pandas as pd

from cardioclust.core.units import HOUR_S
from cardioclust.evaluation.development import ALL
from cardioclust.studies.phrases import counted, duration
from cardioclust.studies.rhythms.details import RhythmsCohort, RhythmsResults
from cardioclust.studies.rhythms.features.windows import CLASSES
from cardioclust.studies.rhythms.model.episodes import VENTRICULAR
from cardioclust.studies.rhythms.model.saved import RhythmModel
from cardioclust.studies.rhythms.paper.parameters import UNITS
from cardioclust.studies.rhythms.scoring.accuracy import CROSS_VALIDATED
from cardioclust.studies.tables import HEADINGS, Tables, finite_numbers, headed
from cardioclust.studies.wording import unreadable

SHOWN_EPISODES = 15
KEY_MEASURES = {
    "window": ("auc",),
    "8 s": ("auc", "balanced_accuracy"),
    "8 s alone": ("auc",),
    "shockable": ("se", "sp"),
}
KEY_EPISODE_MEASURES = ("episode_se", "episode_ppv", "duration_se", "duration_ppv")
EC57_HEADINGS = {
    "marked": "Marked",
    "found": "Found",
    "episode_se": "Episode Se",
    "episode_ppv": "Episode PPV",
    "duration_se": "Duration Se",
    "duration_ppv": "Duration PPV",
    "median_delay_s": "Median delay (s)",
}
EPISODE_HEADINGS = {
    "kind": "Kind",
    "found_by": "Found by",
    "start_s": "Start (s)",
    "duration_s": "Duration (s)",
    "rate_bpm": "Rate (/min)",
    "mean_score": "Score",
    "reference": "Reference",
}


def summarise(results: RhythmsResults, cohort: RhythmsCohort, model: RhythmModel) -> None:
    """Add the report's findings, headline, key numbers and tables to `results`."""
    tables = results.tables
    scores = tables["scores"]
    overall = scores[scores.tested_on == ALL].set_index(["method", "protocol"])
    fitted = "model" in results.models
    accuracy, alarms = _accuracy(overall), _false_alarms(tables["false_alarms"])
    if fitted:
        results.findings = [*accuracy, _paper_verdicts(results, cohort.simulated), *alarms]
    else:
        opening = [_found(tables), *_seen_before(model, cohort)]
        results.findings = [*opening, *accuracy[:1], *alarms, _model_used(model)]
    metrics = results.metrics = _metrics(tables, overall)
    if fitted and "paper_8s_alone_auc" in metrics:
        results.headline = (
            f"In other patients, the paper's map tells 8 s of VF or VT with an AUC of "
            f"{metrics['paper_8s_alone_auc']:.3f}, and the improved detector with "
            f"{metrics['improved_8s_alone_auc']:.3f}."
        )
    _show(results, fitted)


def _found(tables: Tables) -> str:
    """Say how many episodes were found, and in how much readable ECG."""
    totals = tables["records"][tables["records"].method == "improved"]
    readable_time = duration(totals.duration_s.sum() - totals.unreadable_s.sum())
    sentence = f"No episode of VF or VT was found in {readable_time} of ECG."
    if episodes := totals.episodes.sum():
        where = f"{(totals.episodes > 0).sum()} of {counted(len(totals), 'record')}"
        vf = len(tables["episodes"].query("method == 'improved' and rhythm == 'VF'"))
        sentence = (
            f"The detector found {counted(vf, 'episode')} of VF and {episodes - vf:,} of VT, "
            f"{duration(totals.episodes_s.sum())} in all, in {where} ({readable_time} of ECG)."
        )
    elif not (totals.duration_s > totals.unreadable_s).any():
        sentence = "Nothing can be said of VF or VT."
    return f"{sentence} {unreadable(tables['events'], totals.duration_s.sum())}"


def _accuracy(overall: pd.DataFrame) -> list[str]:
    known = overall.dropna(subset="auc")
    sentences = []
    if ("improved", "8 s") in known.index:
        ours, paper = known.loc["improved", "8 s"], known.auc.get(("paper", "8 s"))
        beside = "" if paper is None else f"; the paper's map {paper:.3f}"
        whom = "that it was not trained on" if ours.trained_on == CROSS_VALIDATED else "with labels"
        sentences.append(
            f"In {counted(ours.patients, 'patient')} {whom}, the improved detector found "
            f"{ours.se:.1%} of the 8 s segments of VF or VT and cleared {ours.sp:.1%} of the rest "
            f"(AUC {ours.auc:.3f}{beside})."
        )
    if ("improved", "shockable") in known.index:
        ours, alone = known.loc["improved", "shockable"], known.loc["improved", "shockable alone"]
        sentences.append(
            f"For shockable rhythms, sensitivity was {ours.se:.1%} and specificity {ours.sp:.1%} "
            f"with the neighbouring seconds as context, and {alone.se:.1%} and {alone.sp:.1%} "
            "from the 8 s alone."
        )
    return sentences


def _paper_verdicts(results: RhythmsResults, simulated: bool) -> str:
    tested = [claim for claim in results.claims if claim.holds is not None]
    differing = [f"“{claim.claim}”" for claim in tested if not claim.holds]
    agreeing = len(tested) - len(differing)
    sentence = f"{agreeing} of the paper's {len(tested)} testable claims hold"
    if simulated:
        return f"The simulation agrees with {agreeing} of {len(tested)} claims; it tests none."
    return f"{sentence}; these differ: {'; '.join(differing)}." if differing else f"{sentence}."


def _false_alarms(rates: pd.DataFrame) -> list[str]:
    if rates.empty:
        return []
    rates = rates.set_index("method")
    ours, paper = rates.loc["improved"], rates.false_alarms_per_hour.get("paper")
    beside = "" if paper is None else f" (the paper's map {paper:.2f})"
    return [
        f"The improved detector raised {counted(ours.false_alarms, 'false alarm')} in "
        f"{duration(HOUR_S * ours.hours)} of other rhythms, {ours.false_alarms_per_hour:.2f} an "
        f"hour{beside}."
    ]


def _model_used(model: RhythmModel) -> str:
    source = model.provenance
    records = counted(len(source.get("windows_by_record", {})), "record")
    data = f"{'simulated data, ' if source.get('simulated') else ''}{source.get('cohort')}"
    return f"Scores are from a model fitted on {records} ({data})."


def _seen_before(model: RhythmModel, cohort: RhythmsCohort) -> list[str]:
    """Warn if the model was fitted on these records. This must stand before any accuracy."""
    trained = model.provenance.get("windows_by_record", {})
    seen = [
        record
        for record, result in cohort.records.items()
        if trained.get(record) == len(result.tables["windows"])
    ]
    warning = (
        f"Going by name and length, the model was fitted on {len(seen)} of these records, so its "
        "accuracy here is too good."
    )
    return [warning] if seen else []


def _metrics(tables: Tables, overall: pd.DataFrame) -> dict[str, float]:
    windows = tables["windows"]
    metrics = {"windows": (windows.method == "improved").sum()}
    for method, totals in tables["records"].groupby("method"):
        metrics[f"{method}_episodes"] = totals.episodes.sum()
        metrics[f"{method}_mean_score"] = windows.score[windows.method == method].mean()
    for (method, protocol), row in overall.iterrows():
        name = f"{method}_{protocol.replace(' s', 's').replace(' ', '_')}"
        metrics |= {f"{name}_{key}": row[key] for key in KEY_MEASURES.get(protocol, ())}
    for _, row in tables.get("episode_scores", pd.DataFrame()).iterrows():
        metrics |= {f"{row.method}_{key}": row[key] for key in KEY_EPISODE_MEASURES}
    for row in tables["false_alarms"].itertuples():
        metrics[f"{row.method}_false_alarms_per_hour"] = row.false_alarms_per_hour
    return finite_numbers(metrics)


def _show(results: RhythmsResults, fitted: bool) -> None:
    tables = results.tables
    if not fitted:
        episodes = tables["episodes"][tables["episodes"].method == "improved"]
        ranked = episodes.assign(other=episodes.kind != VENTRICULAR)
        ranked = ranked.sort_values(["other", "duration_s"], ascending=[True, False], kind="stable")
        longest = ranked.head(SHOWN_EPISODES).sort_index()
        longest["kind"] = longest.rhythm.where(longest.kind == VENTRICULAR, longest.kind)
        longest = longest.round({"start_s": 1, "duration_s": 1, "rate_bpm": 0, "mean_score": 2})
        caption = "The longest episodes by the improved detector; episodes.csv has them all."
        if len(longest):
            results.show("longest_episodes", headed(longest, "record", EPISODE_HEADINGS), caption)
    caption = (
        "VF/VT against all other rhythms, with 95% bootstrap intervals over patients. “Alone” "
        "means from the segment's own 8 s; otherwise the improved detector sees its neighbours. "
        "“Shockable” leaves out transitions, asystole, fine VF and VT under 150 a minute. Noise "
        "is always left out; exclusions.csv has the counts."
    )
    if len(scores := readable_scores(tables["scores"])):
        results.show("accuracy", scores, caption)
    if "episode_scores" in tables:
        caption = (
            "Episodes against the marked ones, as EC57 scores them: any overlap is a match, "
            "so the shares by duration say how well. Marked episodes of any length count."
        )
        table = headed(tables["episode_scores"].round(3), "method", EC57_HEADINGS)
        results.show("episode_accuracy", table, caption)
    if fitted:
        results.show(
            "table1",
            readable_table1(tables["parameters_by_class"]),
            "The 27 parameters by class (mean ± SD), each beside the paper's value with its "
            "misprinted exponents corrected. HP is normal rhythm, AHR other rhythms and noise. "
            "The paper defines only qtel, ct8 and curve, and gives no unit for the energies.",
            "Table 1",
        )


def readable_table1(by_class: pd.DataFrame) -> pd.DataFrame:
    """Format Table 1 for the report: mean ± SD by class, beside the paper's values."""

    def cell(mean: float, sd: float) -> str:
        return "" if np.isnan(mean) else f"{_short(mean)} ± {_short(sd)}"

    table = pd.DataFrame({"Parameter": list(UNITS)})
    for name in CLASSES:
        rows = by_class[by_class["class"] == name].set_index("parameter").loc[list(UNITS)]
        table[name] = list(map(cell, rows["mean"], rows.sd))
        table[f"{name}, paper"] = list(map(cell, rows.published_mean, rows.published_sd))
    return table


def _short(value: float) -> str:
    rounded = float(f"{value:.2g}")
    return f"{rounded:g}" if abs(rounded) < 1e5 else re.sub(r"e\+0?", "e", f"{rounded:.1e}")


def readable_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """Format the main rows of the scores, with each interval beside its value."""
    whole = scores.tested_on == ALL
    rows = scores[whole | ((scores.protocol == "8 s") & (scores.method == "improved"))]
    rows = rows.assign(part=~whole).sort_values("part", kind="stable")
    data = {"trained_on": "Trained on", "tested_on": "Tested on"}
    table = headed(rows, {"protocol": "Unit"}, "method", data)
    for measure in ("se", "sp", "ppv", "auc"):
        values = rows[[measure, f"{measure}_low", f"{measure}_high"]].to_numpy()
        table[HEADINGS[measure]] = [_with_interval(*row) for row in values]
    return table


def _with_interval(value: float, low: float, high: float) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.3f}" if pd.isna(low) else f"{value:.3f} ({low:.3f}–{high:.3f})"
