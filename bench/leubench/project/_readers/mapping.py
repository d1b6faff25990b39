"""The mapping file: what a source does not say plainly, written beside it. Format version 1."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import yaml
from pydantic import AfterValidator

from leubench.base import (
    Document,
    InputError,
    Location,
    Schema,
    check_version,
    choices,
    decode_text,
    digest,
    fold,
    parse_yaml,
    quote,
    read_bytes,
    tidy,
    validate,
)
from leubench.project._names import Distinct, Name, Pattern
from leubench.project._readers.office_words import ROLES

VERSION = 1
ENDING = ".mapping.yaml"
OPEN = "?"
"""Stands in a draft for what only the user knows."""
IGNORE, LAMP, OUTPUT = "ignore", "lamp", "output"
BALISE, FLASHES = "balise", "flashing"

Draft = dict[str, Any]
_T = TypeVar("_T")

_HELP = {
    "columns": "what each holds: leu, aspect, lamps, output, telegram, group, balise, type, name,"
    '\n#   "lamp" for one lamp, "output 2" for the telegrams of one output, or ignore',
    "names": "what each means: fault, default, fixed, or aspect",
    "lamps": "the lamps of each aspect, as in vert+orange(flashing); nothing for a dark signal",
    "cells": "the lamps that each cell means, as in vert+orange(flashing); nothing for dark",
    "marks": "what each mark in a lamp's column means: steady, flashing or off",
    "files": "how the files are named, with {leu}, {aspect}, {output}, {group}, {balise} and *",
    "leu": "the LEU of the rows that name none: a name, {sheet}, {title}, {file} or {group}",
    "fill_down": "an empty cell repeats the LEU, aspect or group above it",
    "ignore": "what is no part of the data",
}


def _column(text: str) -> str:
    first, _, rest = tidy(text).partition(" ")
    known = [*ROLES, LAMP, FLASHES, IGNORE]
    if fold(first) not in ((LAMP, OUTPUT, BALISE) if rest else known):
        raise ValueError(f"{quote(text)} is not what a column can hold; {choices(text, known)}")
    return f"{fold(first)} {rest}".strip()


class Ignored(Schema):
    sheets: list[Name] = []
    rows: list[Name] = []
    files: list[Name] = []


class MappingFile(Schema):
    version: int
    columns: Annotated[dict[Name, Annotated[str, AfterValidator(_column)]], Distinct] = {}
    names: Annotated[dict[Name, Literal["fault", "default", "fixed", "aspect"]], Distinct] = {}
    lamps: Annotated[dict[Name, Pattern], Distinct] = {}
    cells: Annotated[dict[Name, Pattern], Distinct] = {}
    marks: Annotated[dict[Name, Literal["steady", "flashing", "off"]], Distinct] = {}
    files: list[Name] = []
    leu: Name | None = None
    fill_down: bool = False
    format: Literal["long", "short"] | None = None
    layouts: list[str] = []
    ignore: Ignored = Ignored()


class NeedsMapping(InputError):
    """A source that cannot be understood as it stands. Its message ends with a draft."""

    def __init__(self, doubt: InputError, mapping: "SourceMapping", additions: Draft) -> None:
        self.doubt, self.additions = doubt, additions
        self.file, self.draft = mapping.path, mapping.draft(additions)
        advice = "Leave the original as it is. Complete this draft, and save it beside it as"
        cause = f"{doubt.cause}\n\n{advice} {self.file.name}:\n\n{self.draft.rstrip()}"
        super().__init__(cause, doubt.path, doubt.place)


def merged(first: Draft, second: Draft) -> Draft:
    both = dict(first)
    for key, value in second.items():
        old = both.get(key)
        if isinstance(value, dict):
            both[key] = merged(old if isinstance(old, dict) else {}, value)
        elif isinstance(value, list):
            both[key] = list(dict.fromkeys([*(old or ()), *value]))
        else:
            both[key] = value
    return both


class SourceMapping:
    """The mapping file of one source, or the lack of one. It notes which entries were used."""

    def __init__(self, source: Path) -> None:
        named = source if source.name not in ("", "..") else source.resolve()
        self.path = named.parent / (named.name + ENDING)
        self.sources: dict[str, str] = {}
        self._document = Document(self.path, {"version": str(VERSION)})
        if self.path.is_file():
            data = read_bytes(self.path)
            self.sources = {self.path.name: digest(data)}
            self._document = parse_yaml(decode_text(data, self.path), self.path)
            check_version(self._document, VERSION, "mapping")
        for at, value in _entries(self._document.data):
            if value == OPEN:
                raise self.error(
                    at, f"replace the {OPEN} for {quote(str(at[-1]))} with your answer"
                )
        self.file = validate(MappingFile, self._document, self._document.data)
        self._unused = {_folded(at): at for at, _ in _entries(self._document.data)}
        self.use("version")

    def error(self, at: Location, cause: str) -> InputError:
        return self._document.error(at, cause)

    def use(self, *at: str | int) -> None:
        self._unused.pop(_folded(at), None)

    def look_up(self, section: str, entries: Mapping[str, _T], *keys: str) -> _T | None:
        """The entry for the first of these keys that has one."""
        for key in keys if entries else ():
            for name, value in entries.items():
                if name.casefold() == fold(key):
                    self.use(section, name)
                    return value
        return None

    def ignores(self, what: Literal["sheets", "rows", "files"], name: str) -> bool:
        found = False
        for index, pattern in enumerate(getattr(self.file.ignore, what)):
            if fold(pattern) == fold(name) or fnmatchcase(fold(name), fold(pattern)):
                self.use("ignore", what, index)
                found = True
        return found

    def finish(self) -> None:
        """An entry that fits nothing is a typing error, or was written for another revision."""
        for at in self._unused.values():
            name = ": ".join(step for step in at if isinstance(step, str))
            raise self.error(at, f"this entry ({name}) applies to nothing; correct or delete it")

    def ask(self, doubt: InputError, **additions: Any) -> NeedsMapping:
        return NeedsMapping(doubt, self, additions)

    def draft(self, additions: Draft) -> str:
        """This mapping with more entries, as the text of its file."""
        lines = [f"version: {VERSION}\n"]
        for key, value in merged(merged({}, self._document.data), additions).items():
            if key != "version":
                text = yaml.safe_dump({key: value}, allow_unicode=True, sort_keys=False, width=999)
                lines += [f"# {key}: {_HELP[key]}\n" if key in _HELP else "", text]
        return "".join(lines).replace(": null\n", ":\n")


def _folded(at: Location) -> tuple[str, ...]:
    return tuple(fold(str(step)) for step in at)


def _entries(node: Any, at: Location = ()) -> Iterable[tuple[Location, Any]]:
    if not isinstance(node, dict | list):
        return [(at, node)]
    items = node.items() if isinstance(node, dict) else enumerate(node)
    return [entry for key, value in items for entry in _entries(value, (*at, key))]
