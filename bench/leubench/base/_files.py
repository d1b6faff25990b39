"""Writing users' files, and the hash by which a record names one."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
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


_LONGEST_PART = 24


def file_stems(names: Sequence[tuple[str, ...]]) -> list[str]:
    """ASCII letters, digits, `-` and `_`, and distinct even where letter case is ignored."""
    stems = ["_".join(map(_safe, each)) for each in names]
    counts = Counter(stem.lower() for stem in stems)
    return [
        stem
        if counts[stem.lower()] == 1
        else f"{stem}_{hashlib.sha256(ascii(each).encode()).hexdigest()[:12]}"
        for stem, each in zip(stems, names, strict=True)
    ]


def _safe(name: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9]+", "-", letters)[:_LONGEST_PART].strip("-") or "x"
