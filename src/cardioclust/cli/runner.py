"""Run Snakemake behind a progress bar."""

import os
import re
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)

from cardioclust.core.errors import ERROR_PREFIX, PROGRESS_PREFIX, InputError
from cardioclust.core.locations import snakefile
from cardioclust.pipeline.lock import STARTED_BY_COMMAND
from cardioclust.pipeline.outcome import STALE_REPORT

STEPS_DONE = re.compile(r"(\d+) of (\d+) steps \(")
TOTAL_JOBS = re.compile(r"total\s+(\d+)\s*$")
RULE_STARTS = re.compile(r"(?:local)?rule (\w+):")
Status = Literal["ran", "failed", "informed"]


def cores_of(arguments: Namespace) -> int:
    """Return the number of cores asked for, or else all that this process may use."""
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return arguments.cores or usable or 1


def run_workflow(arguments: Namespace, configs: list[Path], others: list[str]) -> Status:
    """Run Snakemake with these config files and `others` as further arguments.

    The status `informed` means that Snakemake only printed something, as in a dry run.
    """
    for config in configs:
        if not config.is_file():
            raise InputError(f"{config}: no such config file")
    command = [
        *(sys.executable, "-m", "snakemake", "--snakefile", snakefile()),
        *(["--configfile", *(str(config.absolute()) for config in configs)] if configs else []),
        *("--directory", str(arguments.directory.absolute())),
        *("--cores", str(cores_of(arguments)), *others),
    ]
    environment = os.environ | {STARTED_BY_COMMAND: "1"}
    if not _has_cache():
        environment["XDG_CACHE_HOME"] = str(arguments.directory.absolute() / ".snakemake" / "cache")
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, errors="replace", env=environment
    ) as process:
        lines = _follow(process.stderr or [], arguments.verbose)
    ran = any(STEPS_DONE.match(line) or line.startswith("Nothing to be done") for line in lines)
    status: Status = "ran" if ran else "informed"
    if process.returncode:
        status = "failed"
    if not arguments.verbose:
        print(*_worth_showing(lines, status), sep="", end="", file=sys.stderr)
    return status


def _has_cache() -> bool:
    """Return whether the user's cache folder is writable, creating it if need be.

    Snakemake needs one, and in a container the home folder is often read-only.
    """
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        cache.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return False
    return os.access(cache, os.W_OK)


def _follow(log: Iterable[str], verbose: bool) -> list[str]:
    """Read Snakemake's log to its end, showing either the log or a bar."""
    lines = []
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    activity = TextColumn("{task.description}", markup=False)
    with Progress(*columns, activity, console=Console(stderr=True), disable=verbose) as bar:
        task = bar.add_task("starting", total=None)
        for line in log:
            lines.append(line)
            if verbose:
                print(line, end="", file=sys.stderr)
            elif steps := STEPS_DONE.match(line):
                bar.update(task, completed=int(steps[1]), total=int(steps[2]))
            elif total := TOTAL_JOBS.match(line):
                bar.update(task, total=int(total[1]))
            elif rule := RULE_STARTS.match(line):
                bar.update(task, description=rule[1].replace("_", " "))
            elif line.startswith(PROGRESS_PREFIX):
                bar.update(task, description=line.removeprefix(PROGRESS_PREFIX).strip())
        bar.update(task, description="", visible=bar.tasks[0].finished)
    return lines


def _worth_showing(lines: list[str], status: Status) -> list[str]:
    if status == "ran":
        notices = (f"{PROGRESS_PREFIX}verify", f"{PROGRESS_PREFIX}{STALE_REPORT}")
        return [line.removeprefix(PROGRESS_PREFIX) for line in lines if line.startswith(notices)]
    errors = [line[line.index(ERROR_PREFIX) :] for line in lines if ERROR_PREFIX in line]
    if status == "failed" and errors:
        return list(dict.fromkeys(errors))
    return lines[-40:] if status == "failed" else lines


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows progress: in place on a terminal, and else line by line."""
    console, start_s = Console(file=sys.stderr), time.monotonic()
    if console.is_terminal:
        columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
        with Progress(
            *columns, console=console, transient=True, redirect_stderr=False, redirect_stdout=False
        ) as bar:
            task = bar.add_task("reading", total=None)
            yield lambda activity: bar.update(task, description=activity)
    else:
        yield lambda activity: console.out(activity) if time.monotonic() - start_s > 2 else None
