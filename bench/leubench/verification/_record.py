"""The run record, format version 2: a run as the entries of a journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from leubench.evidence import Contents, Format, Journal, read_journal
from leubench.verification._entries import RULES, Attempt, Entry, Start
from leubench.verification._run import Run
from leubench.verification._version_1 import upgrade, upgraded

FILE_NAME = "record.jsonl"
_FORMAT = Format[Entry]("leubench run record", RULES, Entry)


@dataclass(frozen=True)
class Record:
    run: Run
    hash: str
    folder: Path = Path()


def _file(place: Path) -> Path:
    return place if place.is_file() else place / FILE_NAME


def read_record(place: Path) -> Record:
    contents = read_journal(_file(place))
    return Record(run_of(contents), contents.hash, contents.path.parent)


def run_of(contents: Contents) -> Run:
    run = Run(_FORMAT.start(contents, Start))

    def add(entry: Entry) -> None:
        if isinstance(entry, Attempt):
            if not 0 <= entry.step < len(run.steps):
                raise ValueError("the plan has no such step")
            entry = upgraded(entry) if run.by_first_rules else entry
        run.add(entry)

    _FORMAT.replay(contents, add)
    if _FORMAT.head(contents)["version"] == 1:
        upgrade(run)
    if contents.torn:
        run.end = None
    return run


class Recorder:
    """Keeps a run and its record on disk alike."""

    def __init__(self, journal: Journal, run: Run) -> None:
        self.journal, self.run = journal, run

    @property
    def record(self) -> Record:
        return Record(self.run, self.journal.hash, self.journal.path.parent)

    def store(self, entry: Entry) -> None:
        _FORMAT.store(self.journal, entry, self.run.add)


@contextmanager
def new_record(directory: Path, start: Start) -> Iterator[Recorder]:
    with Journal(directory / FILE_NAME, "new") as journal:
        _FORMAT.begin(journal, **start.model_dump(mode="json", exclude_defaults=True))
        yield Recorder(journal, Run(start))


@contextmanager
def resumed_record(place: Path) -> Iterator[Recorder]:
    with Journal(_file(place), "existing") as journal:
        yield Recorder(journal, run_of(journal.contents))
