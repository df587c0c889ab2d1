import os
from pathlib import Path

import pytest
from hypothesis import settings

from cardioclust.io.physionet.listing import list_samples

# As in the workflow. Libraries that each start a thread a core only slow parallel tests down.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder with physionet/, sportdb/, lifesnaps/ and exports/."""
    folder = os.environ.get("CARDIOCLUST_DATA")
    if not folder:
        pytest.skip("needs real records: set CARDIOCLUST_DATA (see CONTRIBUTING.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def physionet(real_data):
    """A function from a database's name to its samples, by record."""
    return lambda name: {s.record: s for s in list_samples(name, real_data / "physionet")}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "real_data" in item.fixturenames or item.path.parent.name == "workflow":
            item.add_marker(pytest.mark.slow)
        # A file's tests stay on one worker, so that its costly fixtures are made only once.
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
