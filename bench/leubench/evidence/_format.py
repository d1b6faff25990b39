"""A stored format on a journal: how its entries are written, and read back with their types."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_args

from pydantic import BaseModel

from leubench.base import InputError, postponed
from leubench.evidence._journal import Contents, Journal

_Entry = TypeVar("_Entry", bound=BaseModel)
_Start = TypeVar("_Start", bound=BaseModel)


@dataclass(frozen=True)
class Format(Generic[_Entry]):
    """The first line names the format and its version. Each further one is an entry."""

    name: str
    version: int
    kinds: Any = None
    """The union of the entries' classes. Each is stored under its name in lower case."""

    def head(self, contents: Contents) -> dict[str, Any]:
        """The first line, if it announces this format in a version that we read."""
        first = contents.entries[0][1] if contents.entries else {}
        if first.get("format") != self.name:
            raise InputError(f"is empty, or not a {self.name}", contents.path)
        if (version := first.get("version")) not in range(1, self.version + 1):
            cause = f"is of version {version}, and this leubench reads up to {self.version}"
            raise InputError(cause, contents.path)
        return first

    def start(self, contents: Contents, model: type[_Start]) -> _Start:
        with _understood(contents, 1):
            return model.model_validate(self.head(contents))

    def replay(self, contents: Contents, add: Callable[[_Entry], None]) -> None:
        """`add` may refuse an entry with a `ValueError`."""
        kinds = {kind.__name__.lower(): kind for kind in get_args(self.kinds)}
        for line, entry in contents.entries[1:]:
            with _understood(contents, line):
                add(kinds[entry["type"]].model_validate(entry))

    def begin(self, journal: Journal, **head: Any) -> None:
        journal.append({"format": self.name, "version": self.version, **head})

    def store(self, journal: Journal, entry: _Entry, add: Callable[[_Entry], None]) -> None:
        """On disk and, through `add`, in memory, with no interruption between the two."""
        data = entry.model_dump(mode="json", exclude_defaults=True)
        with postponed():
            journal.append({"type": type(entry).__name__.lower(), **data})
            add(entry)


@contextmanager
def _understood(contents: Contents, line: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError):
        raise InputError("this entry is not part of the format", contents.path, line) from None
