"""The `beats` section of the config."""

from typing import Literal

from pydantic import Field

from cardioclust.studies.spec import StudySettings


class BeatsSettings(StudySettings):
    """Which beat shapes occur?"""

    datasets: list[str] = Field(default=["simulated-ectopy", "sleepecg"])
    """The datasets to analyse. An empty list switches the study off."""
    positions: Literal["detected", "reference"] = "detected"
    """Where beat times come from. With `reference`, the detected beats are scored too."""
    silhouette_convention: Literal["singleton-0", "singleton-1", "singleton-1-squared"] = (
        "singleton-1-squared"
    )
    """Paper: a one-beat cluster scores 0 (scikit-learn), 1, or 1 on squared distances (MATLAB)."""
    silhouette_threshold: float = Field(default=0.9, gt=0, le=1)
    """Paper: a strip is abnormal from this mean silhouette (0.1 less if no beat is 0.15 under)."""
    standardise_features: bool = False
    """Paper: scale the five features to unit variance in each strip. The paper does not say to."""
    prematurity_threshold: float = Field(default=0.13, gt=0, lt=1)
    """Improved: a strip is abnormal if a beat comes early by this share of an interval."""
    shape_threshold: float = Field(default=0.15, gt=0, le=2)
    """Improved: a strip is abnormal if 1 minus a QRS's correlation with the median reaches this."""
    max_clusters: int = Field(default=25, ge=2, le=100)
    """The most clusters that the beats of a whole record are sorted into."""
    folds: int = Field(default=5, ge=2)
    """Folds of patients for the cross-validated choice of the two improved thresholds."""
