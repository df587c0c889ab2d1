import os
import subprocess
import sys

import numpy as np
import pytest

NOT_RESULTS = ("verify.csv", "expected.json", ".snakemake_timestamp")


@pytest.fixture(scope="session")
def run():
    """Run `python -m MODULE ...` as a user would, and check its exit status."""

    def run(module, *arguments, cwd, status=0, env=None, **options):
        done = subprocess.run(
            [sys.executable, "-m", module, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=1800,
            **options,
        )
        assert done.returncode == status, done.stdout[-4000:]
        return done.stdout

    return run


@pytest.fixture(scope="session")
def write_rr():
    """Write 20 simulated minutes of RR intervals in ms, which step from 900 to 650 at 600 s."""

    def write(path, seed=0):
        levels = np.r_[np.full(667, 900), np.full(923, 650)]
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, np.random.default_rng(seed).normal(levels, 20), fmt="%d")
        return path

    return write


@pytest.fixture(scope="session")
def published():
    """The bytes of every file under a run's results folder, by relative path."""
    return lambda folder: {
        str(path.relative_to(folder)): path.read_bytes()
        for path in (folder / "results").rglob("*")
        if path.is_file() and path.name not in NOT_RESULTS
    }
