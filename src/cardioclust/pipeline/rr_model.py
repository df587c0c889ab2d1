"""The `rr_model` rule: refit the shipped networks that find ectopic beats and AF in intervals."""

from pathlib import Path

from cardioclust.io.models import save_model
from cardioclust.pipeline.manifest import read_manifest
from cardioclust.rr.training import fit_networks, rows_of


def fit_rr_model(manifests: list[str], output: Path) -> None:
    samples = [sample for path in manifests for sample in read_manifest(Path(path))]
    networks = fit_networks(map(rows_of, samples))
    save_model(networks.saved([sample.record for sample in samples]), output)
