"""The best rule on one variable, chosen with the outcomes of other patients."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.evaluation.metrics import ratio
from cardioclust.studies.followup.improved.past import BASELINE, WINDOWS_A_HORIZON
from cardioclust.studies.followup.scoring.timeline import CALM, EventTimeline

BEST_VARIABLE = "best variable"
SHARES_ABOVE = np.geomspace(0.001, 0.5, 60)
"""The thresholds that are tried, as the share of the observations that exceed each."""


def best_variable(values: Floats, positive: Bools, fold: Ints) -> Floats:
    """Rank each record, 0 to 1, by the column and sign with the best AUC in the other folds."""
    scores = np.full(len(values), 0.5)
    for number in np.unique(fold):
        others, in_fold = fold != number, fold == number
        if positive[others].any() and not positive[others].all():
            filled = pd.DataFrame(values).fillna(pd.DataFrame(values[others]).median()).fillna(0)
            both = np.hstack([filled, -filled]).T
            best = max(both, key=lambda column: roc_auc_score(positive[others], column[others]))
            scores[in_fold] = np.searchsorted(np.sort(best[others]), best[in_fold]) / others.sum()
    return scores


def oriented(score: Floats, positive: Bools, fold: Ints) -> Floats:
    """Negate the score in each fold for which its AUC in the other folds is under 0.5."""
    signed = score.copy()
    for number in np.unique(fold):
        others = fold != number
        if len(set(positive[others])) == 2 and roc_auc_score(positive[others], score[others]) < 0.5:
            signed[~others] *= -1
    return signed


class SingleRules:
    """Threshold rules on one variable each, with their warnings and false alarms by fold."""

    def __init__(self, timeline: EventTimeline, signs: Floats, fold: Ints) -> None:
        self.timeline, self.folds = timeline, int(fold.max()) + 1
        self.of_rows = fold[timeline.panel.series.owner]
        self.of_events = fold[timeline.events.owner]
        self.names, counts = ["none"], [self._counts(np.empty(0, int))]
        for name, values in self._rules(signs):
            known = values[np.isfinite(values)]
            for threshold in np.unique(np.quantile(known, 1 - SHARES_ABOVE)) if len(known) else ():
                self.names.append(name)
                counts.append(self._counts(timeline.alarms(values > threshold)))
        self.warned, self.false = np.array(counts).transpose(1, 0, 2)

    def beside(self, rows: Ints) -> dict[str, object]:
        """Score the best single-variable rule, as a comparison for the alarms at `rows`.

        Each fold takes the rule that warns of most events in the other folds, with no more false
        alarms there than `rows` has.
        """
        allowed = _in_others(self.false) <= _in_others(self._counts(rows)[1])
        # False alarms only break ties.
        tie_break = _in_others(self.false) / (self.false.sum(axis=1).max() + 1)
        merit = _in_others(self.warned) - tie_break
        best = np.where(allowed, merit, -np.inf).argmax(axis=0), np.arange(self.folds)
        return {
            "best_variable": pd.Series(self.names)[best[0]].mode()[0],
            "best_variable_sensitivity": ratio(self.warned[best].sum(), len(self.of_events)),
            "best_variable_false_alarms": int(self.false[best].sum()),
        }

    def _counts(self, rows: Ints) -> Floats:
        """Count the events warned of and the false alarms: (2, folds)."""
        warned = self.of_events[np.isfinite(self.timeline.leads(rows))]
        false = self.of_rows[rows[self.timeline.outcome[rows] == CALM]]
        counts = [np.bincount(folds, minlength=self.folds) for folds in (warned, false)]
        return np.array(counts, float)

    def _rules(self, signs: Floats) -> Iterator[tuple[str, Floats]]:
        """Yield each variable as it is, after the alarm's start-up, and against its past median."""
        panel = self.timeline.panel
        series = panel.series
        started = series.elapsed() >= BASELINE[1] * self.timeline.horizon / WINDOWS_A_HORIZON
        for name, values, known_sign in zip(panel.variables, series.points.T, signs, strict=True):
            transformed = pd.Series(values if (values <= 0).any() else np.log(values))
            change = transformed - transformed.groupby(series.owner).expanding().median().to_numpy()
            for sign in [known_sign] if known_sign else [1, -1]:
                level = f"{'high' if sign > 0 else 'low'} {name}"
                yield level, sign * values
                yield level, np.where(started, sign * values, np.nan)
                yield f"{'rising' if sign > 0 else 'falling'} {name}", sign * change.to_numpy()


def _in_others(counts: Floats) -> Floats:
    return np.asarray(counts.sum(axis=-1, keepdims=True) - counts)
