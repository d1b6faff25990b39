"""The balise log, format version 1: a history as the entries of a journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from leubench.base import InputError, postponed
from leubench.evidence import Contents, Journal, check_format, read_journal
from leubench.programming._log.history import Begun, Ended, History

FORMAT, VERSION = "leubench balise log", 1

_KINDS: dict[str, type[Begun | Ended]] = {"begun": Begun, "ended": Ended}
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
        with postponed():
            if self.journal:
                if not self.journal.hash:
                    self.journal.append({"format": FORMAT, "version": VERSION})
                data = entry.model_dump(mode="json", exclude_defaults=True)
                self.journal.append({"type": type(entry).__name__.lower(), **data})
                self.hash = self.journal.hash
            self.history.add(entry)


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
        check_format(contents, FORMAT, VERSION)
    for line, entry in contents.entries[1:]:
        try:
            history.add(_KINDS[entry["type"]].model_validate(entry))
        except (ValueError, KeyError, TypeError):
            raise InputError("this entry is not part of the format", contents.path, line) from None
    return history
