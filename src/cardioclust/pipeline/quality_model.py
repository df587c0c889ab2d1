"""The `quality_model` rule: refit the shipped network that tells beats, VF and noise apart."""

from pathlib import Path

import numpy as np

from cardioclust.ecg.quality.examples import UNKNOWN, at_125_hz, heart_examples, noise_examples
from cardioclust.ecg.quality.network import KIND
from cardioclust.evaluation.development import seen_in_development
from cardioclust.io.models import SavedModel, save_model
from cardioclust.io.read import read_ecg
from cardioclust.methods.network import fit_network
from cardioclust.pipeline.manifest import read_manifest
from cardioclust.seeds import seed_for

NOISES = ("bw", "em", "em", "ma")
"""nstdb's records without a heart. Electrode motion counts twice, as it is most like beats."""
CLIPS_A_RECORD, NOISE_CLIPS = 40, 700
CLASS_SHARES = np.array([0.45, 0.2, 0.35])


def fit_quality_model(manifests: list[str], output: Path) -> None:
    """On the development records and the first half of the noise. The rest is left for scoring."""
    datasets = {Path(path).stem: read_manifest(Path(path)) for path in manifests}
    recorded = {sample.record: sample for sample in datasets.pop("nstdb")}
    noises = [
        at_125_hz(lead[: len(lead) // 2], ecg.fs)
        for ecg in (read_ecg(recorded[name]) for name in NOISES)
        for lead in ecg.signal.T
    ]
    seen = {
        f"{dataset}/{sample.record}": sample
        for dataset, samples in sorted(datasets.items())
        for sample in samples
        if any(seen_in_development(study, dataset, sample) for study in ("beats", "rhythms"))
    }
    examples = list(noise_examples(noises, NOISE_CLIPS, np.random.default_rng(0)))
    for name, sample in seen.items():
        rng = np.random.default_rng(seed_for(0, name))
        examples += heart_examples(read_ecg(sample), noises, CLIPS_A_RECORD, rng)
    features, classes = map(np.concatenate, zip(*examples, strict=True))
    features, classes = features[classes != UNKNOWN].astype(float), classes[classes != UNKNOWN]
    weights = (CLASS_SHARES / np.bincount(classes))[classes]
    network = fit_network(features, classes, weights, units=64, epochs=18, penalty=2e-4)
    save_model(SavedModel(KIND, {"records": list(seen)}, vars(network)), output)
