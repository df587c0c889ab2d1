"""Losses for labels that are partly unknown, and for verdicts on a stretch as a whole."""

import torch
from torch import Tensor
from torch.nn import functional

from cardioclust.ecg.classes import BEAT_FRAMES, RHYTHM_FRAMES, Rhythm

LONGEST_GAP_S = 3
"""The stretch without beats that decides the verdicts "no beats" and "beats"."""
SHORTEST_VT_S = 1.25
"""The stretch that decides the verdict "ventricular": a true alarm's five beats."""


def binary_loss(logits: Tensor, targets: Tensor) -> Tensor:
    """Return the mean binary cross-entropy, to which a target of NaN adds nothing."""
    known = targets.isfinite().float()
    return functional.binary_cross_entropy_with_logits(logits, targets.nan_to_num(), known)


def class_losses(logits: Tensor, labels: Tensor) -> Tensor:
    """Return minus the log probability of the classes that a label allows; they are on axis 1."""
    allowed = (labels[:, None] >> torch.arange(logits.shape[1])[:, None]) & 1
    return logits.logsumexp(dim=1) - (logits - 1e4 * (1 - allowed)).logsumexp(dim=1)


def waveform_losses(outputs: tuple[Tensor, ...], batch: dict[str, Tensor]) -> dict[str, Tensor]:
    """Return the weighted losses, by name, of `WaveformNetwork` on a batch from `Batches`."""
    beats, rhythms, lead_noise = (output.contiguous() for output in outputs)
    # Where the beats are not marked, the label holds for those that the network finds.
    at_beat = torch.where(batch["peak"].isnan(), beats[:, 0].detach().sigmoid(), batch["peak"]) ** 2
    return {
        "peak": 6 * binary_loss(beats[:, 0], batch["peak"]),
        "class": 15 * (at_beat * class_losses(beats[:, 1:], batch["beat_class"])).mean(),
        "rhythm": class_losses(rhythms[:, 1:], batch["rhythm"]).mean(),
        "noise": binary_loss(rhythms[:, 0], batch["noise"]),
        "lead": 0.5 * binary_loss(lead_noise, batch["lead_noise"][:, ::2]),
        "verdict": 0.7 * _verdict_loss(beats[:, 0], rhythms, batch["judged"], batch["verdict"]),
    }


def _verdict_loss(peak: Tensor, rhythms: Tensor, judged: Tensor, verdict: Tensor) -> Tensor:
    """Return the loss of the verdicts, each at the one place in its stretch that decides it."""
    ventricular, other = rhythms[:, 1 + Rhythm.VT :], rhythms[:, 1 : 1 + Rhythm.VT]
    odds = ventricular.logsumexp(dim=1) - other.logsumexp(dim=1)
    size = round(SHORTEST_VT_S * RHYTHM_FRAMES)
    # A shift of 30 in the logits rules out the frames that the verdict is not about.
    likeliest = functional.avg_pool1d(odds - 30 * ~judged, size, 1).amax(dim=1)
    peak = functional.max_pool1d(peak, BEAT_FRAMES // RHYTHM_FRAMES)

    def emptiest(activity: Tensor) -> Tensor:
        gap = LONGEST_GAP_S * RHYTHM_FRAMES
        return functional.max_pool1d(activity + 30 * ~judged, gap, 1).amin(dim=1)

    against = [-likeliest, emptiest(peak), -emptiest(torch.maximum(peak, rhythms[:, 0]))]
    return (functional.softplus(torch.stack(against, dim=1)) * verdict).sum(dim=1).mean()
