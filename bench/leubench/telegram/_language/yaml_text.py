"""A description as YAML, with quotes only where another reader might change the value."""

import re
from typing import Any, ClassVar

import yaml

_LOOKS_NUMERIC = re.compile(r"0[0-9]+|[0-9]{10,}|[0-9]+\.[0-9]*0")


class _Dumper(yaml.SafeDumper):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


def _text(dumper: _Dumper, text: str) -> yaml.Node:
    quoted = not text or not text.isprintable() or _LOOKS_NUMERIC.fullmatch(text)
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, '"' if quoted else None)


_Dumper.add_representer(str, _text)


def dump(data: object) -> str:
    return yaml.dump(
        data,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=10_000,
    )
