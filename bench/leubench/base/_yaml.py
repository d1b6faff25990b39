"""YAML without guessing: every scalar stays text, and every value knows its line.

A schema then converts the values that are meant as numbers, so an aspect `1`, a lamp `on` and an
all-digit telegram arrive as they were typed. Only an empty value is read as `None`.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from leubench.base._errors import InputError
from leubench.base._text import quote, read_text

MAX_DEPTH = 40
MAX_VALUES = 5_000_000

Location = Sequence[str | int]


class _Mapping(dict[str, Any]):
    lines: dict[str, int]


class _List(list[Any]):
    lines: list[int]


@dataclass(frozen=True)
class Document:
    """A YAML file as dicts, lists and strings."""

    path: Path | str
    data: Any

    def line(self, location: Location) -> int:
        """The line of the value at a path of keys and indexes, or of the nearest that exists."""
        node: Any = self.data
        line = 1
        for step in location:
            if isinstance(node, _Mapping | _List):
                with suppress(LookupError, TypeError):  # a step of the schema, not of the file
                    node, line = node[step], node.lines[step]  # type: ignore[index]
        return line

    def error(self, location: Location, cause: str) -> InputError:
        return InputError(cause, self.path, self.line(location))


def load_yaml(path: Path) -> Document:
    return parse_yaml(read_text(path), path)


def parse_yaml(text: str, source: Path | str) -> Document:
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        return Document(source, _Builder(iter(loader(text).get_event, None), source).document())
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        cause = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        if line and "\t" in "".join(text.split("\n")[line - 1 : line]):
            cause += "; indent with spaces, not tabs"
        raise InputError(cause, source, line) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(error.character)))) + 1
        raise InputError(f"not valid YAML: {error.reason}", source, line) from None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    """Builds values from parser events, which lets it bound nesting and the growth of aliases."""

    def __init__(self, events: Iterator[Any], source: Path | str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._count = 0
        self._deepest = 0

    def document(self) -> Any:
        documents = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), 0)
                if value is not None:
                    documents.append(value)
                if len(documents) > 1:
                    raise self._error(event, "a second YAML document starts here; only one is read")
        return documents[0] if documents else None

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(cause, self._source, _line(event))

    def _grow(self, event: Any, count: int, depth: int) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self._count > MAX_VALUES:
            raise self._error(event, f"more than the limit of {MAX_VALUES:,} values")

    def _value(self, event: Any, depth: int) -> Any:
        value: Any
        if type(event) is yaml.ScalarEvent and not event.anchor:  # most values, so kept short
            self._count += 1
            if depth > self._deepest or self._count > MAX_VALUES:
                self._grow(event, 0, depth)
            return event.value if event.value or event.style else None
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} refers to no finished anchor above it")
            value, count, height = self._anchors[event.anchor]
            self._grow(event, count, depth + height)
            return value
        before, outer, self._deepest = self._count, self._deepest, depth
        self._grow(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(depth + 1)
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - before, self._deepest - depth)
        self._deepest = max(outer, self._deepest)
        return value

    def _list(self, depth: int) -> _List:
        items = _List()
        items.lines = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(_line(event))
            items.append(self._value(event, depth))
        return items

    def _mapping(self, depth: int) -> _Mapping:
        mapping = _Mapping()
        mapping.lines = {}
        merged: list[Any] = []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise self._error(event, "a key must be plain text")
            value = self._value(next(self._events), depth)
            if key == "<<":
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(other, _Mapping) for other in merged):
                    raise self._error(event, "<< merges only mappings")
            elif key in mapping:
                raise self._error(event, f"{quote(key)} is already on line {mapping.lines[key]}")
            else:
                mapping[key], mapping.lines[key] = value, event.start_mark.line + 1
        for other in merged:
            for key in [key for key in other if key not in mapping]:
                mapping[key], mapping.lines[key] = other[key], other.lines[key]
        return mapping
