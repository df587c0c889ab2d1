"""False alarms and F1 of change detection on simulated days, and RR cleaning on real ones.

ruptures' KernelCPD gets the improved method's three series, and a penalty from the true noise.
"""

import harness  # isort: skip
import numpy as np
from bench_hrv import SETTINGS, kernel_cpd, true_long_run_variance

from cardioclust.evaluation.metrics import Confusion, event_confusion
from cardioclust.rr.cleaning import clean_intervals
from cardioclust.studies.hrv.details import CHANGE_TOLERANCE_S
from cardioclust.studies.hrv.features.tracks import SERIES
from cardioclust.studies.hrv.improved.segments import improved_tracks
from cardioclust.studies.hrv.paper.segments import paper_tracks
from cardioclust.studies.hrv.simulation import NOISES, trial

# No constant was tuned on these seeds.
SEEDS = range(1000, 1005)
METHODS = ("improved", "paper", "ruptures")


def changes_by_method(series):
    intervals = series.intervals()
    improved = improved_tracks(clean_intervals(intervals.time_s, intervals.rr_s), SETTINGS)
    peer = {}
    for name, track in improved.items():
        variance = true_long_run_variance(track.time_s, track.values, series.changes_s[name], 6)
        peer[name] = track.time_s[kernel_cpd(track.values, variance, 6)] - 5
    return {
        "improved": {name: track.changes_s for name, track in improved.items()},
        "paper": {name: t.changes_s for name, t in paper_tracks(intervals, SETTINGS).items()},
        "ruptures": peer,
    }


def counts(noise, stepping):
    """Hits, misses and false changes by seed, method and series."""
    table = np.zeros((len(SEEDS), len(METHODS), len(SERIES), 3))
    for day, seed in zip(table, SEEDS, strict=True):
        series = trial(seed, noise, stepping)
        found = changes_by_method(series)
        for row, method in zip(day, METHODS, strict=True):
            for cell, name in zip(row, SERIES, strict=True):
                score = event_confusion(
                    series.changes_s[name], found[method][name], CHANGE_TOLERANCE_S
                )
                cell[:] = score.tp, score.fn, score.fp
    return table


def false_alarms(noise):
    false = counts(noise, "")[..., 2]
    for index, method in enumerate(METHODS):
        means = "/".join(f"{mean:.1f}" for mean in false[:, index].mean(axis=0))
        what = f"{noise}, stationary, {method}: false RR/LF/HF {means}; worst"
        harness.show(what, false[:, index].max(), "a day", at_most=1 if index == 0 else None)


def steps(noise, stepping):
    table, stepping_index = counts(noise, stepping), SERIES.index(stepping)
    for index, method in enumerate(METHODS):
        leaked = np.delete(table[:, index, :, 2], stepping_index, axis=1).mean()
        what = (
            f"{noise}, {stepping.upper()} steps, {method}: {leaked:.1f} false in another series; F1"
        )
        f1 = Confusion(*table[:, index, stepping_index].sum(axis=0)).f1
        harness.show(what, f1, "", at_least=0.95 if index == 0 else None)


if __name__ == "__main__":
    print(f"Simulated RR, {len(SEEDS)} days a case")
    for kind in NOISES:
        false_alarms(kind)
        for series_name in SERIES:
            steps(kind, series_name)
