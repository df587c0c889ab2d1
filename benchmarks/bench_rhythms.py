"""The rhythms study's speed beside tftb, MiniSom and, if it is installed and compiled, somoclu."""

from cardioclust.studies.rhythms.features.windowing import BLOCK_WINDOWS, cut_block, over_blocks

from harness import best_seconds, real_data, show  # isort: skip

import tracemalloc
from collections import deque

import numpy as np
from scipy.signal import hilbert
from tftb.processing import PseudoWignerVilleDistribution

from cardioclust import SOM
from cardioclust.ecg.reference import label_windows
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.methods.som import minisom_engine
from cardioclust.methods.som import training as som
from cardioclust.methods.som.grid import HexGrid
from cardioclust.studies.rhythms.features.windowing import window_s
from cardioclust.studies.rhythms.model.saved import read_model
from cardioclust.studies.rhythms.paper.parameters import paper_parameters, paper_windows
from cardioclust.studies.rhythms.paper.search import recipes
from cardioclust.studies.rhythms.paper.wigner import pseudo_wigner_ville
from cardioclust.studies.rhythms.simulation import arrhythmias

WINDOWS = 57_000
GRID = HexGrid(43, 28)


def recordings():
    if folder := real_data():
        names = ("vfdb", "cudb")
        return [read_sample(s) for name in names for s in list_samples(name, folder / "physionet")]
    return [made.recording for seed in range(40) for made in arrhythmias(seed)]


def parameters_of(lead, fs):
    return over_blocks(lambda block: paper_parameters(paper_windows(block)), lead, fs, "")


def distribution(lead, fs):
    windows = paper_windows(cut_block(lead, fs, 0, BLOCK_WINDOWS))
    few = [hilbert(window) for window in windows[:100]]

    def peer():
        return np.array([PseudoWignerVilleDistribution(signal).run()[0] for signal in few])

    theirs = best_seconds(peer) / len(few)
    ours = best_seconds(lambda: paper_parameters(windows), 10) / len(windows)
    show("tftb, PWV alone", 1e6 * theirs, "µs/window")
    show("ours, PWV and all 27 parameters", 1e6 * ours, "µs/window")
    show("  speed-up", theirs / ours, "x", at_least=30)
    expected = peer()
    gap = np.abs(pseudo_wigner_ville(windows[:100]) - expected).max() / expected.max()
    show("  largest difference from tftb, of the peak", gap, "", at_most=1e-5)
    for hours in (1, 8):
        long = np.resize(lead, round(hours * 3600 * fs))
        tracemalloc.start()
        deque(parameters_of(long, fs), maxlen=0)
        show(f"working memory for {hours} h", tracemalloc.get_traced_memory()[1] / 1e6, "MB")
        tracemalloc.stop()


def training_set(ecgs):
    """The shipped map's 11 parameters, standardised, and whether each window is VF or VT."""
    names, features, ventricular = read_model("").map.parameters, [], []
    for ecg in ecgs:
        our_values = np.vstack([part[names] for part in parameters_of(ecg.signal[:, 0], ecg.fs)])
        labels = label_windows(
            ecg.reference.annotations["atr"], len(our_values), window_s(ecg.fs)
        ).label
        features.append(our_values)
        ventricular.append(labels.isin(["VF", "VT"]))
    rows = np.resize(np.random.default_rng(0).permutation(sum(map(len, features))), WINDOWS)
    values = np.vstack(features)[rows].astype(float)
    return (values - values.mean(0)) / values.std(0), np.concatenate(ventricular)[rows].astype(int)


def timed(work, repeats):
    """The best time, and the result."""
    kept = []
    return best_seconds(lambda: kept.append(work()), repeats), kept[-1]


def trainers(data):
    start = np.random.default_rng(0).uniform(data.min(0), data.max(0), (GRID.units, data.shape[1]))
    rough = som.default_phases(GRID, len(data), linear_start=False)[0]
    common = (GRID, start, data, "gaussian", rough)
    for name, arguments in (("sequential", (*common, np.arange(len(data)))), ("batch", common)):
        trainer, peer = (getattr(module, f"train_{name}") for module in (som, minisom_engine))
        ours, codebook = timed(lambda t=trainer, a=arguments: t(*a), 3)
        theirs, expected = timed(lambda t=peer, a=arguments: t(*a), 1)
        show(f"MiniSom, one {name} epoch", theirs, "s")
        show(f"ours, one {name} epoch", ours, "s")
        show("  speed-up", theirs / ours, "x", at_least=25)
        errors = [som.measure_map(GRID, weights, data)[2] for weights in (codebook, expected)]
        show(
            "  quantisation error differs by", 100 * abs(errors[0] / errors[1] - 1), "%", at_most=2
        )
    peer = minisom_engine.as_minisom(GRID, codebook)
    # In parts, because MiniSom holds every distance at once.
    theirs = best_seconds(lambda: [peer.topographic_error(p) for p in np.array_split(data, 8)], 1)
    ours = best_seconds(lambda: som.measure_map(GRID, codebook, data))
    show("MiniSom, topographic error", theirs, "s")
    show("ours, topographic and quantisation error", ours, "s")
    show("  speed-up", theirs / ours, "x", at_least=25)
    somoclu_epochs(data, start, rough.first_radius)


def somoclu_epochs(data, start, radius):
    try:
        import somoclu.somoclu_wrap
    except ImportError:
        print("somoclu is not installed with its compiled core, and is left out")
        return
    rows = data.astype(np.float32)

    def peer():
        shape = (GRID.columns, GRID.rows, start.astype(np.float32))
        somoclu.Somoclu(*shape, gridtype="hexagonal").train(rows, 2, radius, 1)

    phase = som.Phase(2, 0.5, radius, 1)
    show("somoclu, two batch epochs", best_seconds(peer, 1), "s")
    ours = best_seconds(lambda: som.train_batch(GRID, start, data, "gaussian", phase))
    show("ours, two batch epochs", ours, "s")


def search(features, classes):
    sample = [
        SOM(init="random", kernel=recipe.kernel, training=recipe.training, random_state=0)
        for recipe in recipes(2)
        if recipe.start
    ]
    each = best_seconds(lambda: [one.fit(features, classes) for one in sample], 1) / len(sample)
    show(f"one searched map of {sample[0].grid_.units} units", each, "s")
    show(f"808 maps on 2 cores, estimated from {len(sample)}", 808 * each / 120, "min", at_most=10)


if __name__ == "__main__":
    print(f"rhythms, on {'vfdb and cudb' if real_data() else 'simulated ECG'}")
    ecgs = recordings()
    distribution(np.concatenate([ecg.signal[:, 0] for ecg in ecgs[:4]]), ecgs[0].fs)
    features, classes = training_set(ecgs)
    print(f"{WINDOWS:,} windows of {features.shape[1] + 2} columns, {GRID.units:,} units")
    trainers(np.hstack([features, np.eye(2)[classes]]))
    search(features, classes)
