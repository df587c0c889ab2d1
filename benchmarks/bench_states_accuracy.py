"""States against known phases, beside k-means on heart rate and Ward, which are told k."""

import harness  # first, to hold the libraries to one thread
import pandas as pd

import cardioclust
from cardioclust.rr.cleaning import clean_intervals
from cardioclust.studies.states.features.windows import measure_beats, window_features
from cardioclust.studies.states.improved import find_states
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.studies.states.simulation.protocols import PROTOCOLS, simulate_protocol

SEEDS, NIGHTS, RESTING_BEATS = range(20), 5, 3000
"""The design saw seeds from 100, and the records at even places in each sorted list."""
TARGETS = {"gudb": 0.5, "mmash": 0.92, "sportdb": 0.7, "actes": 0.8}


def show(what, recordings, target, measure="ari", **settings):
    tables = cardioclust.analyse("states", recordings, **settings).tables
    medians = tables["scores"].groupby("method")[[measure, "states"]].median()
    improved = medians.loc["improved"]
    harness.show(
        f"{what}: {measure} ({improved.states:g} states)", improved[measure], "", at_least=target
    )
    print("   ", medians[measure][["kmeans_hr", "ward", "paper"]].round(2).to_dict())
    if "rest_alone" in tables:
        one = 100 * (tables["rest_alone"].query("method == 'improved'").states == 1).mean()
        harness.show("    first rest alone is one state", one, "%", at_least=80)


def real_sets(data):
    sets = {"actes": list(harness.records("actes"))}
    for name, pattern in (("gudb", "subject*"), ("mmash", "user*"), ("sportdb", "*.hea")):
        paths, phases = sorted((data / name).glob(pattern)), data / name / "phases.csv"
        sets[name] = [cardioclust.read(path, phases=phases) for path in paths]
    for name in ("sportdb", "actes"):
        show(f"{name}, all seen in the design", sets[name], TARGETS[name])
    for name, measure in (("gudb", "ari"), ("mmash", "balanced_accuracy")):
        for first, part in enumerate(("design", "held out")):
            show(f"{name}, {part}", sets[name][first::2], TARGETS[name], measure)
    show("gudb, held out, told k too", sets["gudb"][1::2], None, states=5)
    day, settings = sets["mmash"][0], StatesSettings()
    seconds = harness.best_seconds(
        lambda: find_states(window_features(measure_beats(day), settings), settings)
    )
    harness.show("a day of RR (mmash), to the improved states", seconds, "s", at_most=5)
    seconds = harness.best_seconds(lambda: cardioclust.analyse("states", day), 1)
    harness.show("  with the paper's method, all baselines and the sweep", seconds, "s")


def slowest_stretch(record):
    """From the slowest hour of a day, which is sleep with its arousals."""
    rr_s = clean_intervals(record.time_s, record.rr_s).rr_s
    end = int(pd.Series(rr_s).rolling(RESTING_BEATS + 1000).mean().idxmax()) - 500
    return rr_s[end - RESTING_BEATS : end]


if __name__ == "__main__":
    for protocol in PROTOCOLS:
        seeds = SEEDS[:NIGHTS] if protocol == "night" else SEEDS
        made = [simulate_protocol(f"p{seed}", protocol, seed) for seed in seeds]
        show(f"simulated {protocol}", made, 0.75)
    if data := harness.real_data():
        rests = [slowest_stretch(record) for record in list(harness.records("nsr2db"))[1::2]]
        for protocol in [name for name in PROTOCOLS if name != "night"]:
            made = [simulate_protocol(f"p{n}", protocol, n, rest) for n, rest in enumerate(rests)]
            show(f"simulated {protocol} over real rest (nsr2db)", made, 0.75)
        real_sets(data)
