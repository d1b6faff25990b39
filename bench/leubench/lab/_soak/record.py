"""The soak record, format version 1. It grows with time, never with the number of moves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from pydantic import ValidationError

from leubench.base import InputError, postponed
from leubench.evidence import Journal, check_format, read_journal
from leubench.lab._soak.results import SoakEntry, SoakRun, SoakStart, Tally
from leubench.verification import FILE_NAME as RUN_FILE_NAME

FILE_NAME = "soak.jsonl"
FORMAT, VERSION = "leubench soak record", 1

_KINDS: dict[str, type[SoakEntry]] = {kind.__name__.lower(): kind for kind in get_args(SoakEntry)}


def is_soak(place: Path) -> bool:
    """A folder that holds a run's record as well stands for that run."""
    if place.is_dir():
        return (place / FILE_NAME).is_file() and not (place / RUN_FILE_NAME).exists()
    return place.name == FILE_NAME


def read_soak(place: Path) -> SoakRun:
    contents = read_journal(place if place.is_file() else place / FILE_NAME)
    try:
        run = SoakRun(SoakStart.model_validate(check_format(contents, FORMAT, VERSION)), Tally())
        for _, entry in contents.entries[1:]:
            run.add(_KINDS[entry["type"]].model_validate(entry))
    except (ValidationError, KeyError, TypeError):
        raise InputError("holds an entry that is not part of the format", contents.path) from None
    if contents.torn:
        run.end = None
    return run


@contextmanager
def new_soak_record(directory: Path, run: SoakRun) -> Iterator[Callable[[SoakEntry], None]]:
    """Gives the function that stores an entry, on disk and in `run`."""
    if (directory / FILE_NAME).exists():
        raise InputError("holds a soak record, which is never overwritten", directory)
    with Journal(directory / FILE_NAME, "new") as journal:

        def store(entry: SoakEntry) -> None:
            with postponed():
                journal.append(
                    {"type": type(entry).__name__.lower(), **entry.model_dump(mode="json")}
                )
                run.add(entry)

        journal.append({"format": FORMAT, "version": VERSION, **run.start.model_dump(mode="json")})
        yield store
