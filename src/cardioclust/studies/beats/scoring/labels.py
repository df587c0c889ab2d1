"""Score labels and runs against the reference, as ANSI/AAMI EC57 does."""

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats, Strings
from cardioclust.ecg.labels.runs import V_RUN, ectopic_runs
from cardioclust.evaluation.metrics import match_events
from cardioclust.recordings import Annotations
from cardioclust.studies.beats.scoring.truth import MATCH_S, in_flutter

COUNTS = ["tp", "fn", "found", "fp"]
UNPUNISHED = {"V": ("F", "Q"), "S": ("Q",)}
"""A beat of these true classes is no false positive."""


def label_counts(marks: Annotations, beats_s: Floats, labels: Strings) -> pd.DataFrame:
    """A row a class, and one for ventricular runs. A missed beat counts, and flutter does not."""
    reference = marks.beats()
    reference = reference.where(~in_flutter(marks, reference.time_s))
    kept = (labels != "X") & ~in_flutter(marks, beats_s)
    beats_s, labels, known = beats_s[kept], labels[kept], reference.labels
    hit, used = match_events(reference.time_s, beats_s, MATCH_S)
    truth = np.full(len(beats_s), "X")
    truth[used] = known[hit]
    rows = []
    for label in "NSVFQ":
        called = truth[labels == label]
        tp, fp = (
            (called == label).sum(),
            (~np.isin(called, [label, *UNPUNISHED.get(label, ())])).sum(),
        )
        rows.append((label, tp, (known == label).sum() - tp, tp, fp))
    marked, found = _run_spans(reference.time_s, known), _run_spans(beats_s, labels)
    shared = (marked[:, :1] <= found[:, 1]) & (marked[:, 1:] >= found[:, 0])
    hits, trues = shared.any(axis=1).sum(), shared.any(axis=0).sum()
    rows.append((V_RUN, hits, len(marked) - hits, trues, len(found) - trues))
    return pd.DataFrame(rows, columns=["label", *COUNTS])


def label_rates(counts: pd.DataFrame) -> pd.DataFrame:
    """Over all records. `found` differs from `tp` where a run is split, or two are joined."""
    total = counts.groupby("label", sort=False)[COUNTS].sum().reset_index()
    return total.assign(
        se=total.tp / (total.tp + total.fn), ppv=total.found / (total.found + total.fp)
    )


def _run_spans(time_s: Floats, labels: Strings) -> Floats:
    runs = ectopic_runs(time_s, labels)
    return np.asarray(runs.loc[runs.kind == V_RUN, ["start_s", "end_s"]], float)
