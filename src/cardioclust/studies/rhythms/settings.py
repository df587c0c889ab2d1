"""The `rhythms` section of the config."""

import math
from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from cardioclust.studies.spec import StudySettings

MAPS_PER_START = 32
"""Four experiments, by four kernels, by two kinds of training."""


class RhythmsSettings(StudySettings):
    """Where is VF or VT, and what marks it?"""

    datasets: list[str] = Field(default=["simulated-arrhythmias", "sleepecg"])
    """The datasets to analyse. An empty list switches the study off."""
    train_on: list[str] = Field(default=["simulated-arrhythmias"])
    """Labelled datasets or pools to fit and cross-validate on. All others are scored by `model`."""
    model: str = ""
    """A model.npz from an earlier run. Empty means the shipped one, fitted on vfdb and cudb."""
    folds: int = Field(default=3, ge=2)
    """Folds of the cross-validation by patient."""
    kept_parameters: int = Field(default=11, ge=3, le=24)
    """How many of the paper's parameters the maps use. qtel, ct8 and curve are always kept."""
    selection_resamples: int = Field(default=2, ge=1)
    """How often the patients are resampled each time that a parameter is dropped."""
    random_starts: int = Field(default=1, ge=0, le=1000)
    """Random initialisations in the map search. 100 gives the paper's 808 maps an experiment."""
    maps_per_job: int = Field(default=256, ge=1)
    """A search of more maps than this is spread over several jobs."""
    engine: Literal["numba", "minisom"] = "numba"
    """The library that trains the maps. MiniSom gives the same maps, much more slowly."""
    min_episode_s: float = Field(default=4.0, ge=0)
    """A shorter run of VF/VT windows is neither an episode nor an alarm."""
    min_vt_beats: int = Field(default=3, ge=3)
    """The fewest ventricular beats in a row, above 100 a minute, that make an episode of VT."""
    score_groups: dict[str, list[str]] = Field(default={})
    """Named lists of records that get their own rows in scores.csv."""

    def trains_on(self, names: Iterable[str]) -> bool:
        """Whether a cohort is fitted on, given its own name and those of its datasets."""
        return not set(self.train_on).isdisjoint(names)

    def search_jobs(self) -> int:
        """Return the number of jobs that the map search is spread over."""
        return math.ceil(MAPS_PER_START * (self.random_starts + 1) / self.maps_per_job)
