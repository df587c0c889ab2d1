"""The quality of every lead in every window, from the signal alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import ndimage

from cardioclust.arrays import Bools, Floats, Ints
from cardioclust.ecg.frames import LONG_FRAME, above_wander, monitor_band
from cardioclust.ecg.gaps import unusable
from cardioclust.ecg.quality.calibration import rectangular
from cardioclust.ecg.quality.network import BEATS, FIBRILLATION, NOISE, content_log_odds
from cardioclust.ecg.windowing import (
    CELLS,
    WINDOW,
    Block,
    count_windows,
    frames,
    over_blocks,
    window_s,
)
from cardioclust.methods.two_state import posterior_log_odds

BEATS_BENEFIT, FIBRILLATION_BENEFIT = 0.5, 0.8
"""Added to their log odds against noise: passing over a heart is worse than looking at noise."""
EVIDENCE_WEIGHT, MOST_EVIDENCE, SWITCH = 0.6, 6.0, 0.02
"""Frames overlap, so a window is less than one observation, and none outvotes all the rest."""
FAULTY_SHARE = 0.5
FLAT_QUANTA, WANDER_ALONE = 3, 0.005
"""A lead is flat within so many steps of the recorder, or this share of its baseline's swing."""
HUM_ALONE, HUM_AS_CAUSE, HUM_RISE = 20.0, 0.5, 3.0
"""Hum over the amplitude that is left: when nothing can be left, and when it is to blame for a bad
window, provided that it is also that much above the lead's usual hum."""
QUIET_SHARE, USUAL_QUANTILE = 0.2, 0.75
"""Noise under this share of a lead's usual amplitude would not hide a beat."""
DISTURBING_HUM = 0.02
"""Of the usual amplitude."""
SHORTEST_RUN = 3
"""Fewer good windows between bad ones hold only the edges of the fault."""
SNATCH_WINDOWS, AROUND_WINDOWS, NOISY_AROUND = 16, 241, 0.85
"""Minutes of noise pass for beats now and then, in snatches shorter than this."""
NEARLY_AS_GOOD = 0.8
"""Of the best lead's good time."""
SHORTEST_GAP_CELLS = 2
"""Less is a clipped peak or a lost packet, which can be bridged."""


class Cause(IntEnum):
    """Why a lead cannot be read. Where leads differ, the highest names the stretch."""

    NONE, MISSING, FLAT, SATURATION, CALIBRATION, HUM, NOISE, CORRECTION = range(8)


@dataclass(frozen=True)
class Quality:
    """Arrays are windows by leads. The last window also stands for what is left over after it."""

    window_s: float
    cause: Ints
    quiet: Bools
    """Flat but not dead, in a lead that is good elsewhere: a still heart, or a loose lead."""
    fibrillating: Bools
    """More like VF or VT than like separate beats, and too large to be a standstill."""
    humming: Bools
    """With enough hum to disturb the shape of a beat."""
    steepness: Floats
    """The largest slope in each of `CELLS` parts of every window, one a row. NaN in a gap."""

    @property
    def cell_s(self) -> float:
        return self.window_s / CELLS

    @cached_property
    def usable(self) -> Bools:
        """The good windows, and those beside them in which a gap starts or ends."""
        good = self.cause == Cause.NONE
        gaps = np.isnan(self.steepness).reshape(len(good), CELLS, -1)
        beside = ndimage.binary_dilation(good, np.ones((3, 1)))
        return np.asarray(good | (beside & gaps.any(axis=1) & ~gaps.all(axis=1)))

    @cached_property
    def showing(self) -> Bools:
        """Cells by leads: where a beat would be seen."""
        return np.asarray(self.usable.repeat(CELLS, axis=0) & ~np.isnan(self.steepness))

    @cached_property
    def any_good(self) -> Bools:
        return np.asarray((self.cause == Cause.NONE).any(axis=1))

    @cached_property
    def still(self) -> Bools:
        """Where the leads that ever showed the heart are quiet, or else have no signal at all."""
        never_good = (self.cause != Cause.NONE).all(axis=0)
        silent = self.quiet | never_good | np.isin(self.cause, [Cause.MISSING, Cause.FLAT])
        return np.asarray(self.quiet.any(axis=1) & silent.all(axis=1))

    @cached_property
    def readable(self) -> Bools:
        return self.any_good | self.still

    @cached_property
    def in_fibrillation(self) -> Bools:
        """Where every good lead is."""
        return np.asarray(
            self.any_good & (self.fibrillating | (self.cause != Cause.NONE)).all(axis=1)
        )

    def best_lead(self, preferred: Sequence[bool] | bool = False) -> int:
        """The first `preferred` lead, or else the first, of those that are mostly good."""
        good = (self.cause == Cause.NONE).sum(axis=0)
        return int(np.argmax(2 * (good >= NEARLY_AS_GOOD * good.max()) + preferred))

    def window_of(self, times_s: Floats) -> Ints:
        return np.asarray(np.clip(times_s // self.window_s, 0, len(self.cause) - 1), int)

    def cell_of(self, times_s: Floats) -> Ints:
        return np.asarray(np.clip(times_s // self.cell_s, 0, len(self.steepness) - 1), int)

    def without(self, spans_s: Floats) -> "Quality":
        """Unreadable in every window that these rows of start and end touch."""
        cause = self.cause.copy()
        for first, last in self.window_of(spans_s):
            cause[first : last + 1] = Cause.CORRECTION
        return replace(self, cause=cause, quiet=self.quiet & (cause != Cause.CORRECTION))

    def with_good(self, good: Bools) -> "Quality":
        return replace(self, cause=np.where(good, Cause.NONE, self.cause))


def judge_leads(leads: Floats, fs: float) -> Quality:
    """Of samples by leads. A snippet too short to judge is taken on trust, unless it is flat."""
    if count_windows(len(leads), fs) < SHORTEST_RUN:
        dead = np.array([[unusable(lead, fs).all() for lead in leads.T]])
        never, cause = np.zeros_like(dead), np.where(dead, Cause.FLAT, Cause.NONE)
        return Quality(window_s(fs), cause, never, never, never, np.ones((CELLS, len(dead.T))))
    columns = zip(*(_judge(lead, fs) for lead in leads.T), strict=True)
    return Quality(window_s(fs), *map(np.column_stack, columns))


def _judge(lead: Floats, fs: float) -> tuple[Ints, Bools, Bools, Bools, Floats]:
    """One column of each array of `Quality`."""
    parts = zip(*over_blocks(_measure, lead, fs, "judging a lead"), strict=True)
    fault, log_odds, amplitude, hum, faint, steepness = map(np.concatenate, parts)
    beats, fibrillation = log_odds[:, BEATS], log_odds[:, FIBRILLATION]
    heart = np.logaddexp(beats + BEATS_BENEFIT, fibrillation + FIBRILLATION_BENEFIT)
    noisiness = np.where(fault, 0, log_odds[:, NOISE] - heart)
    like_vf = _smoothed(fibrillation - beats)
    noisy = _smoothed(noisiness)
    noisy |= _snatches(noisy) & ~like_vf
    good = (fault == Cause.NONE) & ~noisy & (hum <= HUM_ALONE * amplitude)
    # Between two slow beats a window can be faint, so only several in a row count.
    good &= ~ndimage.binary_opening(faint, np.ones(SHORTEST_RUN))
    good = ndimage.binary_opening(good, np.ones(SHORTEST_RUN))
    usual, usual_hum = (
        np.quantile(own[good], USUAL_QUANTILE) if good.any() else 0.0 for own in (amplitude, hum)
    )
    hums = (hum > HUM_AS_CAUSE * amplitude) & (hum > HUM_RISE * usual_hum)
    quiet = ~good & (fault == Cause.NONE) & ~hums & (amplitude < QUIET_SHARE * usual)
    # A few jolts of an electrode are no heart that could stand still.
    quiet &= good.sum() >= min(SNATCH_WINDOWS, QUIET_SHARE * len(good))
    cause = np.select(
        [good, fault != Cause.NONE, hums, quiet | faint],
        [Cause.NONE, fault, Cause.HUM, Cause.FLAT],
        Cause.NOISE,
    )
    fibrillating = good & like_vf & (amplitude >= QUIET_SHARE * usual)
    return cause.astype(np.int8), quiet, fibrillating, hum > DISTURBING_HUM * usual, steepness


def _measure(block: Block) -> tuple[Ints, Floats, Floats, Floats, Bools, Floats]:
    """Hard faults, the network's view, amplitude, hum, what is within rounding, and steepness."""
    missing, constant = block.missing.mean(axis=1), block.constant.mean(axis=1)
    dead = missing + constant > FAULTY_SHARE
    wave, swing = monitor_band(block.samples), np.ptp(frames(block.samples, LONG_FRAME), axis=1)
    amplitude = np.ptp(frames(wave, WINDOW), axis=1)
    # Few blocks are quiet enough to be worth another filter.
    flat = dead | ndimage.binary_opening(amplitude <= QUIET_SHARE * swing, np.ones(SHORTEST_RUN))
    if (flat & ~dead).any():
        wander = np.ptp(frames(above_wander(wave), WINDOW), axis=1) <= WANDER_ALONE * swing
        flat = dead | ndimage.binary_opening(wander, np.ones(SHORTEST_RUN))
    fault = np.select(
        [
            block.clipped > FAULTY_SHARE,
            dead & (missing >= constant),
            flat,
            rectangular(block.samples),
        ],
        [Cause.SATURATION, Cause.MISSING, Cause.FLAT, Cause.CALIBRATION],
        Cause.NONE,
    )
    slopes = np.abs(frames(np.gradient(wave), WINDOW)).reshape(-1, WINDOW // CELLS)
    steepness = slopes.max(axis=1).astype(np.float32)
    gaps = (block.missing + block.constant).ravel() > FAULTY_SHARE
    steepness[ndimage.binary_opening(gaps, np.ones(SHORTEST_GAP_CELLS))] = np.nan
    faint = amplitude <= FLAT_QUANTA * block.quantum
    log_odds = content_log_odds(block.samples, wave)
    return fault, log_odds, amplitude, block.hum, faint, steepness


def _smoothed(log_odds: Floats) -> Bools:
    evidence = EVIDENCE_WEIGHT * log_odds.clip(-MOST_EVIDENCE, MOST_EVIDENCE)
    return posterior_log_odds(evidence, SWITCH) > 0


def _snatches(noisy: Bools) -> Bools:
    lasting = ndimage.binary_opening(~noisy, np.ones(SNATCH_WINDOWS))
    around = ndimage.uniform_filter1d(1.0 * noisy, AROUND_WINDOWS)
    return np.asarray(~lasting & (around >= NOISY_AROUND))
