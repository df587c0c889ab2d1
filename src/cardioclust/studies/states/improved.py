"""The improved method: cut time where a response starts, then merge the episodes that are alike."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints, group_means
from cardioclust.methods.agglomeration import Level, agglomerate
from cardioclust.methods.onsets import find_onsets
from cardioclust.studies.states.features.inputs import chosen_inputs, log_inputs, units
from cardioclust.studies.states.settings import StatesSettings

USUAL_EPISODE_S = 60.0
"""The shortest episode for which the onset threshold is made; a longer one lowers it."""
ROWS_PER_EPISODE = 15
"""Windows overlap, so they are averaged down to about this many in a shortest episode."""
MAX_THRESHOLD_HALVINGS = 6
"""How often the onset threshold may be halved to give a wanted number of states."""
SETTLED_SHARE = 0.5
"""The last share of an episode, over which its level is averaged."""
LONGEST_SETTLING_S = 450.0
"""No more than this is left out at the start of an episode."""
UNFINISHED_RESPONSE_SHARE = 0.15
"""The share of a change that may be still to come: a body takes long over the last of it."""
SHRINKAGE_EPISODES = 0.4
"""The cluster size, in shortest episodes, at which a squared distance counts half."""
FIRST_SPLIT_SHRINKAGE_EPISODES = 1.6
"""The same for the first split. It is larger, since a resting heart has brief surges too."""
FIRST_SPLIT_FACTOR = 1.27
"""A record is one state unless some split reaches this multiple of the separation."""
FURTHER_SPLIT_FACTOR = 0.75
"""Once a record has several states, this share of the separation is enough for one more."""
MAX_STATES = 8
"""The most states that the method chooses by itself."""


@dataclass(frozen=True)
class FoundStates:
    """A record's episodes and their hierarchy of states. Rows are its readable windows in order."""

    inputs: list[str]
    logs: Floats
    """Windows by `inputs`, as `log_inputs` gives them, with gaps interpolated."""
    unit: Floats
    """The unit of each input in the distance between states, as a log ratio."""
    episode: Ints
    """The episode of each window, numbered from 0."""
    levels: dict[int, Level]
    """The clusterings of the episodes, by their number of states."""
    chosen: int
    """The number of states that was chosen."""

    @property
    def points(self) -> Floats:
        return self.logs / self.unit

    def states(self, count: int | None = None) -> Ints:
        """Return each window's state, from 0, with `count` states or else the chosen number."""
        return self.levels[count or self.chosen].labels[self.episode]


def find_states(features: pd.DataFrame, settings: StatesSettings) -> FoundStates:
    """Cut a record into episodes where responses start, and merge similar ones into states.

    `features` is the table of `window_features`, with at least one readable window.
    """
    inputs, step_s, options = chosen_inputs(features, settings), settings.step_s, settings.improved
    logs, readable = log_inputs(features, inputs, step_s), np.flatnonzero(features.readable)
    onset_unit, unit = units(logs, inputs, settings)
    logs = pd.DataFrame(logs).interpolate(limit_direction="both").to_numpy()
    shortest_s = max(options.shortest_episode_s, len(logs) * step_s / options.most_episodes)
    starts = _episode_starts(logs / onset_unit, shortest_s, settings)
    episode = np.unique(np.searchsorted(starts, readable, "right"), return_inverse=True)[1]
    episode_levels = _extrapolate_returns(settled_levels(logs[readable], episode, step_s) / unit)
    sizes = np.bincount(episode) * step_s / shortest_s
    levels = agglomerate(episode_levels, sizes, SHRINKAGE_EPISODES)
    wanted = min(settings.states, len(levels))
    chosen = wanted or _number_of_distinct_states(levels, options.separation)
    return FoundStates(inputs, logs[readable], unit, episode, levels, chosen)


def _episode_starts(series: Floats, shortest_s: float, settings: StatesSettings) -> Ints:
    stride = max(1, round(shortest_s / ROWS_PER_EPISODE / settings.step_s))
    row_s = stride * settings.step_s
    rows = group_means(series, (np.arange(len(series)) + stride // 2) // stride)
    # Longer means fluctuate less, and a slow change has no sharp onset.
    threshold = settings.improved.change_penalty * min(USUAL_EPISODE_S / shortest_s, 1)
    for halvings in range(MAX_THRESHOLD_HALVINGS + 1):
        starts = find_onsets(
            rows, round(shortest_s / row_s), threshold / 2**halvings, settings.window_s / row_s
        )
        if len(starts) >= settings.states:
            break
    return starts * stride


def settled_levels(logs: Floats, episode: Ints, step_s: float) -> Floats:
    """Return the mean of each episode's later part, which is where its response was heading."""
    sizes = np.bincount(episode)
    settling = np.minimum(sizes * (1 - SETTLED_SHARE), LONGEST_SETTLING_S / step_s).astype(int)
    late = np.arange(len(episode)) >= (np.cumsum(sizes) - sizes + settling)[episode]
    return group_means(logs[late], episode[late])


def _extrapolate_returns(levels: Floats) -> Floats:
    """Move each episode on towards an earlier one, as far as its response may have left to go."""
    levels = levels.copy()
    for index in range(2, len(levels)):
        level = levels[index]
        reach = level + UNFINISHED_RESPONSE_SHARE * (level - levels[index - 1])
        moved = levels[: index - 1].clip(np.minimum(level, reach), np.maximum(level, reach))
        levels[index] = moved[np.linalg.norm(moved - levels[: index - 1], axis=1).argmin()]
    return levels


def _number_of_distinct_states(levels: dict[int, Level], separation: float) -> int:
    """Return the largest number of states at which all are far enough apart."""
    widest_split = max(
        level.shrunk_distance(FIRST_SPLIT_SHRINKAGE_EPISODES) for level in levels.values()
    )
    if widest_split < FIRST_SPLIT_FACTOR * separation:
        return 1
    least = FURTHER_SPLIT_FACTOR * separation
    apart = (k for k, level in levels.items() if level.shrunk_distance(SHRINKAGE_EPISODES) >= least)
    return max((k for k in apart if k <= MAX_STATES), default=1)
