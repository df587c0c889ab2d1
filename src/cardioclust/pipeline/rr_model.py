"""The `rr_model` rule: refit the shipped networks that find ectopic beats and AF in intervals."""

from pathlib import Path

import numpy as np

from cardioclust.io.models import save_model
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.pipeline.manifest import read_manifest
from cardioclust.rr.training import Rows, fit_networks, training_rows
from cardioclust.seeds import seed_for


def fit_rr_model(manifests: list[str], output: Path) -> None:
    samples = [sample for path in manifests for sample in read_manifest(Path(path))]
    networks = fit_networks(map(rows_of, samples))
    save_model(networks.saved([sample.record for sample in samples]), output)


def rows_of(sample: Sample) -> tuple[list[Rows], list[Rows]]:
    marks = read_sample(sample).reference.annotations[sample.annotations]
    return training_rows(marks, np.random.default_rng(seed_for(0, sample.record)))
