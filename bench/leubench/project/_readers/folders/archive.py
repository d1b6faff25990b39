"""The files of a folder or of a ZIP archive, alike. Nothing is unpacked to disk."""

import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from leubench.base import MAX_FILE_BYTES, MIB, InputError, digest

MAX_FILES = 50_000
MAX_TOTAL_BYTES = 512 * MIB
_LITTER = re.compile(
    r"(^|/)(__MACOSX/|\.git/|\.svn/|\._|~\$|\.~lock\.|(\.DS_Store|Thumbs\.db|desktop\.ini)$)", re.I
)
"""What operating systems and office programs leave behind."""
_PAPERS = {".pdf", ".doc", ".docx", ".odt", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".dwg"}
_PAPERS |= {".md5", ".sha1", ".sha256", ".sfv"}
_UTF8_NAMES = 0x800
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Member:
    name: str
    """Within the folder or archive, with / between its parts."""
    path: Path
    """For messages."""
    size: int
    _open: Callable[[], IO[bytes]]

    @property
    def is_paper(self) -> bool:
        """By its ending, it is for people or checks other files, and holds no telegram."""
        return self.path.suffix.lower() in _PAPERS

    def chunks(self, size: int = MIB, limit: int = MAX_TOTAL_BYTES) -> Iterator[bytes]:
        try:
            with self._open() as file:
                while chunk := file.read(size):
                    if max(self.size, file.tell()) > limit:
                        raise InputError(
                            f"is larger than the limit of {limit // MIB} MiB", self.path
                        )
                    yield chunk
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or str(error)
            cause = "it is encrypted" if "encrypted" in cause else cause
            raise InputError(f"cannot be read: {cause}", self.path) from None

    def head(self) -> bytes:
        return next(self.chunks(4096), b"")

    def read(self) -> bytes:
        return b"".join(self.chunks(limit=MAX_FILE_BYTES))

    def digest(self) -> str:
        running = hashlib.sha256()
        for chunk in self.chunks():
            running.update(chunk)
        return running.hexdigest()


def single(path: Path) -> Member:
    try:
        return Member(path.name, path, path.stat().st_size, partial(_opened, path))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


def folder_members(folder: Path) -> list[Member]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", error.filename)

    members: list[Member] = []
    for root, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not _LITTER.search(f"{name}/")]
        links = [name for name in folders if Path(root, name).is_symlink()]
        for path in (Path(root, name) for name in (*files, *links) if not _LITTER.search(name)):
            if not path.is_file():
                raise InputError("is a link to a folder, or no ordinary file; remove it", path)
            name = path.relative_to(folder).as_posix()
            members.append(Member(name, path, single(path).size, partial(_opened, path)))
        if len(members) > MAX_FILES:
            break
    return _within_limits(members, folder)


def zip_members(archive: zipfile.ZipFile, path: Path) -> list[Member]:
    members = []
    for info in archive.infolist():
        name = _zip_name(info).replace("\\", "/").lstrip("/")
        if name and not name.endswith("/") and not _LITTER.search(name):
            members.append(Member(name, path / name, info.file_size, partial(archive.open, info)))
    return _within_limits(members, path)


def _zip_name(info: zipfile.ZipInfo) -> str:
    """Unmarked names are UTF-8 from macOS and Linux, or in the code page of a western Windows."""
    if info.flag_bits & _UTF8_NAMES:
        return info.filename
    with suppress(UnicodeError):
        raw = info.filename.encode("cp437")
        with suppress(UnicodeError):
            return raw.decode()
        return raw.decode("cp850")
    return info.filename


def _within_limits(members: list[Member], path: Path) -> list[Member]:
    if len(members) > MAX_FILES:
        raise InputError(f"holds more than the limit of {MAX_FILES:,} files", path)
    if sum(member.size for member in members) > MAX_TOTAL_BYTES:
        raise InputError(f"holds more than the limit of {MAX_TOTAL_BYTES // MIB} MiB", path)
    return sorted(members, key=lambda member: member.name)


def folder_digest(members: list[Member]) -> str:
    """Of the lines that `sha256sum` prints for the files, in the order of their names."""
    lines = "".join(f"{member.digest()}  {member.name}\n" for member in members)
    return digest(lines.encode(errors="surrogateescape"))
