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
from sklearn.metrics import roc_auc_score

from cardioclust.core.locations import resource, workflow_root
from cardioclust.evaluation.scoreboard import manual, table
from cardioclust.evaluation.scoreboard.jobs import JOBS
from cardioclust.evaluation.scoreboard.scores import auc_score, ratio_score
from cardioclust.evaluation.shipped_models import MODELS, fitted_models, fitted_on, person_of
from cardioclust.io.checksum import sha256
from cardioclust.io.sample import Sample
from cardioclust.pipeline.scoreboard import refits


def test_the_docs_hold_the_shipped_scoreboard():
    for page, content in manual.generated_pages().items():
        assert "| plain rule |" in content
        assert page.read_text(encoding="utf-8") == content, "run `make scoreboard`"
    assert len(manual.SUMMARY) <= 8 and next(iter(JOBS)).startswith("headlines")


def test_the_scoreboard_page_shows_each_job_once():
    page = (workflow_root() / "docs/scoreboard.md").read_text(encoding="utf-8")
    shown = [key for block in manual.MARKED.finditer(page) for key in block[2].split()]
    assert sorted(shown) == sorted(JOBS)


def test_the_shipped_scoreboard_has_the_present_jobs():
    shipped, fresh = table.shipped_rows(), table.scoreboard_rows({}, {})
    assert [row | {"source": ""} for row in shipped] == [row | {"source": ""} for row in fresh]


@pytest.mark.parametrize("preset", ["physionet", "validation"])
def test_the_shipped_scoreboard_has_the_values_that_verify_expects(preset):
    expected = json.loads(resource(f"expected/{preset}.json").read_text(encoding="utf-8"))
    for row in table.shipped_rows():
        if row["preset"] == preset and row["data"] != "afdb":
            values = expected["cohorts"][f"scoreboard/{JOBS[row['job']].part}"]["values"]
            for method in ("ours", "paper", "baseline"):
                value = values[f"{row['job']}, {row['measure']}: {method}"]
                decimals = len(row[method].partition(".")[2])
                assert row[method] == ("" if value is None else f"{value:.{decimals}f}"), row


@pytest.mark.parametrize(
    ("job", "ours", "interval", "behind"),
    [
        ("vf", 0.9, (-0.03, -0.01), "the plain rule"),
        ("vf", 0.9, (-0.05, 0.01), ""),
        ("breathing", 2.0, (0.5, 1.5), "the plain rule"),
        ("breathing", 2.0, (-1.5, -0.5), ""),
        ("shapes", 98.0, (1.0, 2.0), "the published figure"),
    ],
)
def test_a_loss_takes_the_whole_interval_of_the_difference(job, ours, interval, behind):
    score = {"ours": ours, "baseline_difference": np.mean(interval)}
    score["baseline_low"], score["baseline_high"] = interval
    rows = table.scoreboard_rows({job: [score]}, {})
    assert next(row["behind"] for row in rows if row["job"] == job) == behind


def test_the_intervals_are_scipys_paired_bootstrap_over_patients():
    rng = np.random.default_rng(0)
    whole = rng.integers(20, 400, 40)
    ours = rng.binomial(whole, rng.uniform(0.5, 1, 40))
    plain = rng.binomial(ours, 0.98)
    rows = pd.concat(
        pd.DataFrame({"patient": range(40), "part": part, "whole": whole, "method": method})
        for method, part in (("ours", ours), ("baseline", plain))
    )
    score = ratio_score(rows, rows.part, rows.whole)

    def peer(part):
        def share(a, b):
            return 100 * a.sum() / b.sum()

        found = bootstrap((part, whole), share, paired=True, method="percentile", rng=0)
        return found.confidence_interval

    assert (score.patients, score.ours) == (40, pytest.approx(100 * ours.sum() / whole.sum()))
    assert (score.ours_low, score.ours_high) == pytest.approx(peer(ours), abs=0.6)
    assert (score.baseline_low, score.baseline_high) == pytest.approx(peer(ours - plain), abs=0.05)
    # Two separate intervals would not have shown this lead.
    assert score.baseline_low > 0 and score.ours_low < score.baseline


def test_the_difference_of_aucs_is_scikit_learns():
    rng = np.random.default_rng(0)
    truth = rng.random(300) < 0.3
    scores = {
        m: pd.Series(truth + rng.normal(0, sd, 300)) for m, sd in (("ours", 0.5), ("baseline", 2))
    }
    score = auc_score(pd.Series(np.arange(300) // 10), truth, scores)
    ours, plain = (roc_auc_score(truth, score) for score in scores.values())
    assert (score.ours, score.baseline_difference) == pytest.approx((ours, ours - plain))
    assert 0 < score.baseline_low < ours - plain < score.baseline_high


def test_every_shipped_model_is_listed_and_names_its_people_and_files():
    listed = {file for files in MODELS.values() for file in files}
    assert listed == {path.name for path in resource("").glob("*.npz")}
    assert all(all(fitted_on(file)) for file in listed)


def test_a_person_is_known_under_any_name():
    assert person_of("mitdb", "202") == person_of("mitdb", "201") != person_of("ltafdb", "201")
    assert person_of("sportdb", "jog_s1_crd3") == person_of("sportdb", "jog_s1_crd1")
    assert fitted_models(["intervals"], "qtdb", "sel16265") == ["rr_networks.npz"]
    assert fitted_models(["intervals"], "qtdb", "sel302") == []


def test_a_renamed_copy_of_a_fitted_record_is_known(real_data):
    checksum = sha256(real_data / "physionet/chf2db/1.0.0/chf201.ecg")
    assert fitted_models(["intervals"], "input", "mine", [checksum]) == ["rr_networks.npz"]


def test_no_refit_has_seen_the_person_that_it_scores(monkeypatch):
    monkeypatch.setattr(refits, "fitted_models", lambda *_: ["rr_networks.npz"])
    monkeypatch.setattr(refits, "training_rows", lambda sample: person_of("sportdb", sample.record))
    monkeypatch.setattr(refits, "fit_networks", set)
    samples = [Sample(f"p{n // 2}_crd{n % 2}", "") for n in range(20)]
    people = [f"sportdb/p{n}" for n in range(10)]
    models = refits.interval_refits({"sportdb": samples}, [*people[4:], "new"])
    assert models.keys() == set(people[4:])
    assert all(person not in seen and set(people[:4]) <= seen for person, seen in models.items())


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
        beats = np.round(
            250 * np.cumsum(np.r_[200, calm[1:], 0.33 + rng.gamma(4, 0.08, 900), calm])
        ).astype(int)
        (folder / f"{name}.hea").write_text(header)
        wfdb.wrann(name, "qrs", beats, ["N"] * len(beats), write_dir=str(folder))
        notes = ["(N", "(AFIB", "(N"]
        wfdb.wrann(
            name, "atr", beats[[0, 900, 1800]] - 9, ["+"] * 3, aux_note=notes, write_dir=str(folder)
        )
    (folder / "RECORDS").write_text("\n".join(headers))
    sums = [f"{hashlib.sha256(p.read_bytes()).hexdigest()} {p.name}\n" for p in folder.iterdir()]
    (folder / "SHA256SUMS.txt").write_text("".join(sums))


@pytest.mark.slow
def test_the_preset_scores_afdb_and_notes_what_the_mirror_lacks(tmp_path):
    write_simulated_afdb(tmp_path / "mirror/afdb/1.0.0")
    command = [sys.executable, "-m", "cardioclust", "run", "--preset", "validation", "--cores", "1"]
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
