"""The run record, format version 1: a run as the entries of a journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from leubench.base import InputError, postponed
from leubench.evidence import Contents, Journal, check_format, read_journal
from leubench.verification._entries import Attempt, Devices, End, Sitting, Start
from leubench.verification._run import Run

FILE_NAME = "record.jsonl"
FORMAT, VERSION = "leubench run record", 1

_KINDS: dict[str, type[Sitting | Devices | Attempt | End]] = {
    "sitting": Sitting,
    "devices": Devices,
    "attempt": Attempt,
    "end": End,
}


@dataclass(frozen=True)
class Record:
    run: Run
    hash: str


def _file(place: Path) -> Path:
    return place if place.is_file() else place / FILE_NAME


def read_record(place: Path) -> Record:
    contents = read_journal(_file(place))
    return Record(run_of(contents), contents.hash)


def run_of(contents: Contents) -> Run:
    line = 1
    try:
        run = Run(Start.model_validate(check_format(contents, FORMAT, VERSION)))
        for line, entry in contents.entries[1:]:  # noqa: B007 - for the error below
            run.add(_KINDS[entry["type"]].model_validate(entry))
    except (ValidationError, KeyError, TypeError):
        raise InputError("this entry is not part of the format", contents.path, line) from None
    if contents.torn:
        run.end = None
    return run


class Recorder:
    """Keeps a run and its record on disk alike."""

    def __init__(self, journal: Journal, run: Run) -> None:
        self.journal, self.run = journal, run

    def store(self, entry: Sitting | Devices | Attempt | End) -> None:
        data = entry.model_dump(mode="json", exclude_defaults=True)
        with postponed():
            self.journal.append({"type": type(entry).__name__.lower(), **data})
            self.run.add(entry)


@contextmanager
def new_record(directory: Path, start: Start) -> Iterator[Recorder]:
    with Journal(directory / FILE_NAME, "new") as journal:
        data = start.model_dump(mode="json", exclude_defaults=True)
        journal.append({"format": FORMAT, "version": VERSION, **data})
        yield Recorder(journal, Run(start))


@contextmanager
def resumed_record(place: Path) -> Iterator[Recorder]:
    with Journal(_file(place), "existing") as journal:
        yield Recorder(journal, run_of(journal.contents))
