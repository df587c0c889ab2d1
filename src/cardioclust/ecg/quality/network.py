"""The fitted network that tells beats, fibrillation and noise apart in one lead."""

from functools import cache

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.ecg.quality.features import quality_features
from cardioclust.io.models import opened_model
from cardioclust.locations import resource
from cardioclust.methods.network import Network

BEATS, FIBRILLATION, NOISE = range(3)
SHIPPED, KIND = "ecg_quality.npz", "ECG quality"
PLAIN_LOG_ODDS = (8.0, 0.0, 0.0)
"""What a window of plain beats gets without being put to the network."""


@cache
def shipped_network() -> Network:
    with opened_model(resource(SHIPPED), KIND) as saved:
        return Network(**saved.arrays)


def content_log_odds(samples: Floats, wave: Floats) -> Floats:
    """The windows of a block by (BEATS, FIBRILLATION, NOISE), up to a constant for each window."""
    doubtful, features = quality_features(samples, wave)
    log_odds = np.tile(PLAIN_LOG_ODDS, (len(doubtful), 1))
    if doubtful.any():
        log_odds[doubtful] = shipped_network().log_odds(features)
    return log_odds
