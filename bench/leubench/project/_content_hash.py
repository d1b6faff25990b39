"""One hash for equal values, in whatever order their mappings and sets were filled."""

import json
from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass

from leubench.base import digest
from leubench.telegram import UserData


def content_hash(value: object) -> str:
    return digest(json.dumps(_plain(value), sort_keys=True).encode())


def _plain(value: object) -> object:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, UserData):
        return value.hex
    if is_dataclass(value):
        # Without the fields at their defaults, so that a new field changes no stored hash.
        given = ((each, getattr(value, each.name)) for each in fields(value) if each.compare)
        return {each.name: _plain(item) for each, item in given if item != each.default}
    if isinstance(value, Mapping):
        return {json.dumps(_plain(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, Set):
        return sorted(json.dumps(_plain(item), sort_keys=True) for item in value)
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return _plain(vars(value)) if hasattr(value, "__dict__") else str(value)
