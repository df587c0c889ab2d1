"""Speed of the followup study on simulated patients, from a CSV file to clusters and figures.

Run with `--large` to add 50,000 patients, which takes a few minutes.
"""

import harness  # isort: skip

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from dtaidistance import dtw_ndim

from cardioclust.methods.dtw.distances import Shapes, pairwise
from cardioclust.methods.ragged import Ragged
from cardioclust.studies.followup.features.variables import RECORDED, derived_variables
from cardioclust.studies.followup.simulation import DAYS, simulate_devices

BLOCK = 1000


def write_cohort(patients: int, path: Path) -> None:
    """90 full days of 13 variables each. Every block of patients is the first with new noise."""
    rows = simulate_devices(0, BLOCK, BLOCK).table.rows.set_index(["record", "time"])
    days = pd.MultiIndex.from_product([rows.index.unique("record"), np.arange(DAYS, dtype=float)])
    values = rows.reindex(days).ffill().bfill().to_numpy()
    rng = np.random.default_rng(0)
    for first in range(0, patients, BLOCK):
        noise = np.repeat(rng.normal(0, 0.05, (BLOCK, len(RECORDED))), DAYS, axis=0)
        noisy = values * np.exp(noise + rng.normal(0, 0.02, values.shape))
        columns = dict(zip(RECORDED, noisy.T, strict=True))
        patient, day = np.divmod(np.arange(BLOCK * DAYS), DAYS)
        table = {"patient": first + patient, "day": day, **columns, **derived_variables(columns)}
        pd.DataFrame(table).round(4).to_csv(path, mode="a", header=not first, index=False)


def whole_command(patients: int, **targets: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "patients.csv"
        write_cohort(patients, table)
        command = [sys.executable, "-c", "import sys, cardioclust.cli as c; sys.exit(c.main())"]
        before, start = os.times(), time.perf_counter()
        arguments = ["followup", str(table), "-d", folder, "--cores", "2"]
        subprocess.run([*command, *arguments], check=True, capture_output=True)
        seconds, after = time.perf_counter() - start, os.times()
        clusters = pd.read_csv(Path(folder) / "results/followup/input/clusters.csv")
    assert (clusters.cluster > 0).sum() == 2 * patients
    what = f"{patients:,} simulated patients, CSV to report"
    harness.show(what, seconds, "s", at_most=targets.get("seconds"))
    harness.show(f"{what}: CPU", sum(after[2:4]) - sum(before[2:4]), "s")
    peak = harness.peak_gb(resource.RUSAGE_CHILDREN)
    harness.show(f"{what}: largest process", peak, "GB", at_most=2)


def warping() -> None:
    paths = np.random.default_rng(0).normal(size=(1000, 13, 2))
    shapes = Shapes(Ragged.of(list(paths)), np.zeros((len(paths), 2)))

    def peer() -> np.ndarray:
        return dtw_ndim.distance_matrix(paths, inner_dist="euclidean", use_c=True, parallel=False)

    np.testing.assert_allclose(pairwise(shapes), peer())
    what = "DTW of all pairs of 1,000 simulated paths"
    harness.show(what, harness.best_seconds(lambda: pairwise(shapes)), "s")
    harness.show(f"{what}, dtaidistance", harness.best_seconds(peer), "s")


if __name__ == "__main__":
    warping()
    whole_command(5000, seconds=60)
    if "--large" in sys.argv:
        whole_command(50_000)
