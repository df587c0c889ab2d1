"""The windows of all records of a cohort, with their features and reference labels."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats, Ints, Strings
from cardioclust.ecg.reference import VENTRICULAR
from cardioclust.evaluation.folds import patient_folds
from cardioclust.studies.results import Cohort
from cardioclust.studies.tables import Tables

FEATURE_TABLES = ("parameters", "shape")
CLASSES = ("HP", "AHR", "VT", "VF")
"""The paper's classes. HP is normal rhythm, and AHR any other rhythm or noise."""


@dataclass(frozen=True)
class Windows:
    """The labels, paper's parameters and shape features of a cohort's windows.

    The three tables have the same rows. Records are whole and in time order.
    """

    rows: pd.DataFrame
    parameters: pd.DataFrame
    """Of each window's first good lead, as is `shape`. It has no columns without the paper."""
    shape: pd.DataFrame
    further: Tables = field(default_factory=dict)
    """`parameters` and `shape` of the other good leads, under the index of their window."""

    @classmethod
    def of(cls, cohort: Cohort[Any]) -> "Windows":
        """Join the window tables of all the cohort's records."""
        rows = cohort.table("windows").join(cohort.samples[["dataset", "patient"]], on="record")
        rows["window"] = rows.groupby("record").cumcount()
        firsts = rows.reset_index().groupby("record")["index"].first()
        further = {}
        for name in FEATURE_TABLES:
            if len(table := cohort.table(f"further_{name}")):
                table.index = table.pop("window") + table.pop("record").map(firsts)
                further[name] = table
        parameters, shape = (cohort.table(name).drop(columns="record") for name in FEATURE_TABLES)
        parameters = parameters if len(parameters) else pd.DataFrame(index=rows.index)
        return cls(rows, parameters, shape, further)

    def where(self, keep: Bools) -> "Windows":
        """Return the windows at which `keep` is true."""
        rows = self.rows[keep]
        further = {
            name: table[table.index.isin(rows.index)] for name, table in self.further.items()
        }
        return Windows(rows, self.parameters[keep], self.shape[keep], further)

    def of_good_leads(self, name: str) -> pd.DataFrame:
        """Return `parameters` or `shape` with a row for each good lead, indexed by window."""
        first = getattr(self, name)[self.rows.readable & ~self.rows.still]
        return pd.concat([first, self.further.get(name)]).sort_index(kind="stable")

    def mean_over_leads(
        self, name: str, score: Callable[[pd.DataFrame], Floats], still: float
    ) -> Floats:
        """Apply `score` to the table `name`, and average it over each window's good leads.

        A readable window with no good lead (a standstill) gets `still`, and an unreadable one NaN.
        """
        tables = [getattr(self, name), *([self.further[name]] if name in self.further else [])]
        first, *others = (pd.Series(score(table), table.index, float) for table in tables)
        scores = pd.concat([first[self.rows.readable & ~self.rows.still], *others])
        means = scores.groupby(level=0).mean()
        return np.where(self.rows.still, still, means.reindex(self.rows.index))

    @cached_property
    def ventricular(self) -> Bools:
        """Whether each window's reference label is VF or VT."""
        return np.asarray(self.rows.label.isin(VENTRICULAR))

    @cached_property
    def scorable(self) -> Bools:
        """Whether each window is readable and of a known rhythm; under noise it is unknown."""
        return np.asarray(self.rows.readable & ~self.rows.label.isin(["", "NOISE"]))

    @cached_property
    def classes(self) -> Strings:
        """Each window's class in the paper; empty if it is unreadable or unlabelled."""
        return np.where(self.rows.readable, paper_class(self.rows.label.to_numpy(str)), "")

    @cached_property
    def patients(self) -> Ints:
        """Each window's patient, as an integer code."""
        return np.asarray(pd.factorize(self.rows.patient, sort=True)[0])

    def records(self) -> list[Ints]:
        """Return the row positions of each record's windows."""
        starts = np.flatnonzero(self.rows.window == 0)
        return np.split(np.arange(len(self.rows)), starts[1:])

    def patients_of_rarer_side(self) -> int:
        """Count the patients with VF/VT and those with other rhythms; return the smaller count."""
        sides = (self.scorable & self.ventricular, self.scorable & ~self.ventricular)
        return min(len(np.unique(self.patients[side])) for side in sides)

    def folds(self, count: int, seed: int) -> Ints:
        """Return each window's fold by patient, stratified by dataset and presence of VF/VT."""
        datasets = pd.factorize(self.rows.dataset, sort=True)[0]
        strata = 2 * datasets + (self.scorable & self.ventricular)
        return patient_folds(self.patients, count, seed, strata)


def paper_class(labels: Strings) -> Strings:
    """Map rhythm labels to the paper's four classes; noise and other rhythms become AHR."""
    return np.where(np.isin(labels, ["", *CLASSES]), labels, "AHR")
