"""Accuracy against the reference, with bootstrap intervals over patients."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.evaluation.ec57.episodes import episode_scores
from cardioclust.evaluation.intervals import MEASURES, accuracy_by_group
from cardioclust.methods.filters import runs
from cardioclust.studies.rhythms.details import RhythmsCohort
from cardioclust.studies.rhythms.model.episodes import VENTRICULAR
from cardioclust.studies.rhythms.scoring.protocols import PROTOCOLS, Predictions
from cardioclust.studies.spec import METHODS

CROSS_VALIDATED = "other folds"
SAVED_MODEL = "saved model"
COLUMNS = [
    *("method", "protocol", "trained_on", "tested_on", "patients", "n", "n_vfvt"),
    *(f"{name}{end}" for name in MEASURES for end in ("", "_low", "_high")),
]


def score_rows(
    predictions: Predictions, trained_on: str, groups: dict[str, list[str]], seed: int
) -> list[dict[str, object]]:
    """Return a row of accuracy measures for each protocol, method and group of records.

    A combination with nothing to score gets no row.
    """
    table: list[dict[str, object]] = []
    for name, protocol in PROTOCOLS.items():
        scored = protocol.scored(predictions).dropna(subset=protocol.score)
        for method in METHODS:
            method_rows = scored[scored.method == method]
            for group, records in groups.items():
                if len(rows := method_rows[method_rows.record.isin(records)]):
                    truth = rows.truth.to_numpy(bool)
                    patients, people = pd.factorize(rows.patient, sort=True)
                    scores, decisions = rows[protocol.score], rows[protocol.decision]
                    accuracy = accuracy_by_group(
                        truth, scores.to_numpy(), decisions.to_numpy(bool), patients, seed
                    )
                    counts = (len(people), len(rows), int(truth.sum()))
                    keys = (method, name, trained_on, group, *counts)
                    table.append(dict(zip(COLUMNS, keys, strict=False)) | accuracy)
    return table


def exclusions(predictions: Predictions) -> pd.DataFrame:
    """Count the windows or segments that each protocol scores, and leaves out for each cause."""
    parts = {}
    for name in ("window", "8 s", "shockable"):
        rows = predictions[PROTOCOLS[name].table]
        rows = rows[rows.method == "improved"]
        outcome = rows[PROTOCOLS[name].excluded].replace("", "scored").rename("outcome")
        parts[name] = rows.groupby(outcome).truth.agg(n="size", n_vfvt="sum")
    return pd.concat(parts, names=["protocol"]).reset_index()


def episode_accuracy(
    rows: pd.DataFrame, episodes: pd.DataFrame, cohort: RhythmsCohort
) -> pd.DataFrame:
    """Score each method's episodes against the marked ones, as EC57 does, in labelled records.

    VF/VT in unreadable time or under marked noise counts too.
    """
    pairs: dict[str, list[tuple[Floats, Floats]]] = {}
    alarms = episodes[episodes.kind == VENTRICULAR]
    for (record, method), record_rows in rows.groupby(["record", "method"], sort=False):
        if (record_rows.rhythm != "").any():
            window_s = cohort.records[record].details.window_s
            marked_s = np.column_stack(runs(record_rows.in_vfvt.to_numpy())) * window_s
            found = alarms[(alarms.record == record) & (alarms.method == method)]
            found_s = found[["start_s", "end_s"]].to_numpy(float)
            pairs.setdefault(method, []).append((marked_s, found_s))
    return pd.DataFrame(
        {"method": method, **episode_scores(spans)} for method, spans in pairs.items()
    )
