"""Episodes of AF, VT and VF, and of unreadable signal."""

from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Bools, Floats
from cardioclust.ecg.classify import Beats
from cardioclust.ecg.decode import RhythmTracks, hysteresis
from cardioclust.ecg.prepare import Cause
from cardioclust.ecg.quality import Quality
from cardioclust.ecg.runs import RUN_BEATS
from cardioclust.methods.filters import runs
from cardioclust.methods.spans import as_spans, between, clipped, union
from cardioclust.rr.fibrillation import LONGEST_GAP_S, MIN_AF_SHARE_OF_STRIP, SHORTEST_S

SLOWEST_VT_BPM = 100
"""A run of ventricular beats must be faster than this to be VT."""
AF_THRESHOLDS = (0.15, 0.8)
"""An episode goes on while the probability is over the first, and must once pass the second."""
VT_THRESHOLD = 0.15
"""The mean probability of VT that a fast run of ventricular beats needs."""
VT_NOISE_LIMIT = 0.025
"""Where the probability of noise is higher, nearly all such runs are artefact."""
EDGE_S = 1.0
"""An episode of VT starts and ends at its beats, if they lie this near to its edges."""


@dataclass(frozen=True)
class Episodes:
    """The episodes of each kind, as sorted and disjoint (start, end) rows in seconds."""

    unreadable: Floats
    vf: Floats
    vt: Floats
    af: Floats
    vt_waves: Floats
    """Where the waveform looks like VT, so that a lack of beats is no pause."""
    flat: Floats
    """Where a lead is flat and none is good, so that a pause may be a loose lead."""

    def valid_rr(self, beats_s: Floats) -> Bools:
        """Return whether each RR interval is valid: readable throughout, and outside VF."""
        starts_s, ends_s = union(self.unreadable, self.vf).T
        begun = np.searchsorted(starts_s, beats_s[1:], "right")
        return np.asarray(begun <= np.searchsorted(ends_s, beats_s[:-1], "right"))


def signal_episodes(tracks: RhythmTracks, quality: Quality, duration_s: float) -> Episodes:
    """Return the episodes that the waveform alone shows.

    `vt` and `af` need the classified beats, and are left empty.
    """
    flat = (quality.cause == Cause.FLAT).any(axis=1) & ~quality.good.any(axis=1)

    def spans(mask: Bools, step_s: float = tracks.frame_s) -> Floats:
        return clipped(np.column_stack(runs(mask)) * step_s, 0, duration_s)

    return Episodes(
        unreadable=spans(tracks.unreadable),
        vf=spans(tracks.vf),
        vt=as_spans(),
        af=as_spans(),
        vt_waves=spans(tracks.vt),
        flat=spans(flat, quality.second_s),
    )


def af_episodes(beats: Beats, thresholds: tuple[float, float] = AF_THRESHOLDS) -> Floats:
    """Return the AF episodes as (start, end) rows in seconds, bridging short gaps."""
    time_s, probability = beats.time_s[beats.is_beat], beats.af[beats.is_beat]
    spans = []
    for first, end in zip(*runs(hysteresis(probability, *thresholds)), strict=True):
        episode_beats_s = time_s[max(first - 1, 0) : end]
        after_gaps = np.flatnonzero(np.diff(episode_beats_s) > LONGEST_GAP_S) + 1
        spans += [(part[0], part[-1]) for part in np.split(episode_beats_s, after_gaps)]
    episodes = as_spans(spans)
    shortest_s = min(SHORTEST_S, MIN_AF_SHARE_OF_STRIP * (time_s[-1] - time_s[0])) if spans else 0
    return episodes[np.diff(episodes)[:, 0] >= max(shortest_s, 1)]


def fast_ventricular_runs(beats: Beats, episodes: Episodes) -> list[slice]:
    """Return a slice for each run of V beats in which every three exceed `SLOWEST_VT_BPM`."""
    time_s, ventricular = beats.time_s, beats.label == "V"
    paired = episodes.valid_rr(time_s) & ventricular[1:] & ventricular[:-1]
    fast = paired[1:] & paired[:-1] & (time_s[2:] - time_s[:-2] < 2 * 60 / SLOWEST_VT_BPM)
    return [slice(first, end + 2) for first, end in zip(*runs(fast), strict=True)]


def vt_episodes(beats: Beats, episodes: Episodes, tracks: RhythmTracks) -> Floats:
    """Return the VT episodes as (start, end) rows in seconds.

    They are the fast runs of ventricular beats, joined with the stretches whose waveform shows VT.
    """
    beats = beats.where(beats.is_beat)
    time_s, ventricular = beats.time_s, beats.label == "V"
    noise = tracks.noise[tracks.frame_of(time_s)]
    spans = [
        time_s[run][[0, -1]]
        for run in fast_ventricular_runs(beats, episodes)
        if beats.vt[run].mean() >= VT_THRESHOLD and np.median(noise[run]) < VT_NOISE_LIMIT
    ]
    for start_s, end_s in episodes.vt_waves:
        # Where there are enough beats, their labels overrule the waveform network.
        run = between(time_s, start_s, end_s)
        edges_s = np.array([start_s, end_s])
        if run.stop - run.start < RUN_BEATS:
            spans.append(edges_s)
        elif ventricular[run].mean() >= 0.5:
            outer_s = time_s[run][ventricular[run]][[0, -1]]
            spans.append(np.where(np.abs(outer_s - edges_s) < EDGE_S, outer_s, edges_s))
    return union(as_spans(spans))
