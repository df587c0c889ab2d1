"""The reader's two networks. Both are convolutional, so they take input of any length.

Sequences are held as (rows, channels, 1, time) with the channels last in memory, which is the form
that PyTorch convolves fastest on a CPU.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from cardioclust.ecg.classes import ARTEFACT, Beat, Rhythm

# The number of channels in each stage.
LEAD_WIDTH = 32
FINE_WIDTH = 48
COARSE_WIDTH = 64
CONTEXT_WIDTH = 48


def _layer(
    inputs: int, outputs: int, size: int, stride: int = 1, dilation: int = 1
) -> nn.Sequential:
    padding = (dilation * (size - 1) + 1 - stride) // 2
    convolution = nn.Conv2d(
        inputs, outputs, (1, size), (1, stride), (0, padding), (1, dilation), bias=False
    )
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _Residual(nn.Module):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__()
        self.layer = _layer(width, width, 3, dilation=dilation)

    def forward(self, values: Tensor) -> Tensor:
        changed: Tensor = self.layer(values)
        return values + changed


def _running_mean(values: Tensor, size: int) -> Tensor:
    return functional.avg_pool2d(values, (1, size), 1, (0, size // 2), count_include_pad=False)


def _repeated(values: Tensor, times: int) -> Tensor:
    return functional.interpolate(values, scale_factor=(1.0, float(times)))


class WaveformNetwork(nn.Module):
    """The network that detects and classifies beats, rhythms and noise in the waveform.

    It reads each lead alone, pools the leads with learned weights, and reads the result.

    The second half is a small U-Net at 16, 8 and 4 values a second.
    """

    def __init__(self) -> None:
        super().__init__()
        self.lead = nn.Sequential(
            _layer(4, 24, 5), _layer(24, LEAD_WIDTH, 6, 2), _Residual(LEAD_WIDTH)
        )
        self.lead_context = nn.Sequential(
            nn.AvgPool2d((1, 4)), _layer(LEAD_WIDTH, LEAD_WIDTH, 4, 2), _Residual(LEAD_WIDTH, 2)
        )
        self.lead_usual = nn.Conv2d(LEAD_WIDTH, LEAD_WIDTH, 1)
        self.lead_trust = nn.Conv2d(LEAD_WIDTH, 2, 1)
        self.fine = nn.Sequential(
            _layer(2 * LEAD_WIDTH, FINE_WIDTH, 1), _Residual(FINE_WIDTH), _Residual(FINE_WIDTH, 2)
        )
        self.middle = nn.Sequential(_layer(FINE_WIDTH, COARSE_WIDTH, 4, 2), _Residual(COARSE_WIDTH))
        self.coarse = nn.Sequential(
            _layer(COARSE_WIDTH, COARSE_WIDTH, 4, 2),
            _Residual(COARSE_WIDTH),
            _Residual(COARSE_WIDTH, 2),
        )
        self.usual = nn.Conv2d(COARSE_WIDTH, COARSE_WIDTH, 1)
        self.wide = nn.Sequential(
            _Residual(COARSE_WIDTH, 4), _Residual(COARSE_WIDTH, 8), _Residual(COARSE_WIDTH)
        )
        self.middle_up = nn.Sequential(_Residual(COARSE_WIDTH), _layer(COARSE_WIDTH, FINE_WIDTH, 1))
        self.beats = nn.Sequential(_Residual(FINE_WIDTH), nn.Conv2d(FINE_WIDTH, 1 + len(Beat), 1))
        self.rhythms = nn.Conv2d(COARSE_WIDTH, 1 + len(Rhythm), 1)

    def forward(
        self, signal: Tensor, groups: tuple[tuple[int, int], ...] | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Return logits for (leads, samples) at 128 Hz, after `compress_amplitude`.

        The leads are those of one ECG, or of a batch with `groups` of (leads, ECGs). The outputs:
        ECGs by (a beat, then each `Beat`) by 16 a second; ECGs by (noise, then each `Rhythm`) by 4
        a second; and leads by 2 a second, for noise in that lead.
        """
        # Four samples side by side are a convolution with a stride of 4.
        folded = signal.reshape(signal.shape[0], 1, -1, 4).permute(0, 3, 1, 2)
        leads = self.lead(folded)
        context = self.lead_context(leads)
        leads = torch.relu(leads + _repeated(self.lead_usual(_running_mean(context, 13)), 8))
        noise, trust = self.lead_trust(context).split(1, dim=1)
        trust = _repeated(trust, 8)
        if groups is None:
            pooled = _pooled(leads[None], trust[None])
        else:
            sizes = [count * rows for count, rows in groups]
            parts = zip(groups, leads.split(sizes), trust.split(sizes), strict=True)
            by_group = [
                _pooled(features.unflatten(0, (rows, count)), weight.unflatten(0, (rows, count)))
                for (count, rows), features, weight in parts
            ]
            pooled = torch.cat(by_group).contiguous(memory_format=torch.channels_last)
        fine = self.fine(pooled)
        middle = self.middle(fine)
        coarse = self.coarse(middle)
        coarse = self.wide(coarse + self.usual(_running_mean(coarse, 33)))
        fine = fine + _repeated(self.middle_up(middle + _repeated(coarse, 2)), 2)
        return self.beats(fine)[:, :, 0], self.rhythms(coarse)[:, :, 0], noise[:, 0, 0]


def _pooled(leads: Tensor, trust: Tensor) -> Tensor:
    """Return the weighted mean and maximum over axis 1, which holds the leads."""
    weight = torch.exp(trust - trust.amax(dim=1, keepdim=True))
    weighted = leads * weight
    return torch.cat([weighted.sum(dim=1) / weight.sum(dim=1), weighted.amax(dim=1)], dim=1)


class ContextNetwork(nn.Module):
    """The network that classifies a sequence of beats from their `ecg.context` features."""

    def __init__(self, centre: Tensor, scale: Tensor) -> None:
        super().__init__()
        self.centre, self.scale = (nn.Buffer(values[:, None]) for values in (centre, scale))
        self.each = nn.Sequential(
            _layer(len(centre), 2 * CONTEXT_WIDTH, 1), _layer(2 * CONTEXT_WIDTH, CONTEXT_WIDTH, 1)
        )
        self.near = nn.Sequential(
            *(_Residual(CONTEXT_WIDTH, dilation) for dilation in (1, 1, 2, 4))
        )
        self.usual = nn.Conv2d(CONTEXT_WIDTH, CONTEXT_WIDTH, 1)
        self.last = nn.Sequential(
            _Residual(CONTEXT_WIDTH, 8),
            _Residual(CONTEXT_WIDTH),
            nn.Conv2d(CONTEXT_WIDTH, ARTEFACT + 3, 1),
        )

    def forward(self, features: Tensor) -> Tensor:
        """Map (rows, features, beats) to the logits of each `Beat`, artefact, AF and VT."""
        standard = ((features - self.centre) / self.scale).clamp(-5, 5)[:, :, None]
        near = self.near(self.each(standard.contiguous(memory_format=torch.channels_last)))
        logits: Tensor = self.last(near + self.usual(_running_mean(near, 41)))
        return logits[:, :, 0]
