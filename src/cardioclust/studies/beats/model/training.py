"""From annotated recordings and noise to the network that labels beats."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cardioclust.arrays import Floats, Ints
from cardioclust.methods.network import Network, fit_network
from cardioclust.recordings import LABELS, Ecg
from cardioclust.seeds import seed_for
from cardioclust.studies.beats.model.examples import Examples, examples_of, variants

NOISES = ("em", "em", "ma")
"""Of nstdb. Electrode motion counts twice, as it is most like beats."""
MOST_OF_A_KIND, DAMPING = 250, 0.8
"""Beats of one class from one recording. Those stand for the rest, raised to that power."""
Rows = tuple[Floats, Ints, Floats]
"""Features, classes and weights."""


def half_of(noise: Ecg, second: bool = False) -> Ecg:
    """The first half is for fitting, and the second for scoring."""
    return replace(noise, signal=np.array_split(noise.signal, 2)[second])


def training_rows(ecg: Ecg, noises: list[Ecg]) -> Rows:
    rng = np.random.default_rng(seed_for(0, ecg.name))
    found = [examples_of(*variant) for variant in variants(ecg, noises, rng)]
    return _joined(_thinned(examples, rng) for examples in found if examples)


def fit_labels(parts: Iterable[Rows]) -> Network:
    return fit_network(*_joined(parts), units=128, epochs=12, penalty=5e-3)


def _joined(parts: Iterable[Rows]) -> Rows:
    features, classes, weights = map(np.concatenate, zip(*parts, strict=True))
    return features, classes, weights


def _thinned(examples: Examples, rng: np.random.Generator) -> Rows:
    """Normal beats outside the largest cluster are a kind of their own, being the hard ones."""
    known = np.flatnonzero(examples.truth != "")
    classes = (examples.truth[:, None] == np.array(LABELS)).argmax(axis=1)
    kinds = np.where((classes == 0) & (examples.cluster != 1), len(LABELS), classes)
    sizes = np.bincount(kinds[known], minlength=len(LABELS) + 1)[kinds]
    shares = np.minimum(1, MOST_OF_A_KIND / sizes.clip(1))
    kept = known[rng.random(len(known)) < shares[known]]
    return examples.features[kept], classes[kept], shares[kept] ** -DAMPING
