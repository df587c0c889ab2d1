"""A small neural network as plain arrays: scikit-learn fits it, and NumPy alone applies it."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats, Ints

CLIP_SD = 4.0
"""Features are clipped at this many standard deviations, so that an outlier cannot decide alone."""
MIN_SCALE = 1e-3
"""The floor of a feature's standard deviation."""
BATCH = 256
"""Rows in each step of the training."""
LEARNING_RATE = 2e-3


@dataclass(frozen=True)
class Network:
    """A perceptron with one ReLU hidden layer, on standardised features.

    A layer is an array of inputs by outputs, with a last row of intercepts.
    """

    centre: Floats
    scale: Floats
    hidden: Floats
    output: Floats

    def log_odds(self, features: Floats) -> Floats:
        """Return log odds as rows by classes, up to a constant for each row."""
        values = np.clip((features - self.centre) / self.scale, -CLIP_SD, CLIP_SD)
        values = np.maximum(values @ self.hidden[:-1] + self.hidden[-1], 0)
        return np.asarray(values @ self.output[:-1] + self.output[-1])


def fit_network(
    features: Floats, classes: Ints, weights: Floats, *, units: int, epochs: int, penalty: float
) -> Network:
    """Fit a `Network` to rows by features, with a class from 0 and a weight for each row.

    The weights of the last third of the epochs are averaged, which steadies the fit. Two classes
    give one output column.
    """
    from sklearn.neural_network import MLPClassifier

    centre = np.average(features, axis=0, weights=weights)
    spread = np.sqrt(np.average((features - centre) ** 2, axis=0, weights=weights))
    scale = np.maximum(spread, MIN_SCALE)
    standard = np.clip((features - centre) / scale, -CLIP_SD, CLIP_SD)
    network = MLPClassifier(
        (units,),
        alpha=penalty * BATCH,
        batch_size=BATCH,
        learning_rate_init=LEARNING_RATE,
        random_state=np.random.RandomState(0),
    )
    # A class that these rows lack keeps its column.
    states = []
    all_classes = np.arange(classes.max() + 1)
    for _ in range(epochs):
        network.partial_fit(standard, classes, weights / weights.mean(), all_classes)
        states.append(list(map(np.vstack, zip(network.coefs_, network.intercepts_, strict=True))))
    layers = zip(*states[2 * epochs // 3 :], strict=True)
    # The penalty leaves dead weights so near to 0 that the processor multiplies them slowly.
    return Network(centre, scale, *(np.mean(layer, axis=0).round(8) for layer in layers))
