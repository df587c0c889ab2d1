"""What the standard measures can be set to, to match another tool. The defaults match Kubios."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cardioclust.options import Options


class MeasureSettings(Options):
    """The standard measures of `measures.csv`."""

    vlf_low_hz: float = Field(default=0, ge=0)
    """The lower edge of the VLF band."""
    lf_low_hz: float = Field(default=0.04, gt=0)
    """Where VLF ends and LF begins."""
    lf_high_hz: float = Field(default=0.15, gt=0)
    """Where LF ends and HF begins."""
    hf_high_hz: float = Field(default=0.4, gt=0, le=2)
    """The upper edge of the HF band."""
    window_s: float = Field(default=300, ge=30, le=86_400)
    """The Hann window of Welch's method."""
    overlap: float = Field(default=0.5, ge=0, le=0.9)
    """The share by which those windows overlap."""
    detrending: Literal["none", "linear", "smoothness-priors"] = "none"
    """The trend to take out of each span, for all measures but the means and SDANN."""
    smoothness: float = Field(default=500, gt=0, le=100_000)
    """Lambda of the smoothness priors. 500 takes out what is slower than about 0.035 Hz."""
    dfa_short_beats: list[int] = Field(default=[4, 16], min_length=2, max_length=2)
    """The smallest and the largest box of DFA's alpha 1."""
    dfa_long_beats: list[int] = Field(default=[17, 64], min_length=2, max_length=2)
    """The same for alpha 2."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.edges_hz != sorted(set(self.edges_hz)):
            raise ValueError("vlf_low_hz, lf_low_hz, lf_high_hz and hf_high_hz must rise")
        if not all(
            3 <= low < high <= 10_000 for low, high in (self.dfa_short_beats, self.dfa_long_beats)
        ):
            raise ValueError("a range of DFA must rise, from 3 beats or more to at most 10,000")
        return self

    @property
    def edges_hz(self) -> list[float]:
        return [self.vlf_low_hz, self.lf_low_hz, self.lf_high_hz, self.hf_high_hz]
