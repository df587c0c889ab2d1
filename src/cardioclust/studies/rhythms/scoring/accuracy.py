"""Accuracy against the reference, with bootstrap intervals over patients."""

import pandas as pd

from cardioclust.evaluation.intervals import MEASURES, accuracy_by_group
from cardioclust.studies.results import METHODS
from cardioclust.studies.rhythms.scoring.protocols import PROTOCOLS, Calls

CROSS_VALIDATED, SAVED_MODEL = "other folds", "saved model"
COLUMNS = [
    *("method", "protocol", "trained_on", "tested_on", "patients", "n", "n_vfvt"),
    *(f"{name}{end}" for name in MEASURES for end in ("", "_low", "_high")),
]


def score_rows(
    calls: Calls, trained_on: str, groups: dict[str, list[str]], seed: int
) -> list[dict[str, object]]:
    """One row for each protocol, method and group of records that has anything to score."""
    table: list[dict[str, object]] = []
    for name, protocol in PROTOCOLS.items():
        scored = protocol.scored(calls).dropna(subset=protocol.score)
        for method in METHODS:
            own = scored[scored.method == method]
            for group, records in groups.items():
                if len(rows := own[own.record.isin(records)]):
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


def exclusions(calls: Calls) -> pd.DataFrame:
    """How many windows or segments each protocol scores, and leaves out for each cause."""
    parts = {}
    for name in ("window", "8 s", "shockable"):
        rows = calls[PROTOCOLS[name].table]
        rows = rows[rows.method == "improved"]
        outcome = rows[PROTOCOLS[name].excluded].replace("", "scored").rename("outcome")
        parts[name] = rows.groupby(outcome).truth.agg(n="size", n_vfvt="sum")
    return pd.concat(parts, names=["protocol"]).reset_index()
