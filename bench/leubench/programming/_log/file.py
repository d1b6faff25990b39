"""The balise log, format version 1: a history as the entries of a journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from leubench.base import InputError
from leubench.evidence import Contents, Format, Journal, read_journal
from leubench.programming._log.history import Begun, Ended, History

_FORMAT = Format[Begun | Ended]("leubench balise log", 1, Begun | Ended)

_PATIENCE_S = 5


@dataclass
class BaliseLog:
    """Keeps a history and its file alike. Without a journal, nothing reaches the file."""

    path: Path
    history: History = field(default_factory=History)
    hash: str = ""
    journal: Journal | None = None
    torn: bool = False
    """It was read with an unfinished last line, which does not count."""

    def store(self, entry: Begun | Ended) -> None:
        if self.journal is None:
            self.history.add(entry)
            return
        if not self.journal.hash:
            _FORMAT.begin(self.journal)
        _FORMAT.store(self.journal, entry, self.history.add)
        self.hash = self.journal.hash


def read_log(path: Path) -> BaliseLog:
    if not path.is_file():
        raise InputError("there is no such balise log; name yours with --log", path)
    contents = read_journal(path)
    return BaliseLog(path, _history(contents), contents.hash, torn=contents.torn)


@contextmanager
def open_log(path: Path) -> Iterator[BaliseLog]:
    """For writing, by one leubench at a time."""
    if path.is_dir():
        raise InputError("is a folder; --log names a file", path)
    with Journal(path, "either", _PATIENCE_S) as journal:
        yield BaliseLog(path, _history(journal.contents), journal.hash, journal)


def _history(contents: Contents) -> History:
    history = History()
    if contents.entries or contents.torn:
        _FORMAT.head(contents)
    _FORMAT.replay(contents, history.add)
    return history
