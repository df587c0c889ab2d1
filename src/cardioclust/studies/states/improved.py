"""The improved method: cut time into episodes, then let HTree merge those that are alike."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools, Floats, Ints, group_means
from cardioclust.methods.episodes import episode_starts
from cardioclust.methods.htree.estimator import HTree
from cardioclust.methods.htree.tree import Tree
from cardioclust.studies.states.settings import StatesSettings

# One unit of distance. Fixed units, not the record's spread, let a quiet record stay one state.
HEART_RATE_UNIT_BPM = 10.0
LOG_STEP_UNIT = 0.4
DROP_UNIT_BPM = 10.0
# Below this, the change between intervals is mostly the jitter of beat timing.
STEP_FLOOR_MS = 1.0
LEVELS = slice(0, 2)
"""The coordinates that describe a window by itself, without what came before."""

RISING_ROUNDS = 61
"""At 5% a round, the threshold then starts at a twentieth of the separation."""
EPISODE_STEP_S = 4.0
RESPONSE_TIME_S = 45.0
LONGEST_EPISODE_S = 3600.0
PENALTY_S = 125.0
"""An episode must explain as much as an offset of one unit that lasts this long."""


@dataclass(frozen=True)
class Episodes:
    """The readable windows of a record, in order of time."""

    points: Floats
    episode: Ints
    """Numbered from 0."""
    step_s: float

    @property
    def sizes(self) -> Floats:
        return np.bincount(self.episode).astype(float)

    @property
    def centres(self) -> Floats:
        """An episode's levels are those of its second half: where its response was heading."""
        sizes = np.bincount(self.episode)
        late = np.arange(len(self.episode)) >= (np.cumsum(sizes) - (sizes + 1) // 2)[self.episode]
        centres = group_means(self.points[late], self.episode[late])
        # The drop comes late in a short recovery, and has faded by the end of a long one.
        centres[:, -1] = np.maximum(centres[:, -1], group_means(self.points, self.episode)[:, -1])
        return centres


@dataclass(frozen=True)
class FoundStates:
    episodes: Episodes
    tree: Tree
    centres: Floats
    """Of the states, as HTree left them."""
    states: Ints
    """Of the readable windows, as rows of `centres`."""


def coordinates(features: pd.DataFrame) -> Floats:
    """Windows by (heart rate, beat-to-beat variability, drop from the recent peak), in units."""
    return np.column_stack(
        [
            features.heart_rate_bpm / HEART_RATE_UNIT_BPM,
            np.log(features.rr_step_ms + STEP_FLOOR_MS) / LOG_STEP_UNIT,
            features.hr_drop_bpm / DROP_UNIT_BPM,
        ]
    )


def find_states(features: pd.DataFrame, settings: StatesSettings) -> FoundStates:
    """The states of a record that has at least one readable window."""
    episodes = cut_episodes(features, settings)
    places = episodes.centres
    places[:, LEVELS] /= _spread(episodes.points) ** 0.5
    htree = HTree(iterations=RISING_ROUNDS, separation=settings.improved.separation)
    tree = htree.fit(places, sizes=episodes.sizes).tree_
    merged = tree.labels()[episodes.episode]
    centres = group_means(episodes.centres[episodes.episode], merged)
    return FoundStates(episodes, tree, centres, return_tails(episodes, merged, centres, settings))


def cut_episodes(features: pd.DataFrame, settings: StatesSettings) -> Episodes:
    points, readable = coordinates(features), features.readable.to_numpy(bool)
    # Windows overlap so much that every few seconds is enough.
    stride = max(1, round(EPISODE_STEP_S / settings.step_s))
    row_s = stride * settings.step_s
    starts = episode_starts(
        points[::stride, LEVELS] - points[readable, LEVELS].mean(axis=0),
        penalty=settings.improved.change_penalty * PENALTY_S * _spread(points[readable]) / row_s,
        time_constant=RESPONSE_TIME_S / row_s,
        shortest=round(settings.improved.shortest_episode_s / row_s),
        longest=round(LONGEST_EPISODE_S / row_s),
    )
    episode = np.searchsorted(starts * stride, np.flatnonzero(readable), side="right")
    return Episodes(points[readable], np.unique(episode, return_inverse=True)[1], settings.step_s)


def _spread(points: Floats) -> float:
    """That of the heart rate, 1 at least. A change means less in a test than in a quiet record."""
    return max(1.0, float(points[:, 0].std()))


def return_tails(
    episodes: Episodes, states: Ints, centres: Floats, settings: StatesSettings
) -> Ints:
    """Hand the end of an episode to a steady state at whose level it has arrived and stayed.

    A recovery is one episode from the peak to the end, but its tail is rest again.
    """
    separation = settings.improved.separation
    shortest = round(settings.improved.shortest_episode_s / episodes.step_s)
    steady: Bools = centres[:, -1] < separation
    states = states.copy()
    ends = np.cumsum(np.bincount(episodes.episode))
    for start, end in zip(np.append(0, ends[:-1]), ends, strict=True):
        if steady[states[start]] or end - start <= shortest:
            continue
        backwards = episodes.points[start:end, None, LEVELS][::-1]
        distances = np.linalg.norm(backwards - centres[:, LEVELS], axis=2)
        # On its way down the heart rate passes that of the effort, without returning to it.
        calmer = steady & (centres[:, 0] < centres[states[start], 0] + separation / 2)
        calmer[states[max(start - 1, 0)]] = False
        gains = np.where(calmer, np.cumsum(separation - distances, axis=0), 0.0)
        last, state = np.unravel_index(gains.argmax(), gains.shape)
        if gains[last, state] > 0 and last + 1 >= shortest:
            states[end - 1 - last : end] = state
    return states
