"""What the standard measures can be set to, to match another tool. The defaults match Kubios."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cardioclust.core.options import Options
from cardioclust.rr.coverage import MIN_COVERAGE

# The bands of the Task Force of 1996.
ULF_HIGH_HZ = 0.003
LF_LOW_HZ = 0.04
LF_HIGH_HZ = 0.15
HF_HIGH_HZ = 0.4

LONG_RECORD_S = 7200
"""From this length on, ULF is told apart from VLF. It holds about 20 cycles of 0.003 Hz."""
BAND_KEYS = ("lf_low_hz", "lf_high_hz", "hf_high_hz")


class MeasureSettings(Options):
    """The standard measures of `measures.csv`."""

    vlf_low_hz: float = Field(default=0, ge=0)
    """Where ULF ends and VLF begins. 0 means 0.003 in a span of two hours or more; in a shorter
    span, VLF then takes in all slower power."""
    lf_low_hz: float | None = Field(default=None, gt=0, json_schema_extra={"deprecated": True})
    """Another name for `hrv.lf_low_hz`, which is preferred."""
    lf_high_hz: float | None = Field(default=None, gt=0, json_schema_extra={"deprecated": True})
    """Another name for `hrv.lf_high_hz`, which is preferred."""
    hf_high_hz: float | None = Field(
        default=None, gt=0, le=2, json_schema_extra={"deprecated": True}
    )
    """Another name for `hrv.hf_high_hz`, which is preferred."""
    spectrum: Literal["welch", "lomb-scargle"] = "welch"
    """How the spectrum of each window is taken. Lomb-Scargle interpolates nothing."""
    window_s: float = Field(default=300, ge=30, le=86_400)
    """The length of the windows whose spectra are averaged."""
    overlap: float = Field(default=0.5, ge=0, le=0.9)
    """The share by which those windows overlap."""
    detrending: Literal["none", "linear", "smoothness-priors"] = "none"
    """The trend to take out of each span, except for means, extremes and the 5-minute measures."""
    smoothness: float = Field(default=500, gt=0, le=100_000)
    """Lambda of the smoothness priors. 500 takes out what is slower than about 0.035 Hz."""
    dfa_short_beats: list[int] = Field(default=[4, 16], min_length=2, max_length=2)
    """The range of beats for alpha 1 of detrended fluctuation analysis."""
    dfa_long_beats: list[int] = Field(default=[17, 64], min_length=2, max_length=2)
    """The range of beats for alpha 2."""
    min_coverage: float = Field(default=MIN_COVERAGE, ge=0, le=1)
    """A measure is withheld if it would come from a smaller share of its span."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if (edges := self.edges_hz(LONG_RECORD_S)) != sorted(set(edges)):
            raise ValueError("vlf_low_hz, lf_low_hz, lf_high_hz and hf_high_hz must rise")
        dfa_ranges = self.dfa_short_beats, self.dfa_long_beats
        if not all(3 <= low < high <= 10_000 for low, high in dfa_ranges):
            raise ValueError("a range of DFA must rise, from 3 beats or more to at most 10,000")
        return self

    def edges_hz(self, duration_s: float) -> list[float]:
        """Return the four edges of VLF, LF and HF, in Hz, for a span of that length."""
        lf_low_hz = self.lf_low_hz or LF_LOW_HZ
        has_ulf = duration_s >= LONG_RECORD_S and lf_low_hz > ULF_HIGH_HZ
        return [
            self.vlf_low_hz or (ULF_HIGH_HZ if has_ulf else 0),
            lf_low_hz,
            self.lf_high_hz or LF_HIGH_HZ,
            self.hf_high_hz or HF_HIGH_HZ,
        ]
