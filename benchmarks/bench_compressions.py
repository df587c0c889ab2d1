"""VF under simulated chest compressions, each patient scored by a model of the other folds."""

import harness  # isort: skip

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.ecg.artefacts import COMPRESSED_DB, compressions
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.methods.filters import band_pass, fill_gaps
from cardioclust.pipeline.gather import RecordOutcome, gather
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.model.training import fit_model
from cardioclust.studies.rhythms.record import analyse_record
from cardioclust.studies.rhythms.settings import RhythmsSettings

BOUT_S, FOLDS, SETTINGS = 30, 5, RhythmsSettings()


def compressed(ecg, rng):
    """Bouts follow each other without a break, each with its own rate, shape and strength."""
    signal, length = ecg.signal.copy(), round(BOUT_S * ecg.fs)
    for bout in np.array_split(signal, len(signal) // length):
        wave = compressions(len(bout), ecg.fs, rng) / 10 ** (rng.uniform(*COMPRESSED_DB) / 20)
        for lead in bout.T:
            lead += wave * band_pass(fill_gaps(lead), ecg.fs, 0.5, None).std()
    return replace(ecg, signal=signal)


def windows_of(change):
    outcomes = [
        RecordOutcome(sample, name, analyse_record(change(read_sample(sample)), SETTINGS, 0))
        for name in ("vfdb", "cudb")
        for sample in list_samples(name, harness.real_data() / "physionet")
    ]
    return Windows.of(gather("rhythms", outcomes, "vfdb-cudb", 0))


def main():
    rng = np.random.default_rng(1)
    clean, pressed = windows_of(lambda ecg: ecg), windows_of(lambda ecg: compressed(ecg, rng))
    folds = clean.folds(FOLDS, 0)
    calls = pd.concat(
        fit_model(clean.where(folds != fold), SETTINGS, 0).apply(pressed.where(folds == fold))[
            "windows"
        ]
        for fold in range(FOLDS)
    )
    for method, of_method in calls.groupby("method"):
        # An unreadable window counts as not found.
        called = of_method.predicted.fillna(0).astype(bool)
        other = ~of_method.truth & ~of_method.label.isin(["", "NOISE"])
        harness.show(
            f"{method}: Se for VF", 100 * called[of_method.label == "VF"].mean(), "%", at_least=85
        )
        harness.show(f"{method}: Sp for other rhythms", 100 * (~called[other]).mean(), "%")


if __name__ == "__main__":
    main() if harness.real_data() else print("This needs real records: set CARDIOCLUST_DATA.")
