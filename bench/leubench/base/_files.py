"""Writing users' files, and the hash by which a record names one."""

import hashlib
from pathlib import Path

from leubench.base._errors import InputError


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_file(path: Path, data: bytes) -> None:
    try:
        if path.is_file():
            with path.open("rb") as old:
                if old.read(9) == b'{"hash":"':
                    raise InputError("is a record, which is never overwritten", path)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def require_empty(folder: Path) -> None:
    """Files of an earlier export would pass for part of this one."""
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError("is not empty; give a new folder", folder)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", folder) from None
