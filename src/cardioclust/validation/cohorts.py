"""The scoreboard's jobs that are read off the tables of the PhysioNet preset's cohorts.

`people` has each record's `patient`, and whether the design has `seen` it.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.evaluation.thresholds import fit_threshold
from cardioclust.studies.beats.scoring.strips import RULE_SCORE_OF, flagged
from cardioclust.studies.hrv.details import PHASE_TOLERANCE_S
from cardioclust.studies.results import Results
from cardioclust.studies.rhythms.scoring.protocols import SHOCK_SPECIFICITY
from cardioclust.validation.labels import EARLY
from cardioclust.validation.scores import (
    BASELINE,
    OURS,
    PAPER,
    Score,
    Scores,
    auc_score,
    decisions,
    mean_score,
    ratio_score,
    se_and_sp,
)

METHODS = {"improved": OURS, "paper": PAPER}
MINUTE_STEPS = 6


def screening(results: Results[Any], people: pd.DataFrame) -> Scores:
    """The paper's method gets the silhouette convention that suits these very strips best."""
    strips, settings = _held_out(results.tables["strip_scores"], people), results.details.settings
    truth = strips.ectopic.to_numpy() == 1
    by_paper = [
        strips[c].to_numpy(float) >= settings.silhouette_threshold for c in RULE_SCORE_OF.values()
    ]
    calls = {
        OURS: flagged(strips, settings.prematurity_threshold, settings.shape_threshold),
        PAPER: max(by_paper, key=lambda said: said[truth].mean() - said[~truth].mean()),
        BASELINE: strips.shortest_interval < EARLY,
    }
    return {"screening": se_and_sp(decisions(strips.patient, truth, calls))}


def shapes(results: Results[Any], people: pd.DataFrame) -> Scores:
    rows = _held_out(results.tables["agreement"].query("positions == 'detected'"), people)
    both = _by_method(rows, {OURS: rows.purity, BASELINE: rows.kmeans_purity})
    return {"shapes": [ratio_score(both, both.value * both.beats, both.beats)]}


def fibrillation(results: Results[Any], people: pd.DataFrame) -> Scores:
    every = _segments(results)
    if "fold" not in every:
        return {}
    every = every[every.shock_excluded == ""].assign(plain=False)
    for fold in every.fold.unique():
        others = every[every.fold != fold]
        cut = fit_threshold(
            others.truth.to_numpy(bool), others.smoothness.to_numpy(), SHOCK_SPECIFICITY
        )
        every.loc[every.fold == fold, "plain"] = every.smoothness >= cut
    own = _held_out(every, people)
    calls = {OURS: own.shock_alone, PAPER: own.shock_alone_paper, BASELINE: own.plain}
    return {
        "vf": [_auc(_held_out(_segments(results), people))],
        "shockable": se_and_sp(decisions(own.patient, own.truth, calls)),
    }


def brief_tachycardia(results: Results[Any], people: pd.DataFrame) -> Scores:
    return {"brief-vt": [_auc(_held_out(_segments(results), people))]}


def t_ends(results: Results[Any], people: pd.DataFrame) -> Scores:
    """Over the marked ends that we found, which the rule is also given a beat for."""
    marked = results.tables["delineation_errors"].query("wave == 't_end'").dropna(subset="error_ms")
    beats = results.tables["fiducials"][["record", "r_s"]]
    beats = beats.assign(
        root=np.sqrt(beats.groupby("record").r_s.transform(lambda r: r.diff().median()))
    )
    rows = pd.merge_asof(
        marked.sort_values("marked_s"),
        beats.sort_values("r_s"),
        left_on="marked_s",
        right_on="r_s",
        by="record",
    )
    share = ((rows.marked_s - rows.r_s) / rows.root)[rows.development == 1].median()
    rows = _held_out(rows, people)
    errors = {OURS: rows.error_ms, BASELINE: 1000 * (rows.r_s + share * rows.root - rows.marked_s)}
    both = _by_method(rows, errors)
    return {"waves": [mean_score(both, both.value.abs())]}


def breathing(results: Results[Any], people: pd.DataFrame) -> Scores:
    rows = results.tables["respiration_errors"]
    usual, rows = rows.marked_per_min[rows.development == 1].median(), _held_out(rows, people)
    every = _by_method(
        rows, {OURS: rows.resp_rate_per_min, PAPER: rows.acf_resp_rate_per_min, BASELINE: usual}
    )
    return {"breathing": [mean_score(every, (every.value - every.marked_per_min).abs())]}


def changes(results: Results[Any], people: pd.DataFrame) -> Scores:
    rows = _held_out(results.tables["phase_boundaries"], people)
    plain = rows[rows.method == "improved"].assign(method=BASELINE)
    for record, own in plain.groupby("record"):
        line = results.details.records[record].timelines["improved"].interpolate()
        means = line.rr.rolling(MINUTE_STEPS).mean()
        steps = (means.shift(-MINUTE_STEPS) - means).abs().fillna(0).to_numpy()
        peaks = find_peaks(steps, distance=MINUTE_STEPS)[0]
        count = len(results.rows("changepoints", record, "improved"))
        largest = peaks[np.argsort(-steps[peaks], kind="stable")[:count]]
        times_s = line.time_s.to_numpy()[largest] + line.time_s.iloc[0]
        near = np.abs(own.time_s.to_numpy()[:, None] - times_s) <= PHASE_TOLERANCE_S
        plain.loc[own.index, "found"] = 1 * near.any(axis=1)
    every = pd.concat([rows.replace({"method": METHODS}), plain])
    return {"changes": [mean_score(every, every.found, 100)]}


def heart_failure(results: Results[Any], people: pd.DataFrame) -> Scores:
    """On everyone: the half that the design did not see happens to be the easier."""
    rows = results.tables["held_out"]
    ours, paper, plain = (
        auc_with_interval(rows.unwell.to_numpy(bool), rows[column].to_numpy())
        for column in ("unfavourable", "axis1", "best_variable")
    )
    interval = ours["auc"], ours["auc_low"], ours["auc_high"]
    return {"heart-failure": [Score(len(rows), *interval, plain["auc"], paper["auc"])]}


def _held_out(table: pd.DataFrame, people: pd.DataFrame) -> pd.DataFrame:
    rows = table.join(people, on="record")
    return rows[~rows.seen].reset_index(drop=True)


def _by_method(rows: pd.DataFrame, values: dict[str, Any]) -> pd.DataFrame:
    parts = (rows.assign(method=method, value=own) for method, own in values.items())
    return pd.concat(parts, ignore_index=True)


def _segments(results: Results[Any]) -> pd.DataFrame:
    """Those that are scored, with both methods side by side."""
    table = results.tables["segments"].query("excluded == ''").dropna(subset="score_alone")
    ours, paper = (table[table.method == method] for method in METHODS)
    rows = ours.merge(paper, on=["record", "start_s"], suffixes=("", "_paper"))
    return rows.assign(smoothness=(1 / rows["kurtosis"]).clip(upper=1).astype(float))


def _auc(rows: pd.DataFrame) -> Score:
    scores = {OURS: rows.score_alone, PAPER: rows.score_alone_paper, BASELINE: rows.smoothness}
    return auc_score(rows.patient, rows.truth, scores)
