"""`cardioclust STUDY` and `inspect`, on users' files."""

import fcntl
import json
import re
import resource

import pandas as pd
import pytest

import cardioclust
from cardioclust.cli import main
from cardioclust.cli.arguments import READING_OPTIONS, STUDIES
from cardioclust.core.locations import workflow_root
from cardioclust.pipeline.config import ReadingOptions
from cardioclust.studies import NAMES

ODD_NAME = "=1+1 <img src=x> $x^$ {sample} `touch made`; é"


def test_the_command_offers_every_study_and_reading_option():
    assert tuple(STUDIES) == NAMES
    assert set(READING_OPTIONS) == set(ReadingOptions.model_fields)


def test_help_imports_nothing_heavy(run, tmp_path):
    output = run("cardioclust", "--help", cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "followup" in output
    assert not re.search(r"\| +(numpy|pydantic|snakemake|rich)\b", output)


def test_a_folder_with_odd_names_and_a_bad_record(run, write_rr, tmp_path):
    data, results = tmp_path / "mes données", tmp_path / "out put/results"
    first = write_rr(data / "007.txt")
    write_rr(data / f"{ODD_NAME}.txt", seed=1)
    (data / "empty.txt").touch()
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in data.iterdir()}
    command = (
        "cardioclust",
        "hrv",
        data.name,
        "-d",
        "out put",
        "--cores",
        2,
        "--set",
        "figures.dpi=50",
    )

    output = run(*command, cwd=tmp_path, status=3)
    assert re.search(r"Skipped empty\.txt: .*empty", output)
    assert str(results / "report.html") in output
    assert "Traceback" not in output and "jobid" not in output
    assert list(pd.read_csv(results / "skipped.csv").record) == ["empty"]
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.index('id="skipped"') < page.index('id="found"')
    assert "&lt;img src=x&gt;" in page and "<img src=x>" not in page
    changes = pd.read_csv(results / "hrv/input/changepoints.csv", dtype={"record": str})
    assert set(changes.record) == {"007", f"'{ODD_NAME}"}
    of_record = changes.query("record == '007'").reset_index(drop=True)
    assert of_record.query("method == 'improved' and series == 'rr'").time_s.tolist() == [
        pytest.approx(600, abs=10)
    ]
    assert not list(tmp_path.rglob("made"))
    assert before == {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in data.iterdir()}

    # The API gives the same, and alone: a record's result does not depend on its neighbours.
    alone = cardioclust.analyse("hrv", cardioclust.read(first)).tables["changepoints"]
    pd.testing.assert_frame_equal(
        alone[of_record.columns[:4]], of_record[of_record.columns[:4]], check_dtype=False
    )

    write_rr(data / "added.txt", seed=2)
    log = run(*command, "--verbose", "--set", "figures.max_records=0", cwd=tmp_path, status=3)
    assert len(re.findall(r"rule hrv_records:", log)) == 1

    output = run(*command, "--strict", cwd=tmp_path, status=1)
    assert re.search(r"cardioclust: error: .*empty\.txt: ", output)
    assert "Traceback" not in output and "Report:" not in output


def test_a_lone_bad_record_gets_one_message(run, tmp_path):
    (tmp_path / "short.txt").write_text("800\n810\n790\n805\n")
    output = run("cardioclust", "hrv", "short.txt", "--unit", "ms", cwd=tmp_path, status=1)
    assert len(re.findall(r"cardioclust: error: short\.txt: ", output)) == 1
    assert "Traceback" not in output and "unexpected" not in output


def test_a_full_disk_leaves_no_partial_result(run, write_rr, published, tmp_path):
    write_rr(tmp_path / "rr.txt")
    command = (
        "cardioclust",
        "hrv",
        "rr.txt",
        "--set",
        "figures.dpi=500",
        "--set",
        "figures.max_records=0",
    )

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    output = run(*command, cwd=tmp_path, status=1, preexec_fn=limit_file_size)
    assert "Free some space" in output
    left = published(tmp_path)
    assert "results/report.html" not in left
    run(*command, cwd=tmp_path)
    assert left.items() <= published(tmp_path).items()


def test_a_second_run_in_a_busy_folder_is_refused(run, write_rr, tmp_path):
    write_rr(tmp_path / "rr.txt")
    (tmp_path / ".snakemake").mkdir()
    with (tmp_path / ".snakemake/cardioclust.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another run" in run("cardioclust", "hrv", "rr.txt", cwd=tmp_path, status=1)


def test_another_workflow_can_use_this_one_as_a_module(run, write_rr, tmp_path):
    write_rr(tmp_path / "rr/a.txt")
    manual = (workflow_root() / "docs/clusters.md").read_text(encoding="utf-8")
    (tmp_path / "Snakefile").write_text(re.search(r"```python\n(.*?)```", manual, re.S)[1])
    run("snakemake", "--cores", 1, cwd=tmp_path)
    assert (tmp_path / "heart/results/report.html").is_file()
    assert len(pd.read_csv(tmp_path / "heart/results/hrv/mine/segments.csv"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rr.txt", "--set", "figures.dip=3"], "Did you mean 'dpi'?"),
        (["rr.txt", "--set", "seed"], "KEY=VALUE"),
        (["rt.txt"], "no such file"),
        (["rr.txt", "--phases", "none.csv"], "none.csv: no such file"),
        (["rr.txt", "--model", "rr.txt"], "no saved model"),
        ([], "name the files"),
    ],
)
def test_mistakes_are_named_before_anything_runs(
    arguments, message, write_rr, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(write_rr(tmp_path / "rr.txt").parent)
    assert main(["hrv", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "results").exists()


def test_inspect_prints_json(tmp_path, capsys):
    (tmp_path / "rr.txt").write_text("750\n850\n" * 50)
    assert main(["inspect", str(tmp_path / "rr.txt"), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert [facts[key] for key in ("kind", "fs_hz", "n")] == ["rr", None, 100]
    assert [facts["duration_s"], facts["mean_hr_bpm"]] == pytest.approx([80, 75])
