"""The balise log, format version 3: a history as the entries of a journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from leubench.base import InputError
from leubench.evidence import Contents, Damaged, Format, Journal, read_journal
from leubench.programming._log.entries import Entry
from leubench.programming._log.history import History
from leubench.programming._log.torn import torn_lines

FORMAT = Format[Entry]("leubench balise log", 3, Entry)

_PATIENCE_S = 5


@dataclass
class BaliseLog:
    """Keeps a history and its file alike. Without a journal, nothing reaches the file."""

    path: Path
    history: History = field(default_factory=History)
    hash: str = ""
    journal: Journal | None = None

    def store(self, entry: Entry) -> None:
        if self.journal is None:
            self.history.add(entry)
            return
        if not self.journal.hash:
            FORMAT.begin(self.journal)
        FORMAT.store(self.journal, entry, self.history.add)
        self.hash = self.journal.hash

    def confirm(self) -> None:
        """Raises `RigError` unless the history is still that of the file at `path`."""
        if self.journal:
            self.journal.confirm()


def read_log(path: Path) -> BaliseLog:
    with _advising():
        contents = log_contents(path)
    return BaliseLog(path, history_of(contents), contents.hash)


def log_contents(path: Path) -> Contents:
    if not path.is_file():
        raise InputError("there is no such balise log; name yours with --log", path)
    return read_journal(path)


@contextmanager
def open_log(path: Path) -> Iterator[BaliseLog]:
    """For writing, by one leubench at a time."""
    if path.is_dir():
        raise InputError("is a folder; --log names a file", path)
    with _advising():
        journal = Journal(path, "either", _PATIENCE_S)
    with journal:
        yield BaliseLog(path, history_of(journal.contents), journal.hash, journal)


def history_of(contents: Contents) -> History:
    history = History()
    if contents.entries or contents.torn:
        recovered = FORMAT.head(contents).get("recovered", 0)
        if not isinstance(recovered, int) or len(contents.entries) <= recovered:
            cause = "was cut off before the entry that tells of its loss; recover the log again"
            raise InputError(cause, contents.path)
    torn, numbers = torn_lines(contents), (number for number, _ in contents.entries[1:])

    def add(entry: Entry) -> None:
        number = next(numbers)
        while torn and torn[0].line < number:
            history.tear(torn.pop(0))
        history.add(entry)

    FORMAT.replay(contents, add)
    for each in torn:
        history.tear(each)
    return history


@contextmanager
def _advising() -> Iterator[None]:
    try:
        yield
    except Damaged as damage:
        advice = ". `balise recover` saves the lines before it" * bool(damage.sound.entries)
        raise InputError(damage.cause + advice, damage.path, damage.line) from None
