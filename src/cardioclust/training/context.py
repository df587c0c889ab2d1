"""Fit the context network."""

from collections import Counter

import numpy as np
import torch
from torch import Tensor

from cardioclust.ecg.classes import ARTEFACT, Rhythm
from cardioclust.training.labelled import one_of
from cardioclust.training.losses import binary_loss, class_losses
from cardioclust.training.networks import ContextNetwork
from cardioclust.training.optimiser import optimise
from cardioclust.training.sequences import MIN_BEATS, Sequence

BATCH_BEATS = 4096
"""The most beats in one batch."""
MAX_SEQUENCES = 200
"""The most sequences in one batch."""
LENGTHS = {MIN_BEATS: 0.1, 28: 0.3, 128: 0.6}
"""The lengths in beats of a batch's sequences, and how often each is drawn. Strips are short."""
DATABASE_WEIGHTS = {"mitdb": 24, "svdb": 28, "qtdb": 4, "simulated": 18, "handheld-training": 24}
"""How often each database is drawn from, where its records are long enough."""
OTHER_DATABASE_WEIGHT = 3
"""The weight of any database that is not listed there."""
FEATURE_NOISE_SD = 0.3
"""A random shift of each feature, which keeps the network from telling its records apart."""


def fit_context(sequences: list[Sequence], steps: int, seed: int) -> ContextNetwork:
    """Train the context network to classify beats and detect AF and VT in beat sequences."""
    torch.manual_seed(seed)
    sample = np.hstack([each.features[:, :: 1 + len(each.labels) // 50] for each in sequences])
    centre, scale = (torch.tensor(values) for values in (sample.mean(1), sample.std(1) + 1e-3))
    network = ContextNetwork(centre, scale)
    network.to(memory_format=torch.channels_last)
    sizes = np.array([len(sequence.labels) for sequence in sequences])
    totals: Counter[str] = Counter()
    for sequence in sequences:
        totals[sequence.database] += len(sequence.labels)
    weights = sizes * [
        DATABASE_WEIGHTS.get(s.database, OTHER_DATABASE_WEIGHT) / totals[s.database]
        for s in sequences
    ]

    def losses_at(step: int) -> dict[str, Tensor]:
        rng = np.random.default_rng([seed, step])
        length = min(int(rng.choice(list(LENGTHS), p=list(LENGTHS.values()))), sizes.max())
        chances = weights * (sizes >= length)
        count = min(BATCH_BEATS // length, MAX_SEQUENCES)
        drawn = rng.choice(len(sequences), count, p=chances / chances.sum())
        starts = rng.integers(sizes[drawn] - length + 1)

        def batch_of(name: str) -> Tensor:
            parts = [
                getattr(sequences[index], name)[..., start : start + length]
                for index, start in zip(drawn, starts, strict=True)
            ]
            return torch.from_numpy(np.stack(parts))

        features, labels, rhythm = map(batch_of, ("features", "labels", "rhythm"))
        shifts = FEATURE_NOISE_SD * scale[:, None] * torch.randn(*features.shape[:2], 1)
        logits = network(features + shifts).contiguous()
        return {
            "class": class_losses(logits[:, : ARTEFACT + 1], labels.long()).mean(),
            "af": 0.5 * binary_loss(logits[:, -2], _target(rhythm, Rhythm.AF)),
            "vt": binary_loss(logits[:, -1], _target(rhythm, Rhythm.VT, Rhythm.VF)),
        }

    optimise(network, losses_at, steps)
    return network


def _target(labels: Tensor, *rhythms: Rhythm) -> Tensor:
    """Return 1 where the rhythm is one of these, 0 where it is not, and NaN where it may be."""
    allowed = labels & one_of(*rhythms)
    return torch.where(allowed == 0, 0.0, torch.where(allowed == labels, 1.0, torch.nan))
