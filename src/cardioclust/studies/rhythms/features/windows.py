"""The windows of many records, side by side."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Ints, Strings
from cardioclust.evaluation.folds import patient_folds
from cardioclust.studies.results import Cohort
from cardioclust.studies.rhythms.features.labels import VENTRICULAR, paper_class


@dataclass(frozen=True)
class Windows:
    """Three tables with the same rows. Records are whole and in time order."""

    rows: pd.DataFrame
    parameters: pd.DataFrame
    shape: pd.DataFrame

    @classmethod
    def of(cls, cohort: Cohort[Any]) -> "Windows":
        rows = cohort.table("windows").join(cohort.samples[["dataset", "patient"]], on="record")
        rows["window"] = rows.groupby("record").cumcount()
        measured = (cohort.table(name).drop(columns="record") for name in ("parameters", "shape"))
        return cls(rows, *measured)

    def where(self, keep: Bools) -> "Windows":
        return Windows(self.rows[keep], self.parameters[keep], self.shape[keep])

    @cached_property
    def ventricular(self) -> Bools:
        return np.asarray(self.rows.label.isin(VENTRICULAR))

    @cached_property
    def scorable(self) -> Bools:
        """Readable, and of a known rhythm: under noise the rhythm is unknown."""
        return np.asarray(self.rows.readable & ~self.rows.label.isin(["", "NOISE"]))

    @cached_property
    def classes(self) -> Strings:
        """The paper's class; empty for a window that is unreadable or unlabelled."""
        return np.where(self.rows.readable, paper_class(self.rows.label.to_numpy(str)), "")

    @cached_property
    def patients(self) -> Ints:
        return np.asarray(pd.factorize(self.rows.patient, sort=True)[0])

    def records(self) -> list[Ints]:
        """The positions of each record's windows."""
        starts = np.flatnonzero(self.rows.window == 0)
        return np.split(np.arange(len(self.rows)), starts[1:])

    def patients_of_rarer_side(self) -> int:
        """How many patients show VF/VT, or how many show another rhythm if those are fewer."""
        sides = (self.scorable & self.ventricular, self.scorable & ~self.ventricular)
        return min(len(np.unique(self.patients[side])) for side in sides)

    def folds(self, count: int, seed: int) -> Ints:
        """Each window's fold. Each dataset's patients with VF/VT, and its others, are spread."""
        datasets = pd.factorize(self.rows.dataset, sort=True)[0]
        strata = 2 * datasets + (self.scorable & self.ventricular)
        return patient_folds(self.patients, count, seed, strata)
