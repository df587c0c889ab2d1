"""How each step of a cohort's run grows with the number of simulated five-minute RR records."""

import harness  # isort: skip

import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

COUNTS = (500, 2000)
STEPS = {
    "a batch of records": "together/input/batch-*.log",
    "gathering hrv": "hrv/input/cohort.log",
    "gathering states": "states/input/cohort.log",
    "the pages and their index": "report.log",
}


def seconds(*arguments):
    command = [sys.executable, "-m", "cardioclust", *map(str, arguments)]
    return harness.best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 1)


if __name__ == "__main__":
    for count in COUNTS:
        with TemporaryDirectory() as name:
            records, run = harness.rest_and_tilt(Path(name, "rr"), count), Path(name, "run")
            whole_s = seconds("analyse", records, "--design", "{patient}_{condition}", "-d", run)
            harness.show(f"{count} records", whole_s, "s")
            config = ("--configfile", run / "cardioclust-config.yaml")
            harness.show("  planning", seconds("run", "-d", run, "-n", "-F", *config), "s")
            for step, pattern in STEPS.items():
                logs = "".join(path.read_text() for path in (run / "logs").glob(pattern))
                taken = re.findall(r"^took (\S+) s and (\d+) MB", logs, re.M)
                harness.show(f"  {step}", max(float(row[0]) for row in taken), "s")
                harness.show("    memory", max(int(row[1]) for row in taken), "MB")
