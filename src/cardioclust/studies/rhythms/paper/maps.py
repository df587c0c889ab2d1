"""The paper's method: select parameters, then train a supervised map for each experiment."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from cardioclust.arrays import Floats, Ints
from cardioclust.methods.som.grid import HexGrid
from cardioclust.methods.som.search import Recipe, SupervisedTrainer, recipes
from cardioclust.methods.som.training import best_units
from cardioclust.methods.svm_selection import eliminate
from cardioclust.seeds import seed_for
from cardioclust.studies.rhythms.features.labels import CLASSES
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.paper.parameters import GAIN_DEPENDENT, NAMED, UNITS
from cardioclust.studies.rhythms.settings import RhythmsSettings

FOUR, MERGED, TWO, VF_VT = "four classes", "VF and VT merged", "without AHR", "VF against VT"
EXPERIMENTS = {
    FOUR: {name: name for name in CLASSES},
    MERGED: {"HP": "HP", "AHR": "AHR", "VT": "VFVT", "VF": "VFVT"},
    TWO: {"HP": "HP", "VT": "VFVT", "VF": "VFVT"},
    VF_VT: {"VT": "VT", "VF": "VF"},
}
"""What each experiment calls the classes that it takes."""
CANDIDATES = [name for name in UNITS if name not in GAIN_DEPENDENT]


@dataclass(frozen=True)
class RhythmMap:
    grid: HexGrid
    parameters: list[str]
    centre: Floats
    scale: Floats
    classes: list[str]
    codebook: Floats
    """Units by standardised parameters, then by classes."""
    hits: Ints
    """Units by classes: the training windows, placed by their parameters alone."""

    @property
    def planes(self) -> Floats:
        return self.codebook[:, : len(self.parameters)]

    def standardise(self, parameters: pd.DataFrame) -> Floats:
        standard: Floats = (parameters[self.parameters].to_numpy() - self.centre) / self.scale
        return standard

    def place(self, parameters: pd.DataFrame) -> Ints:
        return best_units(self.planes, self.standardise(parameters))[:, 0]

    def share(self, name: str) -> Floats:
        """Each unit's class column: about the share of that class among the windows near it."""
        return np.clip(self.codebook[:, len(self.parameters) + self.classes.index(name)], 0, 1)

    def score(self, windows: Windows) -> pd.DataFrame:
        shares = self.share("VFVT")[self.place(windows.parameters)].astype(float)
        score = np.where(windows.rows.readable, shares, np.nan)
        return pd.DataFrame({"score": score, "score_alone": score}, index=windows.rows.index)


class Experiment:
    """The training windows of one of EXPERIMENTS, standardised."""

    def __init__(
        self, name: str, windows: Windows, parameters: list[str], seed: int, engine: str
    ) -> None:
        merged = pd.Series(windows.classes).map(EXPERIMENTS[name])
        taken = merged.notna().to_numpy()
        self.classes = classes_in(name, windows)
        self.codes = np.asarray(pd.Index(self.classes).get_indexer(merged[taken]))
        self.parameters = parameters
        values = windows.parameters[parameters].to_numpy(float)[taken]
        self.centre, self.scale = values.mean(axis=0), _spread(values)
        standard = (values - self.centre) / self.scale
        self.trainer = SupervisedTrainer(standard, self.codes, seed_for(seed, name), engine)

    def train(self, recipe: Recipe) -> RhythmMap:
        grid, codebook = self.trainer.grid, self.trainer.train(recipe)
        units = best_units(codebook[:, : len(self.parameters)], self.trainer.features)[:, 0]
        hits = np.zeros((grid.units, len(self.classes)), int)
        np.add.at(hits, (units, self.codes), 1)
        return RhythmMap(
            grid, self.parameters, self.centre, self.scale, self.classes, codebook, hits
        )


def classes_in(experiment: str, windows: Windows) -> list[str]:
    names = EXPERIMENTS[experiment]
    return list(dict.fromkeys(names[name] for name in names if (windows.classes == name).any()))


def experiments_of(
    windows: Windows, parameters: list[str], seed: int, engine: str
) -> dict[str, Experiment]:
    """The experiments for which the windows hold at least two classes."""
    return {
        name: Experiment(name, windows, parameters, seed, engine)
        for name in EXPERIMENTS
        if len(classes_in(name, windows)) > 1
    }


def dropped_parameters(windows: Windows, settings: RhythmsSettings, seed: int) -> list[str]:
    """What the bootstrap selection drops, the least useful first."""
    known = windows.scorable
    values = windows.parameters[CANDIDATES].to_numpy(float)[known]
    dropped = eliminate(
        (values - values.mean(axis=0)) / _spread(values),
        windows.ventricular[known],
        windows.patients[known],
        keep=settings.kept_parameters,
        protected=[CANDIDATES.index(name) for name in NAMED],
        resamples=settings.selection_resamples,
        rng=np.random.default_rng(seed_for(seed, "selection")),
    )
    return [CANDIDATES[column] for column in dropped]


def kept_parameters(dropped: list[str]) -> list[str]:
    return [name for name in CANDIDATES if name not in dropped]


def search_maps(
    experiments: dict[str, Experiment], random_starts: int, part: int = 0, parts: int = 1
) -> pd.DataFrame:
    """The errors of every map of the search, or of one of its `parts`."""
    everything = list(product(experiments, recipes(random_starts)))
    # Dealt in a fixed shuffle, so that no part gets all the large maps or all the slow kernels.
    own = np.sort(np.random.default_rng(0).permutation(len(everything))[part::parts])
    tables = []
    for name, experiment in experiments.items():
        tried = [everything[index][1] for index in own if everything[index][0] == name]
        tables += [experiment.trainer.search(tried).assign(experiment=name)] if tried else []
    return pd.concat(tables) if tables else pd.DataFrame()


def _spread(values: Floats) -> Floats:
    deviations = values.std(axis=0)
    return np.where(deviations > 0, deviations, 1.0)
