"""What a balise command's INPUT names."""

import os
from collections.abc import Sequence
from pathlib import Path

from leubench.base import InputError
from leubench.cli._telegram_io import open_source
from leubench.programming import Refused, WorkList, bare_list, read_work_list
from leubench.telegram import checked_lines


def work_list(given: str, **wanted: Sequence[str] | None) -> WorkList:
    """Raises `Refused` for a shaped telegram that breaks the coding rules."""
    # Unlike pathlib, this takes a literal telegram, too long for a file name, calmly.
    work = read_work_list(Path(given)) if os.path.isfile(given) else None  # noqa: PTH113
    return (work or _bare(given)).narrowed(**{key: wanted[key] or () for key in wanted})


def any_list(given: str, **wanted: Sequence[str] | None) -> WorkList:
    """For commands that only look things up in it."""
    try:
        return work_list(given, **wanted)
    except Refused as refusal:
        raise InputError(str(refusal)) from None


def _bare(given: str) -> WorkList:
    source = open_source(given)
    telegrams = []
    for line in (line for chunk in checked_lines(source.text) for line in chunk):
        if line.unreadable:
            raise InputError(line.unreadable, source.place(line.number))
        if line.broken or line.user is None:
            raise Refused(f"{source.place(line.number)}: {line.fault}")
        telegrams.append((line.number, line.user))
    if not telegrams:
        raise InputError("holds no telegram", source.name)
    return bare_list(None if source.is_literal else source.name, source.text, telegrams)
