"""What the library's functions take: paths in any spelling, and one name or several."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from leubench import project as projects
from leubench.project import Project

Place = str | PathLike[str]


def load_project(path: Place) -> Project:
    """Read a project in any form that the commands take."""
    return projects.load_project(Path(path))


def as_project(project: Project | Place) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def as_path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)


def as_names(names: str | Iterable[str] | None) -> list[str]:
    """One name stands for a list of one, and not for its letters."""
    if names is None:
        return []
    return [str(names)] if isinstance(names, str | int) else list(map(str, names))
