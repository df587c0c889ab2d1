"""`cardioclust analyse`: one look at each file, in one process or as a workflow."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cardioclust
from cardioclust.cli import main
from cardioclust.cli.arguments import parse_arguments
from cardioclust.cli.study_config import write_study_config
from cardioclust.ecg import analysis
from cardioclust.pipeline.gather import load_outcomes
from cardioclust.pipeline.steps import first_steps

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("analyse")]
ECG_STUDIES = ("beats", "rhythms", "states", "hrv")


def results_of(folder):
    files = (path for path in (folder / "results").rglob("*") if path.is_file())
    return {str(p.relative_to(folder)): p.read_bytes() for p in files if ".snakemake" not in p.name}


def write_rr(path, level=800):
    np.savetxt(path, np.random.default_rng(0).normal(level, 15, 500), "%d")
    return path


@pytest.fixture(scope="module")
def mixed(command, simulated_holter, write_ecg, tmp_path_factory):
    """An ECG, intervals, a table of patients and an empty file, analysed in one process."""
    folder, rng = tmp_path_factory.mktemp("mixed"), np.random.default_rng(0)
    write_ecg(simulated_holter, folder / "data")
    write_rr(folder / "data/rr.txt")
    (folder / "data/empty.txt").touch()
    visits = {"patient": np.repeat(list("abcdefgh"), 60), "day": np.tile(np.arange(60), 8)}
    values = {name: rng.normal(60, 5, 480).round(1) for name in ("weight", "steps", "pulse")}
    pd.DataFrame(visits | values).to_csv(folder / "data/visits.csv", index=False)
    command("analyse", "data", "--set", "figures.dpi=50", cwd=folder, status=3)
    return folder


def test_each_file_goes_to_the_studies_that_fit_it_and_no_paper_method_runs(mixed):
    def records(table):
        return set(pd.read_csv(mixed / f"results/{table}.csv").record)

    assert records("beats/input/beats") == records("rhythms/input/windows") == {"holter"}
    assert records("states/input/states") == records("hrv/input/measures") == {"holter", "rr"}
    assert records("followup/input/clusters") == set("abcdefgh")
    assert records("skipped") == {"empty"} and records("records") == {"holter", "rr"}
    tables = [
        pd.read_csv(path)
        for path in (mixed / "results").glob("*/input/*.csv")
        if path.stat().st_size > 1
    ]
    assert not [table for table in tables if "paper" in set(table.get("method", ()))]
    assert pd.read_csv(mixed / "results/claims.csv").empty


@pytest.mark.parametrize(
    ("study", "name"),
    [
        ("beats", "beats"),
        ("beats", "strips"),
        ("rhythms", "windows"),
        ("states", "states"),
        ("hrv", "measures"),
        ("hrv", "segments"),
    ],
)
def test_the_numbers_are_those_of_the_study_alone(mixed, study, name):
    ours = pd.read_csv(mixed / f"results/{study}/input/{name}.csv").query("record == 'holter'")
    alone = cardioclust.analyse(study, mixed / "data/holter.hea").tables[name]
    alone = alone.query("method == 'improved'") if "method" in alone else alone
    numbers = ours.dropna(axis=1, how="all").select_dtypes("number").columns
    assert len(ours) and np.allclose(ours[numbers], alone[numbers].astype(float), equal_nan=True)


def test_snakemake_gives_the_same_bytes_and_neither_way_redoes_or_keeps_too_much(command, mixed):
    folder = shutil.copytree(mixed / "data", mixed / "both/data").parent
    arguments = ("analyse", "data", "--set", "figures.dpi=50")
    command(*arguments, "--snakemake", cwd=folder, status=3)
    by_workflow = results_of(folder)
    assert "Nothing to be done" in command(*arguments, "--verbose", cwd=folder, status=3)

    command(*arguments, cwd=folder, status=3)
    direct, written = results_of(folder), (folder / "results/report.html").stat().st_mtime_ns
    assert [
        name for name in direct | by_workflow if direct.get(name) != by_workflow.get(name)
    ] == []
    command(*arguments, cwd=folder, status=3)
    assert (folder / "results/report.html").stat().st_mtime_ns == written

    # Snakemake must notice that a run without it has overwritten its results.
    command("analyse", write_rr(folder / "other.txt", 600), cwd=folder)
    command(*arguments, "--snakemake", cwd=folder, status=3)
    assert results_of(folder).items() >= by_workflow.items()


def test_a_new_option_takes_effect_after_the_work_folder_is_deleted(command, tmp_path):
    arguments = ("analyse", write_rr(tmp_path / "rr.txt"), "--snakemake")
    command(*arguments, cwd=tmp_path)
    shutil.rmtree(tmp_path / "work")
    command(*arguments, "--set", "figures.dpi=51", cwd=tmp_path)
    assert '"dpi": 51' in (tmp_path / "results/provenance.json").read_text()


def test_a_workflow_of_intervals_makes_no_folder_for_the_other_studies(command, tmp_path):
    files = [write_rr(tmp_path / f"{level}.txt", level) for level in range(700, 1200, 100)]
    log = command(
        "analyse",
        *files,
        "--paper",
        "--set",
        "figures={dpi: 50, max_records: 0}",
        "--verbose",
        cwd=tmp_path,
    )
    assert "checkpoint records_input" in log
    assert {path.parent.name for path in tmp_path.glob("results/*/input")} == {
        "hrv",
        "states",
        "records",
    }
    assert set(pd.read_csv(tmp_path / "results/hrv/input/segments.csv").method) == {
        "paper",
        "improved",
    }


def test_the_beats_are_found_and_labelled_once(mixed, tmp_path, monkeypatch):
    calls = []
    for name in ("detect_qrs", "annotate"):
        real = getattr(analysis, name)
        monkeypatch.setattr(analysis, name, lambda *a, f=real: calls.append(f.__name__) or f(*a))
    arguments = parse_arguments(["analyse", str(mixed / "data/holter.hea"), "-d", str(tmp_path)])
    monkeypatch.chdir(tmp_path)
    (step,) = first_steps(write_study_config(arguments)[1])
    step.run()
    outcomes = load_outcomes(step.output["batches"])
    assert len(outcomes) == len(ECG_STUDIES) and all(outcome.result for outcome in outcomes)
    assert calls == ["detect_qrs", "annotate"]


def test_a_single_study_gives_the_same_first_screen(command, mixed, tmp_path):
    command("beats", mixed / "data/holter.hea", "--set", "with_paper=false", cwd=tmp_path)
    alone, whole = (pd.read_csv(f / "results/records.csv").iloc[0] for f in (tmp_path, mixed))
    same = whole.index.drop(["states", "page", "qtc_ms", "qtc_bazett_ms"])
    assert alone[same].equals(whole[same]) and alone.vf_episodes == 0
    assert "Not looked for" not in (tmp_path / "results/report.html").read_text(encoding="utf-8")


def test_a_strip_too_short_for_some_studies_is_not_skipped(
    command, simulated_holter, write_ecg, tmp_path
):
    strip = replace(
        simulated_holter, signal=simulated_holter.signal[: round(4 * simulated_holter.fs)]
    )
    assert "Skipped" not in command("analyse", write_ecg(strip, tmp_path), "--strict", cwd=tmp_path)
    (row,) = pd.read_csv(tmp_path / "results/records.csv").itertuples()
    assert row.beats >= 3 and re.search("rhythms: too short.*hrv: too short", row.not_analysed)


def test_noise_gets_no_all_clear(command, simulated_holter, write_ecg, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.3, (30_000, 2))
    command("analyse", write_ecg(replace(simulated_holter, signal=noise), tmp_path), cwd=tmp_path)
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert (
        "0% readable" in page.partition("<script")[0]
        and "None found" not in page.partition("<script")[0]
    )


def test_a_setting_reaches_the_studies_that_have_it(tmp_path, capsys):
    rr = str(write_rr(tmp_path / "rr.txt"))
    settings = ("cleaning=none", "states=3", "states.step_s=2", "improved.separation=3", "folds=4")
    arguments = ["analyse", rr, "-d", str(tmp_path), *(f"--set={s}" for s in settings)]
    config = write_study_config(parse_arguments(arguments))[1].config
    assert (config.hrv.cleaning, config.states.states, config.states.step_s) == ("none", 3, 2)
    assert (config.states.improved.separation, config.beats.folds, config.rhythms.folds) == (
        3,
        4,
        4,
    )
    assert main([*arguments, "--set", "claening=none"]) == 1
    assert "Did you mean 'cleaning'?" in capsys.readouterr().err
