"""A supervised map of the paper's parameters, as it is saved, drawn and applied."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints
from cardioclust.methods.som.grid import HexGrid
from cardioclust.methods.som.training import best_units
from cardioclust.studies.rhythms.features.windows import CLASSES, Windows
from cardioclust.studies.rhythms.paper.parameters import GAIN_DEPENDENT, UNITS

# The names of the paper's four experiments.
FOUR = "four classes"
MERGED = "VF and VT merged"
TWO = "without AHR"
VF_VT = "VF against VT"
EXPERIMENTS = {
    FOUR: {name: name for name in CLASSES},
    MERGED: {"HP": "HP", "AHR": "AHR", "VT": "VFVT", "VF": "VFVT"},
    TWO: {"HP": "HP", "VT": "VFVT", "VF": "VFVT"},
    VF_VT: {"VT": "VT", "VF": "VF"},
}
"""What each experiment calls the classes that it takes."""
CANDIDATES = [name for name in UNITS if name not in GAIN_DEPENDENT]
"""The parameters that a map may use: those that do not depend on the recorder's gain."""


@dataclass(frozen=True)
class RhythmMap:
    """A self-organising map trained on the paper's parameters and the rhythm classes."""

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
        """The component planes: (units, standardised parameters)."""
        return self.codebook[:, : len(self.parameters)]

    def planes_in_units(self) -> dict[str, Floats]:
        """Return each parameter's value at every unit of the map, no longer standardised."""
        return dict(zip(self.parameters, (self.planes * self.scale + self.centre).T, strict=True))

    def standardise(self, parameters: pd.DataFrame) -> Floats:
        """Return the map's parameters as z-scores: (windows, parameters)."""
        standard: Floats = (parameters[self.parameters].to_numpy() - self.centre) / self.scale
        return standard

    def place(self, parameters: pd.DataFrame) -> Ints:
        """Return each window's best-matching unit, found by its parameters alone."""
        return best_units(self.planes, self.standardise(parameters))[:, 0]

    def share(self, name: str) -> Floats:
        """Return each unit's weight for a class: about its share of the windows near the unit."""
        return np.clip(self.codebook[:, len(self.parameters) + self.classes.index(name)], 0, 1)

    def score(self, windows: Windows) -> pd.DataFrame:
        """Score each window by the VF/VT share of its unit, averaged over the good leads."""
        shares = self.share("VFVT")
        score = windows.mean_over_leads("parameters", lambda table: shares[self.place(table)], 0.0)
        return pd.DataFrame({"score": score, "score_alone": score}, index=windows.rows.index)
