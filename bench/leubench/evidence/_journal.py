"""A file of JSON lines that only ever grows, and in which damage shows.

Each line is `{"hash": H, "entry": E}`. H is the SHA-256 of the previous line's H followed by the
bytes of E, so a changed, removed or reordered line breaks the chain. A last line that a crash or a
full disk tore stays where it is: the next writer ends it with ` (torn)`, and the chain skips it.
"""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from filelock import FileLock, Timeout

from leubench.base import MIB, InputError, RigError, postponed, read_bytes

MAX_BYTES = 2048 * MIB

_LINE = re.compile(rb'\{"hash":"([0-9a-f]{64})","entry":(\{.*\})\}')
_TORN = b" (torn)"
_DAMAGED = "the record is damaged: this line was changed, or does not follow the one before"


def _link(previous: str, body: bytes) -> str:
    return hashlib.sha256(previous.encode() + body).hexdigest()


@dataclass(frozen=True)
class Contents:
    path: Path
    entries: list[tuple[int, dict[str, Any]]]
    """With their line numbers."""
    hash: str = ""
    """That of the last line, which stands for the whole record."""
    torn: bool = False
    """The file ends in an unfinished line."""


def read_journal(path: Path) -> Contents:
    if not path.is_file():
        raise InputError(f"holds no record: there is no {path.name}", path.parent)
    *lines, rest = read_bytes(path, MAX_BYTES).split(b"\n")
    entries, link = [], ""
    for number, raw in enumerate(lines, 1):
        line = raw.removesuffix(b"\r")  # which version control or mail may have added
        if line.endswith(_TORN):
            continue
        match = _LINE.fullmatch(line)
        if not match or match[1].decode() != (link := _link(link, match[2])):
            raise InputError(_DAMAGED, path, number)
        try:
            entries.append((number, json.loads(match[2])))
        except (ValueError, RecursionError):
            raise InputError(_DAMAGED, path, number) from None
    return Contents(path, entries, link, bool(rest))


class Journal:
    """The one writer of a record. An entry is on disk when `append` returns."""

    def __init__(
        self, path: Path, mode: Literal["new", "existing", "either"], patience_s: float = 0
    ) -> None:
        if mode == "existing" and not path.is_file():
            read_journal(path)
        self.path = path
        self._lock = FileLock(f"{path}.lock", timeout=patience_s)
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
        self.hash, self._torn = self.contents.hash, self.contents.torn

    def append(self, entry: dict[str, Any]) -> None:
        body = json.dumps(entry, separators=(",", ":")).encode()
        link = _link(self.hash, body)
        line = b'{"hash":"%s","entry":%s}\n' % (link.encode(), body)
        data = memoryview(_TORN + b"\n" + line if self._torn else line)
        with postponed():
            try:
                while data:
                    data, self._torn = data[self._file.write(data) :], True
                self.hash, self._torn = link, False
                os.fsync(self._file.fileno())
            except OSError as error:
                raise RigError(f"{self.path} cannot be written: {error.strerror}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        self._lock.release()
