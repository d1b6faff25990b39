"""Checking a YAML document against a pydantic model, with errors that name the line."""

from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from leubench.base._text import choices, quote
from leubench.base._yaml import Document, Location

Model = TypeVar("Model", bound=BaseModel)


class Schema(BaseModel):
    """A section of a user's file. A misspelt key is refused, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict) or cls.model_config.get("extra") != "forbid":
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data:
            if key not in known:
                context = {"key": key, "hint": choices(key.lower(), known)}
                raise PydanticCustomError("unknown_key", 'unknown key "{key}"; {hint}', context)
        return data


def validate(model: type[Model], document: Document, data: Any, at: Location = ()) -> Model:
    """Validate `data`, which stands at `at` in the document."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    location = [*at, *error["loc"]]
    if error["type"] == "unknown_key":
        raise document.error([*location, error["ctx"]["key"]], error["msg"])
    path = ".".join(str(step) for step in location if step != "[key]")
    raise document.error(location, f"{path}: {_cause(error)}" if path else _cause(error))


def _cause(error: ErrorDetails) -> str:
    kind, value = error["type"], error["input"]
    if kind == "missing":
        return "is missing"
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if value is None:
        return "is empty"
    if kind in ("model_type", "dict_type"):
        return "should hold `key: value` entries"
    if kind in ("list_type", "tuple_type"):
        return "should be a list"
    cause = error["msg"].removeprefix("Input ").split(", unable to")[0]
    return f"{cause}, not {quote(value)}" if isinstance(value, str) else cause


def check_version(document: Document, newest: int, what: str) -> None:
    """Refuse a newer format as such, before its unknown keys are taken for typing errors."""
    if not isinstance(document.data, dict):
        cause = "is empty" if document.data is None else "should hold `key: value` entries"
        raise document.error((), f"the {what} file {cause}")
    version = document.data.get("version", "1")
    if version not in [str(known) for known in range(1, newest + 1)]:
        raise document.error(
            ["version"],
            f"this leubench reads {what} files up to version {newest}, not {quote(str(version))}",
        )
