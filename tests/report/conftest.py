import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import wfdb

from cardioclust.studies.beats.simulation import PEOPLE, holter


@pytest.fixture(scope="session")
def command():
    def run(*arguments, cwd, status=0):
        done = subprocess.run(
            [sys.executable, "-m", "cardioclust", *map(str, arguments)],
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == status, done.stderr[-4000:]
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="session")
def simulated_holter():
    """Eleven simulated minutes with ventricular beats, and every lead missing from 200 to 230 s."""
    ecg = holter("holter", PEOPLE["two-foci"], 660, 0)
    ecg.signal[round(200 * ecg.fs) : round(230 * ecg.fs)] = np.nan
    return ecg


@pytest.fixture(scope="session")
def write_ecg():
    def write(ecg, folder, name="holter"):
        leads = len(ecg.leads)
        folder.mkdir(parents=True, exist_ok=True)
        wfdb.wrsamp(
            name,
            ecg.fs,
            ["mV"] * leads,
            list(ecg.leads),
            p_signal=ecg.signal.astype(float),
            fmt=["16"] * leads,
            adc_gain=[1000] * leads,
            baseline=[0] * leads,
            write_dir=str(folder),
        )
        return folder / f"{name}.hea"

    return write


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("CARDIOCLUST_BROWSER") or shutil.which("chromium")
    if not program and not os.environ.get("CI"):
        pytest.skip("install chromium, or name it in CARDIOCLUST_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_page(browser):
    """Open a file. The test fails if the page raises an error or asks for anything but a file."""
    faults, contexts = [], []

    def open_file(path, width=1100, height=900):
        contexts.append(
            browser.new_context(viewport={"width": width, "height": height}, offline=True)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or faults.append(r.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert not faults
