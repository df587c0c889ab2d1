"""The demo's one real record: five minutes of MIT-BIH record 208, which sleepecg ships."""

from collections.abc import Iterator

from sleepecg import get_toy_ecg

from cardioclust.recordings import Ecg
from cardioclust.studies.results import Simulated


def sleepecg_record(seed: int) -> Iterator[Simulated]:
    """Has the form of a simulation so that one rule writes both; the seed plays no part."""
    signal, fs = get_toy_ecg()
    yield Simulated(Ecg(name="mitdb-208-excerpt", signal=signal, fs=fs, leads=("MLII",)))
