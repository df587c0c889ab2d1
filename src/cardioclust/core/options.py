"""Groups of config keys, and checking them."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from cardioclust.core.errors import InputError, did_you_mean

AnyOptions = TypeVar("AnyOptions", bound=BaseModel)


class Options(BaseModel):
    """A group of config keys. Unknown keys are errors; a key's docstring is its documentation."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        allow_inf_nan=False,
        validate_default=True,
    )


def parse_options(model: type[AnyOptions], values: Mapping[str, Any]) -> AnyOptions:
    """Validate config values, or raise one InputError that names each wrong key and why."""
    try:
        return model.model_validate(dict(values))
    except ValidationError as failure:
        problems = []
        for error in failure.errors():
            path = [str(part) for part in error["loc"]]
            if error["type"] == "extra_forbidden":
                cause = f"no such key. {did_you_mean(path[-1], _keys_at(model, path[:-1]))}"
            else:
                cause = f"{error['msg'].removeprefix('Value error, ')} (got {error['input']!r})."
            problems.append(f"config key {'.'.join(path)}: {cause}")
        raise InputError(" ".join(problems)) from None


def _keys_at(model: Any, path: list[str]) -> list[str]:
    """Return the keys of the group that `path` leads to, through groups and mappings of groups."""
    for key in path:
        is_group = hasattr(model, "model_fields")
        model = model.model_fields[key].annotation if is_group else get_args(model)[-1]
    return list(model.model_fields)
