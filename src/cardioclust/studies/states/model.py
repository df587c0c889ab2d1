"""The states of one recording, saved so that another can be assigned to them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cardioclust.core.arrays import Floats, Ints, every_nth, group_means
from cardioclust.core.errors import InputError
from cardioclust.io.models import SavedModel, opened_model
from cardioclust.studies.states.features.inputs import INPUTS, RR_INPUTS, known_inputs
from cardioclust.studies.states.improved import FoundStates, find_states, settled_levels
from cardioclust.studies.states.settings import StatesSettings

MAX_EXAMPLES_PER_STATE = 200
ARRAYS = ("centres", "examples", "example_states")
BETWEEN_RECORDINGS_FACTOR = 2.5
"""A state differs more from one recording to the next than within one: by that many times."""
FORMAT_1_COORDINATES = ["heart_rate", "log_rr_step", "hr_drop"]


@dataclass(frozen=True)
class StateModel:
    """The states of one recording, each as a centre and some example windows."""

    record: str
    inputs: list[str]
    """The columns of `centres` and `examples`, as `log_inputs` gives them."""
    centres: Floats
    """Row 0 is state 1."""
    examples: Floats
    """Some windows of each state, which outline it better than a centre does for a ramp."""
    example_states: Ints
    """The state of each example, from 1."""

    @classmethod
    def learn(cls, record: str, found: FoundStates, step_s: float) -> "StateModel":
        """Build the model from the states that were found in a record."""
        labels = found.states()
        members = [np.flatnonzero(labels == state) for state in range(found.chosen)]
        kept = [rows[every_nth(len(rows), MAX_EXAMPLES_PER_STATE)] for rows in members]
        states = np.repeat(np.arange(1, len(kept) + 1), [len(rows) for rows in kept])
        episode_levels = settled_levels(found.logs, found.episode, step_s)
        centres = group_means(episode_levels[found.episode], labels)
        return cls(record, found.inputs, centres, found.logs[np.concatenate(kept)], states)

    @classmethod
    def load(cls, path: str) -> "StateModel":
        """Read and check a saved model, converting one of format 1."""
        with opened_model(path, "states") as saved:
            model = _from_format_1(saved) if "coordinates" in saved.meta else saved
            inputs = list(model.meta["inputs"])
            centres, examples = (model.array(name, -1, len(inputs)) for name in ARRAYS[:2])
            states = model.array("example_states", len(examples)).astype(int)
            complete = len(centres) and set(states) == set(range(1, len(centres) + 1))
            if not (complete and inputs and INPUTS.keys() >= set(inputs)):
                raise ValueError("its states do not fit their examples")
            return cls(str(model.meta.get("record")), inputs, centres, examples, states)

    def saved(self) -> SavedModel:
        """Return the model in the form that `save_model` writes."""
        meta = {"record": self.record, "inputs": self.inputs}
        return SavedModel("states", meta, {name: getattr(self, name) for name in ARRAYS})

    def assign(self, features: pd.DataFrame, settings: StatesSettings) -> tuple[Ints, Floats]:
        """Return each readable window's state (0 if none fits) and its distance to the nearest.

        A window takes its episode's state if it lies near that state's windows, and else the
        nearest state that it does lie near. Inputs that the recording lacks are left out.
        """
        shared = [name for name in known_inputs(features) if name in self.inputs]
        if not shared:
            raise InputError(
                f"it shows none of {', '.join(self.inputs)}, on which {settings.model} rests"
            )
        unit = BETWEEN_RECORDINGS_FACTOR * np.array([INPUTS[name].state_unit[0] for name in shared])
        columns = [self.inputs.index(name) for name in shared]
        found = find_states(features, settings.model_copy(update={"features": shared}))
        points, episode = found.logs / unit, found.episode
        episode_levels = settled_levels(points, episode, settings.step_s)
        states = cdist(episode_levels, self.centres[:, columns] / unit).argmin(axis=1)[episode]
        example_trees = (
            KDTree(self.examples[self.example_states == state + 1][:, columns] / unit)
            for state in range(len(self.centres))
        )
        distances = np.column_stack([tree.query(points)[0] for tree in example_trees])
        fits = distances < settings.improved.separation
        states = np.where(fits[np.arange(len(states)), states], states, distances.argmin(axis=1))
        return np.where(fits.any(axis=1), states + 1, 0), distances.min(axis=1)


def _from_format_1(saved: SavedModel) -> SavedModel:
    """Convert a model of format 1 to the present log inputs.

    Its columns were heart rate / 10, log(rr_step_ms + 1) / 0.4, and the drop from the peak.
    """
    if saved.meta["coordinates"] != FORMAT_1_COORDINATES:
        raise ValueError("its coordinates are unknown")
    arrays, offsets = dict(saved.arrays), [INPUTS[name].offset for name in RR_INPUTS]
    for name in ARRAYS[:2]:
        rate, step, _ = saved.array(name, -1, len(FORMAT_1_COORDINATES)).T
        arrays[name] = np.log(np.column_stack([10 * rate, np.expm1(0.4 * step)]) + offsets)
    return replace(saved, meta=saved.meta | {"inputs": RR_INPUTS}, arrays=arrays)
