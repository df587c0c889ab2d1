"""Algorithm 1 and Table 1 of Azzaoui et al. 2013."""

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from cardioclust.core.arrays import Bools, Floats
from cardioclust.core.recordings import Intervals
from cardioclust.methods.fdpv.estimator import FDpV, shortest_series
from cardioclust.methods.fdpv.published import fdpv
from cardioclust.rr.faults import LONGEST_RR_S, SHORTEST_RR_S
from cardioclust.studies.hrv.features.clustering import (
    Clustering,
    best_clustering,
    ks_to_try,
    principal_components,
)
from cardioclust.studies.hrv.features.tracks import (
    DURATION_COLUMNS,
    LEVEL_COLUMNS,
    VARIABLES,
    Track,
)
from cardioclust.studies.hrv.paper.wavelets import INTEGRATION_HZ, wavelets
from cardioclust.studies.hrv.settings import HrvSettings, PaperSettings

MIN_ENERGY = 1e-6
"""Keeps the logarithm finite for a paced heart; far below what 1 ms of rounding gives."""


def paper_tracks(intervals: Intervals, settings: HrvSettings) -> dict[str, Track]:
    """Return the RR, LF and HF series with their FDpV change points (Azzaoui et al. 2013).

    RR is in ms, beat by beat. LF and HF are the natural logs of the Gabor energies, second by
    second.
    """
    is_plausible = (intervals.rr_s >= SHORTEST_RR_S) & (intervals.rr_s <= LONGEST_RR_S)
    is_plausible &= intervals.time_s >= np.maximum.accumulate(intervals.time_s)
    time_s, rr_ms = intervals.time_s[is_plausible], 1000 * intervals.rr_s[is_plausible]
    tracks = {"rr": _with_changes(time_s, rr_ms, settings.paper)}
    grid_s = np.arange(0, time_s[-1], 1 / INTEGRATION_HZ)
    even = np.interp(grid_s, time_s, rr_ms - rr_ms.mean())
    seconds = grid_s[::INTEGRATION_HZ]
    for name, wavelet in wavelets(settings).items():
        energy = wavelet.energy(even, INTEGRATION_HZ)[::INTEGRATION_HZ]
        usable = _clear_of_gaps(seconds, time_s, wavelet.reach_s)
        logs = np.log(np.maximum(energy[usable], MIN_ENERGY))
        tracks[name] = _with_changes(seconds[usable], logs, settings.paper)
    return tracks


def paper_segments(tracks: dict[str, Track], duration_s: float) -> pd.DataFrame:
    """Cut the record at every change, and tabulate the variables of the paper's Table 1.

    For each series, a segment gets the mean and the duration of the stretch between that series'
    change points in which it lies.
    """
    edges = np.unique(np.concatenate([[0, duration_s], *(t.changes_s for t in tracks.values())]))
    table = pd.DataFrame({"start_s": edges[:-1], "end_s": edges[1:], "duration_s": np.diff(edges)})
    for name, track in tracks.items():
        track_edges = np.r_[0, track.changes_s, duration_s]
        level = np.searchsorted(track.changes_s, edges[:-1], side="right")
        table[LEVEL_COLUMNS[name]] = track.means(track_edges)[level]
        table[DURATION_COLUMNS[name]] = np.diff(track_edges)[level]
    return table


def fdpv_work(rr: Track, settings: PaperSettings) -> pd.DataFrame:
    """Count the samples that FDpV reads for an eighth, a quarter, a half and all of the record.

    Each figure is the mean over all such parts, so every length is measured on the same beats.
    """
    rows, window = [], settings.window_for(len(rr.values))
    for parts in (8, 4, 2, 1):
        if len(rr.values) // parts >= shortest_series("paper", window):
            visits = [
                fdpv(part, window, settings.p1, settings.p2).visits
                for part in np.array_split(rr.values, parts)
            ]
            rows.append((len(rr.values) / parts, np.mean(visits)))
    return pd.DataFrame(rows, columns=["beats", "samples_read"])


def _with_changes(time_s: Floats, values: Floats, settings: PaperSettings) -> Track:
    window = settings.window_for(len(values))
    if len(values) < shortest_series("paper", window):
        return Track(time_s, values, np.empty(0))
    search = FDpV("paper", window=window, p1=settings.p1, p_value=settings.p2)
    return Track(time_s, values, time_s[search.fit_predict(values)])


def _clear_of_gaps(seconds: Floats, beats_s: Floats, reach_s: float) -> Bools:
    """Return at which times the whole wavelet lies over beats."""
    gaps = np.flatnonzero(np.diff(beats_s) > LONGEST_RR_S)
    starts = np.r_[-np.inf, beats_s[gaps], beats_s[-1]] - reach_s
    ends = np.r_[beats_s[0], beats_s[gaps + 1], np.inf] + reach_s
    clear: Bools = seconds >= ends[np.searchsorted(starts, seconds) - 1]
    return clear


def cluster_paper(segments: pd.DataFrame, settings: HrvSettings) -> Clustering:
    """Cluster the segments by Ward's linkage on principal components of the seven variables."""
    data = segments[list(VARIABLES)].dropna(axis=1, how="all").dropna()
    spread = data.std(ddof=0)
    scaled = (data - data.mean()) / spread.where(spread > 1e-9, np.inf)
    scores, components = principal_components(scaled)
    explained = components.variance_share.cumsum().to_numpy()
    points = scores[:, : np.searchsorted(explained, settings.paper.variance_kept - 1e-9) + 1]
    ks = ks_to_try(points, settings.clusters)
    partitions = {1: np.zeros(len(data), int)}
    if max(ks) > 1:
        tree = hierarchy.linkage(points, "ward")
        partitions = {k: hierarchy.fcluster(tree, k, "maxclust") for k in ks}
    return best_clustering(
        segments, data, np.ones(len(data)), points, partitions, scores, components
    )
