"""From `cardioclust analyse` or `cardioclust STUDY` to the workflow's sample sheet and config."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any, get_origin

import yaml

from cardioclust.cli.arguments import READING_OPTIONS
from cardioclust.cli.runner import cores_of
from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.core.locations import OUTPUT_FOLDERS
from cardioclust.io.design import guessed_pattern, samples_by_pattern, understood
from cardioclust.io.discovery import find_samples, size_mb
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import write_rows
from cardioclust.io.sample import TABLES, Sample
from cardioclust.pipeline.config import Config, parse_config
from cardioclust.pipeline.job_sizes import batch_count
from cardioclust.pipeline.plan import Plan
from cardioclust.studies import NAMES, load_study

SHEET = "cardioclust-samples.csv"
CONFIG = "cardioclust-config.yaml"
RECORD_FIGURES = 20
"""The most records that get their own figures."""


def write_study_config(arguments: Namespace) -> tuple[Path, Plan]:
    """Check the arguments, and write the sample sheet and config into the working folder.

    Return the config's path and its plan. No sheet is written if the user gave one.
    """
    folder, together = Path(arguments.directory).absolute(), arguments.command == "analyse"
    studies = list(NAMES) if together else [arguments.command]
    if bool(arguments.inputs) == bool(arguments.samples):
        raise InputError("name the files or folders to analyse, or else give --samples SHEET")
    if arguments.design and arguments.samples:
        raise InputError("--design reads the names of files; a sample sheet has columns for that")
    sheet = arguments.samples.absolute() if arguments.samples else folder / SHEET
    config: dict[str, Any] = {
        "studies": studies,
        "strict": arguments.strict,
        "batches": cores_of(arguments),
        "datasets": {"input": {"samples": str(sheet), **_reading_options(arguments)}},
        "figures": {"max_records": RECORD_FIGURES},
        **{study: {"datasets": ["input"]} for study in studies},
    }
    if together:
        config["datasets"]["input"]["together"] = True
        config |= {"report": {"pdf": True}} if arguments.pdf else {}
        for study in studies:
            config[study]["with_paper"] = arguments.paper
    if arguments.model:
        config[_study_of_model(arguments.model, studies)]["model"] = str(arguments.model.absolute())
    for assignment in arguments.set:
        _assign(config, studies, assignment)
    parse_config(config)
    if arguments.inputs:
        outputs = [folder / name for name in (*OUTPUT_FOLDERS, SHEET, CONFIG)]
        tables = [Path(name) for table in TABLES if (name := getattr(arguments, table))]
        samples = find_samples(arguments.inputs, [*outputs, *tables], arguments.design or "")
        _write_sheet(samples, sheet, bool(arguments.design))
        if "hrv" in studies and (advice := _design_message(samples, arguments, sheet)):
            print(advice, file=sys.stderr)
        if not any(assignment.startswith("batches=") for assignment in arguments.set):
            config["batches"] = batch_count(list(map(size_mb, samples)), cores_of(arguments))
    plan = Plan(parse_config(config), Path.cwd())
    write_text(folder / CONFIG, yaml.safe_dump(config, sort_keys=False))
    return folder / CONFIG, plan


def _write_sheet(samples: list[Sample], sheet: Path, with_design: bool) -> None:
    columns = ["path", "record", "patient", "group", "condition"] if with_design else ["path"]
    rows = ({key: getattr(sample, key) for key in columns} for sample in samples)
    write_rows(sheet, columns, rows)


def _design_message(samples: list[Sample], arguments: Namespace, sheet: Path) -> str:
    """Say which study design was read from the files' names, or suggest a `--design`."""
    if arguments.design:
        return f"From the names: {understood(samples)}. Each file's place is in {sheet}."
    files = [Path(sample.path) for sample in samples]
    if pattern := guessed_pattern(files):
        design = understood(samples_by_pattern(files, pattern))
        return (
            f"The names look like a study of {design}. To compare them, add --design '{pattern}'."
        )
    return ""


def idle_settings(assignments: list[str], config: Config, ran: set[str]) -> list[str]:
    """Return a message for each `--set` whose study, or whose paper's method, did not run."""
    messages = []
    for key in (assignment.partition("=")[0].strip() for assignment in assignments):
        paths = _full_paths(key.split("."), config.studies)
        studies = [path[0] for path in paths if path[0] in NAMES]
        with_paper = any(config.of_study(study).with_paper for study in studies)
        if studies and ran.isdisjoint(studies):
            messages.append(f"--set {key} had no effect: no record went to {' or '.join(studies)}.")
        elif studies and paths[0][1:2] == ["paper"] and not with_paper:
            messages.append(
                f"--set {key} had no effect: the papers' methods did not run. Add --paper."
            )
    return messages


def _reading_options(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in READING_OPTIONS}
    for name in TABLES:
        if given[name]:
            path, takes_folder = Path(given[name]), name != "events"
            if not (path.is_file() or (takes_folder and path.is_dir())):
                raise InputError(f"{given[name]}: no such file (--{name})")
            given[name] = str(path.absolute())
    return {name: value for name, value in given.items() if value is not None}


def _study_of_model(path: Path, studies: list[str]) -> str:
    from cardioclust.io.models import load_model

    takers = [study for study in studies if "model" in load_study(study).settings.model_fields]
    if not takers:
        raise InputError(f"--model: the {studies[0]} study has no saved model")
    owner = load_model(path, takers[0] if len(studies) == 1 else None).study
    if owner not in takers:
        raise InputError(f"{path}: this is a model of {owner}, which --model does not take")
    return owner


def _assign(config: dict[str, Any], studies: list[str], assignment: str) -> None:
    key, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"--set {assignment}: write it as KEY=VALUE")
    try:
        # Every scalar stays text, which the config's own types then convert: `007` is not 7.
        value = None if text == "null" else yaml.load(text or "''", yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError(f"--set {assignment}: the value is not valid YAML") from None
    for path in _full_paths(key.strip().split("."), studies):
        section = config
        for part in path[:-1]:
            section = section.setdefault(part, {})
            if not isinstance(section, dict):
                raise InputError(f"--set {assignment}: {part} has no keys of its own")
        section[path[-1]] = value


def _full_paths(path: list[str], studies: list[str]) -> list[list[str]]:
    """Return the config paths that a `--set` key stands for.

    A key belongs to every study that has it, or else to the config's top level.
    """
    owners = [study for study in studies if _has_key(load_study(study).settings, path)]
    if path[0] in Config.model_fields and not owners:
        return [path]
    if owners or len(studies) == 1:
        return [[study, *path] for study in owners or studies]
    known = [key for study in studies for key in load_study(study).settings.model_fields]
    hint = did_you_mean(path[0], [*Config.model_fields, *known])
    if path[0] in known:
        hint = "docs/configuration.md lists the keys."
    raise InputError(f"--set {'.'.join(path)}: no study has this key. {hint}")


def _has_key(model: Any, path: list[str]) -> bool:
    for key in path:
        if get_origin(model) is dict:
            return True
        if key not in getattr(model, "model_fields", {}):
            return False
        model = model.model_fields[key].annotation
    return True
