"""The scoreboard's jobs that are read off the tables of the PhysioNet preset's cohorts.

`people` has each record's `patient`, and whether it is `seen`, which leaves it out.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from cardioclust.evaluation.intervals import auc_with_interval
from cardioclust.evaluation.plain_rules import EARLY
from cardioclust.evaluation.scoreboard.scores import (
    BASELINE,
    OURS,
    PAPER,
    Score,
    auc_score,
    by_method,
    mean_score,
    ratio_score,
    se_and_sp,
)
from cardioclust.evaluation.thresholds import SHOCK_SPECIFICITY, fit_threshold

Tables = Mapping[str, pd.DataFrame]
METHODS = {"improved": OURS, "paper": PAPER}
ROWS_PER_MINUTE = 6
"""The HRV timeline of a record of up to four hours has a row about every 10 s."""
CHANGE_TOLERANCE_S = 30


def screening(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score Se and Sp for strips with an ectopic beat.

    The paper's method gets the silhouette convention that suits these very strips best.
    """
    verdicts = tables["strips"].query("method == 'improved'")[["record", "start_s", "abnormal"]]
    strips = _held_out(tables["strip_scores"].merge(verdicts), people)
    truth = strips.ectopic.to_numpy() == 1
    rules = strips.filter(regex="^rule_").to_numpy(float).T
    by_paper = rules >= tables["settings"].silhouette_threshold.item()
    calls = {
        OURS: strips.abnormal,
        PAPER: max(by_paper, key=lambda called: called[truth].mean() - called[~truth].mean()),
        BASELINE: strips.shortest_interval < EARLY,
    }
    return se_and_sp(strips.patient, strips.ectopic == 1, calls)


def shapes(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score the purity of the beat clusters, weighted by beats, against that of k-means."""
    rows = _held_out(tables["agreement"].query("positions == 'detected'"), people)
    stacked = by_method(rows, {OURS: rows.purity, BASELINE: rows.kmeans_purity})
    return [ratio_score(stacked, stacked.value * stacked.beats, stacked.beats)]


def shockable(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score Se and Sp for shockable segments. The baseline's threshold is set out of fold."""
    segments = _segments(tables)
    if "fold" not in segments:
        return []
    segments = segments[segments.shock_excluded == ""].assign(plain=False)
    for fold in segments.fold.unique():
        others = segments[segments.fold != fold]
        truth, scores = others.truth.to_numpy(bool), others.smoothness.to_numpy()
        threshold = fit_threshold(truth, scores, SHOCK_SPECIFICITY)
        segments.loc[segments.fold == fold, "plain"] = segments.smoothness >= threshold
    held_out = _held_out(segments, people)
    calls = {
        OURS: held_out.shock_alone,
        PAPER: held_out.shock_alone_paper,
        BASELINE: held_out.plain,
    }
    return se_and_sp(held_out.patient, held_out.truth, calls)


def ventricular_auc(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score the AUC for VF or VT from each segment alone."""
    rows = _held_out(_segments(tables), people)
    scores = {OURS: rows.score_alone, PAPER: rows.score_alone_paper, BASELINE: rows.smoothness}
    return [auc_score(rows.patient, rows.truth, scores)]


def t_ends(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score the mean absolute error (ms) of the T-wave end, over the marked ends that we found.

    The baseline puts it after our R peak by a fixed multiple of the root of the median RR interval.
    """
    marked = tables["delineation_errors"].query("wave == 't_end'").dropna(subset="error_ms")
    beats = tables["fiducials"][["record", "r_s"]]
    median_rr_s = beats.groupby("record").r_s.transform(lambda r_s: r_s.diff().median())
    beats = beats.assign(root=np.sqrt(median_rr_s))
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
    stacked = by_method(rows, errors)
    return [mean_score(stacked, stacked.value.abs())]


def breathing(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score the mean absolute error of the ECG-derived breathing rate, in breaths a minute."""
    rows = tables["respiration_errors"]
    usual = rows.marked_per_min[rows.development == 1].median()
    rows = _held_out(rows, people)
    rates = {OURS: rows.resp_rate_per_min, PAPER: rows.acf_resp_rate_per_min, BASELINE: usual}
    stacked = by_method(rows, rates)
    return [mean_score(stacked, (stacked.value - stacked.marked_per_min).abs())]


def changes(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score the share of phase boundaries that have a change point within 30 s.

    The baseline takes as many of the largest steps between one-minute means of the RR intervals.
    """
    rows = _held_out(tables["phase_boundaries"], people)
    plain = rows[rows.method == "improved"].assign(method=BASELINE)
    changepoints = tables["changepoints"].query("method == 'improved'")
    for record, boundaries in plain.groupby("record"):
        line = tables["timelines"].loc[record].interpolate()
        means = line.rr.rolling(ROWS_PER_MINUTE).mean()
        steps = (means.shift(-ROWS_PER_MINUTE) - means).abs().fillna(0).to_numpy()
        peaks = find_peaks(steps, distance=ROWS_PER_MINUTE)[0]
        count = (changepoints.record == record).sum()
        largest = peaks[np.argsort(-steps[peaks], kind="stable")[:count]]
        times_s = line.time_s.to_numpy()[largest] + line.time_s.iloc[0]
        near = np.abs(boundaries.time_s.to_numpy()[:, None] - times_s) <= CHANGE_TOLERANCE_S
        plain.loc[boundaries.index, "found"] = near.any(axis=1).astype(int)
    stacked = pd.concat([rows.replace({"method": METHODS}), plain])
    return [mean_score(stacked, stacked.found, 100)]


def heart_failure(tables: Tables, people: pd.DataFrame) -> list[Score]:
    """Score the AUC for heart failure against health.

    Everyone is scored: the half that the design did not see happens to be the easier.
    """
    rows = tables["held_out"]
    unwell = rows.unwell.to_numpy(bool)
    scores = {OURS: rows.unfavourable, PAPER: rows.axis1, BASELINE: rows.best_variable}
    interval = auc_with_interval(unwell, rows.unfavourable.to_numpy())
    paired = auc_score(pd.Series(range(len(rows))), unwell, scores)
    return [paired._replace(ours_low=interval["auc_low"], ours_high=interval["auc_high"])]


def _held_out(table: pd.DataFrame, people: pd.DataFrame) -> pd.DataFrame:
    rows = table.join(people, on="record")
    return rows[~rows.seen].reset_index(drop=True)


def _segments(tables: Tables) -> pd.DataFrame:
    """Return the scored segments, with the columns of both methods side by side."""
    table = tables["segments"].query("excluded == ''").dropna(subset="score_alone")
    ours, paper = (table[table.method == method] for method in METHODS)
    rows = ours.merge(paper, on=["record", "start_s"], suffixes=("", "_paper"))
    return rows.assign(smoothness=(1 / rows["kurtosis"]).clip(upper=1).astype(float))
