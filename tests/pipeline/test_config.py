import json
import re
from dataclasses import fields

import jsonschema
import pytest
import yaml
from pydantic import BaseModel

from cardioclust.core.errors import InputError
from cardioclust.core.locations import PACKAGE, workflow_root
from cardioclust.io.sample import Sample
from cardioclust.pipeline.config import Config, DatasetOptions, parse_config
from cardioclust.pipeline.config_files import generated_files
from cardioclust.pipeline.plan import Plan
from cardioclust.studies import NAMES

ROOT = workflow_root()


def options(model, path=()):
    for key, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from options(type(field.default), (*path, key))
        else:
            yield (*path, key), field


OPTIONS = [*options(Config), *options(DatasetOptions, ("datasets", "NAME"))]


@pytest.mark.parametrize("name", generated_files())
def test_generated_files_are_current(name):
    assert (ROOT / name).read_text(encoding="utf-8") == generated_files()[name], "run `make config`"


def test_the_default_config_file_holds_the_defaults():
    assert parse_config(yaml.safe_load((ROOT / "config/config.yaml").read_text())) == Config()


def test_every_option_is_documented_and_read_by_the_code():
    page = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
    for path, field in OPTIONS:
        is_study_key = (
            path[0] in NAMES and path[-1] not in ("datasets", "pools") and "measures" not in path
        )
        folder = PACKAGE / "studies" / path[0] if is_study_key else PACKAGE
        files = [*folder.rglob("*.py"), *(ROOT / "workflow").rglob("*.smk")]
        code = "".join(f.read_text(encoding="utf-8") for f in files if f.name != "config.py")
        assert field.description, path
        assert f"| `{path[-1]}` |" in page, path
        assert re.search(
            rf"\.{path[-1]}\b|\[\"{path[-1]}\"\]|\({path[-1]}\b|:{path[-1]}\]|={path[-1]}\b", code
        ), path


@pytest.mark.parametrize("preset", ["config.yaml", "physionet.yaml"])
def test_the_schema_admits_the_presets_and_no_typo(preset):
    schema = json.loads((ROOT / "workflow/schemas/config.schema.json").read_text(encoding="utf-8"))
    config = yaml.safe_load((ROOT / "config" / preset).read_text(encoding="utf-8"))
    jsonschema.validate(config, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(config | {"hrv": {"dataset": []}}, schema)


def test_the_sheet_schema_has_the_columns_that_the_reader_takes():
    schema = json.loads(generated_files()["workflow/schemas/samples.schema.json"])
    assert set(schema["properties"]) == {field.name for field in fields(Sample)} - {"labels"}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"sead": 1}, "sead: no such key. Did you mean 'seed'?"),
        ({"hrv": {"dataset": []}}, "hrv.dataset: no such key. Did you mean 'datasets'?"),
        ({"datasets": {"a": {"fodler": "x"}}}, "Did you mean 'folder'?"),
        ({"datasets": {"a": {}}}, "either `samples` or `folder`"),
        ({"studies": ["rythms"]}, "Did you mean 'rhythms'?"),
        ({"batches": 0}, "batches: Input should be greater than or equal to 1"),
        ({"hrv": {"datasets": ["nsr2bd"]}}, "Did you mean 'nsr2db'?"),
        ({"physionet_limits": {"ptbxl": 5}}, "Did you mean 'ptb-xl'?"),
        ({"datasets": {"../a": {"folder": "."}}, "hrv": {"datasets": ["../a"]}}, "cannot name"),
    ],
)
def test_a_mistake_is_named(config, message, tmp_path):
    with pytest.raises(InputError, match=re.escape(message)):
        Plan(parse_config(config), tmp_path)
