"""The loop of gradient descent, with checkpoints."""

import time
from collections.abc import Callable
from itertools import filterfalse
from pathlib import Path

import torch
from torch import Tensor, nn

from cardioclust.io.output.atomic import atomic_path

MUON_LEARNING_RATE = 0.012
ADAM_LEARNING_RATE = 0.004
WEIGHT_DECAY = 0.03
MOMENTUM = 0.92
WARM_UP_STEPS = 50
STEADY_SHARE = 0.35
"""The share of the steps before the learning rate starts to fall to zero."""
CHECKPOINT_STEPS = 500


def optimise(
    network: nn.Module,
    losses_at: Callable[[int], dict[str, Tensor]],
    steps: int,
    checkpoint: Path | None = None,
) -> None:
    """Minimise the sum of the losses of each step. A run that finds its checkpoint goes on from it.

    Hidden layers are moved by Muon (Jordan et al. 2024), and the rest by Adam. PyTorch's own Muon
    takes no convolutions, and computes in bfloat16, which is slow on many CPUs.
    """
    hidden = list(filter(_is_hidden_layer, network.parameters()))
    others = list(filterfalse(_is_hidden_layer, network.parameters()))
    adam = torch.optim.Adam(others, ADAM_LEARNING_RATE, betas=(0.9, 0.98), fused=True)
    momenta = [torch.zeros_like(layer) for layer in hidden]
    done = 0
    if checkpoint and checkpoint.is_file():
        weights, adam_state, momenta, done = torch.load(checkpoint)
        network.load_state_dict(weights)
        adam.load_state_dict(adam_state)
    network.train()
    totals: dict[str, float] = {}
    started = time.monotonic()
    for step in range(done, steps):
        rate = min((step + 1) / WARM_UP_STEPS, 1, (1 - step / steps) / (1 - STEADY_SHARE))
        network.zero_grad()
        losses = losses_at(step)
        torch.stack(list(losses.values())).sum().backward()
        adam.param_groups[0]["lr"] = rate * ADAM_LEARNING_RATE
        adam.step()
        for layer, momentum in zip(hidden, momenta, strict=True):
            _muon_step(layer, momentum, rate * MUON_LEARNING_RATE)
        totals = {name: totals.get(name, 0) + loss.item() for name, loss in losses.items()}
        if (step + 1) % CHECKPOINT_STEPS == 0:
            means = ", ".join(f"{k} {total / CHECKPOINT_STEPS:.3f}" for k, total in totals.items())
            elapsed_s = time.monotonic() - started
            print(f"step {step + 1} of {steps}, {elapsed_s:.0f} s: {means}", flush=True)
            totals = {}
            if checkpoint:
                state = network.state_dict(), adam.state_dict(), momenta, step + 1
                with atomic_path(checkpoint) as partial:
                    torch.save(state, partial)
    network.eval()


def _is_hidden_layer(parameter: Tensor) -> bool:
    """Return whether these are a convolution's weights, other than a narrow output layer's."""
    return bool(parameter.ndim == 4 and len(parameter) >= 16)


def _muon_step(layer: Tensor, momentum: Tensor, learning_rate: float) -> None:
    """Update a layer's weights and momentum in place."""
    assert layer.grad is not None
    with torch.no_grad():
        momentum.lerp_(layer.grad, 1 - MOMENTUM)
        update = _orthogonal(layer.grad.lerp(momentum, MOMENTUM).flatten(1))
        layer.mul_(1 - learning_rate * WEIGHT_DECAY)
        layer.sub_(update.view(layer.shape), alpha=learning_rate)


def _orthogonal(matrix: Tensor) -> Tensor:
    """Bring a matrix's singular values near 1, by Newton-Schulz iteration."""
    tall = matrix.shape[0] > matrix.shape[1]
    values = (matrix.T if tall else matrix) / (matrix.norm() + 1e-9)
    for _ in range(5):
        gram = values @ values.T
        polynomial = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        values = torch.addmm(values, polynomial, values, beta=3.4445)
    return values.T.contiguous() if tall else values
