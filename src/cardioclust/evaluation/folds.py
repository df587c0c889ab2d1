"""Folds of a cross-validation that keep each patient whole."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.model_selection import KFold, StratifiedKFold

from cardioclust.core.arrays import Ints


def patient_folds(patients: ArrayLike, count: int, seed: int, strata: ArrayLike = 0) -> Ints:
    """Assign each row to one of `count` cross-validation folds, keeping patients whole.

    `patients`, `strata` and the result have shape (rows,). Folds are numbered from 0, and there are
    no more folds than patients. The patients of each stratum are spread evenly; a patient's stratum
    is the highest of their rows'.
    """
    rows = pd.DataFrame({"patient": np.asarray(patients), "stratum": strata})
    patient_strata = rows.groupby("patient").stratum.max()
    folds = pd.Series(0, patient_strata.index)
    count = min(count, len(patient_strata))
    if count > 1:
        kind = StratifiedKFold if patient_strata.value_counts().max() >= count else KFold
        splitter = kind(count, shuffle=True, random_state=seed)
        # A stratum of fewer patients than folds is still spread as far as it goes.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            for fold, (_, held_out) in enumerate(splitter.split(patient_strata, patient_strata)):
                folds.iloc[held_out] = fold
    return np.asarray(rows.patient.map(folds))
