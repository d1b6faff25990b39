"""What the library's functions take. Anything else is refused before a device is opened."""

import errno
import os
from collections.abc import Callable, Iterable
from functools import wraps
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import ParamSpec, TypeVar

from leubench import project as projects
from leubench.base import InputError, quote
from leubench.project import Project

Place = str | PathLike[str]
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def public(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """A path that the system refuses is bad input, as it is on the command line."""

    @wraps(function)
    def guarded(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        try:
            return function(*arguments, **named)
        except OSError as error:
            if error.filename is None or error.errno != errno.ENAMETOOLONG:
                raise
            raise InputError(str(error.strerror), error.filename) from None

    return guarded


@public
def load_project(path: Place) -> Project:
    """Read a project in any form that the commands take."""
    return projects.load_project(as_path("the project", path))


def as_project(project: Project | Place) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def _refusal(name: str, kind: str, value: object) -> InputError:
    return InputError(f"{name} takes {kind}, not {quote(repr(value))}")


def as_path(name: str, place: object) -> Path:
    text = os.fspath(place) if isinstance(place, PathLike) else place
    if not isinstance(text, str) or not text or "\0" in text:
        raise _refusal(name, "a path", place)
    return Path(text)


def as_optional_path(name: str, place: object) -> Path | None:
    return None if place is None else as_path(name, place)


def as_flag(name: str, value: object) -> bool:
    """A text such as "no" from a settings file must not pass for consent."""
    if not isinstance(value, bool):
        raise _refusal(name, "True or False", value)
    return value


def as_names(name: str, names: object) -> list[str]:
    """One name stands for a list of one, and not for its letters."""
    items: list[object] = [] if names is None else [names]
    if isinstance(names, Iterable) and not isinstance(names, str | bytes):
        items = list(names)
    if not all(type(item) is int or isinstance(item, str) for item in items):
        raise _refusal(name, "a name or several", names)
    return list(map(str, items))


def as_text(name: str, value: object) -> str | None:
    return ",".join(as_names(name, value)) or None


def as_positive(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0 or not value < 1e30:
        raise _refusal(name, "a positive number", value)
    return float(value)
