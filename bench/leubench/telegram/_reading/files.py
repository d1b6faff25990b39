"""From a file's bytes, raw or text, to its telegrams."""

import re
from contextlib import suppress
from pathlib import Path

from leubench.base import InputError, decode_text, sniff_encoding
from leubench.telegram._bits import BYTE_COUNTS, SIZES, Shaped, TelegramError, UserData, read
from leubench.telegram._reading.found_telegram import MISMATCH
from leubench.telegram._reading.joined_pieces import valid_series
from leubench.telegram._reading.one_to_a_line import checked_lines

_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]|\xff{4}")


def telegrams_in(data: bytes, source: Path | str) -> list[UserData | Shaped]:
    """Every telegram of a file, or `InputError`.

    A shaped telegram is returned as it stands, valid or not: read from a device, it is a finding.
    """
    found = []
    for chunk in checked_lines(as_text(data, source)):
        for line in chunk:
            telegram = line.shaped or line.user
            if telegram is None or line.broken == [MISMATCH]:
                raise InputError(str(line.fault), source, line.number)
            found.append(telegram)
    if not found:
        raise InputError("holds no telegram", source)
    return found


def only_telegram_in(data: bytes, source: Path | str) -> UserData | Shaped:
    """Where a file must hold one telegram, its lines may be broken anywhere."""
    try:
        first, *more = telegrams_in(data, source)
    except InputError:
        with suppress(TelegramError):
            return read(re.sub("#.*", "", as_text(data, source)))
        raise
    if more:
        raise InputError(f"holds {1 + len(more)} telegrams; give a file with one", source)
    return first


def as_text(data: bytes, source: Path | str) -> str:
    """A text file as it is, and raw bytes as a line of hex for each telegram."""
    if raw := raw_as_hex(data):
        return raw
    if _is_binary(data):
        raise InputError(f"is not text, and has {len(data)} bytes where {SIZES}", source)
    return decode_text(data, source)


def raw_as_hex(data: bytes) -> str | None:
    """`None` unless the data is the bytes of one telegram, or of several valid shaped ones."""
    if len(data) in BYTE_COUNTS:
        return None if _is_writing(data) else data.hex().upper()
    series = valid_series(data) if _is_binary(data) else []
    return "\n".join(telegram.hex for telegram in series) or None


def _is_binary(data: bytes) -> bool:
    head = data[:256]
    return sniff_encoding(head) == "utf-8" and not head.isascii() and bool(_CONTROL.search(head))


def _is_writing(data: bytes) -> bool:
    """Whether a few bytes are text. No telegram from track to train is valid UTF-8."""
    try:
        text = decode_text(data, "")
    except InputError:
        return False
    mostly_ascii = len(text.encode("ascii", "ignore")) > 0.75 * len(text)
    is_utf8 = "\ufffd" not in data.decode(errors="replace")
    return "".join(text.split()).isprintable() and (mostly_ascii or is_utf8)
