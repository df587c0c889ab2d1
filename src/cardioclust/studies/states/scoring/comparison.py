"""The methods side by side over a cohort whose phases are known."""

import warnings

import numpy as np
import pandas as pd
from scipy.stats import ks_2samp

from cardioclust.core.locations import resource
from cardioclust.evaluation.development import HELD_OUT, by_split
from cardioclust.studies.states.details import METHODS, RIVALS, TIMING_NAMES

MIN_RECORDS_TO_TEST = 5


def agreement(scores: pd.DataFrame) -> pd.DataFrame:
    """Summarise each method's scores over all records, and over the held-out ones."""
    rows = [
        {
            "records": split,
            "method": method,
            "n": len(method_scores),
            "ari": method_scores.ari.median(),
            "ari_lowest": method_scores.ari.min(),
            "onset_error_s": method_scores.onset_error_s.abs().median(),
            "states": method_scores.states.median(),
            "returns_percent": 100 * method_scores.returns.mean(),
            "balanced_accuracy": method_scores.balanced_accuracy.median(),
            "change_error_s": method_scores.change_error_s.median(),
        }
        for split, split_scores in by_split(scores, scores.development == 1, (HELD_OUT,))
        for method in METHODS
        if len(method_scores := split_scores[split_scores.method == method])
    ]
    return pd.DataFrame(rows)


def ks_table(scores: pd.DataFrame) -> pd.DataFrame:
    """Test HTree's time errors against each baseline's, as in the paper's Table I.

    The tests are two-sample Kolmogorov-Smirnov tests.
    """
    published = pd.read_csv(resource("published/states_ks.csv"), index_col="measure", dtype=str)
    rows = []
    for measure, name in TIMING_NAMES.items():
        times = {
            method: errors_s.dropna() for method, errors_s in scores.groupby("method")[measure]
        }
        rows += [
            {
                "measure": name,
                "against": METHODS[rival],
                "htree_abs_s": times["paper"].abs().median(),
                "other_abs_s": times[rival].abs().median(),
                "p": _p_value(times["paper"], times[rival]),
                "published_p": published.loc[measure, rival],
            }
            for rival in RIVALS
        ]
    return pd.DataFrame(rows)


def sweep_summary(sweep: pd.DataFrame) -> pd.DataFrame:
    """Return the median number of states and absolute time errors at each start threshold."""
    errors = sweep[list(TIMING_NAMES)].abs()
    errors["mean_error_s"] = errors.mean(axis=1)
    return errors.assign(states=sweep.states).groupby(sweep.threshold).median().reset_index()


def _p_value(first: pd.Series, second: pd.Series) -> float:
    if min(len(first), len(second)) < MIN_RECORDS_TO_TEST:
        return np.nan
    with warnings.catch_warnings():
        # SciPy says so when it falls back from the exact to the asymptotic distribution.
        warnings.simplefilter("ignore", RuntimeWarning)
        return float(ks_2samp(first, second).pvalue)
