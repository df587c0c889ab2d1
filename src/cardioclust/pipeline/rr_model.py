"""The `rr_model` rule: refit the shipped networks that find ectopic beats and AF in intervals."""

from pathlib import Path

from cardioclust.io.models import save_model
from cardioclust.pipeline.manifest import read_manifest
from cardioclust.pipeline.provenance import record_rows, with_inputs
from cardioclust.rr.training import fit_networks, training_rows


def fit_rr_model(manifests: list[str], output: Path) -> None:
    """Fit and save the RR networks. Each manifest is named after its database."""
    datasets = {Path(path).stem: read_manifest(Path(path)) for path in manifests}
    networks = fit_networks(
        training_rows(sample) for samples in datasets.values() for sample in samples
    )
    save_model(with_inputs(networks.saved(), record_rows(datasets)), output)
