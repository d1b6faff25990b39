"""A file of JSON lines that only ever grows, and in which damage shows.

Each line is `{"hash": H, "entry": E}`. H is the SHA-256 of the previous line's H followed by the
bytes of E, so a changed, removed or reordered line breaks the chain. A last line that a crash or a
full disk tore stays where it is: the next writer ends it with ` (torn)`, and the chain skips it.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from filelock import FileLock, Timeout

from leubench.base import MIB, InputError, RigError, postponed

MAX_BYTES = 2048 * MIB
MAX_LINE_BYTES = 512 * MIB

_LINE = re.compile(rb'\{"hash":"([0-9a-f]{64})","entry":(\{.*\})\}')
_TORN = b" (torn)"
_DAMAGED = "the record is damaged: this line was changed, or does not follow the one before"


def _link(previous: str, body: bytes) -> str:
    return hashlib.sha256(previous.encode() + body).hexdigest()


@dataclass
class Contents:
    path: Path
    entries: list[tuple[int, dict[str, Any]]]
    """With their line numbers."""
    hash: str = ""
    """That of the last line, which stands for the whole record."""
    torn: bool = False
    """The file ends in an unfinished line."""
    whole: bool = False
    """Its last line is an entry, with or without its line feed."""
    size: int = 0


class Damaged(InputError):
    def __init__(self, sound: Contents, line: int) -> None:
        super().__init__(_DAMAGED, sound.path, line)
        self.sound, self.line = sound, line
        """What precedes the damage, and the first line that does not count."""


def read_journal(path: Path) -> Contents:
    """Line by line, so the memory follows the size."""
    if not path.is_file():
        raise InputError(f"holds no record: there is no {path.name}", path.parent)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"is larger than the limit of {MAX_BYTES // MIB} MiB", path)
        with path.open("rb") as file:
            return _follow_chain(path, iter(lambda: file.readline(MAX_LINE_BYTES), b""))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


def _follow_chain(path: Path, lines: Iterable[bytes]) -> Contents:
    contents = Contents(path, [])
    skipped: tuple[int, str] | None = None  # a whole line that is marked as torn, and its hash
    for number, raw in enumerate(lines, 1):
        contents.size += len(raw)
        line = raw.removesuffix(b"\n").removesuffix(b"\r")  # which version control may have added
        match = _LINE.fullmatch(line.removesuffix(_TORN))
        if skipped and match and match[1].decode() == _link(skipped[1], match[2]):
            raise Damaged(contents, skipped[0])  # No writer builds on a line that it found torn.
        skipped = None
        contents.torn = line.endswith(_TORN) or not raw.endswith(b"\n")
        # A line that has only lost its line feed still counts, since it may tell of a failure.
        contents.whole = bool(match and match[1].decode() == _link(contents.hash, match[2]))
        contents.whole &= not line.endswith(_TORN)
        if contents.torn and not contents.whole:
            if match and raw.endswith(b"\n"):
                skipped = (number, match[1].decode())
            continue
        try:
            if not (match and contents.whole):
                raise Damaged(contents, number)
            contents.entries.append((number, json.loads(match[2])))
        except (ValueError, RecursionError):
            raise Damaged(contents, number) from None
        contents.hash = match[1].decode()
    if skipped:  # A writer marks a line only as it writes the next.
        raise Damaged(contents, skipped[0])
    return contents


class Journal:
    """The one writer of a record. An entry is on disk when `append` returns."""

    def __init__(
        self, path: Path, mode: Literal["new", "existing", "either"], patience_s: float = 0
    ) -> None:
        if mode == "existing" and not path.is_file():
            read_journal(path)
        self.path, self._absolute = path, path.absolute()
        self._lock = FileLock(f"{os.path.realpath(path)}.lock", timeout=patience_s)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
            if mode == "new" and path.exists():
                cause = "holds a record, which is never overwritten; use --resume or another --out"
                raise InputError(cause, path.parent)
            self.contents = read_journal(path) if path.exists() else Contents(path, [])
            self._file = path.open("ab", buffering=0)
        except Timeout:
            raise InputError("another leubench is writing this record", path) from None
        except OSError as error:
            self._lock.release()
            raise InputError(f"cannot be written: {error.strerror}", path) from None
        except InputError:
            self._lock.release()
            raise
        self.hash, self._size = self.contents.hash, self.contents.size
        self._ending = (_TORN * (not self.contents.whole) + b"\n") * self.contents.torn
        """What must close the line before."""

    def confirm(self) -> None:
        """Prove that the path still leads to this file, and that nobody else wrote to it."""
        try:
            ours, named = os.fstat(self._file.fileno()), self._absolute.stat()
        except OSError as error:
            raise RigError(f"{self.path} cannot be written: {error.strerror}") from None
        if not os.path.samestat(ours, named) or ours.st_size != self._size:
            raise RigError(f"{self.path} was replaced or changed by another program while in use")

    def append(self, entry: dict[str, Any]) -> None:
        body = json.dumps(entry, separators=(",", ":")).encode()
        link = _link(self.hash, body)
        line = b'{"hash":"%s","entry":%s}\n' % (link.encode(), body)
        data = memoryview(self._ending + line)
        with postponed():
            self.confirm()
            try:
                while data:
                    written = self._file.write(data)
                    data, self._size = data[written:], self._size + written
                    self._ending = _TORN + b"\n"
                self.hash, self._ending = link, b""
                os.fsync(self._file.fileno())
            except OSError as error:
                raise RigError(f"{self.path} cannot be written: {error.strerror}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        self._lock.release()
