"""What is known of variables by their names: the paper's derived ones, and which way is worse."""

import re
from collections.abc import Sequence

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.studies.followup.settings import FollowupSettings

RECORDED = ("Dur_E", "ACC_E", "Imp_E", "Imp_R", "NbBreaths_E", "NbBreaths_R", "NbCardCyc_E")
"""The seven variables that the device of Guéguin et al. 2008 records."""
DERIVED = {
    "ActInt": ("ACC_E", "Dur_E", 1),
    "ImpOverAcc": ("Imp_E", "ACC_E", 1),
    "HeartRate_E": ("NbCardCyc_E", "Dur_E", 60),
    "ImpMinVent_E": ("Imp_E", "Dur_E", 60),
    "VentFreq_E": ("NbBreaths_E", "Dur_E", 60),
    "ImpRate": ("Imp_E", "Imp_R", 1),
}
"""Table I of the paper: numerator, denominator and factor. `Dur_E` is in seconds."""
UNITS = {
    **{"Dur_E": "s", "ACC_E": "g", "Imp_E": "mV", "Imp_R": "mV", "ActInt": "g/s"},
    **{"NbBreaths_E": "breaths", "NbBreaths_R": "breaths", "NbCardCyc_E": "beats"},
    **{"ImpOverAcc": "mV/g", "HeartRate_E": "bpm", "ImpMinVent_E": "mV/min", "VentFreq_E": "1/min"},
    **{"log_lf": "ln ms²", "log_sdann_6h": "ln ms", "log_sdann_24h": "ln ms"},
    **{"log_rate_sd_24h": "ln bpm", "log_premature": "ln %"},
}

WORSE_WHEN_LOW = (
    *("Dur_E", "ACC_E", "Imp_E", "NbBreaths_E", "NbCardCyc_E", "ActInt", "ImpRate"),
    *("log_lf", "log_lf_hf", "dfa_alpha1", "log_sdann_6h", "log_sdann_24h", "log_rate_sd_24h"),
    *("steps", "distance", "rmssd", "sdnn", "spo2"),
    *("lightly_active_minutes", "moderately_active_minutes", "very_active_minutes"),
)
WORSE_WHEN_HIGH = (
    *("Imp_R", "NbBreaths_R", "ImpOverAcc", "VentFreq_E", "HeartRate_E"),
    *("heart_rate_bpm", "log_premature"),
    *("resting_hr", "nremhr", "sedentary_minutes", "full_sleep_breathing_rate"),
)


def derived_variables(columns: dict[str, Floats]) -> dict[str, Floats]:
    """Compute those of the paper's six derived variables that the table lacks.

    All seven recorded variables are needed. A ratio is NaN where its denominator is not positive,
    as on a day of rest.
    """
    given = {_plain(name): values for name, values in columns.items()}
    if not all(_plain(name) in given for name in RECORDED):
        return {}
    derived: dict[str, Floats] = {}
    for name, (numerator, denominator, factor) in DERIVED.items():
        if _plain(name) not in given:
            dividend, divisor = given[_plain(numerator)], given[_plain(denominator)]
            derived[name] = factor * dividend / np.where(divisor > 0, divisor, np.nan)
    return derived


def worse_signs(variables: Sequence[str], settings: FollowupSettings) -> Floats:
    """Return +1 for each variable that is unfavourable when high, −1 when low, 0 if unknown."""
    both = sorted(set(settings.unfavourable_low) & set(settings.unfavourable_high))
    if both:
        raise InputError(f"'{both[0]}' is in both unfavourable_low and unfavourable_high")
    known = {_plain(name): -1.0 for name in WORSE_WHEN_LOW}
    known |= {_plain(name): 1.0 for name in WORSE_WHEN_HIGH}
    stated = dict.fromkeys(settings.unfavourable_low, -1.0)
    stated |= dict.fromkeys(settings.unfavourable_high, 1.0)
    return np.array([stated.get(name, known.get(_plain(name), 0.0)) for name in variables])


def with_unit(name: str) -> str:
    """Return a variable's name with its unit in brackets, if the unit is known."""
    return f"{name} ({UNITS[name]})" if name in UNITS else name


def require_variables(names: Sequence[str], variables: Sequence[str], setting: str) -> None:
    """Raise InputError if `setting` names a variable that the data lack."""
    for name in names:
        if name not in variables:
            raise InputError(f"{setting}: no variable '{name}'. {did_you_mean(name, variables)}")


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()
