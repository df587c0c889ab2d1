"""The states of one recording, saved so that another can be assigned to them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cardioclust.arrays import Floats, Ints
from cardioclust.io.models import SavedModel, opened_model
from cardioclust.studies.states.improved import LEVELS, Episodes, FoundStates, return_tails
from cardioclust.studies.states.settings import StatesSettings

EXAMPLES_A_STATE = 200
ARRAYS = ("centres", "examples", "example_states")
COORDINATES = ["heart_rate", "log_rr_step", "hr_drop"]


@dataclass(frozen=True)
class StateModel:
    record: str
    centres: Floats
    """Row 0 is state 1."""
    examples: Floats
    """Some windows of each state, which outline it better than a centre does for a ramp."""
    example_states: Ints

    @classmethod
    def learn(cls, record: str, found: FoundStates) -> "StateModel":
        order = pd.unique(found.states)
        members = [np.flatnonzero(found.states == state) for state in order]
        kept = [rows[:: -(-len(rows) // EXAMPLES_A_STATE)] for rows in members]
        states = np.repeat(np.arange(1, len(kept) + 1), [len(rows) for rows in kept])
        return cls(
            record, found.centres[order], found.episodes.points[np.concatenate(kept)], states
        )

    @classmethod
    def load(cls, path: str) -> "StateModel":
        with opened_model(path, "states") as saved:
            centres, examples = (saved.array(name, -1, len(COORDINATES)) for name in ARRAYS[:2])
            states = saved.array("example_states", len(examples)).astype(int)
            complete = len(centres) and set(states) == set(range(1, len(centres) + 1))
            if saved.meta["coordinates"] != COORDINATES or not complete:
                raise ValueError("its states do not fit their examples")
            return cls(str(saved.meta.get("record")), centres, examples, states)

    def saved(self) -> SavedModel:
        meta = {"record": self.record, "coordinates": COORDINATES}
        return SavedModel("states", meta, {name: getattr(self, name) for name in ARRAYS})

    def assign(self, episodes: Episodes, settings: StatesSettings) -> tuple[Ints, Floats]:
        """For each readable window its state, 0 if none fits, and its distance from the nearest.

        A window takes its episode's state if it lies near that state's windows, and else the
        nearest state that it does lie near.
        """
        states = cdist(episodes.centres, self.centres).argmin(axis=1)[episodes.episode]
        states = return_tails(episodes, states, self.centres, settings)
        outlines = (
            KDTree(self.examples[self.example_states == state + 1, LEVELS])
            for state in range(len(self.centres))
        )
        distances = np.column_stack(
            [tree.query(episodes.points[:, LEVELS])[0] for tree in outlines]
        )
        fits = distances < settings.improved.separation
        states = np.where(fits[np.arange(len(states)), states], states, distances.argmin(axis=1))
        return np.where(fits.any(axis=1), states + 1, 0), distances.min(axis=1)
