"""From what a user names to a work list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from leubench.base import InputError, read_bytes
from leubench.programming._work_list.jobs import Refused, WorkList, project_list, require_approved
from leubench.programming._work_list.readers import bare_list, read_work_list
from leubench.project import Project
from leubench.telegram import as_text, checked_lines


@dataclass(frozen=True)
class Typed:
    """Telegrams as text, from a place that is no file."""

    text: str
    name: str | None = None
    """Such as "standard input"; `None` for a command's argument."""


@dataclass(frozen=True)
class Wanted:
    """Where the telegrams come from, and which of its places are meant."""

    source: Path | Typed | Project
    names: Mapping[str, Sequence[str] | None] = field(default_factory=dict)
    """By field of `Place`."""

    def any_list(self) -> WorkList:
        """For jobs that only look things up in it."""
        try:
            return self._list()
        except Refused as refusal:
            raise InputError(str(refusal)) from None

    def sound_list(self) -> WorkList:
        """Raises `Refused` unless every telegram is fit to write."""
        work = self._list()
        if (fitness := work.fitness()).state != "proven":
            raise Refused(fitness.reason)
        return work

    def _list(self) -> WorkList:
        source = self.source
        if isinstance(source, Project):
            require_approved(source)
            work = project_list(source)
        elif isinstance(source, Path):
            listed = read_work_list(source)
            work = listed or _bare(Typed(as_text(read_bytes(source), source), str(source)))
        else:
            work = _bare(source)
        work.require_short_names()
        return work.narrowed(**{key: names or () for key, names in self.names.items()})


def _bare(source: Typed) -> WorkList:
    telegrams, name = [], source.name or "argument"
    for line in (line for chunk in checked_lines(source.text) for line in chunk):
        place = f"{name}, line {line.number}" if source.name or line.number > 1 else name
        if line.unreadable:
            raise InputError(line.unreadable, place)
        if line.broken or line.user is None:
            raise Refused(f"{place}: {line.fault}")
        telegrams.append((line.number, line.user))
    if not telegrams:
        raise InputError("holds no telegram", name)
    return bare_list(source.name, source.text, telegrams)
