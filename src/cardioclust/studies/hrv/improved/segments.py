"""Change points from cleaned intervals, flat band filters and the calibrated FDpV."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import ndimage

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.units import DAY_S
from cardioclust.methods.fdpv.estimator import FDpV, shortest_series
from cardioclust.methods.fdpv.step_timing import sudden_step, whitening_filter
from cardioclust.rr.band_power import band_power
from cardioclust.rr.cleaning import CleanIntervals
from cardioclust.studies.hrv.features.tracks import LEVEL_COLUMNS, Track
from cardioclust.studies.hrv.improved.protocol import protocol_changes
from cardioclust.studies.hrv.settings import HrvSettings, ImprovedSettings

RESAMPLING_HZ = 2
"""The rate at which the RR series is resampled for the band filters."""
LONGEST_STEP_S = 10
"""The longest time between two samples of a track."""
MIN_SAMPLES_PER_SEGMENT = 6
"""A shortest segment holds at least this many samples of a track."""
TIMING_REACH_S = 180
"""How far to either side of a change its exact beat is sought."""
GAP_MARGIN_S = 3.0
"""The straight line across a gap has no power, and dims the filters for this long beside it."""
MIN_POWER_MS2 = 0.1
"""Below this, power is the rounding of beat times."""
MIN_NOISE_SHARE = 0.5
"""The long-run variance of log power is taken as at least this share of Gaussian noise's."""
NULL_FILLING_SHARE = 0.4
"""The share of the local median power that is added before changes are sought."""
SAME_STEP_S = 8
"""How long after the start of a response FDpV's time for it is still preferred."""
RESPONSE_LEAD_S = 30
"""How long before the start of a response FDpV may find the same change."""
HIDING_GAP_S = 20
"""A gap of this length or more hides the time of a change."""
GAP_EDGE_S = 5
"""A change this near to such a gap may be a trick of the beats that were lost."""
STEP_BEATS = 30
"""How many beats are averaged on either side of a step in RR."""
SUDDEN_STEP_SHARE = 0.8
"""A step is sudden if a single beat makes this share of it."""


def improved_tracks(clean: CleanIntervals, settings: HrvSettings) -> dict[str, Track]:
    """Return the RR, LF and HF series with their change points, by the improved method.

    A change of power within a shortest segment of a change of RR takes that change's time.
    """
    rr = rr_track(clean, settings.improved)
    bands = power_tracks(_without_steps(clean, rr.changes_s), settings)
    reach_s = settings.improved.shortest_segment_s
    for name, track in bands.items():
        snapped_s = _snap_to_nearest(track.changes_s, rr.changes_s, reach_s)
        bands[name] = replace(track, changes_s=np.unique(snapped_s))
    return {"rr": rr} | bands


def _snap_to_nearest(times_s: Floats, others_s: Floats, reach_s: float) -> Floats:
    """Replace each time by the nearest of the sorted `others_s`, if that is within reach."""
    if not len(others_s):
        return times_s
    nearest_s = others_s[np.searchsorted((others_s[1:] + others_s[:-1]) / 2, times_s)]
    return np.where(np.abs(nearest_s - times_s) < reach_s, nearest_s, times_s)


def rr_track(clean: CleanIntervals, settings: ImprovedSettings) -> Track:
    """Return mean RR in ms on an even grid, with its changes by FDpV and `protocol_changes`."""
    step = step_s(settings)
    grid_s = _grid(clean, step, 1)
    # Block means alone would fold LF oscillations down to slow ones.
    smooth = ndimage.uniform_filter1d(np.interp(grid_s, clean.time_s, 1000 * clean.rr_s), step)
    series = _block_means(smooth, clean.covers(grid_s), step)
    found = _detect_changes(series, settings, settings.smallest_rr_jump_ms, 0.0)
    track = _track(series, found, clean, settings, to_the_beat=True)
    # FDpV times a sudden step to the beat. Of a gradual change, the earlier time is its start.
    starts_s = protocol_changes(clean, settings)
    leading_s = _snap_to_nearest(starts_s, track.changes_s, RESPONSE_LEAD_S)
    starts_s = np.where(leading_s < starts_s + SAME_STEP_S, leading_s, starts_s)
    starts_s = _clear_of_gaps(starts_s, clean)
    others_s = _snap_to_nearest(track.changes_s, starts_s, settings.shortest_segment_s)
    return replace(track, changes_s=np.union1d(starts_s, others_s))


def power_tracks(clean: CleanIntervals, settings: HrvSettings) -> dict[str, Track]:
    """Return the natural log of LF and HF power (ms²) on an even grid, with its change points."""
    step = step_s(settings.improved)
    grid_s = _grid(clean, step, RESAMPLING_HZ)
    interval = np.searchsorted(clean.time_s, grid_s).clip(max=len(clean.time_s) - 1)
    measured = clean.covers(grid_s, GAP_MARGIN_S) & ~clean.corrected[interval]
    even_ms = 1000 * clean.at(grid_s)
    jump = float(np.log(settings.improved.smallest_power_ratio))
    tracks = {}
    for name, (low, high) in settings.bands_hz.items():
        power = band_power(even_ms, RESAMPLING_HZ, low, high)
        series = np.log(_block_means(power, measured, step * RESAMPLING_HZ) + MIN_POWER_MS2)
        floor = MIN_NOISE_SHARE / ((high - low) * step)
        raised = _without_nulls(series, settings.improved)
        found = _detect_changes(raised, settings.improved, jump, floor)
        tracks[name] = _track(series, found, clean, settings.improved)
    return tracks


def improved_segments(
    tracks: dict[str, Track], clean: CleanIntervals, settings: ImprovedSettings
) -> pd.DataFrame:
    """Cut the record at every change, and tabulate each segment's mean RR, ln LF and ln HF.

    Each long gap has a row without those means.

    Changes closer together than the shortest segment are one event, timed by the sharpest series.
    """
    starts, ends = long_gaps(clean, settings)
    edges = np.unique(np.r_[0, starts, ends, clean.duration_s])
    for name in ("rr", "hf", "lf"):
        changes = tracks[name].changes_s
        after = np.searchsorted(edges, changes)
        room = np.minimum(changes - edges[after - 1], edges[after] - changes)
        edges = np.union1d(edges, changes[room >= settings.shortest_segment_s])
    table = pd.DataFrame({"start_s": edges[:-1], "end_s": edges[1:], "duration_s": np.diff(edges)})
    in_gap = np.isin(edges[:-1], starts)
    for name, track in tracks.items():
        table[LEVEL_COLUMNS[name]] = np.where(in_gap, np.nan, track.means(edges))
    return table


def long_gaps(clean: CleanIntervals, settings: ImprovedSettings) -> tuple[Floats, Floats]:
    """Return the starts and ends, in seconds, of the gaps that could hide a whole segment."""
    long = clean.gap_ends_s - clean.gap_starts_s >= settings.shortest_segment_s
    return clean.gap_starts_s[long], clean.gap_ends_s[long]


def step_s(settings: ImprovedSettings) -> int:
    """Return the seconds between two samples of a track."""
    return min(LONGEST_STEP_S, int(settings.shortest_segment_s / MIN_SAMPLES_PER_SEGMENT))


def _without_steps(clean: CleanIntervals, changes_s: Floats) -> CleanIntervals:
    """Subtract sudden steps from RR: they have power at every frequency, but are no oscillation."""
    steps_s, rr_s = np.zeros(len(clean.rr_s)), clean.rr_s
    for near in np.searchsorted(clean.time_s, changes_s):
        first = max(near - STEP_BEATS, 0)
        beat = first + 1 + int(np.abs(np.diff(rr_s[first : near + STEP_BEATS])).argmax())
        before_s, after_s = rr_s[max(beat - STEP_BEATS, 0) : beat], rr_s[beat : beat + STEP_BEATS]
        size_s = after_s.mean() - before_s.mean()
        is_sudden = (rr_s[beat] - rr_s[beat - 1]) * size_s >= SUDDEN_STEP_SHARE * size_s**2
        steps_s[beat] = size_s if is_sudden else 0
    return replace(clean, rr_s=rr_s - steps_s.cumsum())


def _grid(clean: CleanIntervals, step: int, fs: int) -> Floats:
    return (np.arange(max(int(clean.duration_s / step), 1) * step * fs) + 0.5) / fs


def _block_means(values: Floats, usable: Bools, size: int) -> Floats:
    """Average the usable values in each block of `size`; NaN if under half of it is usable."""
    counts = usable.reshape(-1, size).sum(axis=1)
    totals = (values * usable).reshape(-1, size).sum(axis=1)
    means: Floats = totals / np.where(2 * counts >= size, counts, np.nan)
    return means


def _without_nulls(log_power: Floats, settings: ImprovedSettings) -> Floats:
    """Add a share of the local power: on a log scale, a chance null looks like a change."""
    present = np.isfinite(log_power)
    reach = 2 * round(settings.shortest_segment_s / step_s(settings)) + 1
    local = ndimage.median_filter(log_power[present], reach, mode="mirror")
    raised = log_power.copy()
    raised[present] = np.logaddexp(log_power[present], local + np.log(NULL_FILLING_SHARE))
    return raised


def _detect_changes(
    series: Floats, settings: ImprovedSettings, min_jump: float, min_variance: float
) -> FDpV | None:
    """Fit the calibrated FDpV; None for a series that is too short to have a change."""
    shortest = int(np.ceil(settings.shortest_segment_s / step_s(settings)))
    p_value = settings.false_alarms_per_day * settings.shortest_segment_s / DAY_S
    if np.isfinite(series).sum() < shortest_series("calibrated", shortest):
        return None
    search = FDpV(window=shortest, p_value=p_value, min_jump=min_jump, min_variance=min_variance)
    return search.fit(series)


def _timed_to_the_beat(
    detector: FDpV, times_s: Floats, clean: CleanIntervals, settings: ImprovedSettings
) -> Floats:
    """Refine the times of the changes: a sudden step between two levels is timed from the beats."""
    step, curve, rr_ms = step_s(settings), detector.curve_, 1000 * clean.rr_s
    residuals = rr_ms - curve[(clean.time_s / step).astype(int).clip(0, len(curve) - 1)]
    taps = whitening_filter(np.nan_to_num(residuals))
    # Neighbours share what lies between them, and so stay a shortest segment apart.
    room = (np.diff(np.r_[0, times_s, clean.duration_s]) - settings.shortest_segment_s) / 2
    room = room.clip(0, TIMING_REACH_S)
    firsts, lasts = np.searchsorted(clean.time_s, [times_s - room[:-1], times_s + room[1:]])
    before, after = curve[detector.before_], curve[detector.changes_]
    level_before = before == curve[detector.before_ - 1]
    between_levels = level_before & (after == curve[detector.changes_ + 1])
    for index in np.flatnonzero(between_levels):
        beat = sudden_step(rr_ms[firsts[index] : lasts[index]], before[index], after[index], taps)
        if beat is not None:
            times_s[index] = clean.time_s[firsts[index] + beat - 1]
    return times_s


def _track(
    series: Floats,
    detector: FDpV | None,
    clean: CleanIntervals,
    settings: ImprovedSettings,
    to_the_beat: bool = False,
) -> Track:
    step, present, times_s = step_s(settings), np.flatnonzero(np.isfinite(series)), series[:0]
    if detector and len(detector.changes_):
        times_s = (detector.before_ + 1 + detector.changes_) / 2 * step
        times_s = _timed_to_the_beat(detector, times_s, clean, settings) if to_the_beat else times_s
        # A change that a long gap hides has no time, so it is not reported.
        gaps_s = (detector.changes_ - detector.before_ - 1) * step
        times_s = times_s[gaps_s < settings.shortest_segment_s]
    return Track((present + 0.5) * step, series[present], _clear_of_gaps(times_s, clean))


def _clear_of_gaps(times_s: Floats, clean: CleanIntervals) -> Floats:
    """Drop the changes whose time a gap hides. One in a brief gap moves to the next beat."""
    hiding = clean.gap_ends_s - clean.gap_starts_s >= HIDING_GAP_S
    starts_s = clean.gap_starts_s[hiding] - GAP_EDGE_S
    ends_s = clean.gap_ends_s[hiding] + GAP_EDGE_S
    times_s = times_s[np.searchsorted(starts_s, times_s) == np.searchsorted(ends_s, times_s)]
    following = np.searchsorted(clean.time_s, times_s).clip(max=len(clean.time_s) - 1)
    return np.asarray(np.where(clean.covers(times_s), times_s, clean.time_s[following]))
