"""From `cardioclust STUDY ...` to the sample sheet and config that the workflow takes."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import yaml

from cardioclust.cli.arguments import READING_OPTIONS
from cardioclust.cli.runner import cores_of
from cardioclust.errors import InputError
from cardioclust.io.discovery import find_samples
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import write_rows
from cardioclust.io.sample import TABLES
from cardioclust.locations import OUTPUT_FOLDERS
from cardioclust.pipeline.config import Config, parse_config
from cardioclust.pipeline.plan import Plan
from cardioclust.studies import load_study

SHEET, CONFIG = "cardioclust-samples.csv", "cardioclust-config.yaml"
RECORD_FIGURES = 20


def write_study_config(arguments: Namespace) -> Path:
    """Check the arguments, write both files into the working folder, and return the config's."""
    study, folder = arguments.command, Path(arguments.directory).absolute()
    if bool(arguments.inputs) == bool(arguments.samples):
        raise InputError("name the files or folders to analyse, or else give --samples SHEET")
    sheet = arguments.samples.absolute() if arguments.samples else folder / SHEET
    config: dict[str, Any] = {
        "studies": [study],
        "strict": arguments.strict,
        "batches": cores_of(arguments),
        "datasets": {"input": {"samples": str(sheet), **_reading_options(arguments)}},
        "figures": {"max_records": RECORD_FIGURES},
        study: {"datasets": ["input"]},
    }
    if arguments.model:
        config[study]["model"] = _checked_model(arguments.model, study)
    for assignment in arguments.set:
        _assign(config, study, assignment)
    checked = parse_config(config)
    if arguments.inputs:
        outputs = [folder / name for name in (*OUTPUT_FOLDERS, SHEET, CONFIG)]
        tables = [Path(name) for table in TABLES if (name := getattr(arguments, table))]
        samples = find_samples(arguments.inputs, exclude=[*outputs, *tables])
        write_rows(sheet, ["path"], ({"path": sample.path} for sample in samples))
    Plan(checked, Path.cwd())
    write_text(folder / CONFIG, yaml.safe_dump(config, sort_keys=False))
    return folder / CONFIG


def _reading_options(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in READING_OPTIONS}
    for name in TABLES:
        if given[name]:
            if not Path(given[name]).is_file():
                raise InputError(f"{given[name]}: no such file (--{name})")
            given[name] = str(Path(given[name]).absolute())
    return {name: value for name, value in given.items() if value is not None}


def _checked_model(path: Path, study: str) -> str:
    from cardioclust.io.models import load_model

    if "model" not in load_study(study).settings.model_fields:
        raise InputError(f"--model: the {study} study has no saved model")
    load_model(path, study)
    return str(path.absolute())


def _assign(config: dict[str, Any], study: str, assignment: str) -> None:
    """A key is the study's own unless only the config's top level has it."""
    key, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"--set {assignment}: write it as KEY=VALUE")
    path = key.strip().split(".")
    is_own = path[0] in load_study(study).settings.model_fields
    if is_own or path[0] not in Config.model_fields:
        path.insert(0, study)
    section = config
    for part in path[:-1]:
        section = section.setdefault(part, {})
        if not isinstance(section, dict):
            raise InputError(f"--set {assignment}: {part} has no keys of its own")
    try:
        # Every scalar stays text, which the config's own types then convert: `007` is not 7.
        section[path[-1]] = None if text == "null" else yaml.load(text or "''", yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError(f"--set {assignment}: the value is not valid YAML") from None
