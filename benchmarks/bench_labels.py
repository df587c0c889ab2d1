"""The network for beat labels with one lead, in noise and on another database, by patient folds."""

import harness  # isort: skip

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from cardioclust.ecg.labels.network import classify
from cardioclust.evaluation.development import seen_in_development
from cardioclust.evaluation.folds import patient_folds
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.studies.beats.model.examples import examples_of, with_noise
from cardioclust.studies.beats.model.training import NOISES, fit_labels, half_of, training_rows
from cardioclust.studies.beats.scoring.labels import label_counts, label_rates
from cardioclust.studies.beats.scoring.truth import PACED

FOLDS = 5
TARGETS = {
    "two leads": {"V": (97, 97), "S": (80, 80), "v_run": (85, 85)},
    "first lead": {"V": (94, 94)},
    "em at 6 dB": {"V": (None, 90)},
    "other database": {"V": (None, None), "S": (None, None)},
}


def measure(sample):
    """A record's rows for fitting, and the ways in which it is scored."""
    ecg, noises = read_sample(sample), {noise.name: noise for noise in harness.records("nstdb")}
    marks = ecg.reference.annotations["atr"]
    noisy = with_noise(ecg, half_of(noises["em"], second=True), 6, np.random.default_rng(0))
    signals = {"two leads": ecg.signal, "first lead": ecg.signal[:, :1], "em at 6 dB": noisy}
    tests = {name: examples_of(signal, ecg.fs, marks) for name, signal in signals.items()}
    return training_rows(ecg, [half_of(noises[name]) for name in NOISES]), tests, marks


def counts(marks, examples, network):
    if examples is None:
        return label_counts(marks, np.empty(0), np.empty(0, "U1"))
    labels = classify(examples.features, examples.cluster, network)[0]
    return label_counts(marks, examples.time_s, labels)


def main(pool):
    table = pd.DataFrame(
        (name, sample, sample.person, seen_in_development("beats", name, sample))
        for name in ("mitdb", "svdb")
        for sample in list_samples(name, harness.real_data() / "physionet")
    ).set_axis(["database", "recording", "patient", "seen"], axis=1)
    table[["rows", "tests", "marks"]] = pd.DataFrame(pool.map(measure, table.recording))
    table["fold"] = patient_folds(table.patient, FOLDS, 0, table.database == "svdb")
    networks = {}
    for column in ("fold", "database"):
        parts = {own: list(table.rows[table[column] != own]) for own in table[column].unique()}
        networks |= zip(parts, pool.map(fit_labels, parts.values()), strict=True)
    scored = []
    for row in table.itertuples():
        ways = {name: (own, networks[row.fold]) for name, own in row.tests.items()}
        ways["other database"] = row.tests["two leads"], networks[row.database]
        paced = np.isin(row.marks.symbol, PACED).any()
        for way, given in ways.items():
            database = "paced records" if paced else row.database
            scored.append(
                counts(row.marks, *given).assign(way=way, database=database, seen=row.seen)
            )
    show(pd.concat(scored))


def show(scored):
    for (way, database), own in scored.groupby(["way", "database"], sort=False):
        held_out = {", held out": own[~own.seen]} if way == "two leads" else {}
        for part, rows in ({"": own} | held_out).items():
            rates = label_rates(rows).set_index("label")
            wanted = {"V": (None, None), "Q": (None, None)} if "paced" in database else TARGETS[way]
            for label, targets in wanted.items():
                for measure, target in zip(("se", "ppv"), targets, strict=True):
                    what = f"{database}{part}, {way}: {label} {measure}"
                    harness.show(what, 100 * rates.loc[label, measure], "%", at_least=target)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        main(pool) if harness.real_data() else print(
            "This needs real records: set CARDIOCLUST_DATA."
        )
