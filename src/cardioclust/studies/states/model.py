"""The states of one recording, saved so that another can be assigned to them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cardioclust.arrays import Floats, Ints
from cardioclust.errors import InputError
from cardioclust.io.models import SavedModel, load_model
from cardioclust.studies.states.improved import LEVELS, Episodes, FoundStates, return_tails
from cardioclust.studies.states.settings import StatesSettings

EXAMPLES_A_STATE = 200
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
        saved = load_model(path, "states")
        arrays = [saved.arrays.get(name) for name in ("centres", "examples", "example_states")]
        centres, examples, states = (np.empty(0) if each is None else each for each in arrays)
        if not (
            isinstance(saved.meta, dict)
            and saved.meta.get("coordinates") == COORDINATES
            and centres.dtype.kind == examples.dtype.kind == "f"
            and states.dtype.kind == "i"
            and centres.shape[1:] == examples.shape[1:] == (len(COORDINATES),)
            and states.shape == (len(examples),)
            and len(centres) > 0
            and np.array_equal(np.unique(states), np.arange(1, len(centres) + 1))
            and np.isfinite(np.vstack([centres, examples])).all()
        ):
            raise InputError(f"{path}: the model's states are missing or damaged")
        return cls(str(saved.meta.get("record")), centres, examples, states.astype(int))

    def saved(self) -> SavedModel:
        return SavedModel(
            "states",
            {"record": self.record, "coordinates": COORDINATES},
            {
                "centres": self.centres,
                "examples": self.examples,
                "example_states": self.example_states,
            },
        )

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
