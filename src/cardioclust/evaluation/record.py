"""The EC57 counts of one record, and the table of those of several."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.evaluation.ec57 import LEARNING_S
from cardioclust.evaluation.ec57.beats import beat_counts, beat_matrix, pair_beats
from cardioclust.evaluation.ec57.episodes import EpisodeCounts, episode_counts
from cardioclust.evaluation.ec57.runs import run_counts
from cardioclust.evaluation.metrics import Confusion
from cardioclust.evaluation.timeline import ReferenceTimeline, Timeline
from cardioclust.methods.spans import clipped, total_s, union

EPISODE_KINDS = ("af", "vf", "vt", "pause")
COUNTS = ["tp", "fn", "tp_test", "fp"]


@dataclass(frozen=True)
class RecordScores:
    """The EC57 counts of one record. Those of several records can be summed."""

    pairs: pd.DataFrame
    """One row for each matched, missed or false beat, as `pair_beats` gives them."""
    matrix: pd.DataFrame
    """Beats by reference class and test class."""
    counts: pd.DataFrame
    """Columns `tp`, `fn`, `tp_test` and `fp`: Se is tp / (tp + fn), and PPV is
    tp_test / (tp_test + fp).

    The rows are `qrs`, each beat class, `paced`, the runs (`V couplet`, `V short`, `V long`, and
    the same for S), and for each of `af`, `vf`, `vt` and `pause` its `episodes` and its `seconds`.
    Rows of which the marks say nothing are left out, such as AF where there are no rhythm marks.
    """
    scored_s: float
    unreadable_s: float
    """The part of the scored time that the tables call unreadable."""


def compare(
    reference: ReferenceTimeline, test: Timeline, start_s: float = LEARNING_S
) -> RecordScores:
    """Score a test timeline against a reference timeline by EC57, from `start_s` on."""
    period = max(start_s, reference.start_s), reference.end_s
    pairs = pair_beats(reference, test, *period)
    matrix = beat_matrix(pairs)
    by_beat = beat_counts(matrix) | {"paced": _paced_counts(pairs, reference)}
    counts: dict[str, tuple[float, ...]] = {
        name: (tp, fn, tp, fp) for name, (tp, fn, fp) in by_beat.items()
    }
    if reference.has_classes:
        for kind in "VS":
            runs = run_counts(reference, test, kind, *period)
            counts |= {f"{kind} {length}": run_row for length, run_row in runs.items()}
    else:
        counts = {"qrs": counts["qrs"]} if len(reference.time_s) else {}
    unreadable = clipped(union(test.spans("unreadable")), *period)
    for kind in EPISODE_KINDS:
        if kind != "af" or reference.has_rhythms:
            marked, detected = (clipped(side.spans(kind), *period) for side in (reference, test))
            counts |= _episode_rows(kind, episode_counts(marked, detected, unreadable))
    table = pd.DataFrame.from_dict(counts, "index", columns=COUNTS)
    return RecordScores(pairs, matrix, table, max(period[1] - period[0], 0), total_s(unreadable))


def ec57_table(scores: Mapping[tuple[str, str], RecordScores]) -> pd.DataFrame:
    """Return the rows of `ec57.csv`, from the scores by (dataset, record).

    Each dataset also gets its `gross` figures, from the summed counts, and its `average` ones,
    which are the means of the records' figures.
    """
    keys, rates = ["dataset", "quantity"], ["se", "ppv"]
    columns = ["dataset", "record", "statistic", "quantity", *COUNTS, *rates, "unreadable_percent"]
    parts = [
        result.counts.reset_index(names="quantity").assign(
            dataset=dataset,
            record=record,
            scored_s=result.scored_s,
            unreadable_s=result.unreadable_s,
        )
        for (dataset, record), result in scores.items()
        if result.scored_s
    ]
    if not parts:
        return pd.DataFrame(columns=columns)
    records = _with_rates(pd.concat(parts))
    groups = records.groupby(keys, sort=False, as_index=False)
    by_statistic = {
        "record": records,
        "gross": _with_rates(groups[[*COUNTS, "scored_s", "unreadable_s"]].sum()),
        "average": groups[[*rates, "unreadable_percent"]].mean(),
    }
    table = pd.concat(rows.assign(statistic=name) for name, rows in by_statistic.items())
    return table[columns].round(4)


def _with_rates(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        se=rows.tp / (rows.tp + rows.fn),
        ppv=rows.tp_test / (rows.tp_test + rows.fp),
        unreadable_percent=100 * rows.unreadable_s / rows.scored_s,
    )


def _paced_counts(pairs: pd.DataFrame, reference: ReferenceTimeline) -> tuple[int, int, int]:
    pairs = pairs[~np.isin(pairs.reference_s, reference.paced_fusion_s)]
    counts = Confusion.of(pairs.reference_paced, pairs.test_paced)
    return counts.tp, counts.fn, counts.fp


def _episode_rows(kind: str, counts: EpisodeCounts) -> dict[str, tuple[float, ...]]:
    both_s = counts.overlap_s
    return {
        f"{kind} episodes": counts[:4],
        f"{kind} seconds": (both_s, counts.reference_s - both_s, both_s, counts.test_s - both_s),
    }
