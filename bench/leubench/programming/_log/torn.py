"""Unfinished lines in the balise log, and which balises they may have told of."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass

from leubench.base import InputError
from leubench.evidence import Contents

_SERIAL = re.compile(rb'"serial":("(?:[^"\\]|\\.)*")')


@dataclass(frozen=True)
class Torn:
    line: int
    serial: str | None
    """`None` where the line breaks off before it."""
    passed: bool
    """It is the end of an operation that went well, and so hides no failure."""

    def concerns(self, serial: str) -> bool:
        return not self.passed and self.serial in (None, serial)

    def __str__(self) -> str:
        whom = f"balise {self.serial}" if self.serial else "a balise that it does not name"
        return f"Line {self.line} of the log is unfinished. It told of {whom}."


def torn_lines(contents: Contents) -> list[Torn]:
    whole = {number for number, _ in contents.entries}
    last = max(whole, default=0)
    if not contents.torn and last == len(whole):
        return []
    try:
        with contents.path.open("rb") as file:
            return [
                _torn(number, line)
                for number, line in enumerate(file, 1)
                if number not in whole and (number < last or contents.torn)
            ]
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", contents.path) from None


def _torn(number: int, line: bytes) -> Torn:
    serial = None
    if match := _SERIAL.search(line):
        with suppress(ValueError):
            serial = json.loads(match[1])
    return Torn(number, serial, b'"verdict":"pass"' in line)
