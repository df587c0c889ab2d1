"""Speed of the states study on 24 hours, and its delineator beside NeuroKit2's."""

import warnings
from dataclasses import replace

import harness  # first, to hold the libraries to one thread
import numpy as np
import pandas as pd

from cardioclust import HTree, detect_beats
from cardioclust.ecg.delineation.boundaries import delineate
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.studies.states.features.windows import measure_beats, window_features
from cardioclust.studies.states.improved import find_states
from cardioclust.studies.states.paper import paper_points
from cardioclust.studies.states.scoring.validation import WAVES, boundary_errors, marked_boundaries
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.studies.states.simulation.squats import simulate_subject

DAY_S = 86_400
SETTINGS = StatesSettings()
SD_TARGETS_MS = {"qrs_onset": 11, "t_end": 22}


def htree_on_a_day() -> None:
    """Independent points are the hard case for a k-d tree: they fill all four dimensions."""
    points = np.random.default_rng(0).normal(size=(DAY_S, 4))
    HTree().fit(points[:1000])
    seconds = harness.best_seconds(lambda: HTree().fit(points))
    harness.show("HTree, 86,400 simulated windows", seconds, "s", at_most=10)
    harness.show("  peak memory of the process", harness.peak_gb(), "GB", at_most=1)


def features_of_a_day() -> None:
    hour, _ = simulate_subject("day", 0, (("rest", 1500.0), ("exercise", 600.0), ("rest", 1500.0)))
    find_states(window_features(measure_beats(hour), SETTINGS), SETTINGS)
    day = replace(hour, signal=np.tile(hour.signal, (24, 1)))
    tables = []
    seconds = harness.best_seconds(
        lambda: tables.append(window_features(measure_beats(day), SETTINGS)), 1
    )
    what = "Beats, boundaries and features, 24 h of simulated ECG at 250 Hz"
    harness.show(what, seconds, "s", at_most=60)
    harness.show("  peak memory of the process", harness.peak_gb(), "GB", at_most=2)
    points = paper_points(tables[0])
    harness.show(
        "  HTree on them", harness.best_seconds(lambda: HTree().fit(points), 1), "s", at_most=10
    )
    seconds = harness.best_seconds(lambda: find_states(tables[0], SETTINGS), 1)
    harness.show("  the improved method on them", seconds, "s")


def ours(ecg, beats_s):
    found = delineate(ecg.signal[:, 0], ecg.fs, beats_s)
    return {"qrs_onset": found.qrs_onset_s, "t_end": found.t_end_s}


def neurokit(ecg, beats_s):
    """Its default, the discrete wavelet transform, after its own cleaning."""
    import neurokit2 as nk

    clean = nk.ecg_clean(ecg.signal[:, 0].astype(float), sampling_rate=ecg.fs)
    peaks = np.round(beats_s * ecg.fs).astype(int).clip(max=len(clean) - 1)
    _, waves = nk.ecg_delineate(clean, peaks, sampling_rate=ecg.fs, method="dwt")
    columns = {"qrs_onset": "ECG_R_Onsets", "t_end": "ECG_T_Offsets"}
    return {wave: np.array(waves[column], float) / ecg.fs for wave, column in columns.items()}


def delineators() -> None:
    """Both are given the same beats, and both times include filtering."""
    data = harness.real_data()
    if data:
        source = "LUDB lead II"
        records = [read_sample(sample) for sample in list_samples("ludb", data / "physionet")]
        cases = [(ecg, detect_beats(ecg.signal, ecg.fs)) for ecg in records]
    else:
        source = "simulated"
        made = (simulate_subject("strip", seed, (("rest", 10.0),)) for seed in range(40))
        # The true beats: a lost electrode can leave fewer detected ones than NeuroKit2 accepts.
        cases = [(ecg, body.beats_s) for ecg, body in made]
    seconds = {}
    for name, method in (("ours", ours), ("NeuroKit2", neurokit)):
        method(*cases[0])
        found = []
        seconds[name] = harness.best_seconds(
            lambda method=method, found=found: found.extend(method(*case) for case in cases), 1
        )
        harness.show(f"Delineating {len(cases)} strips ({source}), {name}", seconds[name], "s")
        if data:
            show_accuracy(records, found, with_targets=method is ours)
    harness.show(
        "Times faster than NeuroKit2", seconds["NeuroKit2"] / seconds["ours"], "x", at_least=10
    )


def show_accuracy(records, found, with_targets: bool) -> None:
    errors = pd.concat(
        boundary_errors(marked_boundaries(ecg.reference), delineated)
        for ecg, delineated in zip(records, found, strict=True)
    )
    for wave, errors_ms in errors.groupby("wave").error_ms:
        least, most = (97, SD_TARGETS_MS[wave]) if with_targets else (None, None)
        harness.show(f"  {WAVES[wave]}, found", 100 * errors_ms.notna().mean(), "%", at_least=least)
        harness.show(f"  {WAVES[wave]}, mean error", errors_ms.mean(), "ms")
        harness.show(f"  {WAVES[wave]}, SD of the error", errors_ms.std(), "ms", at_most=most)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="neurokit2")
    htree_on_a_day()
    features_of_a_day()
    delineators()
