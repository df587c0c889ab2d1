"""An ECG without mains hum and unreadable stretches, computed only for the slice asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.ecg.gaps import flat_or_missing
from cardioclust.ecg.mains import estimate_hum
from cardioclust.methods.filters import fill_gaps


@dataclass(frozen=True)
class CleanSignal:
    """A lazily cleaned ECG that is sliced like an array of samples by leads.

    `masked` and `has_hum` are windows of `window_s` seconds by leads.
    """

    raw: Floats
    fs: float
    window_s: float
    masked: Bools
    """Where the samples become NaN."""
    has_hum: Bools
    """Where mains hum is subtracted."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.raw.shape

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, samples: slice) -> Floats:
        first, end, _ = samples.indices(len(self))
        piece = self.raw[first:end].astype(np.float32)
        first_window = max(np.searchsorted(self._edges, first, "right") - 1, 0)
        windows = slice(first_window, np.searchsorted(self._edges, end))
        for lead in np.flatnonzero(self.has_hum[windows].any(axis=0)):
            # Mask flat stretches first: after subtracting hum they would no longer be flat.
            piece[flat_or_missing(piece[:, lead], self.fs), lead] = np.nan
            piece[:, lead] -= estimate_hum(fill_gaps(piece[:, lead]), self.fs)
        if len(piece) and self.masked[windows].any():
            lengths = np.diff(np.append(self._edges[windows].clip(first), end))
            piece[np.repeat(self.masked[windows], lengths, axis=0)] = np.nan
        return piece

    @cached_property
    def _edges(self) -> Ints:
        """Each window's first sample. The last also stands for what is left over after it."""
        return np.ceil(np.arange(len(self.masked)) * self.window_s * self.fs).astype(int)

    def lead(self, index: int) -> "CleanSignal":
        """Return one lead, as a signal of shape (samples, 1)."""
        column = np.s_[:, index, None]
        masked, has_hum = self.masked[column], self.has_hum[column]
        return CleanSignal(self.raw[column], self.fs, self.window_s, masked, has_hum)
