"""`analyse` on a simulated Holter whose marks are right, and on a copy whose marks are not."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cardioclust.core.recordings import Reference
from cardioclust.io.output.recordings import write_recording
from cardioclust.studies.beats.simulation import holter_cohort


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    ecg = next(iter(holter_cohort(0))).recording
    marks = ecg.reference.annotations["atr"]
    repeats = int(400 // ecg.duration_s) + 1
    order = np.tile(np.arange(len(marks.time_s)), repeats)
    offsets_s = np.arange(repeats).repeat(len(marks.time_s)) * ecg.duration_s
    marks = replace(marks.where(order), time_s=marks.time_s[order] + offsets_s)
    ecg = replace(ecg, signal=np.tile(ecg.signal, (repeats, 1)))
    references = {
        "007": {"atr": marks},
        "halved": {"atr": marks.where(np.arange(len(order)) % 2 == 0)},
        "unmarked": {},
    }
    files = [
        write_recording(replace(ecg, name=name, reference=Reference(reference)), folder).path
        for name, reference in references.items()
    ]
    command = [sys.executable, "-m", "cardioclust", "analyse", *files, "--cores", "1"]
    subprocess.run([*command, "-d", folder / "out"], check=True, capture_output=True)
    return folder / "out/results"


def read(path):
    return pd.read_csv(path, dtype={"record": str})


def test_the_headlines_are_the_numbers_of_the_report(results):
    headlines = read(results / "headlines.csv")
    assert list(headlines.columns[:5]) == ["record", "headline", "ours", "reference", "right"]
    assert set(headlines.record) == {"007", "halved"} and not headlines.fitted_on.any()
    headlines, told = headlines.set_index(["record", "headline"]), read(results / "records.csv")
    for name in ("beats", "v_beats", "rmssd_ms"):
        assert headlines.ours["007", name] == told.set_index("record")[name]["007"]
    assert (headlines.right["007", "beats"], headlines.right["halved", "beats"]) == (1, 0)


def test_the_pages_show_the_headlines(results):
    pages = {path.stem: path.read_text(encoding="utf-8") for path in results.rglob("*.html")}
    assert 'class="tag differs">wrong' in pages["halved"]
    assert 'id="headlines"' in pages["007"] and 'id="headlines"' not in pages["unmarked"]
    assert "Reports with no wrong headline" in pages["report"]


def test_gross_figures_pool_the_counts_and_average_ones_the_records(results):
    qrs = read(results / "ec57.csv").query("quantity == 'qrs'").set_index("statistic").ppv
    assert qrs["record"].tolist() == pytest.approx([1, 0.5], abs=0.02)
    assert (qrs["gross"], qrs["average"]) == pytest.approx((0.75, 0.75), abs=0.02)


def test_the_events_have_their_columns(results):
    events = read(results / "events.csv")
    assert list(events.columns[:5]) == ["record", "kind", "start_s", "end_s", "confidence"]
