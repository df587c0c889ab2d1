"""Train the whole reader: read the databases, simulate more, and fit both stages in turn."""

from pathlib import Path

import numpy as np
import torch

from cardioclust.ecg.network import KIND, Network
from cardioclust.io.models import SavedModel
from cardioclust.io.sample import Sample
from cardioclust.training.context import fit_context
from cardioclust.training.corpus import read_corpus
from cardioclust.training.export import onnx_graph
from cardioclust.training.noise import NoiseBank
from cardioclust.training.sequences import sequences_of
from cardioclust.training.settings import TrainingOptions
from cardioclust.training.simulation import simulate_records
from cardioclust.training.trees import fit_trees, trees_graph
from cardioclust.training.waveform import fit_waveform

SIMULATED_S = 90
"""The length of each simulated record."""
NOISE_CLIPS = 1500


def train_reader(
    samples: dict[str, list[Sample]], options: TrainingOptions, seed: int, checkpoint: Path
) -> SavedModel:
    """Train the waveform network, context network and trees, and return their ONNX graphs.

    `samples` is from `training_samples`. The waveform network resumes from `checkpoint` if that
    exists. Training runs on one thread, so that a seed gives the same model on any number of cores.
    """
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    simulation_rng, noise_rng, augmentation_rng = np.random.default_rng(seed).spawn(3)
    corpus = read_corpus(samples)
    simulated = simulate_records(corpus, options.simulated_records, SIMULATED_S, simulation_rng)
    records = corpus.records + simulated
    bank = NoiseBank(corpus.noises, NOISE_CLIPS, noise_rng)
    waveform = onnx_graph(fit_waveform(records, bank, options.waveform_steps, seed, checkpoint))
    network = Network(waveform)
    sequences = [
        sequence
        for record in records
        for sequence in sequences_of(record, network, bank, augmentation_rng)
    ]
    context = onnx_graph(fit_context(sequences, options.context_steps, seed))
    trees = trees_graph(fit_trees(sequences, seed))
    graphs = {"waveform": waveform, "context": context, "trees": trees}
    arrays = {name: np.frombuffer(graph, np.uint8) for name, graph in graphs.items()}
    meta = {"seed": seed, "training": options.model_dump(exclude={"folder"})}
    return SavedModel(KIND, meta, arrays)
