"""The soak record, format version 2. It grows with time, never with the number of moves."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from leubench.base import InputError
from leubench.evidence import Format, Journal, read_journal
from leubench.lab._soak.results import SoakEntry, SoakRun, SoakStart, Tally
from leubench.verification import FILE_NAME as RUN_FILE_NAME

FILE_NAME = "soak.jsonl"
_FORMAT = Format[SoakEntry]("leubench soak record", 2, SoakEntry)


def is_soak(place: Path) -> bool:
    """A folder that holds a run's record as well stands for that run."""
    if place.is_dir():
        return (place / FILE_NAME).is_file() and not (place / RUN_FILE_NAME).exists()
    return place.name == FILE_NAME


def read_soak(place: Path) -> SoakRun:
    contents = read_journal(place if place.is_file() else place / FILE_NAME)
    run = SoakRun(_FORMAT.start(contents, SoakStart), Tally())
    _FORMAT.replay(contents, run.add)
    if contents.torn:
        run.end = None
    return run


@contextmanager
def new_soak_record(directory: Path, run: SoakRun) -> Iterator[Callable[[SoakEntry], None]]:
    """Gives the function that stores an entry, on disk and in `run`."""
    if (directory / FILE_NAME).exists():
        raise InputError("holds a soak record, which is never overwritten", directory)
    with Journal(directory / FILE_NAME, "new") as journal:
        _FORMAT.begin(journal, **run.start.model_dump(mode="json"))
        yield lambda entry: _FORMAT.store(journal, entry, run.add)
