"""Writing users' files, and the hash by which a record names one."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from leubench.base._errors import InputError
from leubench.base._file_kinds import RECORD, kind_of
from leubench.base._text import MAX_FILE_BYTES


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def require_empty(folder: Path) -> None:
    """Files of an earlier export would pass for part of this one."""
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError("is not empty; give a new folder", folder)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", folder) from None


def write_file(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file is replaced whole or not at all, and only by one of its own kind."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            with path.open("wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".leubench-{os.urandom(8).hex()}.part")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                _require_same_kind(path, draft)
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def _require_same_kind(old: Path, new: Path) -> None:
    if not os.access(old, os.W_OK):
        raise InputError("cannot be written: it is write-protected", old)
    if not old.stat().st_size:
        return
    was = _kind(old)
    if was == RECORD:
        raise InputError("is a record, which is never overwritten", old)
    if was != _kind(new):
        raise InputError(f"is {was}, so it is not overwritten; write to another file", old)


def _kind(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(8192)
        return kind_of(head + file.read(MAX_FILE_BYTES) if head.startswith(b"%PDF") else head)
