"""The `states` section of the config."""

from typing import Literal

from pydantic import Field

from cardioclust.core.options import Options
from cardioclust.studies.spec import StudySettings

Feature = Literal[
    "heart_rate_bpm", "rr_step_ms", "sdnn_ms", "resp_rate_per_min", "resp_depth_percent", "qte_ms"
]


class PaperOptions(Options):
    """HTree and the three methods that Schrumpf et al. compare it with."""

    start_threshold: float = Field(default=0.05, gt=0, le=1)
    """The first threshold, as a share of the largest Mahalanobis distance."""
    growth: float = Field(default=0.05, ge=0, le=1)
    """The share by which the threshold grows from one iteration to the next."""
    iterations: int = Field(default=35, ge=1, le=500)
    """How many iterations HTree runs."""
    baseline_clusters: int = Field(default=3, ge=2, le=20)
    """The number of clusters given to the three methods that HTree is compared with."""


class ImprovedOptions(Options):
    """Episodes that each start with a response, merged until they are distinct."""

    change_penalty: float = Field(default=1.0, gt=0, le=1000)
    """How much evidence a new episode needs. Lower values find smaller and shorter changes."""
    shortest_episode_s: float = Field(default=60, ge=20, le=900)
    """No episode is shorter than this."""
    most_episodes: int = Field(default=80, ge=2, le=500)
    """No episode is shorter than the record's length divided by this. Raise it for brief states."""
    separation: float = Field(default=2.0, gt=0, le=100)
    """About how far apart states must be. In a calm record, 1 is 5% of heart rate."""


class StatesSettings(StudySettings):
    """Which physiological states follow each other?"""

    datasets: list[str] = ["simulated-squats", "sleepecg"]
    """The datasets to analyse. An empty list switches the study off."""
    window_s: float = Field(default=30, ge=15, le=300)
    """The length of a feature window."""
    step_s: float = Field(default=1, ge=0.5, le=10)
    """The time from one window to the next."""
    min_coverage: float = Field(default=0.5, gt=0, le=1)
    """A window is unreadable unless sinus intervals fill this share of it."""
    states: int = Field(default=0, ge=0, le=500)
    """The number of states that the improved method finds. 0 lets it choose."""
    features: list[Feature] = []
    """The improved method's features. If empty, it uses those that the recording shows well."""
    paper: PaperOptions = PaperOptions()
    """HTree and its baselines, as published."""
    improved: ImprovedOptions = ImprovedOptions()
    """The improved method."""
    model: str = ""
    """A saved `model-<record>.npz`. Each recording is also assigned to the states in it."""
