"""The fitted network that gives a beat its AAMI class, or X for artefact."""

from functools import cache

import numpy as np
from scipy.special import softmax

from cardioclust.arrays import Floats, Ints, Strings
from cardioclust.ecg.labels.features import of_groups
from cardioclust.io.models import SavedModel, opened_model
from cardioclust.locations import resource
from cardioclust.methods.network import Network
from cardioclust.recordings import LABELS

SHIPPED, KIND = "beat_labels.npz", "beat labels"
CLUSTER_VOTE = 1 / 3
"""The share of a beat's probabilities that is the mean of its cluster's."""
ODDS = {"S": 1.4, "X": 2.0}
"""Left alone, the network misses more S beats than it invents, and takes noise for V."""
RUN_VOTE = 0.5
"""A beat between two ventricular ones that is not normal is likely one too."""


@cache
def shipped_model() -> SavedModel:
    with opened_model(resource(SHIPPED), KIND) as saved:
        return saved


def classify(
    features: Floats, cluster: Ints, network: Network, all_real: bool = False
) -> tuple[Strings, Floats]:
    """Each beat's label and its probability. One in cluster 0 cannot be told, and is a Q."""
    log_odds = network.log_odds(features) + np.log([ODDS.get(label, 1) for label in LABELS])
    own = softmax(log_odds[:, : len(LABELS) - all_real], axis=1)
    shares = (1 - CLUSTER_VOTE) * own + CLUSTER_VOTE * of_groups(own, cluster)
    ventricular = shares[:, LABELS.index("V")]
    ventricular[1:-1] += (
        RUN_VOTE * np.minimum(ventricular[:-2], ventricular[2:]) * (1 - shares[1:-1, 0])
    )
    shares /= shares.sum(axis=1, keepdims=True)
    labels = np.where(cluster, np.array(LABELS)[shares.argmax(axis=1)], "Q")
    return labels, shares.max(axis=1) * (cluster > 0)
