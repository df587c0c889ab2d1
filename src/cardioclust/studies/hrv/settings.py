"""The `hrv` section of the config."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from cardioclust.core.errors import did_you_mean
from cardioclust.core.options import Options
from cardioclust.rr.names import MEASURE_NAMES
from cardioclust.rr.settings import BAND_KEYS, LF_HIGH_HZ, LF_LOW_HZ, MeasureSettings
from cardioclust.studies.spec import StudySettings

SHORTEST_WINDOW_SAMPLES = 30
LONGEST_WINDOW_SAMPLES = 300
WINDOWS_PER_SERIES = 16
"""FDpV's default window fits this often into the series, within the two limits above."""
PAPER_HF_HIGH_HZ = 0.5
NARROWEST_BAND_HZ = 0.01


class PaperSettings(Options):
    """The method of Azzaoui et al. 2013."""

    wavelet_half_width: float = Field(default=3.5, ge=1, le=10)
    """The paper's L: half the width of a band, in standard deviations of its Gabor wavelet."""
    window_samples: int = Field(default=0, ge=0)
    """FDpV's window, in beats for RR and in seconds for LF and HF. 0 scales it to the record."""
    p1: float = Field(default=0.05, gt=0, lt=1)
    """The chance that step 1 of FDpV proposes any change in independent noise."""
    p2: float = Field(default=1e-4, gt=0, lt=1)
    """The p-value under which step 2 of FDpV keeps a change."""
    variance_kept: float = Field(default=0.9, gt=0, le=1)
    """Segments are clustered on the principal components that explain this share of variance."""

    @model_validator(mode="after")
    def _window_has_a_spread(self) -> Self:
        if self.window_samples == 1:
            raise ValueError("window_samples must be 0, or at least 2")
        return self

    def window_for(self, samples: int) -> int:
        """Return FDpV's window, in samples, for a series of that length.

        FDpV is blind for a window at either end, which must be little of a short record.
        """
        return self.window_samples or max(
            SHORTEST_WINDOW_SAMPLES, min(LONGEST_WINDOW_SAMPLES, samples // WINDOWS_PER_SERIES)
        )


class ImprovedSettings(Options):
    """FDpV calibrated for autocorrelation, on cleaned intervals."""

    shortest_segment_s: float = Field(default=60, ge=20, le=3600)
    """Two changes in one series are at least this far apart."""
    smallest_rr_jump_ms: float = Field(default=15, ge=0)
    """A smaller change of mean RR is not reported."""
    response_bpm: float = Field(default=10, ge=0)
    """In a record of up to two hours, a step of heart rate this large is sought with a milder
    test, which finds the phases of a protocol. 0 turns that off."""
    smallest_power_ratio: float = Field(default=1.5, ge=1)
    """A change of LF or HF power by a smaller factor is not reported."""
    false_alarms_per_day: float = Field(default=0.02, gt=0, le=10)
    """How many false changes to accept in one series in 24 stationary hours."""
    longest_repair_s: float = Field(default=6, ge=2, le=60)
    """Faulty beats are interpolated for up to this long; a longer run is a gap."""


class HrvSettings(StudySettings):
    """When does autonomic regulation change?"""

    datasets: list[str] = Field(default=["simulated-days", "simulated-study"])
    """The datasets to analyse. An empty list switches the study off."""
    pools: dict[str, list[str]] = Field(default={"nsr2db-chf2db": ["nsr2db", "chf2db"]})
    """Datasets that are analysed together as one cohort, under the pool's name."""
    cleaning: Literal["none", "artefacts", "ectopic"] = "ectopic"
    """What is corrected: nothing; impossible intervals and missed or extra beats; or ectopy too."""
    write_intervals: bool = True
    """Write the corrected series as intervals.csv, which takes about 3 MB a day."""
    measures: MeasureSettings = MeasureSettings()
    """The standard measures of `measures.csv`."""
    lf_low_hz: float | None = Field(default=None, ge=0.01)
    """Where VLF ends and LF begins, in the measures and the change points; null is 0.04."""
    lf_high_hz: float | None = Field(default=None, gt=0)
    """Where LF ends and HF begins, in the measures and the change points; null is 0.15."""
    hf_high_hz: float | None = Field(default=None, gt=0, le=2)
    """Where HF ends, in the measures and the change points; null is the Task Force's 0.4 for the
    measures, and the paper's 0.5 for the change points."""
    clusters: int = Field(default=0, ge=0, le=10)
    """The number of clusters in each record; 0 lets the silhouette choose."""
    shared_states: int = Field(default=4, ge=2, le=10)
    """The number of states that all subjects of a cohort share."""
    compare: list[str] = []
    """The measures to compare between groups and conditions. Empty takes all; naming a few
    beforehand makes the correction of p much milder."""
    order: list[str] = []
    """Groups and conditions in the order in which to show them. The first is the reference."""
    paper: PaperSettings = PaperSettings()
    """The method of Azzaoui et al. 2013."""
    improved: ImprovedSettings = ImprovedSettings()
    """FDpV calibrated for autocorrelation, on cleaned intervals."""

    @field_validator("compare")
    @classmethod
    def _are_measures(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in MEASURE_NAMES:
                raise ValueError(f"no measure '{name}'. {did_you_mean(name, MEASURE_NAMES)}")
        return list(dict.fromkeys(names))

    @model_validator(mode="after")
    def _bands_in_order(self) -> Self:
        if min(high - low for low, high in self.bands_hz.values()) < NARROWEST_BAND_HZ:
            raise ValueError("lf_low_hz, lf_high_hz and hf_high_hz must rise by at least 0.01 Hz")
        if (edges := self.measure_settings.edges_hz(0)) != sorted(set(edges)):
            raise ValueError(f"the edges of VLF, LF and HF must rise, but are {edges} Hz")
        return self

    # A band edge under either of its names applies everywhere. Where a config gives both, as a
    # stored one may, that under `measures` applies to the measures alone.

    @property
    def measure_settings(self) -> MeasureSettings:
        """`measures`, with the study's band edges."""
        edges = {key: getattr(self.measures, key) or getattr(self, key) for key in BAND_KEYS}
        return self.measures.model_copy(update=edges)

    @property
    def bands_hz(self) -> dict[str, tuple[float, float]]:
        """The bands in which change points are sought."""
        low = self.lf_low_hz or self.measures.lf_low_hz or LF_LOW_HZ
        middle = self.lf_high_hz or self.measures.lf_high_hz or LF_HIGH_HZ
        high = self.hf_high_hz or self.measures.hf_high_hz or PAPER_HF_HIGH_HZ
        return {"lf": (low, middle), "hf": (middle, high)}
