"""The `followup` section of the config."""

from typing import Annotated

from pydantic import Field

from cardioclust.studies.spec import StudySettings

FITBIT_NOT_WORN = "sedentary_minutes=1440"


class FollowupSettings(StudySettings):
    """Who evolves alike?"""

    datasets: list[str] = Field(default=["simulated-devices"])
    """The datasets to analyse. An empty list switches the study off."""
    pools: dict[str, list[str]] = Field(default={"nsr2db-chf2db": ["nsr2db", "chf2db"]})
    """Datasets that are analysed together as one cohort, under the pool's name."""
    model: str = ""
    """A `model.npz` from an earlier run. The patients are placed on its plane, with no new fit."""
    not_worn: list[Annotated[str, Field(pattern=r"^.+= *-?\d+(\.\d*)?$")]] = Field(
        default=[FITBIT_NOT_WORN]
    )
    """Rows that match one of these `variable=value` count as missing. The default suits Fitbit."""
    exclude_variables: list[str] = Field(default=[])
    """Variables to leave out of the analysis, such as one that only `not_worn` needs."""
    unfavourable_low: list[str] = Field(default=[])
    """Variables that are a bad sign when low, besides the known device, HRV and Fitbit ones."""
    unfavourable_high: list[str] = Field(default=[])
    """Variables that are a bad sign when high, besides the known device, HRV and Fitbit ones."""
    window: float | None = Field(default=None, gt=0)
    """Spacing of the time windows in the data's time unit; null is a week, or an hour of HRV."""
    clusters: int | None = Field(default=None, ge=1)
    """The number of clusters; null lets the data choose, and may give one."""
    max_clusters: int = Field(default=15, ge=2, le=100)
    """The largest number of clusters that the silhouette may choose."""
    max_clustered_records: int = Field(default=1000, ge=10, le=6000)
    """Above this many records, a random sample is clustered and the rest assigned to it."""
    bootstrap_resamples: int = Field(default=50, ge=1)
    """The number of resamples from which each cluster's stability is estimated."""
    horizon: float | None = Field(default=None, gt=0)
    """How long before an event an alarm counts, in the data's time unit; null suits the data."""
    landmark: float | None = Field(default=None, gt=0)
    """The time from which outcomes are predicted; null is a quarter of the follow-up."""
    alarm_threshold_sd: float = Field(default=2.1, gt=0)
    """How large an unfavourable change raises the alarm, in SDs of such changes in the cohort."""
    test_seeds: int = Field(default=20, ge=0)
    """Repeats of the paper's 27- and 77-trajectory tests. 0 or a sampled cohort skips them."""
