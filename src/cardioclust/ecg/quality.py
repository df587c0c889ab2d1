"""Signal quality: whether each lead can be read in each second, and why not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.ecg.classes import RHYTHM_FRAMES
from cardioclust.ecg.decode import RhythmTracks
from cardioclust.ecg.prepare import Cause, Prepared, long_runs
from cardioclust.methods.filters import runs

FLAT_HEIGHT = 0.15
"""A lead whose deflections stay under this share of its usual QRS shows no heart."""
FLAT_S = 5
"""How long a lead must stay that low to count as flat."""
DISTURBING_HUM = 0.03
"""Hum of this share of the usual QRS height changes the shape of a beat."""
OVERLOAD_DRIFT = 0.5
"""An overloaded amplifier hides the beats while its level drifts back by this many QRS heights."""
OVERLOAD_S = (2, 6)
"""The shortest gap in the beats that is checked for it, and the longest that it lasts."""
QRS_MARGIN_S = 0.3
"""The margin that is kept between a beat and a stretch marked as unreadable."""
MIN_GOOD_SHARE = 0.8
"""A lead may be chosen if it has this share of the best lead's good time."""


@dataclass(frozen=True)
class Quality:
    """The signal quality of each lead in each second. Arrays are seconds by leads."""

    second_s: float
    cause: Ints
    """A `Cause`. A flat lead beside no readable one may show a standstill."""
    has_hum: Bools
    """Where mains hum is large enough to change the shape of a beat."""

    @property
    def good(self) -> Bools:
        return np.asarray(self.cause == Cause.NONE)

    @property
    def distorted(self) -> Bools:
        """Where a lead has samples that must not be used. A gap has none, or only one value."""
        return np.asarray(self.cause >= Cause.SATURATION)

    def second_of(self, times_s: Floats) -> Ints:
        """Return the index of the second that holds each time, clipped to the record."""
        return np.asarray(np.clip(times_s // self.second_s, 0, len(self.cause) - 1), int)

    def best_lead(self, preferred: Sequence[bool] | bool = False) -> int:
        """Return the index of the first mostly good lead, a `preferred` one if possible."""
        good = self.good.sum(axis=0)
        mostly_good = good >= MIN_GOOD_SHARE * good.max()
        first_choice = mostly_good & np.asarray(preferred)
        return int(np.argmax(first_choice if first_choice.any() else mostly_good))

    def without(self, spans_s: Floats, why: Cause = Cause.CORRECTION) -> "Quality":
        """Return a copy that is unreadable in the seconds whose middle is in one of the spans."""
        cause = self.cause.copy()
        for first, end in np.round(spans_s / self.second_s).astype(int):
            cause[first : max(end, first + 1)] = why
        return replace(self, cause=cause)

    def commonest_cause(self, start_s: float, end_s: float, otherwise: Cause = Cause.NOISE) -> str:
        """Return the name of the commonest reason why a stretch cannot be read.

        Only seconds without a good lead count. A stretch too brief to hold one gets `otherwise`.
        """
        first, last = self.second_of(np.array([start_s, end_s - 1e-6]))
        causes = self.cause[first : last + 1]
        causes = causes[(causes != Cause.NONE).all(axis=1)].max(axis=1)
        cause = Cause(int(np.bincount(causes).argmax())) if len(causes) else otherwise
        return cause.name.lower()

    def table(self, leads: Sequence[str], duration_s: float) -> pd.DataFrame:
        """Return the rows of `quality.csv`: one for each stretch of a lead of one quality."""
        edges_s = np.append(np.arange(len(self.cause)) * self.second_s, duration_s)
        rows = []
        for lead, causes in zip(leads, self.cause.T, strict=True):
            firsts = np.flatnonzero(np.diff(causes, prepend=-1))
            for first, end in zip(firsts, [*firsts[1:], len(causes)], strict=True):
                name = Cause(causes[first]).name.lower() if causes[first] else "good"
                rows.append((lead, edges_s[first], edges_s[end], name))
        return pd.DataFrame(rows, columns=["lead", "start_s", "end_s", "quality"])


def lead_quality(prepared: Prepared, noise_logits: Floats, unreadable: Bools) -> Quality:
    """Grade each lead in each second, from recorder faults and the network's noise output.

    `noise_logits` are seconds by leads. `unreadable` marks the frames in which no lead can be read.
    """
    fault_free = prepared.fault == Cause.NONE
    flat = long_runs(fault_free & (prepared.peak < FLAT_HEIGHT * prepared.scale), FLAT_S)
    noisiness = np.where(fault_free & ~flat, uniform_filter1d(noise_logits, 3, axis=0), np.inf)
    # While the record can be read, so can its least noisy lead.
    noisy = long_runs(noisiness > 0) & (noisiness > noisiness.min(axis=1, keepdims=True))
    lost = unreadable.reshape(-1, RHYTHM_FRAMES).all(axis=1, keepdims=True)
    cause = np.select(
        [~fault_free, (flat | lost) & (prepared.hum > prepared.peak), flat, noisy | lost],
        [prepared.fault, Cause.HUM, Cause.FLAT, Cause.NOISE],
    )
    has_hum = prepared.hum > DISTURBING_HUM * prepared.scale
    return Quality(prepared.second_s, cause.astype(np.int8), has_hum)


def overload_spans(prepared: Prepared, beats_s: Floats, tracks: RhythmTracks) -> Floats:
    """Return the gaps in the beats that an overloaded amplifier explains, as (start, end) rows.

    Filtering leaves a flat line there, so the network cannot tell such a gap from a pause.
    """
    explained = tracks.unreadable | tracks.vt | tracks.vf
    spans = []
    for before in np.flatnonzero(np.diff(beats_s) >= OVERLOAD_S[0]):
        start_s = beats_s[before]
        end_s = min(beats_s[before + 1], start_s + OVERLOAD_S[1])
        if explained[slice(*tracks.frame_of(np.array([start_s, end_s])))].any():
            continue
        span_s = start_s + QRS_MARGIN_S, end_s - QRS_MARGIN_S
        first, last = (int(time_s / prepared.second_s) for time_s in span_s)
        drift = np.ptp(prepared.baseline[first : last + 1], axis=0) / prepared.scale[first]
        if ((drift > OVERLOAD_DRIFT) | (prepared.fault[first] != Cause.NONE)).all():
            spans.append(span_s)
    return np.array(spans).reshape(-1, 2)


def beatless_spans(prepared: Prepared, beats_s: Floats, tracks: RhythmTracks) -> Floats:
    """Return the readable stretches that hold no beat, VT or VF, as (start, end) rows.

    Without a beat before or after it, a quiet line is no evidence of a pause.
    """
    firsts, ends = runs(~tracks.unreadable)
    active = tracks.vt | tracks.vf
    active[tracks.frame_of(beats_s)] = True
    active_so_far = np.cumsum(np.r_[0, active])
    empty = active_so_far[ends] == active_so_far[firsts]
    return np.asarray((np.column_stack([firsts, ends])[empty] + [0.5, -0.5]) * tracks.frame_s)
