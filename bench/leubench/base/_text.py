"""Users' text: reading it in the encoding that it was saved in, and showing it as plain text."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from leubench.base._errors import InputError

MIB = 1024 * 1024
MAX_FILE_BYTES = 64 * MIB
MAX_NAME = 200

_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{5}|[\x81\x8d\x8f\x90\x9d]|[\xc0-\xff]{4}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_up_to(file: BinaryIO, most: int) -> bytes:
    """In pieces, since `read` sets aside as much memory as it is asked for."""
    pieces = []
    while most > 0 and (piece := file.read(min(most, MIB))):
        pieces.append(piece)
        most -= len(piece)
    return b"".join(pieces)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = read_up_to(file, limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if len(data) > limit:
        raise InputError(f"is larger than the limit of {limit // MIB} MiB", path)
    return data


def sniff_encoding(head: bytes) -> str:
    """Tell the encoding from a byte-order mark or the zero bytes of UTF-16; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:400]
    if sample[1::2].count(0) > len(sample) // 4:
        return "utf-16-le"
    if sample[0::2].count(0) > len(sample) // 4:
        return "utf-16-be"
    return "utf-8"


def decode_text(data: bytes, source: Path | str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with every line end as a line feed."""
    encoding = sniff_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(
                f"is not valid {encoding} text at byte {error.start}", source
            ) from None
        text = _windows_text(data, source, error.start)
    if "\0" in text:
        raise InputError("is not a text file: it holds zero bytes", source)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _windows_text(data: bytes, source: Path | str, first_bad: int) -> str:
    """Any bytes decode as some code page, so refuse those that would give nonsense."""
    if b"\0" not in data and _UTF8_LETTER.search(data):
        line = data.count(b"\n", 0, first_bad) + 1
        raise InputError("is UTF-8 elsewhere, but not here; save it again as UTF-8", source, line)
    if b"\0" not in data and (found := _NOT_WESTERN.search(data)):
        line = data.count(b"\n", 0, found.start()) + 1
        raise InputError(
            "is not UTF-8, UTF-16 or Windows-1252 text; save it as UTF-8", source, line
        )
    return data.decode("cp1252", "replace")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    return decode_text(read_bytes(path, limit), path)


def printable(text: str) -> str:
    """Spell out control characters other than line feeds, so that text cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def formula_guard(cell: str) -> str:
    """What must go before a cell so that no spreadsheet takes it for a formula."""
    return "'" if cell.lstrip().startswith(("=", "+", "-", "@")) else ""


def quote(text: str, limit: int = 60) -> str:
    """A user's value for an error message: quoted, and cut short where it is long."""
    return f'"{text}"' if len(text) <= limit else f'"{text[:limit]}..."'


def choices(wrong: str, known: Iterable[str]) -> str:
    """The second half of an "unknown name" message: the nearest name, or else the list."""
    names = list(known)
    if near := difflib.get_close_matches(wrong, names, n=1, cutoff=0.75):
        return f'did you mean "{near[0]}"?'
    if not names:
        return "there are none"
    return "choose from " + ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")


def tidy(name: str) -> str:
    """A name without the differences that nobody can see: spacing and Unicode composition."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())


def bounded(name: str, what: str = "the name") -> str:
    """Raises `ValueError` for a name that no report could show."""
    if len(name) > MAX_NAME:
        raise ValueError(
            f"{what} {quote(name, 30)} is longer than the limit of {MAX_NAME} characters"
        )
    return name


def fold(name: str) -> str:
    """What two names are compared by: letter case makes no difference."""
    return tidy(name).casefold()


def find(name: str, known: Iterable[str]) -> str | None:
    """The known spelling of a name."""
    wanted = fold(name)
    return next((candidate for candidate in known if fold(candidate) == wanted), None)
