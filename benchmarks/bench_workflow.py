"""The command and the workflow as users run them: start-up, one file, 1,000 files, whole runs."""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import harness
import numpy as np

COMMAND = [sys.executable, "-m", "cardioclust"]


def seconds(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    return harness.best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 1)


def write_rr(path, beats, seed):
    """Simulated intervals in ms: a level that steps now and then, breathing, and noise."""
    rng = np.random.default_rng(seed)
    level = np.repeat(rng.uniform(650, 1000, beats // 2000 + 1), 2000)[:beats]
    np.savetxt(path, level + 20 * np.sin(1.3 * np.arange(beats)) + rng.normal(0, 15, beats), "%d")


def one_day(folder):
    write_rr(folder / "day.txt", 105_000, seed=0)
    seconds("hrv", folder / "day.txt", "-d", folder / "compile")
    taken = seconds("hrv", folder / "day.txt", "-d", folder / "day")
    harness.show("cardioclust hrv, 24 simulated hours, report included", taken, "s", at_most=20)


def many_records(folder, study, records):
    run = folder / f"run-{study}"
    arguments = (study, records, "-d", run, "--cores", 2)
    whole = seconds(*arguments)
    jobs = len(list((run / "logs").rglob("*.log")))
    config = ("--configfile", run / "cardioclust-config.yaml")
    dag = seconds("run", "-d", run, "--dry-run", "--forceall", *config)
    harness.show(f"{study}, 1,000 simulated records: whole run, {jobs} jobs", whole, "s")
    harness.show("  building the DAG, with Snakemake's start", dag, "s", at_most=10)
    share = 100 * (dag + start_up_of_jobs(run)) / whole
    harness.show("  that and the jobs' start-up, as a share of the run", share, "%", at_most=20)
    size = (run / "results/report.html").stat().st_size / 1e6
    harness.show("  report", size, "MB", at_most=20)


def start_up_of_jobs(run):
    """The time to start Python and import each step, once a step: batches start side by side."""
    (study,) = (path.name for path in (run / "work").iterdir())
    steps = [
        f"cardioclust.pipeline.records, cardioclust.studies.{study}.record",
        f"cardioclust.pipeline.cohort, cardioclust.studies.{study}.cohort",
        f"cardioclust.pipeline.drawing, cardioclust.studies.{study}.figures",
        "cardioclust.pipeline.figure_index",
        "cardioclust.pipeline.report",
    ]
    commands = [[sys.executable, "-c", f"import snakemake.iocontainers, {step}"] for step in steps]
    return sum(harness.best_seconds(lambda c=c: subprocess.run(c, check=True)) for c in commands)


def whole_runs(folder):
    seconds("run", "-d", folder / "compile-demo", "--cores", 2)
    harness.show(
        "demo, 2 cores", seconds("run", "-d", folder / "demo", "--cores", 2), "s", at_most=90
    )
    if data := harness.real_data():
        for preset in ("physionet", "validation"):
            run = ("-d", folder / preset, "--cores", 2, "--preset", preset)
            source = ("--config", f"physionet_source={data / 'physionet'}")
            taken = seconds("run", *run, *source)
            harness.show(f"{preset} preset from a mirror, 2 cores", taken, "s", at_most=600)
            size = (folder / preset / "results/report.html").stat().st_size / 1e6
            harness.show("  report", size, "MB", at_most=20)
            harness.show("  verify, which passed", seconds("run", "verify", *run, *source), "s")
            harness.show(
                "  largest job so far", harness.peak_gb(resource.RUSAGE_CHILDREN), "GB", at_most=2
            )


if __name__ == "__main__":
    harness.show("cardioclust --help", min(seconds("--help") for _ in range(3)), "s", at_most=0.5)
    with TemporaryDirectory() as name:
        folder = Path(name)
        one_day(folder)
        (folder / "short").mkdir()
        for number in range(1000):
            write_rr(folder / f"short/{number}.txt", 1500, seed=number)
        many_records(folder, "hrv", folder / "short")
        whole_runs(folder)
