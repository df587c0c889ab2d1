"""Write the default config, the schemas and the reference page from the config's classes."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

import yaml
from pydantic import BaseModel

from cardioclust.core.locations import workflow_root
from cardioclust.io.output.atomic import write_text
from cardioclust.pipeline.config import Config, DatasetOptions, ReadingOptions
from cardioclust.pipeline.datasets import SIMULATIONS

CONFIG_HEAD = """\
# Every key at its default, which is the demo. `make config` writes this file from the code.
# To change keys, put them in a file of your own and pass it with --configfile.
"""
PAGE_HEAD = """\
# Configuration

<!-- `make config` writes this page from the schema. -->

This page lists every setting. You only need to name those that you change.

On the command line, change a setting with `--set`, as in `--set cleaning=none`. A study's key needs
no prefix. `cardioclust analyse` gives it to every study that has it, unless you name one study, as
in `hrv.cleaning`. Any other key takes its full name, such as `figures.dpi`.

For the workflow, put your settings in a YAML file:

```yaml
studies: [hrv]
datasets:
  holters: {folder: recordings, unit: ms}
hrv:
  datasets: [holters]
```

Pass the file to `snakemake` or `cardioclust run` with `--configfile`. A key that you leave out
keeps its default, but a list replaces the whole default list. A misspelt key is an error that names
the closest known one.

A relative path starts from the working folder (`-d`), or else from where you ran the command.
"""
SHEET_COLUMNS = {
    "path": "The file, relative to the sheet.",
    "record": "The record's name; by default the file's stem.",
    "patient": "Records of one person share this, and so stay in one fold.",
    "group": "A known class of people, such as `healthy`. HRV is compared between groups.",
    "condition": "What differs between one person's records, such as `rest` or `tilt`.",
}
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def generated_files() -> dict[str, str]:
    """Return the content of each generated file, by its path in the repository."""
    return {
        "config/config.yaml": CONFIG_HEAD + "\n".join(_yaml_lines(Config(), "")) + "\n",
        "workflow/schemas/config.schema.json": _json(Config.model_json_schema()),
        "workflow/schemas/samples.schema.json": _json(_sheet_schema()),
        "docs/configuration.md": "\n".join([PAGE_HEAD, *_page_lines()]),
    }


def _yaml_lines(options: BaseModel, indent: str) -> Iterator[str]:
    for key, field in type(options).model_fields.items():
        value = getattr(options, key)
        if isinstance(value, BaseModel):
            yield from ["", f"{indent}{key}:", *_yaml_lines(value, indent + "  ")]
        elif field.json_schema_extra != {"deprecated": True}:
            prefix = f"{indent}# "
            yield textwrap.fill(
                _one_line(field.description), 100, initial_indent=prefix, subsequent_indent=prefix
            )
            yield f"{indent}{key}: {_flow(options.model_dump(mode='json')[key])}"


def _page_lines() -> Iterator[str]:
    yield from _section("Top level", Config)
    yield from _section("`datasets.NAME`", DatasetOptions)
    yield "Built-in datasets: `sleepecg` (real), " + ", ".join(f"`{name}`" for name in SIMULATIONS)
    yield "and the PhysioNet databases in [data.md](data.md).\n"
    yield from _groups(Config(), "")


def _groups(options: BaseModel, prefix: str) -> Iterator[str]:
    for key, value in options:
        if isinstance(value, BaseModel):
            yield from _section(f"`{prefix}{key}`", type(value))
            yield from _groups(value, f"{prefix}{key}.")


def _section(title: str, model: type[BaseModel]) -> Iterator[str]:
    yield f"## {title}\n\n| key | default | allowed | meaning |\n|---|---|---|---|"
    for key, schema in model.model_json_schema()["properties"].items():
        if "$ref" not in schema:
            default = _flow(schema.get("default", {}))
            meaning = _one_line(schema["description"]).replace("|", "\\|")
            yield f"| `{key}` | `{default}` | {_allowed(schema)} | {meaning} |"
    yield ""


def _allowed(schema: dict[str, Any]) -> str:
    schema = schema.get("anyOf", [schema])[0]
    schema = schema.get("items", schema)
    choices = [f"`{choice}`" for choice in schema.get("enum", []) if choice != ""]
    bounds = [f"{sign} {schema[key]:g}" for key, sign in BOUNDS.items() if key in schema]
    return ", ".join(choices + bounds)


def _sheet_schema() -> dict[str, Any]:
    columns = {
        name: {"type": "string", "description": text} for name, text in SHEET_COLUMNS.items()
    }
    return {
        "title": "One row of a sample sheet",
        "type": "object",
        "required": ["path"],
        "properties": columns | ReadingOptions.model_json_schema()["properties"],
        "patternProperties": {"^label_": {"type": "string"}},
        "additionalProperties": False,
    }


def _flow(value: object) -> str:
    return yaml.safe_dump([value], default_flow_style=True, width=1000).strip()[1:-1]


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _json(schema: dict[str, Any]) -> str:
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    for name, content in generated_files().items():
        write_text(workflow_root() / name, content)
