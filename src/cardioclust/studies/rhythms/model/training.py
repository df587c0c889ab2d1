"""Fitting a model, and testing it on patients that none of its parts has seen."""

from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.core.errors import InputError
from cardioclust.core.seeds import seed_for
from cardioclust.studies.rhythms.details import RhythmsCohort
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.improved.detector import fit_detector
from cardioclust.studies.rhythms.model.saved import RhythmModel
from cardioclust.studies.rhythms.paper import search
from cardioclust.studies.rhythms.paper.maps import MERGED, RhythmMap
from cardioclust.studies.rhythms.paper.search import Experiment, Recipe, best_recipe, recipes
from cardioclust.studies.rhythms.scoring.protocols import (
    Predictions,
    fit_thresholds,
    join_predictions,
    tabulate,
)
from cardioclust.studies.rhythms.settings import RhythmsSettings

INNER_FOLDS = 4
"""The folds of the inner cross-validation that gives the detector's thresholds."""
MIN_PATIENTS = 4
"""Needed with VF/VT, and with other rhythms, to keep both in every inner fold of every fold."""


@dataclass(frozen=True)
class PaperMaps:
    """The paper's analysis of a cohort: dropped parameters, maps tried, and the best maps."""

    dropped: list[str]
    search: pd.DataFrame
    maps: dict[str, RhythmMap]


def require_labels(windows: Windows, name: str) -> None:
    """Raise InputError if too few patients have VF/VT, or other rhythms, to train on."""
    if (found := windows.patients_of_rarer_side()) < MIN_PATIENTS:
        raise InputError(
            f"cannot train on {name}: it needs {MIN_PATIENTS} patients with VF or VT marks in "
            f"an .atr file and {MIN_PATIENTS} with other rhythms, and has {found} of one kind. "
            "Take it out of rhythms.train_on to score it with the shipped model."
        )


def search_part(cohort: RhythmsCohort, settings: RhythmsSettings, part: int) -> pd.DataFrame:
    """Run one job's share of the map search; the table is empty if labels are too few."""
    windows = Windows.of(cohort) if cohort.records else None
    if windows is None or windows.patients_of_rarer_side() < MIN_PATIENTS:
        return pd.DataFrame()  # The cohort step says why.
    kept = search.kept_parameters(search.dropped_parameters(windows, settings, cohort.seed))
    experiments = search.experiments_of(windows, kept, cohort.seed, settings.engine)
    return search.search_maps(experiments, settings.random_starts, part, settings.search_jobs())


def fit_paper_maps(cohort: RhythmsCohort, windows: Windows, settings: RhythmsSettings) -> PaperMaps:
    """Select parameters and train each experiment's best map.

    The map search is run here unless other jobs have run it.
    """
    dropped = search.dropped_parameters(windows, settings, cohort.seed)
    kept = search.kept_parameters(dropped)
    experiments = search.experiments_of(windows, kept, cohort.seed, settings.engine)
    parts = [part for part in cohort.steps.values() if len(part)]
    tried = pd.concat(parts) if parts else search.search_maps(experiments, settings.random_starts)
    tried = tried.set_index(["experiment", *Recipe._fields]).sort_index()
    best = {name: best_recipe(tried.loc[name].reset_index()) for name in experiments}
    tried["chosen"] = tried.index.isin([(name, *best[name]) for name in best]).astype(int)
    trained = {name: experiment.train(best[name]) for name, experiment in experiments.items()}
    return PaperMaps(dropped, tried.reset_index(), trained)


def complete_model(
    windows: Windows, rhythm_map: RhythmMap, seed: int, provenance: dict[str, Any]
) -> RhythmModel:
    """Build a model from a trained map, by fitting the detector and both methods' thresholds.

    The detector's thresholds come from an inner cross-validation.
    """
    folds = windows.folds(INNER_FOLDS, seed)
    inner = [
        fit_detector(windows.where(folds != fold)).score(windows.where(folds == fold))
        for fold in np.unique(folds)
        if windows.where(folds != fold).patients_of_rarer_side()
    ]
    scores = {"paper": rhythm_map.score(windows), "improved": pd.concat(inner)}
    thresholds = {
        method: fit_thresholds(tabulate(windows, table, method)) for method, table in scores.items()
    }
    return RhythmModel(
        rhythm_map, fit_detector(windows), list(windows.shape), thresholds, provenance
    )


def fit_model(windows: Windows, settings: RhythmsSettings, seed: int) -> RhythmModel:
    """Fit a whole model to these windows alone. The map is the best of eight linear starts."""
    kept = search.kept_parameters(search.dropped_parameters(windows, settings, seed))
    experiment = Experiment(MERGED, windows, kept, seed, settings.engine)
    rhythm_map = experiment.train(best_recipe(experiment.search(recipes(0))))
    return complete_model(windows, rhythm_map, seed, {})


def cross_validate(windows: Windows, settings: RhythmsSettings, seed: int) -> Predictions:
    """Score and classify each patient's windows with a model fitted on the other folds."""
    folds = windows.folds(settings.folds, seed)
    parts = []
    for fold in np.unique(folds).tolist():
        training = windows.where(folds != fold)
        if not training.patients_of_rarer_side():
            raise InputError("one fold holds all the patients of one kind; raise rhythms.folds")
        model = fit_model(training, settings, seed_for(seed, "fold", fold))
        predictions = model.apply(windows.where(folds == fold))
        parts.append({name: table.assign(fold=fold + 1) for name, table in predictions.items()})
    return join_predictions(parts)


def cross_datasets(
    windows: Windows, settings: RhythmsSettings, seed: int
) -> dict[str, Predictions]:
    """Train on each dataset of a pool in turn, and classify the patients who are not in it."""
    predictions = {}
    for dataset in sorted(windows.rows.dataset.unique()):
        training = windows.where((windows.rows.dataset == dataset).to_numpy())
        unseen = ~windows.rows.patient.isin(training.rows.patient).to_numpy()
        if unseen.any() and training.patients_of_rarer_side() >= MIN_PATIENTS:
            model = fit_model(training, settings, seed_for(seed, "dataset", dataset))
            predictions[dataset] = model.apply(windows.where(unseen))
    return predictions


def provenance_of(
    cohort: RhythmsCohort, windows: Windows, settings: RhythmsSettings
) -> dict[str, Any]:
    """Return the data, settings and package versions that a model was fitted with."""
    fitted_by = {"kept_parameters", "selection_resamples", "random_starts", "engine"}
    return {
        "cohort": cohort.name,
        "simulated": cohort.simulated,
        "seed": cohort.seed,
        "windows_by_record": {r: int(n) for r, n in windows.rows.groupby("record").size().items()},
        "settings": settings.model_dump(include=fitted_by),
        "versions": {name: version(name) for name in ("numpy", "scipy", "scikit-learn", "numba")},
    }
