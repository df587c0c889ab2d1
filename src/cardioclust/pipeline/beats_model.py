"""The `beats_model` rule: refit the shipped network that labels beats."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cardioclust.ecg.labels.network import KIND
from cardioclust.io.models import SavedModel, save_model
from cardioclust.io.read import read_ecg
from cardioclust.io.sample import Sample
from cardioclust.pipeline.manifest import read_manifest
from cardioclust.studies.beats.model.training import (
    NOISES,
    Rows,
    fit_labels,
    half_of,
    training_rows,
)


def fit_beats_model(manifests: list[str], output: Path, threads: int) -> None:
    """On every annotated record, and the first half of the noise."""
    datasets = {Path(path).stem: read_manifest(Path(path)) for path in manifests}
    recorded = {sample.record: sample for sample in datasets.pop("nstdb")}
    noises = [half_of(read_ecg(recorded[name])) for name in NOISES]
    samples = [sample for _, own in sorted(datasets.items()) for sample in own]

    def measure(sample: Sample) -> tuple[str, Rows]:
        ecg = read_ecg(sample)
        return ecg.checksum, training_rows(ecg, noises)

    with ThreadPoolExecutor(threads) as pool:
        checksums, rows = zip(*pool.map(measure, samples), strict=True)
    records = dict(zip((sample.record for sample in samples), checksums, strict=True))
    save_model(SavedModel(KIND, {"records": records}, vars(fit_labels(rows))), output)
