"""The two fitted networks on intervals: one finds ectopic beats, and one atrial fibrillation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.locations import resource
from cardioclust.io.models import SavedModel, opened_model
from cardioclust.methods.network import Network
from cardioclust.rr.features import interval_features, rhythm_features

SHIPPED = "rr_networks.npz"
KIND = "RR intervals"
INTERVALS_AT_ONCE = 50_000
MARGIN = 200
"""Intervals on each side of a piece, enough for the widest feature."""


@dataclass(frozen=True)
class RrNetworks:
    """The networks that find ectopic beats and AF from RR intervals in seconds."""

    ectopy: Network
    fibrillation: Network

    def ectopic_log_odds(self, rr_s: Floats) -> Floats:
        """Return the log odds that each interval starts or ends at a beat that is not normal."""
        return _in_pieces(self.ectopy, interval_features, rr_s)

    def af_log_odds(self, rr_s: Floats) -> Floats:
        """Return the log odds that each interval is in AF."""
        return _in_pieces(self.fibrillation, rhythm_features, rr_s)

    def saved(self) -> SavedModel:
        """Return the arrays of both networks as a model that can be written to a file."""
        arrays = {
            f"{name}_{part}": array
            for name, network in vars(self).items()
            for part, array in vars(network).items()
        }
        return SavedModel(KIND, {}, arrays)


_overrides: list[RrNetworks | None] = [None]


def shipped_networks() -> RrNetworks:
    """Return the networks that come with the package, or those set by `using_networks`."""
    return _overrides[-1] or _load()


@contextmanager
def using_networks(networks: RrNetworks | None) -> Iterator[None]:
    """Use other networks within the block, to score a person the shipped ones were fitted on."""
    _overrides.append(networks)
    try:
        yield
    finally:
        _overrides.pop()


@cache
def _load() -> RrNetworks:
    with opened_model(resource(SHIPPED), KIND) as saved:

        def network(name: str) -> Network:
            return Network(*(saved.arrays[f"{name}_{part.name}"] for part in fields(Network)))

        return RrNetworks(network("ectopy"), network("fibrillation"))


def _in_pieces(network: Network, features: Callable[[Floats], Floats], rr_s: Floats) -> Floats:
    parts = []
    for first in range(0, len(rr_s), INTERVALS_AT_ONCE):
        before = min(first, MARGIN)
        with_margins_s = rr_s[first - before : first + INTERVALS_AT_ONCE + MARGIN]
        inputs = features(with_margins_s)[before : before + INTERVALS_AT_ONCE]
        parts.append(network.log_odds(inputs)[:, 0])
    return np.concatenate(parts)
