"""Speed of the beats study: 24 hours from file to clusters, and strips beside scikit-learn."""

import harness  # isort: skip

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.methods.kmeans import partitions
from cardioclust.studies.beats.features import filtered_strips, strip_starts
from cardioclust.studies.beats.paper import cluster_strip_by_paper, cycle_features
from cardioclust.studies.beats.record import analyse_record
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.beats.simulation import PEOPLE, holter

FS = 360
STEPS_PER_MV = 200
STRIPS_PER_RECORD = 3


def half_hours():
    """48 two-lead records of half an hour, one at a time."""
    if data := harness.real_data():
        yield from map(read_sample, list_samples("mitdb", data / "physionet"))
    else:
        yield from (holter("holter", PEOPLE["bigeminy"], 1805, seed) for seed in range(48))


def write_header(stem, samples):
    signals = [f"{stem.name}.dat 16 {STEPS_PER_MV}/mV 16 0 0 0 0 {lead}\n" for lead in "AB"]
    Path(f"{stem}.hea").write_text(f"{stem.name} 2 {FS} {samples}\n" + "".join(signals))


def prepare(folder):
    """Write the joined records, and return the paper's features of a few strips of each."""
    features = []
    with (folder / "day.dat").open("wb") as day, (folder / "tenth.dat").open("wb") as tenth:
        for ecg in half_hours():
            steps = np.round(ecg.signal * STEPS_PER_MV).astype("<i2")
            # Both files hold every record, so that they differ only in length.
            day.write(steps[: 1800 * FS].tobytes())
            tenth.write(steps[: 180 * FS].tobytes())
            beats_s = ecg.reference.annotations["atr"].beats().time_s
            annotated = RecordAnalysis(ecg, 0).annotated
            for strip in filtered_strips(annotated, strip_starts(10 * STRIPS_PER_RECORD)):
                if clustered := cluster_strip_by_paper(strip, beats_s, BeatsSettings(), 0):
                    features.append(cycle_features(clustered.cycles))
    for name in ("day", "tenth"):
        write_header(folder / name, (folder / f"{name}.dat").stat().st_size // 4)
    return features


def from_file_to_clusters(path):
    """Runs in a process of its own, so that the peak memory is this record's."""
    analyse_record(holter("warm-up", PEOPLE["atrial"], 120, 0), BeatsSettings(), 0)
    start = time.perf_counter()
    beats = len(RecordAnalysis(read_sample(Sample("joined", path)), 0).annotated.beats_s)
    labelled = time.perf_counter()
    analyse_record(read_sample(Sample("joined", path)), BeatsSettings(), 0)
    print(json.dumps([labelled - start, time.perf_counter() - labelled, harness.peak_gb(), beats]))


def scikit_learn_loop(features, restarts):
    from sklearn.cluster import KMeans
    from sklearn.metrics import silhouette_samples

    inertia = []
    for points in features:
        for k in range(2, len(points) // 2 + 1):
            model = KMeans(k, n_init=restarts, random_state=0).fit(points)
            silhouette_samples(points, model.labels_)
            inertia.append(model.inertia_)
    return np.array(inertia)


def our_loop(features):
    rng = np.random.default_rng(0)
    return np.concatenate([partitions(p, len(p) // 2, rng).inertia for p in features])


def main():
    print("Joined mitdb records" if harness.real_data() else "Simulated records")
    with TemporaryDirectory() as folder:
        features = prepare(Path(folder))
        (_, short_s, _, _), (labels_s, day_s, day_gb, beats) = (
            json.loads(subprocess.check_output([sys.executable, __file__, f"{folder}/{name}.hea"]))
            for name in ("tenth", "day")
        )
    harness.show("24 hours, file to labels", labels_s, "s", at_most=25)
    harness.show("2.4 hours, file to strips and clusters", short_s, "s")
    harness.show(f"24 hours ({beats:,} beats), file to strips and clusters", day_s, "s", at_most=60)
    harness.show("24 hours, peak memory", day_gb, "GB", at_most=1.5)
    harness.show("24 hours over 2.4 hours (10 is linear)", day_s / short_s, "x", at_most=12)

    ours = harness.best_seconds(lambda: our_loop(features))
    theirs = harness.best_seconds(lambda: scikit_learn_loop(features, 1), 2)
    harness.show("k-means and silhouettes of a strip, ours", 1e3 * ours / len(features), "ms")
    harness.show("the same with scikit-learn, one start", 1e3 * theirs / len(features), "ms")
    harness.show("speed-up", theirs / ours, "x", at_least=10)
    for restarts in (1, 10):
        ratio = our_loop(features) / scikit_learn_loop(features, restarts)
        what = f"inertia over scikit-learn's with n_init={restarts}"
        harness.show(f"{what}, mean", ratio.mean(), "x", at_most=1)
        harness.show(f"{what}, share above 1", 100 * np.mean(ratio > 1 + 1e-6), "%")


if __name__ == "__main__":
    from_file_to_clusters(sys.argv[1]) if sys.argv[1:] else main()
