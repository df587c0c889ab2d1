"""A space in the path, a home that cannot be written to, and a system without `fcntl`."""

import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.prefix == sys.base_prefix, reason="it links to a virtual environment")
def test_a_space_in_the_environments_path_and_no_home(write_rr, tmp_path):
    (tmp_path / "My Projects").symlink_to(sys.prefix)
    home = write_rr(tmp_path / "rr.txt") / "no folder"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    command = [
        tmp_path / "My Projects/bin/python",
        "-m",
        "cardioclust",
        "hrv",
        "rr.txt",
        "-d",
        "my out",
    ]
    subprocess.run(command, cwd=tmp_path, env=environment | {"HOME": str(home)}, check=True)
    assert (tmp_path / "my out/results/report.html").exists()


def test_python_needs_neither_fcntl_nor_a_place_for_numbas_cache(write_rr, tmp_path):
    script = f"""
import sys
sys.modules["fcntl"] = None
from numba.core import caching
caching.CacheImpl._locator_classes = []
import cardioclust
assert len(cardioclust.analyse("hrv", {str(write_rr(tmp_path / "rr.txt"))!r}).tables["measures"])
"""
    subprocess.run([sys.executable, "-c", script], check=True)
