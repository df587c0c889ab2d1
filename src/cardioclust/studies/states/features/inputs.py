"""The features from which states are found, and the scale on which their changes count."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.studies.states.settings import StatesSettings


class Input(NamedTuple):
    """How one feature is transformed and scaled for the improved method.

    It is taken as the log of itself plus `offset`, so that changes are ratios. Each unit is a pair:
    a least log ratio, and a multiple of the record's fluctuation. The two are added as squares.
    """

    offset: float
    onset_unit: tuple[float, float]
    state_unit: tuple[float, float]
    median_s: float = 0
    """The length of a running median that removes the estimate's outliers."""
    rate_power: float = 0
    """It is multiplied by the heart rate to this power, to leave what the rate does not explain."""


INPUTS = {
    "heart_rate_bpm": Input(0, (0.033, 0.62), (0.045, 0.6)),
    # In exercise the variability is mostly the jitter of beat timing, which the offset hides.
    "rr_step_ms": Input(9, (0.22, 0.1), (0.17, 0.25)),
    "sdnn_ms": Input(9, (0.3, 0.6), (0.25, 0.6)),
    "resp_rate_per_min": Input(0, (0.3, 0.6), (0.2, 0.6), 60),
    "resp_depth_percent": Input(1, (0.3, 0.6), (0.25, 0.6), 60),
    "qte_ms": Input(0, (0.04, 0.6), (0.035, 0.6), 60, 0.4),
}
RR_INPUTS = ["heart_rate_bpm", "rr_step_ms"]
ECG_INPUTS = ["resp_rate_per_min", "qte_ms"]
MIN_KNOWN_SHARE = 0.5
"""The share of the readable windows that must have a feature."""
CALM_QUANTILE = 0.25
"""The quantile of the fluctuation in the units: low, so that real changes do not raise it."""
ERRATIC_QUANTILE = 0.75
"""The quantile of the fluctuation that is compared with `ERRATIC_LOG_RATIO`."""
ERRATIC_LOG_RATIO = 0.35
"""An ECG input that fluctuates this much is left out, as a runner's respiration rate does."""


def known_inputs(features: pd.DataFrame) -> list[str]:
    """Return the inputs that enough of the readable windows have a value for."""
    shares = features.loc[features.readable == 1, list(INPUTS)].notna().mean()
    return [name for name in INPUTS if shares[name] >= MIN_KNOWN_SHARE]


def chosen_inputs(features: pd.DataFrame, settings: StatesSettings) -> list[str]:
    """Return the features that the settings name, or else those that the recording shows well.

    Respiration from the RR intervals alone is too rough to be a default.
    """
    known = known_inputs(features)
    if absent := [name for name in settings.features if name not in known]:
        raise InputError(f"features names {absent[0]}, which this recording does not show")
    if settings.features:
        return list(dict.fromkeys(settings.features))
    if features.qte_ms.isna().all():
        return RR_INPUTS
    jumps = _fluctuation(np.log(features[ECG_INPUTS].to_numpy()), settings, ERRATIC_QUANTILE)
    steady = [
        name for name, jump in zip(ECG_INPUTS, jumps, strict=True) if jump < ERRATIC_LOG_RATIO
    ]
    return RR_INPUTS + [name for name in steady if name in known]


def log_inputs(features: pd.DataFrame, names: list[str], step_s: float) -> Floats:
    """Return the named features, transformed as `INPUTS` says: windows by features, with NaN."""
    columns = []
    for name in names:
        logs = np.log(features[name] + INPUTS[name].offset)
        logs += INPUTS[name].rate_power * np.log(features.heart_rate_bpm / 60)
        width = round(INPUTS[name].median_s / step_s) | 1
        columns.append(logs.rolling(width, 1, center=True).median().where(logs.notna()))
    return np.column_stack(columns)


def units(logs: Floats, names: list[str], settings: StatesSettings) -> tuple[Floats, Floats]:
    """Return each input's unit, as a log ratio: for finding onsets, and for separating states."""
    least, multiple = np.array(
        [(INPUTS[name].onset_unit, INPUTS[name].state_unit) for name in names]
    ).T
    onsets, states = np.hypot(least, multiple * _fluctuation(logs, settings, CALM_QUANTILE))
    return onsets, states


def _fluctuation(logs: Floats, settings: StatesSettings, quantile: float) -> Floats:
    """Return a quantile of each column's absolute second difference, which no trend raises.

    The differences are between windows that share no beat.
    """
    lag = max(round(settings.window_s / settings.step_s), 1)
    return np.asarray(pd.DataFrame(logs).diff(lag).diff(lag).abs().quantile(quantile).fillna(0))
