"""The scoreboard: its numbers, its folds, its databases, and the docs that are made from it."""

import csv
import hashlib
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import wfdb
from scipy.stats import bootstrap

from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.sample import Sample
from cardioclust.locations import resource
from cardioclust.validation import table
from cardioclust.validation.alarms import alarms_and_noise
from cardioclust.validation.folds import refits
from cardioclust.validation.jobs import JOBS
from cardioclust.validation.scores import ratio_score


def test_the_docs_hold_the_shipped_scoreboard():
    for page, content in table.generated_pages().items():
        assert "| we lose to |" in content
        assert page.read_text(encoding="utf-8") == content, "run `make scoreboard`"


def test_the_shipped_scoreboard_has_the_present_jobs_and_the_values_that_verify_expects():
    shipped = table.shipped_rows()
    fresh = table.scoreboard_rows({}, {})
    assert [row | {"source": ""} for row in shipped] == [row | {"source": ""} for row in fresh]
    for row in (row for row in shipped if row["data"] != "afdb"):
        expected = json.loads(
            resource(f"expected/{row['preset']}.json").read_text(encoding="utf-8")
        )
        values = expected["cohorts"][f"scoreboard/{JOBS[row['job']].part}"]["values"]
        for method in ("ours", "paper", "baseline"):
            value, decimals = (
                values[f"{row['job']}, {row['measure']}: {method}"],
                len(row[method].partition(".")[2]),
            )
            assert row[method] == ("" if value is None else f"{value:.{decimals}f}"), row


def test_a_loss_is_named_also_where_less_is_better():
    def behind(job, *scores):
        keys = ("ours", "paper", "baseline")
        rows = table.scoreboard_rows(
            {job: [dict(zip(keys, own, strict=True)) for own in scores]}, {}
        )
        return next(row["behind"] for row in rows if row["job"] == job)

    assert behind("vf", (0.90, 0.91, 0.8)) == "the paper's method"
    assert behind("breathing", (2.0, 3.0, 1.0)) == "the plain rule"
    assert behind("shockable", (90.0, 50.0, 95.0), (99.0, 99.5, 60.0)) == "the published figure"
    assert behind("shockable", (99.0, 50.0, 95.0), (99.0, 99.5, 60.0)) == ""


def test_the_interval_is_scipys_bootstrap_over_patients():
    rng = np.random.default_rng(0)
    whole = rng.integers(20, 400, 40)
    part = rng.binomial(whole, rng.uniform(0.5, 1, 40))
    one = pd.DataFrame({"patient": range(40), "part": part / 2, "whole": whole / 2})
    rows = pd.concat([one.assign(method=method) for method in ("ours", "ours", "baseline")])
    score = ratio_score(rows, rows.part, rows.whole)
    peer = bootstrap(
        (part, whole), lambda a, b: 100 * a.sum() / b.sum(), paired=True, method="percentile", rng=0
    )
    assert (score.patients, score.ours) == (40, pytest.approx(100 * part.sum() / whole.sum()))
    assert (score.ours_low, score.ours_high) == pytest.approx(peer.confidence_interval, abs=0.6)


def test_no_refit_has_seen_the_person_that_it_scores():
    fitted_on = [Sample(f"r{n}", "", patient=f"p{n // 2}") for n in range(20)]
    models = refits(fitted_on, [*fitted_on[9:], Sample("new", "")], lambda s: s.patient, set)
    assert models.keys() == {f"p{n}" for n in range(4, 10)}
    assert all(patient not in seen and {"p0", "p3"} <= seen for patient, seen in models.items())


def write_simulated_afdb(folder):
    """As its documentation has it: unchecked beats in `qrs`, rhythms in `atr`, a signal or none."""
    rng = np.random.default_rng(0)
    folder.mkdir(parents=True)
    headers = {
        "00735": "00735 0 250 0\n",
        "04015": "04015 1 250 900000 9:00:00\n04015.dat 212 0 12 0 0 0 0 ECG1\n",
    }
    for name, header in headers.items():
        calm = 0.85 + 0.02 * np.sin(np.arange(900)) + rng.normal(0, 0.008, 900)
        beats = np.round(250 * np.cumsum(np.r_[calm, 0.33 + rng.gamma(4, 0.08, 900), calm])).astype(
            int
        )
        (folder / f"{name}.hea").write_text(header)
        wfdb.wrann(name, "qrs", beats, ["N"] * len(beats), write_dir=str(folder))
        notes = ["(N", "(AFIB", "(N"]
        wfdb.wrann(
            name, "atr", beats[[0, 900, 1800]] - 9, ["+"] * 3, aux_note=notes, write_dir=str(folder)
        )
    (folder / "RECORDS").write_text("\n".join(headers))
    sums = [f"{hashlib.sha256(p.read_bytes()).hexdigest()} {p.name}\n" for p in folder.iterdir()]
    (folder / "SHA256SUMS.txt").write_text("".join(sums))


def test_the_preset_scores_afdb_and_notes_what_the_mirror_lacks(tmp_path):
    write_simulated_afdb(tmp_path / "mirror/afdb/1.0.0")
    command = [sys.executable, "-m", "cardioclust", "run", "--preset", "validation"]
    done = subprocess.run(
        [*command, "--config", "physionet_source=mirror"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "the source lacks ltafdb" in done.stdout
    with (tmp_path / "results/scoreboard.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["job"] for row in rows} == JOBS.keys()
    for row in rows:
        if row["job"] == "af-afdb":
            assert row["patients"] == "2" and float(row["ours"]) > 95
        elif row["preset"] == "validation":
            assert row["note"].startswith("skipped") and not row["ours"]
        else:
            assert row["source"] == "the release"
    assert "Moody and Mark 1983" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


def test_the_alarms_and_the_noise_still_score_as_shipped(real_data):
    datasets = {
        name: list_samples(name, real_data / "physionet") for name in ("challenge-2015", "nstdb")
    }
    for job, scores in alarms_and_noise(datasets).items():
        shipped = [float(row["ours"]) for row in table.shipped_rows() if row["job"] == job]
        assert [score.ours for score in scores] == pytest.approx(shipped, abs=0.1)
