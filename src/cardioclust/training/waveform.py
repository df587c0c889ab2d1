"""Fit the waveform network."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from cardioclust.training.batches import GROUPS, Batches
from cardioclust.training.labelled import LabelledEcg
from cardioclust.training.losses import waveform_losses
from cardioclust.training.networks import WaveformNetwork
from cardioclust.training.noise import NoiseBank
from cardioclust.training.optimiser import optimise


def fit_waveform(
    records: list[LabelledEcg], bank: NoiseBank, steps: int, seed: int, checkpoint: Path | None
) -> WaveformNetwork:
    """Train the waveform network on augmented excerpts, resuming from any `checkpoint`."""
    torch.manual_seed(seed)
    network, batches = WaveformNetwork(), Batches(records, bank)
    network.to(memory_format=torch.channels_last)

    def losses_at(step: int) -> dict[str, Tensor]:
        drawn = batches.draw(np.random.default_rng([seed, step]))
        batch = {name: torch.from_numpy(values) for name, values in drawn.items()}
        return waveform_losses(network(batch["signal"], GROUPS), batch)

    optimise(network, losses_at, steps, checkpoint)
    return network
